"""Where a matrix stands among the cells of a sheet or a text, and where its names are.

`grid` calls `find_layout`. The names may stand along the top, down the side, in both places, on the diagonal or
nowhere, and there may be titles above and notes below. The form of the entries themselves is checked by `blocks`.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from pathround.formats.common.decimals import is_quantity
from pathround.formats.common.text import quoted
from pathround.formats.matrices.blocks import Block, Row, Span, is_blank_or_zero, is_name, refuse_long_row
from pathround.formats.tables.matrix_signs import MOST_NAME_COLUMNS, MOST_TITLE_ROWS
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import counted

_FEWEST_ROWS = 2
_MOST_NOTE_ROWS = 6
_MOST_CELLS_IN_NOTE = 2
_MOST_ID_DIGITS = 18


class Layout(NamedTuple):
    """The vertices of a matrix, and the cells that hold its entries."""

    names: Sequence[str] | range
    """A range numbers vertices that have no names."""
    spans: list[Span]
    columns: Sequence[int]
    """The vertex that each column of the matrix leads to."""
    corner: str = ""
    """The text above the names and to their left, which may state how to read durations."""
    is_chart: bool = False
    """Whether the diagonal holds the names."""
    mismatch: str | None = None
    """Where rows and columns have different names, the error to raise unless the entries form one triangle."""
    warnings: tuple[str, ...] = ()
    labels: Sequence[tuple[str, str]] = ()
    """Codes with their names in full, where both stand down the side."""


_Reader = Callable[[list[Row]], Layout | None]
"""Reads one kind of layout. It returns None for rows of another kind, and raises for faulty ones of its own."""


def find_layout(rows: list[Row]) -> Layout:
    """Return the first kind of layout that fits. The special kinds are tried before the plain one."""
    title_count = _count_possible_titles(rows)
    note_count = _count_possible_notes(rows)
    for read in (_with_several_name_columns, _chart, _plain):
        layout = _without_titles_and_notes(read, rows, title_count, note_count)
        if layout is not None:
            return layout
    raise InputError("a matrix needs two rows or more")


def _without_titles_and_notes(read: _Reader, rows: list[Row], most_titles: int, most_notes: int) -> Layout | None:
    """A row with a word or two may be a title or a note, or else the tip of a triangle, so each way is tried.

    If all fail, the error is that of the first attempt among those that left out the most notes.
    """
    errors: dict[int, InputError] = {}
    for title_count in range(most_titles, -1, -1):
        for note_count in range(most_notes + 1):
            end = len(rows) - note_count
            if end - title_count < _FEWEST_ROWS:
                continue
            try:
                layout = read(rows[title_count:end])
            except InputError as error:
                errors.setdefault(note_count, error)
                continue
            if layout is not None:
                return layout._replace(warnings=layout.warnings + _about_notes(rows[end:]))
    if errors:
        raise errors[max(errors)]
    return None


def _about_notes(notes: list[Row]) -> tuple[str, ...]:
    if not notes:
        return ()
    return (Note("rows-ignored", f"Ignored {counted(len(notes), 'row')} below the matrix, from {notes[0].place} on."),)


def _count_possible_titles(rows: list[Row]) -> int:
    most = min(MOST_TITLE_ROWS, len(rows) - _FEWEST_ROWS)
    count = 0
    while count < most and _may_be_title(rows[count], rows[count + 1], len(rows) - count - 1):
        count += 1
    return count


def _may_be_title(row: Row, below: Row, rows_below: int) -> bool:
    text = row.text(row.start)
    if row.filled_count == 1:
        # A PHYLIP file starts with the number of its rows.
        states_size = text == str(rows_below) and is_name(below.text(below.start))
        return is_name(text) or states_size
    if row.filled_count == 2 and rows_below > 2 and row.has_only_names():
        return True
    is_above_header = below.filled_count > 1 and below.has_only_names()
    return is_name(text) and is_above_header


def _count_possible_notes(rows: list[Row]) -> int:
    most = min(_MOST_NOTE_ROWS, len(rows) - _FEWEST_ROWS)
    count = 0
    for row in reversed(rows):
        if count >= most or row.filled_count > _MOST_CELLS_IN_NOTE or not row.has_only_names():
            break
        count += 1
    return count


def _margin(rows: list[Row]) -> int:
    """Return the first column that has anything."""
    return min(row.start for row in rows)


def _column(rows: list[Row], column: int) -> list[str]:
    return [row.text(column) for row in rows]


def _diagonal(rows: list[Row], margin: int) -> list[str]:
    return [row.text(margin + index) for index, row in enumerate(rows)]


def _are_names(texts: list[str]) -> bool:
    return all(map(is_name, texts))


def _are_mostly_names(texts: list[str]) -> bool:
    return 2 * sum(map(is_name, texts)) > len(texts)


def _with_several_name_columns(rows: list[Row]) -> Layout | None:
    """Several columns stand before the square, such as code and name, and the header repeats one of them."""
    margin = _margin(rows)
    top = rows[0].texts_from(margin)
    body = rows[1:]
    name_column_count = len(top) - len(body)
    if not 1 < name_column_count <= MOST_NAME_COLUMNS or len(body) < _FEWEST_ROWS:
        return None
    corner = top[:name_column_count]
    header = top[name_column_count:]
    sides = [_column(body, margin + column) for column in range(name_column_count)]
    repeated = next((side for side in sides if set(side) == set(header)), None)
    if repeated is None or not (_are_names(corner) or _are_names(header)):
        return None
    layout = _with_header_and_side(rows, margin + name_column_count - 1, ["", *header], repeated)
    longer = [side for side in sides if _are_names(side) and len("".join(side)) > len("".join(repeated))]
    labels = list(zip(repeated, longer[0], strict=True)) if longer else []
    return layout._replace(corner=corner[0], labels=labels)


def _chart(rows: list[Row]) -> Layout | None:
    """The names stand on the diagonal, as in a road atlas."""
    margin = _margin(rows)
    names = _diagonal(rows, margin)
    if not _are_mostly_names(names):
        return None
    for vertex, (row, name) in enumerate(zip(rows, names, strict=True)):
        is_name_elsewhere = is_quantity(name) and any(map(is_name, row.texts_from(margin)))
        if not name or is_name_elsewhere:
            raise InputError(
                f"{row.place}: the chart is ragged; its name should be on the diagonal, in column {margin + vertex + 1}"
            )
        refuse_long_row(row, margin, len(names))
    _check_names(_Names.down(rows, names))
    spans = [Span(row.position, margin, row.end - margin, vertex, offset=0) for vertex, row in enumerate(rows)]
    return Layout(names, spans, range(len(names)), is_chart=True)


def _plain(rows: list[Row]) -> Layout:
    """The names stand in the first row, in the first column, in both or in neither."""
    margin = _margin(rows)
    top = rows[0].texts_from(margin)
    side = _column(rows[1:], margin)
    corner, *header = top
    has_header = bool(header) and 2 * sum(map(is_name, header)) >= len(header) and not is_quantity(corner)
    has_side = _are_mostly_names(side)
    if has_header:
        repeated = set(side).intersection(top) - {""}
        if has_side or 2 * len(repeated) > len(side):
            return _with_header_and_side(rows, margin, top, side)
        return _with_header(rows, margin, top)
    if has_side:
        return _with_side(rows, margin, [corner, *side])
    return _of_numbers_only(rows, margin, top, side)


def _of_numbers_only(rows: list[Row], margin: int, top: list[str], side: list[str]) -> Layout:
    """Neither the first row nor the first column has words, but they may still hold names that are numbers."""
    corner, *header = top
    # A blank corner means nothing if the whole diagonal is blank.
    is_corner_no_entry = is_name(corner) or (not corner and any(_diagonal(rows, margin)))
    if len(top) == len(rows) and len(rows) > 2 and is_corner_no_entry:
        return _with_header_and_side(rows, margin, top, side)
    if not corner and header == side and _are_ascending_ids(side):
        guess = Note(
            "header-guessed",
            "The first row and column were taken as names, as they ascend; put a word in the corner to confirm.",
        )
        return _with_header_and_side(rows, margin, top, side)._replace(warnings=(guess,))
    body = rows[1:]
    is_square_below = len(top) == len(body) and all(map(is_blank_or_zero, _diagonal(body, margin)))
    if is_square_below and all(map(str.isdecimal, top)):
        return _with_header(rows, margin, top)
    return _without_names(Block(rows, margin))


def _are_ascending_ids(texts: list[str]) -> bool:
    if not all(text.isdecimal() and len(text) <= _MOST_ID_DIGITS for text in texts):
        return False
    return all(earlier < later for earlier, later in pairwise(map(int, texts)))


class _Names(NamedTuple):
    """The names along the top or down the side, and where a message says that each of them is."""

    texts: list[str]
    places: list[str]

    @classmethod
    def across(cls, row: Row, start: int, texts: list[str]) -> "_Names":
        return cls(texts, [f"{row.place}, column {start + index + 1}" for index in range(len(texts))])

    @classmethod
    def down(cls, rows: list[Row], texts: list[str]) -> "_Names":
        return cls(texts, [row.place for row in rows])


def _check_names(names: _Names) -> None:
    place_of: dict[str, str] = {}
    for name, place in zip(names.texts, names.places, strict=True):
        if not name:
            raise InputError(f"{place}: the name is missing")
        if name in place_of:
            raise InputError(f"{place}: the name {quoted(name)} is also that of {place_of[name]}")
        place_of[name] = place


def _with_header_and_side(rows: list[Row], margin: int, top: list[str], side: list[str]) -> Layout:
    """The columns may come in another order than the rows, and are matched with them by name."""
    body = rows[1:]
    if top[0] and set(top) == set(side):  # R leaves the corner out.
        corner = ""
        across = _Names.across(rows[0], margin, top)
    else:
        corner = top[0]
        across = _Names.across(rows[0], margin + 1, top[1:])
    down = _Names.down(body, side)
    _check_names(across)
    _check_names(down)

    header = across.texts
    warnings = []
    if respelled := _in_letter_case_of(side, header):
        header = respelled
        warnings.append(
            Note(
                "names-alike",
                "The names along the top differ in letter case from those down the side, which were used.",
            )
        )
    names = header
    mismatch = None
    if set(header) != set(side):
        mismatch = _mismatch(across, down)
        names = _names_of_triangle(header, side) or _names_of_triangle(side, header)
        if not names:
            raise InputError(mismatch)
    vertex_named = {name: vertex for vertex, name in enumerate(names)}
    spans = Block(body, margin + 1).spans(len(header), [vertex_named[name] for name in side])
    columns = [vertex_named[name] for name in header]
    return Layout(names, spans, columns, corner, mismatch=mismatch, warnings=tuple(warnings))


def _in_letter_case_of(side: list[str], header: list[str]) -> list[str] | None:
    """Return the header as the side spells it, if letter case is what they differ in."""
    if set(header) == set(side):
        return None
    spelling_of = {name.casefold(): name for name in side}
    if len(spelling_of) < len(side) or sorted(spelling_of) != sorted(map(str.casefold, header)):
        return None
    return [spelling_of[name.casefold()] for name in header]


def _names_of_triangle(leading: list[str], trailing: list[str]) -> list[str]:
    """Return all names, if `leading` lacks at most the last and `trailing` at most the first. Otherwise return none.

    A triangle needs no row for its first vertex and no column for its last, or the other way round.
    """
    names = list(dict.fromkeys(leading + trailing))
    return names if leading in (names, names[:-1]) and trailing in (names, names[1:]) else []


def _mismatch(across: _Names, down: _Names) -> str:
    faults = [*_first_without(down, across, "column"), *_first_without(across, down, "row")]
    return f"the row names differ from the column names: {', and '.join(faults)}"


def _first_without(names: _Names, others: _Names, lacking: str) -> list[str]:
    known = set(others.texts)
    for name, place in zip(names.texts, names.places, strict=True):
        if name not in known:
            return [f"{quoted(name)} ({place}) has no {lacking}"]
    return []


def _with_header(rows: list[Row], margin: int, names: list[str]) -> Layout:
    top, *body = rows
    _check_names(_Names.across(top, margin, names))
    if len(body) != len(names):
        following = counted(len(body), "row follows", "rows follow")
        raise InputError(f"{top.place} has {len(names):,} names, but {following}; a matrix must be square")
    vertices = range(len(names))
    return Layout(names, Block(body, margin).spans(len(names), vertices), vertices)


def _with_side(rows: list[Row], margin: int, names: list[str]) -> Layout:
    _check_names(_Names.down(rows, names))
    block = Block(rows, margin + 1)
    if block.lacks_diagonal() and rows[-1].end > block.start:
        raise InputError(f"{rows[0].place}: a triangle of {len(names):,} rows needs one more name")
    block.check_square()
    vertices = range(len(names))
    return Layout(names, block.spans(len(names), vertices), vertices)


def _without_names(block: Block) -> Layout:
    """The vertices are numbered from 1. A triangle without its diagonal has one vertex more than it has rows."""
    block.check_square()
    size = len(block.rows)
    if not block.lacks_diagonal():
        return Layout(range(1, size + 1), block.spans(size, range(size)), range(size))
    names = range(1, size + 2)
    all_but_last = range(size)
    all_but_first = range(1, size + 1)
    if block.is_lower():
        return Layout(names, block.spans(size, all_but_first), columns=all_but_last)
    return Layout(names, block.spans(size, all_but_last), columns=all_but_first)
