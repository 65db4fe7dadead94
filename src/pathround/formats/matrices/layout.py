"""Where a matrix stands among the cells of a sheet or a text: its names, and whether it is square or a triangle."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pathround.formats.common.cells import Grid, trimmed
from pathround.formats.common.decimals import is_gap, is_quantity
from pathround.formats.common.text import quoted
from pathround.formats.tables.shapes import MOST_SIDES
from pathround.model.errors import InputError
from pathround.model.numbers import counted

_MOST_TITLES = 6


class Span(NamedTuple):
    """The entries in one row of the grid, from its cell `start` on."""

    row: int
    start: int
    size: int
    vertex: int
    offset: int
    """The place of the first among the layout's `columns`."""


class Layout(NamedTuple):
    names: Sequence[str] | range
    spans: list[Span]
    columns: Sequence[int]
    """The vertex of each column."""
    corner: str = ""
    is_chart: bool = False
    """Whether the diagonal holds the names."""
    mismatch: str | None = None
    """The error to raise if there are entries in both triangles."""
    warnings: tuple[str, ...] = ()
    labels: Sequence[tuple[str, str]] = ()
    """Codes with their names in full, where both stand down the side."""


class _Line(NamedTuple):
    """A row that is not blank. Its filled cells lie from `first` to before `end`."""

    row: int
    first: int
    end: int
    filled: int


def _is_name(text: str) -> bool:
    return not (is_gap(text) or is_quantity(text))


def _is_nothing(text: str) -> bool:
    return is_gap(text) or not text.strip("0.,:")


