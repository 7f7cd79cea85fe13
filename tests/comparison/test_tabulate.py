import shutil
import subprocess

import pandas as pd
import pytest

import vip

TABLE = pd.DataFrame(
    {
        "problem": ["z", "z", "a, b", "a, b"],
        "method": ["old", "new", "old", "new"],
        "solved": [True, True, False, True],
        "nit": [1200, 7, 3, 0],
        "seconds": [123.456, 0.05, 1.0, 0.0000123456],
    }
)


def test_markdown_keeps_the_order_of_the_table():
    assert vip.tabulate(TABLE).splitlines() == [
        "| Problem |   old | new |",
        "| :------ | ----: | --: |",
        "| z       |  1200 |   7 |",
        "| a, b    | fails |   0 |",
    ]


def test_moderate_numbers_have_three_digits_unless_told():
    assert "z,1200,123.5,7,0.1" in vip.tabulate(
        TABLE, ["nit", "seconds"], format="csv", float_format=".1f"
    )
    assert vip.tabulate(TABLE[:2], "seconds").splitlines()[2] == "| z       | 123 | 0.0500 |"


@pytest.mark.parametrize("other", [0.5, 2.0])
@pytest.mark.parametrize(("value", "shown"), [(9e14, "900000000000000"), (3e25, "3.0e+25")])
def test_a_huge_number_shows_no_digits_that_it_does_not_have(other, value, shown):
    assert f" {shown} |" in vip.tabulate(TABLE[:2].assign(seconds=[other, value]), "seconds")


def test_a_percent_sign_does_not_start_a_comment_in_latex():
    table = TABLE[:2].assign(share=[0.5, 0.25])
    assert r"z & 50\% & 25\% \\" in vip.tabulate(table, "share", format="latex", float_format=".0%")


def test_csv_keeps_every_digit():
    assert vip.tabulate(TABLE, ["nit", "seconds"], format="csv").splitlines() == [
        "Problem,old nit,old seconds,new nit,new seconds",
        "z,1200,123.456,7,0.05",
        '"a, b",fails,fails,0,1.23456e-05',
    ]


def test_latex_groups_the_measures_under_each_method():
    assert vip.tabulate(TABLE, ["nit", "seconds"], format="latex").splitlines()[2:7] == [
        r" & \multicolumn{2}{c}{old} & \multicolumn{2}{c}{new} \\",
        r"Problem & iter. & time (s) & iter. & time (s) \\",
        r"\hline",
        r"z & 1200 & $1.2 \cdot 10^{2}$ & 7 & $5.0 \cdot 10^{-2}$ \\",
        r"a, b & fails & fails & 0 & $1.2 \cdot 10^{-5}$ \\",
    ]


