"""The residual or the error along the runs of a comparison."""

import math
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from vip._comparison.scores import ACCURACIES, checked, has_failed
from vip._trace import Trace
from vip.plot._runs import HEADROOM, axes, mark_end, styles

if TYPE_CHECKING:
    import pandas as pd

_COSTS = {
    "nit": "iterations",
    "work": "work: values of $F$ plus projections",
    "nfev": "values of $F$",
    "nproj": "projections",
    "seconds": "seconds",
}
_COLUMNS = 3
_CUT_OFF = "max_iter", "max_work", "max_seconds", "error"
_DEPTH = 1e-18  # towards the solution 0 an error can fall by hundreds of digits


def curves(
    table: "pd.DataFrame",
    x: str = "work",
    y: str = "residual",
    *,
    by: str = "problem",
    ax: Axes | None = None,
) -> Any:
    """Draw each method's residual or error against its cost, with a panel for each problem.

    A run that succeeded ends in a dot, and one that failed in a cross. One that spent a fixed
    budget just ends. A value that falls by 18 digits leaves the picture at the bottom, and one that
    grows by four leaves it at the top. Against time, the legend marks compiled methods if there are
    others too.

    Parameters
    ----------
    table : pandas.DataFrame
        From `vip.compare` with ``curves=True``, or some of its lines.
    x : {"work", "nit", "nfev", "nproj", "seconds"}, default "work"
        The method's own cost so far.
    y : {"residual", "error"}, default "residual"
        The error is the distance to the problem's known solution.
    by : str, default "problem"
        The column whose values name the panels. ``"family"`` gives means over seeds. At each cost
        these take the latest iterate of each run, also of one that has ended by itself. A mean
        ends where a limit or an exception first cuts a run off.
    ax : matplotlib.axes.Axes, optional
        Where to draw, if there is one panel. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        Or an array of them, if there are several panels.

    Examples
    --------
    >>> import vip
    >>> methods, market = [vip.baselines.tseng, vip.baselines.popov], vip.problems.cournot()
    >>> table = vip.compare(methods, market, tol=0, max_work=300, curves=True, progress=False)
    >>> vip.plot.curves(table, x="work", y="error").get_legend_handles_labels()[1]
    ['Tseng', 'Popov']
    """
    for name, value, known in ("x", x, _COSTS), ("y", y, ACCURACIES):
        if not isinstance(value, str) or value not in known:
            raise ValueError(f"{name} must be one of {', '.join(known)}; not {value!r:.60}")
    table = checked(table, by)
    if "curve" not in table or not all(isinstance(curve, Trace) for curve in table["curve"]):
        raise ValueError(
            "table has no curves: call vip.compare with curves=True. A pickle keeps them, "
            "but a CSV file does not"
        )
    if y == "error" and table["error"].isna().all():
        raise ValueError("no problem has a known solution: give one, or draw the residual")
    groups = list(table.assign(failed=has_failed(table)).groupby(by, sort=False, dropna=False))
    if ax is not None and len(groups) > 1:
        raise ValueError(f"ax is one panel, but table has {len(groups)} values of {by!r}")

    drawn = styles(table, x)
    panels = [axes(ax)] if len(groups) == 1 else _grid(len(groups))
    for panel, (title, group) in zip(panels, groups, strict=True):
        _draw(panel, group, x, y, drawn)
        count = group["problem"].nunique()
        panel.set_title(f"{title}, mean of {count}" if count > 1 else str(title))
    if len(groups) == 1:
        panels[0].set(xlabel=_COSTS[x], ylabel=y)
        beside: Any = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
        panels[0].legend(**(beside if ax is None else {}))
        return panels[0]
    columns = min(len(groups), _COLUMNS)
    for k, panel in enumerate(panels):
        if k % columns == 0 or not panels[k - 1].axison:
            panel.set_ylabel(y)
        if k + columns >= len(panels) or not panels[k + columns].axison:
            panel.set_xlabel(_COSTS[x].partition(":")[0])
    handles = [Line2D([], [], **style) for style in drawn.values()]
    widest = max(len(style["label"]) for style in drawn.values())
    across = max(1, min(len(handles), 90 // (widest + 8)))
    figure: Any = panels[0].figure
    figure.set_figheight(figure.get_figheight() + 0.22 * math.ceil(len(handles) / across))
    figure.legend(handles=handles, loc="outside lower center", ncols=across)
    return np.array(panels)


def _grid(count: int) -> list[Axes]:
    columns = min(count, _COLUMNS)
    rows = math.ceil(count / columns)
    figure = plt.figure(figsize=(7.6, 0.4 + 2.2 * rows), layout="constrained")
    return [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def _draw(ax: Axes, group: "pd.DataFrame", x: str, y: str, drawn: dict[Any, Any]) -> None:
    methods = group.groupby("method", sort=False)
    lines = {method: (*_mean(runs, x, y), runs) for method, runs in methods}
    values = np.concatenate([value for _, value, _ in lines.values()])
    shown = values[np.isfinite(values) & (values > 0)]
    start = max((v[0] for _, v, _ in lines.values() if v.size and v[0] > 0), default=math.inf)
    if not shown.size:  # a logarithmic axis cannot find its own limits
        ax.set_ylim(1e-16, 1)
    elif start < math.inf and not _DEPTH * start < shown.min() <= shown.max() < HEADROOM * start:
        ax.set_ylim(max(shown.min() / 3, _DEPTH * start), min(3 * shown.max(), HEADROOM * start))
    if y == "error" and np.isnan(values).all():
        ax.text(0.5, 0.5, "no known solution", ha="center", transform=ax.transAxes)
        ax.set_axis_off()
    ax.set_yscale("log")
    for method, (cost, value, runs) in lines.items():
        ax.plot(cost, value, **drawn[method])
        if runs["solved"].all() or runs["failed"].any():
            mark_end(ax, cost, value, drawn[method]["color"], not runs["failed"].any())
    ax.xaxis.set_major_locator(MaxNLocator(4, integer=x != "seconds", steps=[1, 2, 5, 10]))
    ax.grid(True, axis="y")


def _mean(lines: "pd.DataFrame", x: str, y: str) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return every cost at which some run moved, and the mean of the runs' latest values there."""
    runs = [(vars(curve)[x], vars(curve)[y]) for curve in lines["curve"]]
    if len(runs) == 1 or not all(cost.size for cost, _ in runs):
        return min(runs, key=lambda run: run[0].size)  # a run that never started leaves no mean
    costs = np.unique(np.concatenate([cost for cost, _ in runs]))
    # To hold the last value of a run that was cut off would draw a plateau that is not there.
    for (cost, _), status in zip(runs, lines.get("status", ()), strict=False):
        if status in _CUT_OFF:
            costs = costs[costs <= max(cost[-1], costs[0])]
    latest = (
        value[np.maximum(np.searchsorted(cost, costs, "right") - 1, 0)] for cost, value in runs
    )
    return costs, sum(latest, np.zeros(costs.size)) / len(runs)