class Finder:
    """A sheet's rows have no length of their own, so only those of a text can be too short."""

    def __init__(self, grid: Grid, is_sheet: bool) -> None:
        self._grid, self._is_sheet, self.cells = grid, is_sheet, grid.cells.stripped()
        at = np.flatnonzero(self.cells.filled)
        rows, firsts, counts = np.unique(
            np.searchsorted(grid.firsts, at, "right") - 1, return_index=True, return_counts=True
        )
        columns = rows, at[firsts] - grid.firsts[rows], at[firsts + counts - 1] - grid.firsts[rows] + 1, counts
        self._lines = list(map(_Line, *(column.tolist() for column in columns)))

    def _text(self, line: _Line, column: int) -> str:
        return trimmed(self.cells[int(self._grid.firsts[line.row]) + column]) if column < line.end else ""

    def _texts(self, line: _Line, start: int) -> list[str]:
        return [self._text(line, column) for column in range(start, line.end)]

    def _is_words(self, line: _Line) -> bool:
        return all(_is_name(text) for text in self._texts(line, line.first) if text)

    def layout(self) -> Layout:
        """A row with a word or two may be a title or a note, or else the tip of a triangle, so each way is tried."""
        lines, titles, notes = self._lines, 0, 0
        while titles < min(_MOST_TITLES, len(lines) - 2) and self._may_be_title(titles):
            titles += 1
        while notes < min(_MOST_TITLES, len(lines) - 2) and lines[-1 - notes].filled < 3:
            if not self._is_words(lines[-1 - notes]):
                break
            notes += 1
        errors: list[tuple[int, InputError]] = []
        for read in (self._with_sides, self._chart, self._table):
            for above, below in ((above, below) for above in range(titles, -1, -1) for below in range(notes + 1)):
                try:
                    found = read(lines[above : len(lines) - below]) if len(lines) - above - below > 1 else None
                except InputError as error:
                    errors.append((-below, error))
                    continue
                if found is not None:
                    ignored = f"Ignored {counted(below, 'row')} below the matrix, from row {lines[-below].row + 1} on."
                    return found._replace(warnings=found.warnings + (ignored,) * bool(below))
            if errors:
                raise min(errors, key=lambda pair: pair[0])[1]
        raise InputError("a matrix needs two rows or more")

    def _may_be_title(self, at: int) -> bool:
        line, below = self._lines[at : at + 2]
        text, rest = self._text(line, line.first), len(self._lines) - at - 1
        if line.filled == 1:
            return _is_name(text) or (text == str(rest) and _is_name(self._text(below, below.first)))  # as in PHYLIP
        is_short = line.filled == 2 and rest > 2 and self._is_words(line)
        return is_short or (_is_name(text) and below.filled > 1 and self._is_words(below))

    def _with_sides(self, lines: list[_Line]) -> Layout | None:
        """Several columns stand before the square, such as code and name, and the header repeats one of them."""
        margin = min(line.first for line in lines)
        top = self._texts(lines[0], margin)
        count = len(top) - (len(lines) - 1)
        if not 1 < count <= MOST_SIDES or len(lines) < 3:
            return None
        sides = [[self._text(line, margin + at) for line in lines[1:]] for at in range(count)]
        side = next((own for own in sides if set(own) == set(top[count:])), None)
        if side is None or not (all(map(_is_name, top[:count])) or all(map(_is_name, top[count:]))):
            return None
        layout = self._with_both(lines, margin + count - 1, ["", *top[count:]], side)
        longer = [own for own in sides if all(map(_is_name, own)) and len("".join(own)) > len("".join(side))]
        return layout._replace(corner=top[0], labels=list(zip(side, longer[0], strict=True)) if longer else ())

    def _chart(self, lines: list[_Line]) -> Layout | None:
        """As in a road atlas, with the names on the diagonal."""
        margin = min(line.first for line in lines)
        names = [self._text(line, margin + at) for at, line in enumerate(lines)]
        if 2 * sum(map(_is_name, names)) <= len(names):
            return None
        for at, (line, name) in enumerate(zip(lines, names, strict=True)):
            if not name or (is_quantity(name) and any(map(_is_name, self._texts(line, margin)))):
                raise InputError(
                    f"row {line.row + 1}: the chart is ragged; its name should be on the diagonal, in column "
                    f"{margin + at + 1}"
                )
            self._check_length(line, margin, len(names))
        _refuse_repeats(names, [f"row {line.row + 1}" for line in lines])
        spans = [Span(line.row, margin, line.end - margin, at, 0) for at, line in enumerate(lines)]
        return Layout(names, spans, range(len(names)), is_chart=True)

    def _table(self, lines: list[_Line]) -> Layout:
        margin = min(line.first for line in lines)
        top, side = self._texts(lines[0], margin), [self._text(line, margin) for line in lines[1:]]
        has_side = 2 * sum(map(_is_name, side)) > len(side)
        if 2 * sum(map(_is_name, top[1:])) >= max(len(top) - 1, 1) and not is_quantity(top[0]):
            if has_side or 2 * len(set(side).intersection(top) - {""}) > len(side):
                return self._with_both(lines, margin, top, side)
            return self._with_header(lines, margin, top)
        if has_side:
            return self._with_side(lines, margin, [top[0], *side])
        # The names may be numbers.
        diagonal = [self._text(line, margin + at) for at, line in enumerate(lines)]
        if len(top) == len(lines) > 2 and (_is_name(top[0]) or (not top[0] and any(diagonal))):
            return self._with_both(lines, margin, top, side)
        if not top[0] and top[1:] == side and _are_ids(side):
            guess = "The first row and column were taken as names, as they ascend; put a word in the corner to confirm."
            return self._with_both(lines, margin, top, side)._replace(warnings=(guess,))
        is_shifted = all(_is_nothing(self._text(line, margin + at)) for at, line in enumerate(lines[1:]))
        if len(top) == len(lines) - 1 and is_shifted and all(map(str.isdecimal, top)):
            return self._with_header(lines, margin, top)
        return self._bare(lines, margin)

    def _with_both(self, lines: list[_Line], margin: int, top: list[str], side: list[str]) -> Layout:
        has_corner = not top[0] or set(top) != set(side)  # R leaves it out.
        header, body = top[has_corner:], lines[1:]
        across = [f"row {lines[0].row + 1}, column {margin + has_corner + at + 1}" for at in range(len(header))]
        down = [f"row {line.row + 1}" for line in body]
        _refuse_repeats(header, across)
        _refuse_repeats(side, down)
        names, mismatch, warnings = header, None, list[str]()
        spelled = {name.casefold(): name for name in side}
        if (
            set(header) != set(side)
            and sorted(spelled) == sorted(map(str.casefold, header))
            and len(spelled) == len(side)
        ):
            names = header = [spelled[name.casefold()] for name in header]
            warnings.append("The names along the top differ in letter case from those down the side, which were used.")
        if set(header) != set(side):
            mismatch = _mismatch(header, side, across, down)
            # A triangle needs no row for its first vertex and no column for its last, or the other way round.
            unions = ((a, b, list(dict.fromkeys(a + b))) for a, b in ((header, side), (side, header)))
            names = next((both for a, b, both in unions if a in (both, both[:-1]) and b in (both, both[1:])), [])
            if not names:
                raise InputError(mismatch)
        number = {name: at for at, name in enumerate(names)}
        spans = self._spans(body, margin + 1, len(header), [number[name] for name in side])
        columns = [number[name] for name in header]
        return Layout(names, spans, columns, top[0] * has_corner, mismatch=mismatch, warnings=tuple(warnings))

    def _with_header(self, lines: list[_Line], margin: int, names: list[str]) -> Layout:
        _refuse_repeats(names, [f"row {lines[0].row + 1}, column {margin + at + 1}" for at in range(len(names))])
        if len(lines) - 1 != len(names):
            rows = counted(len(lines) - 1, "row follows", "rows follow")
            raise InputError(f"row {lines[0].row + 1} has {len(names):,} names, but {rows}; a matrix must be square")
        return Layout(names, self._spans(lines[1:], margin, len(names), range(len(names))), range(len(names)))

    def _with_side(self, lines: list[_Line], margin: int, names: list[str]) -> Layout:
        _refuse_repeats(names, [f"row {line.row + 1}" for line in lines])
        if self._lacks_diagonal(lines, margin + 1) and lines[-1].end > margin + 1:
            raise InputError(f"row {lines[0].row + 1}: a triangle of {len(names):,} rows needs one more name")
        self._check_square(lines, margin + 1)
        return Layout(names, self._spans(lines, margin + 1, len(names), range(len(names))), range(len(names)))

    def _bare(self, lines: list[_Line], margin: int) -> Layout:
        self._check_square(lines, margin)
        count, extra = len(lines), int(self._lacks_diagonal(lines, margin))
        down = extra * self._is_lower(lines, margin)
        spans = self._spans(lines, margin, count, range(down, count + down))
        return Layout(range(1, count + extra + 1), spans, range(extra - down, count + extra - down))

    def _is_lower(self, lines: list[_Line], start: int) -> bool:
        return all(line.end - start <= at + 1 for at, line in enumerate(lines))

    def _shrinks(self, lines: list[_Line], start: int) -> bool:
        """Whether this is an upper triangle whose rows have been pushed to the left."""
        return len(lines) > 1 + (lines[-1].end == start + 1 and self._is_square(lines, start)) and (
            lines[-1].end - start <= 1 and all(a.end - b.end == 1 for a, b in pairwise(lines))
        )

    def _is_square(self, lines: list[_Line], start: int) -> bool:
        return all(self._grid.counts[line.row] - start >= len(lines) for line in lines)

    def _lacks_diagonal(self, lines: list[_Line], start: int) -> bool:
        """Whether this is a triangle with distances all the way to its slanting side."""
        step = not self._shrinks(lines, start)
        is_upper = all(line.first >= start + at for at, line in enumerate(lines))
        is_triangle = not step or is_upper or self._is_lower(lines, start)
        return is_triangle and not all(
            _is_nothing(self._text(line, start + step * at)) for at, line in enumerate(lines)
        )

    def _check_square(self, lines: list[_Line], start: int) -> None:
        """Without a header, only the rows themselves show how wide the matrix is."""
        if self._is_lower(lines, start) or self._shrinks(lines, start):
            return
        sizes = Counter(line.end - start for line in lines)
        is_padded = not self._is_sheet and all(self._grid.counts[line.row] - start == len(lines) for line in lines)
        if len(lines) not in sizes and not is_padded:
            raise InputError(
                f"rows {lines[0].row + 1} to {lines[-1].row + 1}: a matrix must be square, but these "
                f"{len(lines):,} rows have {counted(sizes.most_common(1)[0][0], 'entry', 'entries')} each"
            )

    def _spans(self, lines: list[_Line], start: int, width: int, vertices: Sequence[int]) -> list[Span]:
        written = [int(self._grid.counts[line.row]) - start for line in lines]
        shrinks, grows = self._shrinks(lines, start), all(b - a == 1 for a, b in pairwise(written))
        is_lower = self._is_lower(lines, start)
        if is_lower and not (self._is_sheet or grows or len(set(written)) == 1 or min(written) >= width):
            odd = next(line for at, line in enumerate(lines) if written[at] - at != written[0])
            raise InputError(
                f"row {odd.row + 1}: the triangle is ragged; each row must have one more entry than the last"
            )
        for line, size in zip(lines, written, strict=True):
            self._check_length(line, start, width)
            if size < width and not (self._is_sheet or shrinks or is_lower):
                raise InputError(
                    f"row {line.row + 1}: the matrix is ragged; this row has {counted(size, 'entry', 'entries')} "
                    f"where there are {width:,} columns; write - where there is no edge"
                )
        sizes = [max(line.end - start, 0) for line in lines]
        rows = zip(lines, sizes, vertices, strict=True)
        return [Span(line.row, start, size, vertex, (width - size) * shrinks) for line, size, vertex in rows]

    def _check_length(self, line: _Line, start: int, width: int) -> None:
        if line.end - start > width:
            raise InputError(
                f"row {line.row + 1}: the matrix is ragged; this row has {line.end - start:,} entries where there "
                f"are {width:,} columns"
            )


def _are_ids(texts: list[str]) -> bool:
    return all(text.isdecimal() and len(text) < 19 for text in texts) and all(
        int(a) < int(b) for a, b in pairwise(texts)
    )


def _refuse_repeats(names: list[str], places: list[str]) -> None:
    seen: dict[str, str] = {}
    for name, place in zip(names, places, strict=True):
        if not name:
            raise InputError(f"{place}: the name is missing")
        if seen.setdefault(name, place) != place:
            raise InputError(f"{place}: the name {quoted(name)} is also that of {seen[name]}")


def _mismatch(header: list[str], side: list[str], across: list[str], down: list[str]) -> str:
    faults = []
    for names, places, others, lacking in ((side, down, set(header), "column"), (header, across, set(side), "row")):
        odd = ((name, place) for name, place in zip(names, places, strict=True) if name not in others)
        faults += [f"{quoted(name)} ({place}) has no {lacking}" for name, place in odd][:1]
    return f"the row names differ from the column names: {', and '.join(faults)}"
