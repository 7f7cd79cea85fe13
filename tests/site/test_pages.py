"""Every page in Chromium, from file:// and under a sub-path."""

import re

import pytest

from tests.site.layout import PAGES, RAW_MYST

RAW_TEX = re.compile(r"\\[a-zA-Z]{2,}|\\[(\[]|\$\$|\$[^$\s][^$\n]*\$|[_^]\{")

UNFOLD = """() => {
    document.querySelectorAll("article details").forEach(each => each.open = true);
    document.querySelectorAll(".toggle-hidden").forEach(e => e.classList.remove("toggle-hidden"));
}"""

PROSE = """() => {
    const article = document.querySelector("article").cloneNode(true);
    article.querySelectorAll("pre, code, script, style, mjx-container").forEach(e => e.remove());
    return article.textContent;
}"""

# MathJax does not report an unknown macro: it prints its name in red.
BAD_FORMULAS = """() => [...document.querySelectorAll("article .math")]
    .filter(each => !each.querySelector("mjx-container")
        || each.querySelector("[data-mjx-error], [data-mml-node=mtext][fill=red]"))
    .map(each => each.textContent)"""

# The theme clips what is too wide, so a page can lose content without scrolling sideways.
OUT_OF_REACH = """() => {
    const scrolls = e => /auto|scroll/.test(getComputedStyle(e).overflowX);
    const found = [];
    const walk = element => {
        const box = element.getBoundingClientRect();
        if (box.width > 1 && box.right > innerWidth + 1)
            found.push(element.outerHTML.slice(0, 200));
        else if (!scrolls(element) && !element.matches("svg, mjx-assistive-mml"))
            [...element.children].forEach(walk);
    };
    [...document.querySelector("article").children].forEach(walk);
    return found;
}"""

# Punctuation marks that have been parted from their formula by the end of a line.
STRANDED = """() => [...document.querySelectorAll("article span.math")].filter(formula => {
    const text = formula.nextSibling, mark = document.createRange();
    if (!/^[.,:;]/.test(text?.data ?? "") || !formula.checkVisibility()) return false;
    mark.setStart(text, 0);
    mark.setEnd(text, 1);
    return mark.getBoundingClientRect().left < formula.getBoundingClientRect().right - 1;
}).map(formula => formula.textContent)"""

# A formula within a line has no scroll bar, so nothing would show that its end is missing.
CUT_OFF = """() => [...document.querySelectorAll("article span.math")]
    .filter(each => each.querySelector("svg")?.getBoundingClientRect().width > each.offsetWidth + 2)
    .map(each => each.textContent)"""

BROKEN_IMAGES = "() => [...document.images].filter(e => !e.naturalWidth).map(e => e.src)"
SIDEWAYS = "() => document.documentElement.scrollWidth - innerWidth"


def faults_of(page):
    page.evaluate(UNFOLD)
    prose = page.evaluate(PROSE)
    found = {
        "loading": page.faults,
        "formulas": page.evaluate(BAD_FORMULAS),
        "stranded": page.evaluate(STRANDED),
        "cut off": page.evaluate(CUT_OFF),
        "raw TeX": RAW_TEX.findall(prose),
        "raw MyST": RAW_MYST.findall(prose),
        "images": page.evaluate(BROKEN_IMAGES),
        "too wide": page.evaluate(OUT_OF_REACH),
        "sideways scroll": max(page.evaluate(SIDEWAYS), 0),
    }
    return {kind: details for kind, details in found.items() if details}


@pytest.mark.parametrize("name", PAGES)
def test_page_is_whole_at_phone_width(visit, name):
    assert faults_of(visit(f"book/{name}.html", width=400)) == {}


@pytest.mark.parametrize(
    ("kind", "html"),
    [
        ("formulas", r'<span class="math">\(\nosuchmacro\)</span>'),
        ("formulas", r'<span class="math">\(x^2^3\)</span>'),
        ("stranded", r'<p style="width: 2em"><span class="math">\(x + y\)</span>.</p>'),
        ("cut off", r'<p style="width: 2em"><span class="math">\(x + y + z\)</span></p>'),
        ("raw TeX", r"<p>$\lambda$</p>"),
        ("raw MyST", "<p>{eq}`eq-3-4`</p>"),
        ("images", '<img src="absent.png">'),
        ("loading", '<img src="absent.png">'),
        ("too wide", '<p style="width: 900px">wide</p>'),
    ],
)
def test_planted_fault_is_found(visit, kind, html):
    page = visit("book/preliminaries.html", width=400)
    page.locator("article section").first.evaluate(
        """async (section, html) => {
            section.insertAdjacentHTML("beforeend", html);
            await MathJax.typesetPromise();
            await Promise.allSettled([...document.images].map(image => image.decode()));
        }""",
        html,
    )
    assert kind in faults_of(page)


# For each table: whether it scrolls sideways, and whether it says so.
TABLE_HINTS = """() => [...document.querySelectorAll(".pst-scrollable-table-container")]
    .map(each => [
        each.scrollWidth > each.clientWidth,
        getComputedStyle(each, "::before").content.includes("sideways"),
    ])"""


@pytest.mark.parametrize("base_url", ["file"], indirect=True)
def test_a_table_says_so_just_if_it_has_columns_out_of_sight(visit):
    page = visit("book/numerical-study.html", width=400)
    page.evaluate(UNFOLD)
    page.wait_for_function(f"({TABLE_HINTS})().every(([scrolls, says]) => scrolls == says)")
    assert {scrolls for scrolls, _ in page.evaluate(TABLE_HINTS)} == {True, False}


# The least contrast between any text and the first opaque background behind it.
WORST_CONTRAST = """() => {
    const canvas = new OffscreenCanvas(1, 1).getContext("2d", {willReadFrequently: true});
    const luminance = (...layers) => {
        for (const layer of layers) { canvas.fillStyle = layer; canvas.fillRect(0, 0, 1, 1); }
        const [r, g, b] = [...canvas.getImageData(0, 0, 1, 1).data].map(v => (v / 255) ** 2.2);
        return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
    };
    let worst = [21, ""];
    for (const element of document.querySelectorAll("article *:not(svg *, mjx-container *)")) {
        const ownText = [...element.childNodes].some(n => n.nodeType == 3 && n.data.trim());
        if (!ownText || !element.checkVisibility({visibilityProperty: true})) continue;
        const layers = [];
        for (let e = element; e; e = e.parentElement)
            layers.unshift(getComputedStyle(e).backgroundColor);
        const paper = luminance("white", ...layers);
        const ink = luminance("white", ...layers, getComputedStyle(element).color);
        const contrast = Math.max(ink / paper, paper / ink);
        if (contrast < worst[0]) worst = [contrast, element.outerHTML.slice(0, 200)];
    }
    return worst;
}"""


@pytest.mark.parametrize("base_url", ["file"], indirect=True)
@pytest.mark.parametrize("name", PAGES)
def test_text_is_legible_in_dark_mode(visit, name):
    page = visit(f"book/{name}.html", scheme="dark")
    page.evaluate(UNFOLD)
    assert page.locator("html").get_attribute("data-theme") == "dark"
    contrast, element = page.evaluate(WORST_CONTRAST)
    assert contrast >= 3, element
