"""Turn a comparison into the table that papers print."""

import csv
import io
import math
import re
import unicodedata
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from vip._comparison.scores import MIXED_TIMES, checked, compiled_among_others, scores
from vip.methods._names import spelled_out

if TYPE_CHECKING:
    import pandas as pd

_FAILS = "fails"
_TINY, _HUGE = 1e-3, 1e15  # beyond these a measure is written with powers of ten
_NOTE = "† Compiled: its times do not compare with those in Python."
_HEADINGS = {"nit": "iter.", "nfev": "$F$", "nproj": "proj.", "seconds": "time (s)"}
_BOLD = {"markdown": "**{}**", "latex": r"{{\bfseries\boldmath {}}}"}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def _greek_command(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return f"$\\{name.capitalize() if letter.isupper() else name}$"


_LATEX = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {sign: f"{{{sign}}}" for sign in "[*"}  # at the start of a line, \\ would take these
    | {sign: f"${sign}$" for sign in "<>|"}
    | {letter: _greek_command(letter) for letter in _GREEK}
    | {digit: f"$_{k}$" for k, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")}
    | {digit: f"$^{k}$" for k, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"′": "$'$", "−": "$-$", "≤": r"$\le$", "≥": r"$\ge$", "–": "--", "†": r"$^\dagger$"}
)


def tabulate(
    table: "pd.DataFrame",
    measures: str | Iterable[str] = "nit",
    *,
    format: Literal["markdown", "csv", "latex"] = "markdown",
    float_format: str | None = None,
    by: str = "problem",
    transpose: bool = False,
    spell_out: bool = False,
    bold: bool = False,
) -> str:
    r"""Return a comparison as papers print it: problems down, and methods across.

    A cost reads ``fails`` if the run did not reach ``tol``. The residual and the error are shown
    all the same, and so is every measure of a run on a fixed budget, with ``tol=0``. These fail
    only if the run diverged, met a NaN or raised an exception. An error that is unknown is a dash.

    If the table sets the times of compiled methods beside those of methods in Python, a footnote
    says so. CSV has no room for one, and gives a warning.

    Parameters
    ----------
    table : pandas.DataFrame
        From `compare`, with one line for each problem and method.
    measures : str or list of str, default "nit"
        The columns to show for each method, such as ``["nit", "nfev", "seconds"]``.
    format : {"markdown", "csv", "latex"}, default "markdown"
        LaTeX gives a ``tabular`` that needs no package. Special characters and Greek letters in
        the labels are translated, and what stands between two ``$`` is kept. A sign that is left
        untranslated gets a warning.
    float_format : str, optional
        Such as ``".2f"``, for the measures that are not whole numbers. By default CSV keeps all
        their digits, and the other formats two or three.
    by : str, default "problem"
        The column whose values name the rows. ``"family"`` gives means over seeds. A mean leaves
        out the runs that failed, and says how many did. It also leaves out an unknown error.
    transpose : bool, default False
        Set the methods down and the problems across.
    spell_out : bool, default False
        Name our methods as the legends do: "Golden ratio" for ``golden_ratio``.
    bold : bool, default False
        Set each problem's least value in bold, among the methods with no failure. Not for CSV.

    Examples
    --------
    >>> import pandas as pd, vip
    >>> runs = {"problem": "p_1", "method": ["old", "new"], "nit": [99, 7]}
    >>> table = pd.DataFrame(runs).assign(solved=[False, True])
    >>> print(vip.tabulate(table, format="latex"), end="")
    \begin{tabular}{lrr}
    \hline
    Problem & old & new \\
    \hline
    p\_1 & fails & 7 \\
    \hline
    \end{tabular}
    """
    if not isinstance(format, str) or format not in _WRITERS:
        raise ValueError(f"format must be 'markdown', 'csv' or 'latex', not {format!r:.60}")
    try:
        f"{0.5:{float_format or ''}}"
    except ValueError:
        raise ValueError(f"float_format must be like '.2f', not {float_format!r:.60}") from None
    if bold and format == "csv":
        raise ValueError("CSV has no bold type: use format='markdown' or 'latex'")
    several = isinstance(measures, Iterable) and not isinstance(measures, str)
    chosen: list[Any] = list(measures) if several else [measures]
    if not chosen:
        raise ValueError("measures is empty: name a column such as 'nit'")
    wides = [scores(table, measure) for measure in chosen]
    groups = checked(table, by).drop_duplicates("problem")[by].to_numpy()
    parts = [_as_text(wide, groups, format, float_format, bold) for wide in wides]

    marked = compiled_among_others(table) if "seconds" in chosen else set()
    if marked and format == "csv":
        warnings.warn(f"{MIXED_TIMES}: {', '.join(sorted(map(str, marked)))}", stacklevel=2)
        marked = set()
    title = spelled_out if spell_out else str
    names = {method: title(str(method)) + "†" * (method in marked) for method in parts[0].columns}
    parts = [part.rename(columns=names) for part in parts]
    parts = [part.T for part in parts] if transpose else parts
    columns = [part.iloc[:, k] for k in range(parts[0].shape[1]) for part in parts]
    layout = _Layout(
        corner="Method" if transpose else "Problem",
        across=list(map(str, parts[0].columns)),
        measures=chosen,
        rows=[list(row) for row in zip(map(str, parts[0].index), *columns, strict=True)],
        note=_NOTE if marked else "",
    )
    text = _WRITERS[format](layout)
    if format == "latex" and (signs := sorted(filter(_is_foreign_to_latex, set(text)))):
        message = f"LaTeX may refuse or drop {' '.join(signs)}: write a formula between two $"
        warnings.warn(message, stacklevel=2)
    return text


class _Layout(NamedTuple):
    corner: str
    across: list[str]  # each of these has a column for each measure
    measures: list[str]
    rows: list[list[str]]
    note: str

    def flat_header(self) -> list[str]:
        if len(self.measures) == 1:
            return [self.corner, *self.across]
        return [self.corner, *(f"{name} {each}" for name in self.across for each in self.measures)]


def _as_text(
    wide: "pd.DataFrame", groups: Any, format: str, float_format: str | None, bold: bool
) -> "pd.DataFrame":
    """Write the means of one measure, all in the same way."""
    failed = wide == math.inf
    means, failures, runs = (
        part.groupby(groups, sort=False, dropna=False).agg(how)
        for part, how in [(wide.mask(failed), "mean"), (failed, "sum"), (failed, "size")]
    )
    values = [abs(value) for value in means.to_numpy().flat if math.isfinite(value)]
    extreme = any(0 < value < _TINY or value >= _HUGE for value in values)
    whole = not extreme and all(value % 1 == 0 for value in values)

    def text(value: float) -> str:
        if math.isnan(value):
            return {"markdown": "–", "csv": "", "latex": "--"}[format]
        if whole:
            return f"{value:.0f}"
        if float_format is not None:
            written = f"{value:{float_format}}"
            return _escape(written) if format == "latex" else written
        if format == "csv":
            return repr(float(value))
        if value == 0:
            return "0"
        if not extreme:
            return f"{value:.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"
        digits, power = f"{value:.1e}".split("e")
        return rf"${digits} \cdot 10^{{{int(power)}}}$" if format == "latex" else f"{value:.1e}"

    remarks = failures.map(lambda count: f" ({count} failed)" if count else "")
    cells = means.map(text)
    if bold:
        sound = means.mask(failures > 0)
        least = sound.eq(sound.min(axis=1), axis=0)
        cells = cells.mask(least, cells.map(_BOLD[format].format))
    return (cells + remarks).mask(failures.eq(runs, axis=0), _FAILS)


def _csv(layout: _Layout) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([layout.flat_header(), *layout.rows])
    return text.getvalue()


def _markdown(layout: _Layout) -> str:
    rows = [[c.replace("|", r"\|") for c in row] for row in [layout.flat_header(), *layout.rows]]
    first, *others = (max(3, *map(len, column)) for column in zip(*rows, strict=True))
    rows.insert(1, [":".ljust(first, "-"), *(":".rjust(width, "-") for width in others)])
    padded = [[name.ljust(first), *map(str.rjust, cells, others)] for name, *cells in rows]
    body = "".join(f"| {' | '.join(row)} |\n" for row in padded)
    return f"{body}\n{layout.note}\n" if layout.note else body


def _latex(layout: _Layout) -> str:
    def line(cells: list[str]) -> str:
        return " & ".join(cells) + r" \\"

    names, span = [_escape(name) for name in layout.across], len(layout.measures)
    head, width = [line([layout.corner, *names])], span * len(names)
    if span > 1:
        groups = [rf"\multicolumn{{{span}}}{{c}}{{{name}}}" for name in names]
        headings = [_HEADINGS.get(measure) or _escape(measure) for measure in layout.measures]
        head = [line(["", *groups]), line([layout.corner, *headings * len(names)])]
    body = [line([_escape(name), *cells]) for name, *cells in layout.rows]
    lines = [rf"\begin{{tabular}}{{l{'r' * width}}}", r"\hline", *head, r"\hline", *body, r"\hline"]
    if layout.note:
        lines += [
            line([rf"\multicolumn{{{width + 1}}}{{l}}{{\footnotesize {_escape(layout.note)}}}"])
        ]
    return "\n".join([*lines, "\\end{tabular}\n"])


def _is_foreign_to_latex(sign: str) -> bool:
    return sign > "ÿ" and not unicodedata.name(sign, "").startswith(("LATIN SMALL", "LATIN CAP"))


def _escape(label: str) -> str:
    pieces = re.split(r"(\$[^$]+\$)", label)  # the odd ones are formulas
    return "".join(piece if k % 2 else piece.translate(_LATEX) for k, piece in enumerate(pieces))


_WRITERS = {"markdown": _markdown, "csv": _csv, "latex": _latex}
