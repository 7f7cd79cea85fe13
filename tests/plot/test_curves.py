from functools import partial
from itertools import islice

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import vip
from vip.methods import FixedStep
from vip.plot import convergence, curves, profile

pytestmark = pytest.mark.filterwarnings("error")
LINE = vip.Affine([[2]]), vip.Box(), [1], [0]  # F(x) = 2x, with the solution 0


def descent(F, project, x, lam=0.25):
    while True:
        x = project(x - lam * F(x))
        yield x


def compare(methods, problems=(LINE,), **options):
    return vip.compare(methods, problems, curves=True, progress=False, **options)


def looks(ax):
    lines, labels = ax.get_legend_handles_labels()
    return {
        label: (line.get_color(), line._unscaled_dash_pattern)
        for line, label in zip(lines, labels, strict=True)
    }


@pytest.mark.parametrize(("x", "cost"), [("nit", 1), ("nfev", 1), ("nproj", 1), ("work", 2)])
@pytest.mark.parametrize(("y", "first"), [("residual", 2), ("error", 1)])
def test_a_curve_is_the_accuracy_against_the_cost(x, cost, y, first):
    ax = curves(compare(descent, tol=0, max_work=10), x, y)
    assert_allclose(ax.lines[0].get_xydata(), [(cost * k, first / 2**k) for k in range(6)])
    assert (ax.get_yscale(), ax.get_ylabel()) == ("log", y)
    assert not ax.collections  # a budget that is spent is no failure


def test_a_mean_over_seeds_keeps_the_last_value_of_a_run_that_has_ended():
    table = compare(descent, {"two": [LINE, (*LINE[:2], [4], [0])]}, tol=1)
    ax = curves(table, "nit", "error", by="family")
    assert_allclose(ax.lines[0].get_ydata(), np.add([1, 0.5, 0.5, 0.5], [4, 2, 1, 0.5]) / 2)
    assert ax.get_title(plt.rcParams["axes.titlelocation"]) == "two, mean of 2"


def test_a_mean_over_seeds_ends_where_a_budget_first_cut_a_run_off():
    def uneven(F, project, x):
        extra = int(x[0] > 1)
        for new in descent(F, project, x):
            yield project(new) if extra else new

    table = compare(uneven, {"two": [LINE, (*LINE[:2], [4], [0])]}, tol=0, max_work=12)
    assert table.nit.tolist() == [6, 4]
    ax = curves(table, "nit", "error", by="family")
    assert_allclose(ax.lines[0].get_xydata(), [(k, 2.5 / 2**k) for k in range(5)])


def test_a_mean_over_seeds_ends_where_a_run_raised():
    def fragile(F, project, x):
        yield from islice(descent(F, project, x), 3 if x[0] > 1 else None)

    with pytest.warns(UserWarning, match="ended after 3 iterates"):
        table = compare(fragile, {"two": [LINE, (*LINE[:2], [4], [0])]})
    ax = curves(table, "nit", "error", by="family")
    assert_allclose(ax.lines[0].get_xydata(), [(k, 2.5 / 2**k) for k in range(4)])


def test_the_neighbours_of_an_empty_panel_take_over_its_labels():
    panels = curves(compare(descent, [LINE] * 3 + [LINE[:3], LINE]), y="error")
    assert [ax.get_xlabel() for ax in panels[:3]] == ["work", "", "work"]
    assert [ax.get_ylabel() for ax in panels[[0, 1, 4]]] == ["error", "", "error"]


def test_each_problem_has_a_panel_and_the_legend_marks_compiled_times():
    methods = [descent, "wang", partial(descent, lam=9), partial(descent, lam=0.5)]
    panels = curves(compare(methods, [LINE, LINE[:3]]), "seconds", "error")
    panels[0].figure.canvas.draw()
    assert [len(ax.lines) for ax in panels] == [4, 4] and panels[0].get_ylim()[1] == 1e4
    assert panels[1].texts[0].get_text() == "no known solution"
    labels = [text.get_text() for text in panels[0].figure.legends[0].get_texts()]
    assert ["compiled" in label for label in labels] == [False, True, False, False]


def test_a_run_that_raised_at_once_leaves_the_others_to_be_drawn():
    with pytest.warns(UserWarning, match="raised an exception"):
        table = compare(descent, {"two": [LINE, (lambda x: 1 / 0, *LINE[1:])]})
    for by in "problem", "family":
        np.ravel(curves(table, by=by))[0].figure.canvas.draw()


def test_a_method_has_one_look_in_every_figure_and_shares_it_with_none():
    sweep = [partial(descent, lam=lam) for lam in np.linspace(0.04, 0.4, 10)]
    rivals = [*vip.baselines.ALL.values(), "golden-ratio", FixedStep(step=0.3), FixedStep(step=0.4)]
    own = [vip.methods.CustomMethod(descent, name=f"own-{k}") for k in range(45)]
    table = compare(sweep + rivals + own, max_iter=3)
    first = looks(curves(table[-2:]))
    everyone = looks(curves(table))
    assert len(set(map(repr, everyone.values()))) == len(table)
    assert len({everyone[label][0] for label in table.method[:10]}) == 10
    for part in first, looks(profile(table[::-3])), looks(curves(table[3:4])):
        assert part.items() <= everyone.items()
    alone = vip.solve(*LINE[:3], method=sweep[4], trace=True)
    assert looks(convergence(alone))["descent"] == everyone["descent, lam=0.2"]


def test_a_label_does_not_change_the_look_of_a_method():
    table = compare({"W": "wang", "T": vip.baselines.tseng, "D": descent})
    named = compare(["wang", vip.baselines.tseng, descent])
    assert list(looks(curves(table)).values()) == list(looks(curves(named)).values())


def test_functions_that_share_a_name_keep_their_looks_by_their_labels():
    def make(lam):
        def twin(F, project, x):
            return descent(F, project, x, lam)

        return twin

    table = compare({"short": make(0.1), "long": make(0.2)})
    both = looks(curves(table))
    assert both["short"] != both["long"] == looks(curves(table[1:]))["long"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: curves(table, x="time"), "x must be one of .*seconds"),
        (lambda table: curves(table, y="gap"), "y must be one of residual, error"),
        (lambda table: curves(table.drop(columns="curve")), "curves=True"),
        (lambda table: curves(table.assign(curve=table.curve.map(str))), "CSV"),
        (lambda table: curves(table, y="error"), "no problem has a known solution"),
        (lambda table: curves(table, by="seed"), "by must be"),
        (lambda table: curves(table, ax=object()), "ax is one panel, but table has 2"),
    ],
)
def test_bad_input_is_named_and_leaves_no_figure(change, message):
    with pytest.raises(ValueError, match=message):
        change(compare(descent, [LINE[:3]] * 2))
    assert not plt.get_fignums()


@pytest.mark.parametrize(("steps", "bottom"), [(59, None), (61, 1e-18)])
def test_the_picture_follows_a_fall_of_eighteen_digits(steps, bottom):
    low = curves(compare(descent, tol=0, max_iter=steps), y="error").get_ylim()[0]
    assert low == bottom if bottom else low < 0.5**steps


def test_a_table_that_has_no_settings_gives_our_methods_the_same_looks():
    table = compare([FixedStep(step=0.3), "wang"])
    assert looks(profile(table.drop(columns="setting"))) == looks(profile(table))
