"""Check the results that a plot is given, and choose a label and a look for each."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from numpy.typing import NDArray

from vip._comparison.scores import compiled_among_others
from vip._result import Result, Status
from vip._trace import Trace
from vip.methods._names import labels, numbered, setting, spelled_out
from vip.plot._looks import looks

if TYPE_CHECKING:
    import pandas as pd

Results: TypeAlias = Result | Iterable[Result] | Mapping[Any, Result]

HEADROOM = 1e4  # how far a picture follows a residual that grows
_ENDINGS = {Status.MAX_ITER: "iteration limit", Status.NOT_FINITE: "not finite"}


@dataclass(frozen=True)
class Curve:
    """One traced run, ready to draw."""

    result: Result
    trace: Trace
    label: str
    color: str
    dashes: Any

    def draw(self, ax: Axes, x: NDArray[Any], y: NDArray[Any], **style: Any) -> None:
        ax.plot(x, y, color=self.color, linestyle=self.dashes, label=self.label, **style)
        mark_end(ax, x, y, self.color, self.result.success)


def mark_end(ax: Axes, x: NDArray[Any], y: NDArray[Any], color: str, success: bool) -> None:
    """End a line with a dot after a success, or with a cross after a failure."""
    marker, size = ("o", 36) if success else ("X", 64)
    ax.scatter(x[-1:], y[-1:], size, color, marker=marker, edgecolors="white", zorder=4)


def traced(results: Results) -> list[Curve]:
    """Return a curve for each result."""
    if isinstance(results, Result):
        results = [results]
    if isinstance(results, str) or not isinstance(results, Iterable):
        raise TypeError(
            f"results must be a Result, or a list or dict of them, not {type(results).__name__}"
        )
    given = dict(results) if isinstance(results, Mapping) else dict(enumerate(results))
    traces = {key: _trace(key, result) for key, result in given.items()}
    methods, keyed = [result.method for result in given.values()], isinstance(results, Mapping)
    names = list(map(str, given)) if keyed else numbered(labels(methods))
    own = looks(names, map(setting, methods))
    drawn = []
    for (key, result), name, look in zip(given.items(), names, own, strict=True):
        label = name if keyed else spelled_out(name)
        if not result.success:
            label += f": {_ENDINGS.get(result.status, result.status)}"
        drawn.append(Curve(result, traces[key], label, *look))
    return drawn


def styles(table: "pd.DataFrame", measure: str) -> dict[Any, dict[str, Any]]:
    """Return the colour, the dashes and the label of each method in a comparison."""
    first = table.drop_duplicates("method")
    names = [str(method) for method in first["method"]]
    given = first["setting"] if "setting" in first else names
    settings = [s if isinstance(s, str) else name for s, name in zip(given, names, strict=True)]
    marked = compiled_among_others(table) if measure == "seconds" else set()
    return {
        method: {"color": look.color, "linestyle": look.dashes}
        | {"label": spelled_out(str(method)) + " (compiled)" * (method in marked)}
        for method, look in zip(first["method"], looks(names, settings), strict=True)
    }


def axes(ax: Axes | None) -> Axes:
    """Return the caller's axes, or those of a new figure."""
    if ax is None:
        return plt.figure(layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")
    return ax


def _trace(key: object, result: object) -> Trace:
    if not isinstance(result, Result):
        raise TypeError(
            f"results[{key!r}] must be a Result from vip.solve, not {type(result).__name__}"
        )
    if result.trace is None:
        raise ValueError(f"results[{key!r}] has no trace: call vip.solve with trace=True")
    return result.trace
