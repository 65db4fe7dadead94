"""What `scan` returns: a result for each unit, as a table with a legend and as JSON. `plot.py` draws it."""

import html
from collections.abc import Collection
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from pathround.model.numbers import about
from pathround.model.results import AuditFacts
from pathround.model.terms import Status
from pathround.report.aims_text import MOST_LISTED, change_lines, mean_line
from pathround.report.audit_text import notes
from pathround.report.objects import number, origin
from pathround.report.plot import new_axes, plot_errors
from pathround.report.result_text import breaches, nearest_value
from pathround.report.results import Result
from pathround.report.text import (
    LABEL_WIDTH,
    PROMISES,
    as_html,
    as_typed,
    at_least,
    at_most,
    level_bits,
    line,
    paragraph,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_UPPER_HEADER = ("", "", "error in", "error in", "proven", "largest", "", "nearest:", "routes")
_LOWER_HEADER = ("unit", "status", "units", "measure", "bound", "integer", "bits", "error", "changed")
_LEFT_ALIGNED = ("status", "mode")
_BLANK = "-"
_MEANINGS = {
    Status.OPTIMAL: "proven best",
    Status.FEASIBLE: "verified, but the least error may be as low as the bound",
    Status.INFEASIBLE: "proven to have no rounding",
    Status.UNKNOWN: "none found in the time, though one may exist",
}


@dataclass(frozen=True)
class Scan:
    """One network, rounded at several units or to several numbers of levels."""

    results: tuple[Result, ...]
    """One for each unit, in the order of the units. With several numbers of levels, those of each in turn."""
    seconds: float
    """The time that all of them took together."""
    skipped: tuple[Fraction, ...] = ()
    """The units that an interrupt left untried."""
    work: float = field(default=0.0, compare=False)
    """The work of all of them together."""

    def to_dict(self) -> dict[str, Any]:
        """What `scan --json` prints."""
        first = self.results[0]
        return {
            "results": [result.to_dict() for result in self.results],
            "skipped": [number(unit) for unit in self.skipped],
            "seconds": round(self.seconds, 3),
            "work": round(self.work, 3),
            **origin(first.seed, first.input_sha256),
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the error against the unit or the levels, on `ax` or on a new figure. Needs the extra "maps"."""
        axes = ax or new_axes(shown=True)
        plot_errors(axes, self.results, "auto" if _chose_modes(self) else self.results[0].mode)
        return axes

    def __str__(self) -> str:
        return "\n".join([*table_lines(self), "", *legend_lines(self)])

    def _repr_html_(self) -> str:
        upper, lower, *body = _table(self)
        header = [" ".join(words).strip() for words in zip(upper, lower, strict=True)]
        rows = [_html_row("th", header), *(_html_row("td", row) for row in body)]
        return f"<table>{''.join(rows)}</table>{as_html(legend_lines(self))}"


def table_lines(scan: Scan) -> list[str]:
    """One row a unit, under a header of two lines."""
    columns = []
    for column in zip(*_table(scan), strict=True):
        width = max(map(len, column))
        align = str.ljust if column[1] in _LEFT_ALIGNED else str.rjust
        columns.append([align(cell, width) for cell in column])
    return ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]


def legend_lines(scan: Scan, said: Collection[str] = ()) -> list[str]:
    """What the words in the table mean, and the notes that are not among those `said` already."""
    results = scan.results
    modes = [f"{mode}. {PROMISES[mode]}" for mode in dict.fromkeys(result.mode for result in results)]
    modes += [_at_unit(result, result.mode_reason) for result in results if result.mode_reason]
    present = {result.status for result in results}
    statuses = [f"{status}: {meaning}." for status, meaning in _MEANINGS.items() if status in present]
    columns = "The two columns before the mode" if _chose_modes(scan) else "The last two columns"
    nearest = [f"{columns} are for rounding each edge to {nearest_value(results[0])}."]
    nearest += [_at_unit(result, breaches(result)) for result in results if result.nearest_breaks]
    if any(result.nearest is not None and result.nearest.scaled for result in results):
        nearest.append("A count with ~ is estimated from a sample of sources.")

    lines = [*paragraph("Mode", modes), *paragraph("Status", statuses), *paragraph("Nearest", nearest)]
    lines += _aim_lines(scan)
    if any(result.status is Status.UNKNOWN and result.stopped in ("time", "work") for result in results):
        lines.append(line("Try", "more time, or fewer units to share it; finer units are easier."))
    lines.append(line("Spent", f"{scan.seconds:.1f} s, work {scan.work:.1f}."))
    if scan.skipped:
        lines.append(line("Skipped", f"Interrupted before {', '.join(map(as_typed, scan.skipped))}."))
    return lines + _note_lines(scan, said)


def _aim_lines(scan: Scan) -> list[str]:
    """The mean error at each unit, if a demand was given, and the changes where published integers were."""
    lines = []
    for result in scan.results:
        means = []
        if result.audit is not None and ("demand" in result.rules or result.levels):
            means.append(mean_line(result.audit, nearest=result.nearest))
        for text in [*means, *change_lines(result, MOST_LISTED)]:
            label = text[:LABEL_WIDTH].strip()
            lines.append(line(label, _at_unit(result, text[LABEL_WIDTH:])) if label else text)
    return lines


def _note_lines(scan: Scan, said: Collection[str]) -> list[str]:
    """Each note once, with its units unless it holds at all of them."""
    results_by_note: dict[str, list[Result]] = {}
    for result in scan.results:
        for note in notes(result):
            results_by_note.setdefault(note, []).append(result)
    lines = []
    for note, results in results_by_note.items():
        if note not in said:
            where = "" if len(results) == len(scan.results) else f"{_where(results)}: "
            lines.append(line("Note", where + note))
    return lines


def _at_unit(result: Result, text: str) -> str:
    return f"{_where([result])}: {text}"


def _where(results: list[Result]) -> str:
    units = ", ".join(dict.fromkeys(as_typed(result.unit) for result in results))
    if results[0].rules.get("levels") is None:
        return f"At unit {units}"
    counts = ", ".join(dict.fromkeys(str(result.rules["levels"]) for result in results))
    return f"With {counts} levels at unit {units}"


def _chose_modes(scan: Scan) -> bool:
    """Whether each unit has a mode of its own."""
    return any(result.mode_reason is not None for result in scan.results)


def _table(scan: Scan) -> list[list[str]]:
    """The two lines of the header, and a row for each unit."""
    rows = [list(_UPPER_HEADER), list(_LOWER_HEADER), *map(_cells, scan.results)]
    if scan.results[0].rules.get("levels") is not None:
        counts = ["", "levels", *(f"{result.rules['levels']:,}" for result in scan.results)]
        rows = [[count, *row] for row, count in zip(rows, counts, strict=True)]
    if not _chose_modes(scan):
        return rows
    modes = ["", "mode", *(result.mode.value for result in scan.results)]
    return [[*row, mode] for row, mode in zip(rows, modes, strict=True)]


def _cells(result: Result) -> list[str]:
    errors = [_BLANK, _BLANK]
    if result.error is not None:
        errors = [at_most(result.error), at_most(result.error * result.unit)]
    bound = _BLANK if result.lower_bound is None else at_least(result.lower_bound)
    size = [_BLANK, _BLANK]
    if result.weights is not None:
        largest = max(result.weights, default=0)
        bits = level_bits(len(result.levels)) if result.levels else largest.bit_length()
        size = [f"{largest:,}", str(bits)]
    return [as_typed(result.unit), result.status.value, *errors, bound, *size, *_nearest_cells(result.nearest)]


def _nearest_cells(nearest: AuditFacts | None) -> list[str]:
    if nearest is None:
        return [_BLANK, _BLANK]
    error = f">={at_least(nearest.error)}" if "error" in nearest.estimated else at_most(nearest.error)
    changed = f"~{about(nearest.changed_pairs)}" if nearest.scaled else f"{nearest.changed_pairs:,}"
    return [error, changed]


def _html_row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"
