"""What this book adds to Jupyter Book. Each module is a Sphinx extension with one job."""

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

_PARTS = ("execution", "numbering", "offline", "notebooks", "punctuation", "record", "pdf")


def setup(app: Sphinx) -> ExtensionMetadata:
    for part in _PARTS:
        app.setup_extension(f"{__name__}.{part}")
    return {"parallel_read_safe": False}
