"""Offer each executed page as an .ipynb that reads well without Sphinx.

The code cells and their outputs are those of the build. The text is rewritten from the resolved
page, so that glued numbers, cross-references, citations and captions are all in place.
"""

import base64
import mimetypes
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from nbformat import NotebookNode, v4
from sphinx.application import Sphinx

from .execution import running_time
from .plain_markdown import Block, CodeCell, PlainMarkdown, join_text

_NOTE = (
    "*From the book “{title}”, version {version}. To run it, install the book's package with "
    '`pip install ".[notebooks]"` in a copy of its repository. Numbers in the text are those of '
    "the book's build. Links to other chapters work when their notebooks are in the same folder.*"
)
_KEPT = ("kernelspec", "language_info")
_HIDES_INPUT = {"hide-input", "hide-cell", "remove-input", "remove-cell"}
_HIDES_OUTPUT = {"hide-output", "hide-cell", "remove-output", "remove-cell"}


def _code_cell(executed: NotebookNode, folded: bool) -> NotebookNode:
    tags = set(executed.metadata.get("tags", ()))
    hidden = {
        "source_hidden": folded or bool(tags & _HIDES_INPUT),
        "outputs_hidden": folded or bool(tags & _HIDES_OUTPUT),
    }
    return v4.new_code_cell(
        executed.source,
        execution_count=executed.execution_count,
        outputs=[out for out in executed.outputs if not _is_hidden_glue(out)],
        metadata={"jupyter": hidden, "tags": sorted(tags & {"raises-exception"})},
    )


def _is_hidden_glue(output: NotebookNode) -> bool:
    return bool(output.get("metadata", {}).get("scrapbook", {}).get("mime_prefix"))


def _text_cell(text: str, images: dict[str, Path]) -> NotebookNode:
    cell = v4.new_markdown_cell(text)
    for name, path in images.items():
        if f"(attachment:{name})" in text:
            data = {mimetypes.guess_type(name)[0]: base64.b64encode(path.read_bytes()).decode()}
            cell.setdefault("attachments", {})[name] = data
    return cell


def _cells(blocks: list[Block], executed: NotebookNode, images: dict[str, Path]) -> list[Any]:
    # Cells that the page leaves out must still run, in their turn.
    waiting = {i: cell for i, cell in enumerate(executed.cells) if cell.cell_type == "code"}
    cells = []
    for block in join_text(blocks):
        if isinstance(block, CodeCell):
            due = [index for index in waiting if index <= block.index]
            cells += [_code_cell(waiting.pop(index), block.folded) for index in due]
        else:
            cells.append(_text_cell(block, images))
    return cells + [_code_cell(cell, folded=True) for cell in waiting.values()]


def write_notebook(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if app.builder.format != "html" or running_time(app.env, page) is None:
        return
    writer = PlainMarkdown(app.env, page)
    blocks = writer.blocks(doctree.children)
    blocks.insert(1, _NOTE.format(title=app.config.html_title, version=app.config.release))
    if writer.cited:
        blocks.append("## References")
        blocks += [f"[{label}] {writer.cited[label]}" for label in sorted(writer.cited, key=int)]

    folder = app.env.mystnb_config.output_folder  # type: ignore[attr-defined]
    executed = nbformat.read(Path(folder, f"{page}.ipynb"), as_version=4)
    notebook = v4.new_notebook(
        cells=_cells(blocks, executed, writer.images),
        metadata={key: value for key, value in executed.metadata.items() if key in _KEPT},
    )
    path = Path(app.outdir, "_sources", f"{page}.ipynb")
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)


def add_download_button(app: Sphinx, page: str, template: str, context: dict, doctree: Any) -> None:
    if running_time(app.env, page) is not None:
        context["ipynb_source"] = f"{page}.ipynb"


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", write_notebook, priority=900)
    app.connect("html-page-context", add_download_button, priority=100)
