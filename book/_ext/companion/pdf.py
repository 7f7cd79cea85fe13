"""Arrange the book for print: its chapters and numbers as on the website, less the folded code."""

import re
from pathlib import Path

import matplotlib
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.util.math import wrap_displaymath

from .numbering import heading_of, number_of
from .pdf_tables import fit_table, keep_headings_with_rows

_HERE = Path(__file__).parent
_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
_SYMBOL = "[^\x00-\u017f\u0300-\u036f\u2010-\u201f]"  # not Latin, an accent or punctuation


def _tex(source: str) -> nodes.raw:
    return nodes.raw("", source, format="latex")


def _insert_before(node: nodes.Element, new: nodes.Node) -> None:
    node.parent.insert(node.parent.index(node), new)


def _note_pages(env: BuildEnvironment, book: nodes.document) -> None:
    """Numbers are filed by page, and here all pages have been joined into one tree."""
    for part in [book, *book.findall(addnodes.start_of_file)]:
        page = part.get("docname", env.config.root_doc)
        for node in part.findall(nodes.Element):
            node["page"] = page


def _drop_folded_code(book: nodes.document) -> None:
    for cell in list(book.findall(nodes.container)):
        if cell.get("hide_mode") in ("input", "input+output", "all"):
            cell[:] = [part for part in cell if part.get("nb_element") != "cell_code_source"]


def _keep_numbers(env: BuildEnvironment, book: nodes.document) -> None:
    for node in [*book.findall(nodes.figure), *book.findall(nodes.table)]:
        if number := number_of(env, node["page"], node.tagname, node):
            _insert_before(node, _tex(rf"\gdef\the{node.tagname}{{{number}}}"))
    for formula in book.findall(nodes.math_block):
        if number := number_of(env, formula["page"], "displaymath", formula):
            label = f"equation:{formula['docname']}:{formula['label']}"
            body, end, _ = wrap_displaymath(formula.astext(), label, False).rpartition(r"\end")
            formula[:] = [nodes.Text(rf"{body}\tag{{{number}}}{end}{{equation}}" + "\n")]
            formula["nowrap"], formula["label"] = True, None


def _box_statements(env: BuildEnvironment, book: nodes.document) -> None:
    """sphinx-proof looks up a statement's page by its title, and loses numbers and links."""
    for node in [each for each in book.findall(nodes.Element) if "realtype" in each]:
        title, content = node.children
        title.insert(0, nodes.Text(heading_of(env, node["page"], node)))
        title["ids"] = []
        _insert_before(node, nodes.target(ids=node["ids"]))
        node.parent.replace(node, nodes.admonition("", title, *content.children))
    for node in list(book.findall(nodes.admonition)):
        if "proof" in node["classes"]:  # running text, as in a journal
            node.parent.replace(node, [*node.children, _tex(r"\endofproof")])
    for box in list(book.findall(nodes.Element)):
        if isinstance(box, nodes.Admonition) and box.next_node(nodes.title):
            # Leave no title alone. Make room for code and its output, which cannot break in a box.
            blocks = list(box.findall(nodes.literal_block))[:2]
            lines = 7 + sum(len(block.astext().splitlines()) + 1 for block in blocks)  # and padding
            _insert_before(box, _tex(rf"\Needspace*{{{lines}\baselineskip}}"))


def _keep_titles_with_tables(book: nodes.document) -> None:
    """A cell gives its tables a title by displaying a paragraph before them."""
    for output in book.findall(nodes.container):
        if "cell_output" in output["classes"] and output.next_node(nodes.table):
            first = output.next_node(nodes.paragraph)
            if not isinstance(first.parent, nodes.entry | nodes.list_item):
                _insert_before(first, _tex(r"\Needspace*{18\baselineskip}"))


def _make_chapters(env: BuildEnvironment, book: nodes.document) -> None:
    """Sphinx drops the front page's title and would make a chapter of each of its sections."""
    front = book.next_node(nodes.section)
    pages = list(book.findall(addnodes.start_of_file))
    for page in pages:
        page.parent.remove(page)
        depth = 0 if env.toc_secnumbers.get(page["docname"]) else -1
        page.insert(0, _tex(rf"\setcounter{{secnumdepth}}{{{depth}}}"))
    # Sphinx ends the PDF with a bibliography of its own, and leaves our page of references empty.
    pages = [page for page in pages if page["docname"] != "book/references"]
    overview = nodes.section("", nodes.title("", "Overview"), *front.children[1:])
    front[1:] = [_tex(r"\setcounter{secnumdepth}{-1}"), overview, *pages]


def arrange(app: Sphinx, book: nodes.document, root: str) -> None:
    if app.builder.format != "latex":
        return
    _note_pages(app.env, book)
    _drop_folded_code(book)
    _keep_numbers(app.env, book)
    _box_statements(app.env, book)
    _keep_titles_with_tables(book)
    _make_chapters(app.env, book)
    for table in list(book.findall(nodes.table)):
        fit_table(table)


def configure(app: Sphinx, config: Config) -> None:
    config.latex_elements = {
        "papersize": "a4paper",
        "pointsize": "10pt",
        "extraclassoptions": "oneside,openany",
        "passoptionstopackages": r"\PassOptionsToPackage{no-math}{fontspec}",
        "fontpkg": "",
        "fncychap": "",
        "maketitle": r"\companiontitle",
        "tableofcontents": r"\companioncontents",
        "makeindex": "",
        "printindex": "",
        "figure_align": "H",
        "releasename": "Version",
        "preamble": (_HERE / "preamble.tex").read_text(encoding="utf-8"),
    }
    config.latex_table_style = ["booktabs"]
    config.latex_domain_indices = False
    # Matplotlib brings DejaVu, which has most of the symbols that the code prints.
    config.latex_additional_files = [str(font) for font in _FONTS.glob("DejaVuSans*.ttf")]


def _declare_symbols(source: str) -> str:
    """XeTeX has no fallback fonts, so give one to each symbol in the book."""
    symbols = sorted(set(re.findall(_SYMBOL, source)))
    return "".join(f'\\withfallback{{{each}}}{{"{ord(each):X}}}\n' for each in symbols)


def finish(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "latex":
        path = Path(app.outdir, app.config.latex_documents[0][1])
        source = path.read_text(encoding="utf-8")
        path.write_text(keep_headings_with_rows(source), encoding="utf-8")
        Path(app.outdir, "symbols.tex").write_text(_declare_symbols(source), encoding="utf-8")


def setup(app: Sphinx) -> None:
    app.connect("config-inited", configure, priority=100)
    app.connect("doctree-resolved", arrange, priority=900)
    app.connect("build-finished", finish)
