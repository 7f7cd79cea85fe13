"""Fit a table to the printed page. Left alone, LaTeX lets wide and long ones run over its edge."""

import re

from docutils import nodes
from sphinx import addnodes

# Font sizes, each with the number of characters that then fit on a line.
_SIZES = ((r"\small", 102), (r"\footnotesize", 114), (r"\scriptsize", 128))
_LINES_KEPT_TOGETHER = 18
_GUTTER = 3  # between columns, in characters
_TEX_MARKUP = re.compile(r"\\(?:math\w+|text\w*|operatorname|bar|left|right)|[{}^_ ]")
_HEADING_ROW = re.compile(r"^\\sphinxstylestrong\{.*\}\n&+\\\\$", re.MULTILINE)


def _words(entry: nodes.Element) -> list[int]:
    """Estimate the width of each piece of a cell that cannot be broken."""
    text = ""
    for leaf in entry.findall(nodes.Text):
        if isinstance(leaf.parent, nodes.math):
            symbols = re.sub(r"\\[a-zA-Z]+", "x", _TEX_MARKUP.sub("", leaf))
            text += re.sub("[=<>+-]", "xx", symbols) + "x"
        elif isinstance(leaf.parent, nodes.literal):
            text += re.sub(r"\S{5}", "x" * 6, leaf)
        else:
            text += leaf
    return [len(word) + 1 for word in text.split()] or [1]


def _share(least: list[int], most: list[int], line: int) -> list[float]:
    """Give each column its longest word, and divide the rest as a browser does."""
    wishes = [(wide - narrow) ** 0.85 for narrow, wide in zip(least, most, strict=True)]
    spare = max(line - sum(least), 0) / (sum(wishes) or 1)
    return [narrow + spare * wish for narrow, wish in zip(least, wishes, strict=True)]


def fit_table(table: nodes.table) -> None:
    rows = [
        [_words(entry) for entry in row.findall(nodes.entry)] for row in table.findall(nodes.row)
    ]
    for paragraph in list(table.findall(nodes.paragraph)):
        if not paragraph.children:  # it would double the height of its row
            paragraph.parent.remove(paragraph)
    columns = list(zip(*rows, strict=True))
    least = [max(map(max, column)) + _GUTTER for column in columns]
    most = [max(map(sum, column)) + _GUTTER for column in columns]
    size, line = next((each for each in _SIZES if sum(least) <= 0.9 * each[1]), _SIZES[-1])

    right = ["text-right" in entry["classes"] for entry in table.next_node(nodes.row)]
    if sum(most) <= line:
        layout = "".join("r" if flush else "l" for flush in right)
    else:
        widths = _share(least, most, line)
        layout = "".join(
            rf">{{\ragged{'left' if flush else 'right'}\arraybackslash}}"
            rf"\Y{{{0.995 * width / sum(widths):.4f}}}"
            for flush, width in zip(right, widths, strict=True)
        )
        size += r"\setlength\extrarowheight{4pt}"  # parts rows that run over several lines
    if len(rows) * max(sum(most) / line, 1) > _LINES_KEPT_TOGETHER:
        table["classes"].append("longtable")
    spec = addnodes.tabular_col_spec(spec=layout)
    before = nodes.raw("", rf"\begingroup{size}", format="latex")
    after = nodes.raw("", r"\endgroup", format="latex")
    table.parent.replace(table, [before, spec, table, after])


def keep_headings_with_rows(tex: str) -> str:
    """A row that holds one bold cell heads the rows below, so no page may end with it."""
    return _HEADING_ROW.sub(r"\g<0>*", tex)
