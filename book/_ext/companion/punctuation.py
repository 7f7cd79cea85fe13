"""Keep a punctuation mark on the line of the formula before it. Browsers would break there."""

import re

from docutils import nodes
from sphinx.application import Sphinx

_MARKS = re.compile(r"[.,:;?)]+")


def tie_marks(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if app.builder.format != "html":
        return
    for formula in list(doctree.findall(nodes.math)):
        parent = formula.parent
        place = parent.index(formula)
        after = parent[place + 1] if place + 1 < len(parent) else None
        if isinstance(after, nodes.Text) and (marks := _MARKS.match(after)):
            tied = nodes.inline("", "", formula, nodes.Text(marks[0]), classes=["unbroken"])
            parent[place : place + 2] = [tied, nodes.Text(after[marks.end() :])]


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", tie_marks, priority=950)  # after the notebook is written