@pytest.mark.skipif(not shutil.which("xelatex"), reason="needs xelatex")
def test_latex_compiles_with_no_package_and_loses_no_character(tmp_path):
    names = {"old": r"1.5λ₃ Alg3′ $\beta_k^2$ ΓΩ x² ≤ −1", "new": r"a_b & 5% #1 {~^\} <|> 3$"}
    table = TABLE.replace(names | {"a, b": "[0, 1]*"}).assign(compiled=[True, False] * 2)
    body = vip.tabulate(table, ["nit", "seconds"], format="latex", bold=True)
    assert body.isascii() and r"$\beta_k^2$" in body
    page = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "table.tex").write_text(page)
    command = ["xelatex", "-no-pdf", "-interaction=nonstopmode", "table.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"table": [1]}, "must be a DataFrame"),
        ({"table": TABLE[:0]}, "is empty"),
        ({"table": TABLE.drop(columns="solved")}, "no column 'solved'"),
        ({"table": TABLE[TABLE.solved]}, "no nit for 'old' on 'a, b'"),
        ({"table": pd.concat([TABLE, TABLE])}, "several runs of 'old' on 'z'"),
        ({"measures": "time"}, r"\['nit', 'seconds'\], not 'time'"),
        ({"measures": []}, "measures is empty"),
        ({"float_format": "%.2f"}, "float_format must be"),
        ({"format": "tex"}, "format must be"),
    ],
)
def test_a_wrong_argument_is_named(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        vip.tabulate(**{"table": TABLE} | arguments)


BUDGET = TABLE.assign(
    solved=False,
    status=["max_iter", "max_work", "diverged", "max_iter"],
    residual=[0.5, 0.25, 1e60, 0.125],
    error=[float("nan"), float("nan"), 1e60, 2.0],
)


def cells(table, *measures, **options):
    text = vip.tabulate(table, measures, format="csv", **options)
    return [line.replace('"a, b"', "a").split(",") for line in text.splitlines()[1:]]


def test_accuracy_is_shown_unless_the_run_broke_down():
    assert cells(BUDGET, "residual") == [["z", "0.5", "0.25"], ["a", "fails", "0.125"]]
    assert cells(BUDGET, "error") == [["z", "", ""], ["a", "fails", "2"]]


def test_a_cost_is_shown_if_it_was_a_fixed_budget():
    assert cells(BUDGET.assign(tol=0), "nit") == [["z", "1200", "7"], ["a", "fails", "0"]]
    assert cells(BUDGET.assign(tol=1e-9), "nit") == [
        ["z", "fails", "fails"],
        ["a", "fails", "fails"],
    ]


def test_a_mean_over_seeds_owns_up_to_its_failures():
    table = TABLE.assign(family="f")
    assert cells(table, "nit", by="family") == [["f", "1200.0 (1 failed)", "3.5"]]
    assert cells(table.assign(solved=[False, True] * 2), "nit", by="family")[0][1] == "fails"
    with pytest.raises(ValueError, match="^by must be a column"):
        vip.tabulate(TABLE, by="family")


def test_methods_may_go_down():
    assert vip.tabulate(TABLE, ["nit", "seconds"], format="csv", transpose=True).splitlines() == [
        'Method,z nit,z seconds,"a, b nit","a, b seconds"',
        "old,1200,123.456,fails,fails",
        "new,7,0.05,0,1.23456e-05",
    ]


@pytest.mark.parametrize("format", ["markdown", "latex"])
def test_compiled_times_beside_interpreted_ones_get_a_footnote(format):
    mixed = TABLE.assign(compiled=TABLE.method == "old")
    text = vip.tabulate(mixed, "seconds", format=format).replace(r"$^\dagger$", "†")
    assert "old†" in text and "new†" not in text and "† Compiled" in text
    for table, measure in (mixed, "nit"), (TABLE.assign(compiled=True), "seconds"):
        assert "Compiled" not in vip.tabulate(table, measure, format=format)
    with pytest.warns(UserWarning, match="compiled methods do not compare.*old"):
        vip.tabulate(mixed, "seconds", format="csv")


def test_our_methods_may_be_named_as_in_a_legend():
    table = TABLE.replace({"old": "golden_ratio, phi=1.2", "new": "my_own"})
    for spell_out, name in (True, "Golden ratio"), (False, "golden_ratio"):
        header = vip.tabulate(table, format="csv", spell_out=spell_out).splitlines()[0]
        assert header == f'Problem,"{name}, phi=1.2",my_own'


@pytest.mark.parametrize("transpose", [False, True])
def test_bold_marks_the_least_of_each_problem_and_its_ties_but_no_failure(transpose):
    def marked(table, **options):
        return vip.tabulate(table, bold=True, transpose=transpose, **options).split("**")[1::2]

    assert marked(TABLE) == ["7", "0"]
    assert marked(TABLE.assign(nit=[5, 5, 1, 2])) == ["5", "5", "2"]
    assert marked(TABLE.assign(nit=[1, 5, 1, 9], family="f"), by="family") == ["7"]
    assert marked(BUDGET, measures="error") == ["2"]
    assert r"{\bfseries\boldmath 7}" in vip.tabulate(TABLE, format="latex", bold=True)
    with pytest.raises(ValueError, match="CSV has no bold"):
        marked(TABLE, format="csv")


@pytest.mark.filterwarnings("error")
def test_a_sign_that_latex_would_drop_gets_a_warning():
    assert "Fejér Erdős" in vip.tabulate(TABLE.replace({"old": "Fejér Erdős λ₁"}), format="latex")
    with pytest.warns(UserWarning, match="drop ₖ ∞:"):
        vip.tabulate(TABLE.replace({"old": "λₖ < ∞"}), format="latex")
