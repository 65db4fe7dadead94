"""Tables whose rows are not edges: matrices, charts, lists of stations and lists of points."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from pathround.formats.common import columns, durations
from pathround.formats.common.decimals import is_gap, is_missing, is_quantity, narrowed
from pathround.formats.common.ends import end_side, named_pairs
from pathround.formats.common.fields import Fields
from pathround.formats.common.text import quoted
from pathround.model.errors import InputError

Rows = Sequence[Sequence[str]]


class Shape(NamedTuple):
    name: str
    remedy: str
    is_sure: bool = True
    format: str | None = None
    """The one that reads it."""

    def refusal(self, more: str = "") -> InputError:
        remedy = self.remedy if self.format is None else _SAVE
        return NotEdges(f"its rows are not edges: this is {self.name}; {remedy}{more}", self.format)


class NotEdges(InputError):
    """A table has another shape. If a `format` reads that, a file goes on to it."""

    def __init__(self, message: str, format: str | None = None) -> None:
        super().__init__(message)
        self.format = format


_SAVE = "it is read from a .csv or .xlsx file, by `pathround.read` or the command"
MATRIX = Shape("a distance matrix", "give --format matrix", format="matrix")
_CHART = MATRIX._replace(name="a triangular distance matrix, or chart")
LINES = Shape("a line list of stations with a running total", "give --format lines", format="lines")
_POINTS = Shape(
    "a list of points with coordinates",
    "work out which are joined and how far apart they are; `pathround map --nodes` takes such a list beside the edges",
)
LINE_WORDS = frozenset(columns.vocabulary("line route trip train service corridor linie strecke ligne"))
STATION_WORDS = frozenset(columns.vocabulary("station stop halt bahnhof haltestelle gare"))
ARRIVAL_WORDS = frozenset(columns.vocabulary("arrival arrive arrives arr ankunft an"))
DEPARTURE_WORDS = frozenset(columns.vocabulary("departure depart departs dep abfahrt ab"))
_POST_WORDS = frozenset(columns.vocabulary("chainage mileage milepost mile kilometer kilometre pk post cumulative"))
SEQUENCE_WORDS = frozenset(columns.vocabulary("sequence seq order"))
_PREVIOUS_WORDS = frozenset(columns.vocabulary("previous prev preceding"))
_PERIOD_WORDS = frozenset(columns.vocabulary("year tariff timetable survey version"))
_STEP_WORDS = frozenset(columns.vocabulary("between segment leg hop step spacing interstation inter incremental"))
_ONWARD_WORDS = frozenset(columns.vocabulary("next previous prev neighbour neighbor adjacent target destination"))
MOST_SIDES = 4
_TITLE_ROWS, _SAMPLE = 6, 2000


def matrix_in(top: Rows, count: int, *, only_named: bool = False) -> Shape | None:
    """Judge by the first rows of so many, titles and header included."""
    rows = [row[: max((at + 1 for at, text in enumerate(row) if text), default=0)] for row in top]
    for skipped in range(min(_TITLE_ROWS, len(rows) - 1)):
        margin = min(next((at for at, text in enumerate(row) if text), len(row)) for row in rows[skipped:])
        body, size = [row[margin:] for row in rows[skipped:]], count - skipped
        if any(_has_equal_names(reading, size) for reading in _with_one_side(body, size)):
            return MATRIX
        if not only_named and (shape := _square(body, size) or _triangle(body, size)):
            return shape
        if (only_named and named_pairs(body[0])) or any(map(columns.names_a_weight, body[0][2:])):
            break
        numbers = [text for text in body[0] if is_quantity(text)]
        counts = [*map(str, range(len(numbers) + 1))]
        if len(body[0]) > 2 and numbers not in (counts[:-1], counts[1:]):
            break  # Only titles, or a header of names or of counting numbers, stand above a matrix.
    return None


def _are_entries(texts: Sequence[str]) -> bool:
    return all(is_quantity(text) or is_gap(text) for text in texts)


def rough_value(text: str) -> float | None:
    if durations.is_duration(text := narrowed(text)):
        return float(durations.seconds(text))
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def _with_one_side(body: Rows, size: int) -> Iterator[Rows]:
    """The rows as they are. If several columns stand before a square, such as code and name, also with each alone."""
    yield body
    sides = len(body[0]) - (size - 1)
    for side in range(sides if 1 < sides <= MOST_SIDES else 0):
        yield [[*row[side : side + 1], *row[sides:]] for row in body]


def _has_equal_names(body: Rows, size: int) -> bool:
    """The names along the top come again down the side."""
    header, names = body[0], [row[0] if row else "" for row in body[1:]]
    if len(set(names)) < len(names) or 2 * sum(_are_entries(row[1:]) for row in body[1:]) <= len(names):
        return False
    if all(map(is_quantity, names)):
        return len(header) == size > 2 and list(header[1 : len(body)]) == names and not is_quantity(header[0])
    shared = {name for name in set(header).intersection(names) if name and not is_quantity(name)}
    return len(shared) >= max(2, min(len(header) - 1, len(names)) / 2)


def _square(body: Rows, size: int) -> Shape | None:
    """As many entries in a row as there are rows, perhaps after a name, and nothing on the diagonal."""
    for labels in (0, 1):
        entries = [[*row[labels:], *[""] * (size + labels - len(row))] for row in body] if size < 10_000 else []
        long = sum(len(row) > size for row in entries)  # One is left for the reader to name.
        if size + labels < 3 or not entries or long > (size > 3) or not all(map(_are_entries, entries)):
            continue
        if max(map(len, body)) < size + labels - 1:
            continue
        diagonal = {0.0 if is_gap(row[at]) else rough_value(row[at]) for at, row in enumerate(entries)}
        mirrored = all(row[j] == entries[j][i] for i, row in enumerate(entries) for j in range(i))
        if diagonal == {0} or (len(diagonal) == 1 and (mirrored or size > 4)):
            # Three columns of small whole numbers can be edges by chance.
            if size + labels > 3 or (diagonal == {0} and mirrored) or any(_is_measured(row[:2]) for row in entries):
                return MATRIX
            return MATRIX._replace(is_sure=False) if diagonal == {0} else None
    return None


def _triangle(body: Rows, size: int) -> Shape | None:
    """A road atlas has the names on the diagonal. Other charts only have rows that grow or shrink by one."""
    if len(body) < 3:
        return None
    sound = [(at, row) for at, row in enumerate(body) if len(row) > at and not _are_entries(row[at : at + 1])]
    if len(sound) >= max(len(body) - 1, 3):
        others = [[*row[:at], *row[at + 1 :]] for at, row in sound]
        if sum(map(_are_entries, others)) >= max(len(others) - 1, 3) and any(map(any, others)):
            return _CHART
    steps = {len(below) - len(above) for above, below in pairwise(body)}
    is_whole = abs(max(map(len, body)) - size) <= 1 or size > len(body)
    return _CHART if steps in ({1}, {-1}) and is_whole and all(_are_entries(row[1:]) for row in body) else None


def _is_measured(texts: Sequence[str]) -> bool:
    """Whether these are lengths, coordinates or times, as ids are not."""
    values = [rough_value(text) for text in texts if not is_missing(text)]
    fractions = any(value is not None and value % 1 > 0 for value in values) or any(map(durations.is_duration, texts))
    return fractions and None not in values


def _sample(table: Fields, column: int) -> list[str]:
    return table.cells(column).take(slice(_SAMPLE)).tolist()


def is_named(title: object, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(columns.words(title))


def is_total(title: object) -> bool:
    is_measured = columns.names_a_weight(title) or step_of(title) is not None
    return is_measured or is_named(title, _POST_WORDS | ARRIVAL_WORDS | DEPARTURE_WORDS)


def is_cumulative(title: object) -> bool:
    """Whether the name alone says that this is a running total, as a plain `km` does not."""
    return is_named(title, _POST_WORDS - {"mile", "kilometer", "kilometre"})


def step_of(title: object) -> Literal["previous", "next", "either"] | None:
    """For a column of the lengths between neighbouring stations, which neighbour its name says that each is to."""
    parts = columns.words(title)
    if not columns.names_a_weight(title) and parts[:1] not in (["from"], ["to"]):
        return None
    if is_named(title, _PERIOD_WORDS):  # Last year's km are no step.
        return None
    is_relative = is_named(title, STATION_WORDS | {"from", "since"})
    if is_named(title, _PREVIOUS_WORDS) or (is_relative and is_named(title, frozenset(("last", "prior")))):
        return "previous"
    if "next" in parts:
        return "next"
    return "either" if columns.names_a_weight(title) and is_named(title, _STEP_WORDS) else None


def list_without_ends(table: Fields, axes: Sequence[int]) -> Shape | None:
    """What a table is in which no two columns could be the ends. `axes` are its columns of coordinates."""
    everything = range(len(table.header))
    stations = [at for at in everything if is_named(table.header[at], STATION_WORDS)]
    names = {
        at: set(_sample(table, at)) - {""} for at in everything if stations and not table.is_numeric(at, or_timed=True)
    }
    # Two columns with the same names are the ends of edges, whatever they are called.
    are_ends = any(
        2 * len(names[a] & names[b]) > len(names[a]) for a in stations if a in names for b in names if a != b
    )
    are_ends |= any(is_named(title, _ONWARD_WORDS) and step_of(title) is None for title in table.header)
    if stations and not are_ends and any(map(step_of, table.header)):
        return LINES
    for at in everything if stations and not are_ends else ():
        rises = [
            a < b for a, b in pairwise(value for value in map(rough_value, _sample(table, at)) if value is not None)
        ]
        is_named_total = is_total(table.header[at])
        if is_named_total and not axes:
            return LINES
        if (is_named_total or any(map(durations.is_duration, _sample(table, at)))) and 3 * sum(rises) >= 2 * len(
            rises
        ) > 0:
            return LINES
    return _POINTS if axes else None


def list_with_ends(table: Fields, roles: Sequence[int], axes: Sequence[int]) -> Shape | None:
    """What a table is, if not the edges that these columns of source, target and weight would make of it."""
    sources, targets, weights = samples = [_sample(table, at) for at in roles]
    titles = [table.header[at] for at in roles]
    if roles[2] in axes or (set(roles[:2]) == set(axes) and columns.words(titles[2]) == ["z"]):
        return _POINTS
    for line, station in (titles[:2], titles[1::-1]):
        if is_named(line, LINE_WORDS) and is_named(station, STATION_WORDS) and not is_named(line, STATION_WORDS):
            return LINES
    shared = len(set(sources).intersection(targets))
    if 4 * shared > min(len(set(sources)), len(set(targets))) and not any(map(durations.is_duration, targets)):
        return None
    for other, station in (titles[:2], titles[1::-1]):
        is_a_list = step_of(titles[2]) is not None or is_named(other, SEQUENCE_WORDS)
        if is_a_list and not shared and is_named(station, STATION_WORDS) and not is_named(other, _ONWARD_WORDS):
            return LINES
    if any(map(_is_measured, samples[:2])) and len(set(sources)) > len(sources) * 0.9:
        return LINES if any(map(durations.is_duration, targets)) else _POINTS
    totals = list(map(rough_value, weights))
    for names, (line, station) in ((sources, titles[:2]), (targets, titles[1::-1])):
        runs = list(_runs(names, totals))
        rising = all(a < b for run in runs for a, b in pairwise(run)) and sum(map(len, runs)) == len(totals)
        is_titled = is_named(line, LINE_WORDS) or (len(runs) == 1 and is_named(station, STATION_WORDS))
        fits = not shared and rising and len(totals) > 2 and min(map(len, runs)) > 1
        if fits and (is_titled or all(run[0] == 0 for run in runs)):
            return LINES._replace(is_sure=is_titled or len(runs) > 1 or len(totals) > 3)
    return _without_partner(titles) if not shared else None


def _runs(lines: Sequence[str], totals: Sequence[float | None]) -> Iterator[list[float]]:
    """The totals of each line. A column that never repeats itself holds no lines, and all rows are then one."""
    names = [""] * len(lines) if len(set(lines)) == len(lines) else lines
    for _, run in groupby(zip(names, totals, strict=True), lambda pair: pair[0]):
        yield [total for _, total in run if total is not None]


def _without_partner(titles: Sequence[object]) -> Shape | None:
    """`to,line,km` has lost its `from`."""
    sides = [end_side(title) for title in titles[:2]]
    if sides.count(None) != 1:
        return None
    other = sides.index(None)
    if sides[0] != 1 and not is_named(titles[other], LINE_WORDS | {"id", "mode", "type", "operator", "note"}):
        return None
    lacking = "source" if 1 in sides else "target"
    name = f"a table whose {lacking} column is missing: {quoted(titles[1 - other])} has no partner"
    return Shape(name, f"add the {lacking} of each edge")
