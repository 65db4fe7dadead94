"""The plot of a scan: the error in the user's measure against the unit or the levels. Matplotlib loads on use."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from pathround.model.errors import require
from pathround.model.numbers import counted
from pathround.model.results import ResultFacts
from pathround.model.terms import Status
from pathround.report.text import as_typed, level_bits

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BLUE = "#0072b2"
_ORANGE = "#d55e00"


def new_axes(*, shown: bool) -> "Axes":
    """Axes on a new figure, which pyplot knows of only if it is to be `shown`."""
    require("matplotlib", "Plotting a scan", "maps")
    from matplotlib import figure, pyplot

    make: Callable[..., figure.Figure] = pyplot.figure if shown else figure.Figure
    return make(figsize=(7.5, 4.6), layout="constrained").add_subplot()


def plot_errors(ax: "Axes", results: Sequence[ResultFacts], mode: str) -> None:
    """A whisker reaches down from an error that is not proven best to its bound."""
    by_levels = len({result.rules.get("levels") for result in results}) > 1

    def place(result: ResultFacts) -> float:
        return float(result.rules["levels"] if by_levels else result.unit)

    results = sorted(results, key=place)
    nearest = _points(results, place, lambda result: None if result.nearest is None else result.nearest.error)
    ax.plot(*nearest, "s--", color=_ORANGE, markersize=5, label="nearest rounding")
    ax.plot(*_points(results, place, lambda result: result.error), color=_BLUE)

    if optimal := [result for result in results if result.status is Status.OPTIMAL]:
        ax.plot(*_points(optimal, place, lambda result: result.error), "o", color=_BLUE, label="pathround, proven best")
    if feasible := [result for result in results if result.status is Status.FEASIBLE]:
        places, errors = _points(feasible, place, lambda result: result.error)
        _, bounds = _points(feasible, place, lambda result: result.lower_bound)
        below = [error - bound for error, bound in zip(errors, bounds, strict=True)]
        above = [0.0] * len(places)
        label = "pathround, best found, down to its proven bound"
        ax.errorbar(
            places, errors, [below, above], fmt="o", color=_BLUE, markerfacecolor="white", capsize=3, label=label
        )

    ax.set_xscale("log")
    ax.set_xticks(list(map(place, results)), list(map(_level_tick if by_levels else _tick, results)))
    ax.minorticks_off()
    ax.set_ylim(bottom=0)
    ax.set_xlabel("levels" if by_levels else "unit, and the integers that it needs")
    ax.set_ylabel("largest error of a shortest path, in your measure")
    ax.set_title(f"Error against {'levels' if by_levels else 'unit'}, in {mode} mode", loc="left")
    ax.grid(axis="y", color="0.9")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, loc="upper right" if by_levels else "upper left")


def _points(
    results: Sequence[ResultFacts],
    place: Callable[[ResultFacts], float],
    figure: Callable[[ResultFacts], Fraction | None],
) -> tuple[list[float], list[float]]:
    """The places on the axis at which the figure is known, and the figure there in the user's measure."""
    places = []
    lengths = []
    for result in results:
        if (value := figure(result)) is not None:
            places.append(place(result))
            lengths.append(float(value * result.unit))
    return places, lengths


def _level_tick(result: ResultFacts) -> str:
    levels = result.rules["levels"]
    return f"{levels:,}\n{counted(level_bits(levels), 'bit')}"


def _tick(result: ResultFacts) -> str:
    if result.weights is None:
        return f"{as_typed(result.unit)}\n{result.status}"
    largest = max(result.weights, default=0)
    return f"{as_typed(result.unit)}\nup to {largest:,}\n{counted(largest.bit_length(), 'bit')}"
