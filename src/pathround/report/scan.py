"""A scan of units as a table, a JSON object and a plot."""

import html
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from pathround.model.errors import require
from pathround.model.numbers import about, counted
from pathround.model.terms import Status
from pathround.report.objects import number, origin
from pathround.report.results import Result
from pathround.report.text import PROMISES, as_html, as_typed, at_least, at_most, breaches, line, notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HEADER = (
    ("", "", "error in", "error in", "proven", "largest", "", "nearest:", "routes"),
    ("unit", "status", "units", "measure", "bound", "integer", "bits", "error", "changed"),
)
_MEANINGS = {
    Status.OPTIMAL: "proven best",
    Status.FEASIBLE: "verified, but the least error may be as low as the bound",
    Status.INFEASIBLE: "proven to have no rounding",
    Status.UNKNOWN: "none found in the time, though one may exist",
}
_BLUE, _ORANGE = "#0072b2", "#d55e00"


@dataclass(frozen=True)
class Scan:
    """One result for each unit, in the order of the units."""

    results: tuple[Result, ...]
    seconds: float
    skipped: tuple[Fraction, ...] = ()
    """The units that an interrupt left untried."""

    def to_dict(self) -> dict[str, Any]:
        """What `scan --json` prints."""
        results, skipped = [result.to_dict() for result in self.results], [number(unit) for unit in self.skipped]
        first = self.results[0]
        timing = {"seconds": round(self.seconds, 3)}
        return {"results": results, "skipped": skipped} | timing | origin(first.seed, first.input_sha256)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the error against the unit, on `ax` or on a new figure. Needs the extra "maps"."""
        return _plot(self, ax or new_axes(shown=True))

    def __str__(self) -> str:
        return "\n".join([*table_lines(self), "", *legend_lines(self)])

    def _repr_html_(self) -> str:
        upper, lower, *body = _table(self)
        header = [" ".join(words).strip() for words in zip(upper, lower, strict=True)]
        rows = [("th", header), *(("td", row) for row in body)]
        cells = ("".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) for tag, row in rows)
        return f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>{as_html(legend_lines(self))}"


def _table(scan: Scan) -> list[list[str]]:
    """The two lines of the header, and a row for each unit."""
    rows = [*map(list, _HEADER), *map(_cells, scan.results)]
    if not _chose(scan):
        return rows
    modes = ["", "mode", *(result.mode.value for result in scan.results)]
    return [[*row, mode] for row, mode in zip(rows, modes, strict=True)]


def _chose(scan: Scan) -> bool:
    """Whether each unit has a mode of its own."""
    return any(result.mode_reason is not None for result in scan.results)


def _cells(result: Result) -> list[str]:
    error, nearest = result.error, result.nearest
    largest = None if result.weights is None else max(result.weights, default=0)
    sampled = ">=" if nearest and "error" in nearest.estimated else ""
    cells = [
        as_typed(result.unit),
        result.status.value,
        None if error is None else at_most(error),
        None if error is None else at_most(error * result.unit),
        None if result.lower_bound is None else at_least(result.lower_bound),
        None if largest is None else f"{largest:,}",
        None if largest is None else str(largest.bit_length()),
        None if nearest is None else sampled + (at_least if sampled else at_most)(nearest.error),
        None
        if nearest is None
        else f"~{about(nearest.changed_pairs)}"
        if nearest.scaled
        else f"{nearest.changed_pairs:,}",
    ]
    return [cell or "-" for cell in cells]


def table_lines(scan: Scan) -> list[str]:
    """One row a unit, under a header of two lines."""
    rows = _table(scan)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligns = [str.ljust if title in ("status", "mode") else str.rjust for title in rows[1]]
    padded = ([align(cell, width) for align, cell, width in zip(aligns, row, widths, strict=True)] for row in rows)
    return ["  ".join(cells).rstrip() for cells in padded]


def legend_lines(scan: Scan, said: tuple[str, ...] = ()) -> list[str]:
    """What the statuses in the table mean, and the notes that are not among those `said` already."""
    present = {result.status for result in scan.results}
    meanings = (f"{status}: {meaning}." for status, meaning in _MEANINGS.items() if status in present)
    modes = [f"{mode}. {PROMISES[mode]}" for mode in dict.fromkeys(result.mode for result in scan.results)]
    modes += (f"At unit {as_typed(one.unit)}: {one.mode_reason}" for one in scan.results if one.mode_reason)
    lines = [line("" if position else "Mode", text) for position, text in enumerate(modes)]
    lines += (line("" if position else "Status", text) for position, text in enumerate(meanings))
    columns = "The two columns before the mode" if _chose(scan) else "The last two columns"
    lines.append(line("Nearest", f"{columns} are for rounding each edge to the nearest integer."))
    lines += (line("", f"At unit {as_typed(one.unit)}: {breaches(one)}") for one in scan.results if one.nearest_breaks)
    if any(result.nearest and result.nearest.scaled for result in scan.results):
        lines.append(line("", "A count with ~ is estimated from a sample of sources."))
    if any(result.status is Status.UNKNOWN and result.stopped == "time" for result in scan.results):
        lines.append(line("Try", "more time, or fewer units to share it; finer units are easier."))
    if scan.skipped:
        lines.append(line("Skipped", f"Interrupted before {', '.join(map(as_typed, scan.skipped))}."))
    units_by_note: dict[str, list[str]] = {}
    for result in scan.results:
        for note in notes(result):
            units_by_note.setdefault(note, []).append(as_typed(result.unit))
    for note, units in units_by_note.items():
        if note not in said:
            where = "" if len(units) == len(scan.results) else f"At unit {', '.join(units)}: "
            lines.append(line("Note", where + note))
    return lines


def new_axes(*, shown: bool) -> "Axes":
    """Axes on a new figure, which pyplot knows of only if it is to be `shown`."""
    require("matplotlib", "Plotting a scan", "maps")
    from matplotlib import figure, pyplot

    make: Callable[..., figure.Figure] = pyplot.figure if shown else figure.Figure
    return make(figsize=(7.5, 4.6), layout="constrained").add_subplot()


def _plot(scan: Scan, ax: "Axes") -> "Axes":
    """The error in the user's measure against the unit. A whisker reaches down to the proven bound."""
    results = sorted(scan.results, key=lambda result: result.unit)

    def points(error: Callable[[Result], Fraction | None]) -> tuple[list[float], list[float]]:
        known = [(result.unit, value) for result in results if (value := error(result)) is not None]
        return [float(unit) for unit, _ in known], [float(value * unit) for unit, value in known]

    nearest = points(lambda result: result.nearest.error if result.nearest else None)
    ax.plot(*nearest, "s--", color=_ORANGE, markersize=5, label="nearest rounding")
    ax.plot(*points(lambda result: result.error), color=_BLUE)
    units, errors = points(lambda result: result.error if result.status is Status.OPTIMAL else None)
    if units:
        ax.plot(units, errors, "o", color=_BLUE, label="pathround, proven best")
    units, errors = points(lambda result: result.error if result.status is Status.FEASIBLE else None)
    if units:
        _, bounds = points(lambda result: result.lower_bound if result.status is Status.FEASIBLE else None)
        whiskers = [[error - bound for error, bound in zip(errors, bounds, strict=True)], [0.0] * len(units)]
        label = "pathround, best found, down to its proven bound"
        ax.errorbar(units, errors, whiskers, fmt="o", color=_BLUE, markerfacecolor="white", capsize=3, label=label)

    ax.set_xscale("log")
    ax.set_xticks([float(result.unit) for result in results], [_tick(result) for result in results])
    ax.minorticks_off()
    ax.set_ylim(bottom=0)
    ax.set_xlabel("unit, and the integers that it needs")
    ax.set_ylabel("largest error of a shortest path, in your measure")
    ax.set_title(f"Error against unit, in {'auto' if _chose(scan) else results[0].mode} mode", loc="left")
    ax.grid(axis="y", color="0.9")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, loc="upper left")
    return ax


def _tick(result: Result) -> str:
    if result.weights is None:
        return f"{as_typed(result.unit)}\n{result.status}"
    largest = max(result.weights, default=0)
    return f"{as_typed(result.unit)}\nup to {largest:,}\n{counted(largest.bit_length(), 'bit')}"
