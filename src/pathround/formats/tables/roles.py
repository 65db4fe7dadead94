"""Which of a table's columns are source, target and weight, and whether its rows are edges at all.

`edge_table` calls `choose_roles`. The user's choice comes first, then the columns' names, which `formats.common.ends`
and `formats.common.weights` judge, and then their order. Each guess gives a warning, and a real ambiguity an error.
"""

from typing import NamedTuple

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.ends import Ends, end_side, give_one_network, likely_ends, named_pairs
from pathround.formats.common.options import Options, flag
from pathround.formats.common.text import listed, quoted
from pathround.formats.common.weights import choose_weight, weight_warnings
from pathround.formats.tables.list_signs import list_with_ends, list_without_ends
from pathround.formats.tables.matrix_signs import matrix_in
from pathround.formats.tables.nodes import coordinate_columns
from pathround.formats.tables.shapes import Shape
from pathround.formats.tables.table import EDGE_CELLS, GridTable, HeaderTest, Table, has_numbers
from pathround.formats.tables.titles import MOST_TITLES_SHOWN, SOURCE_SIDE
from pathround.model.arrays import Ints
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note
from pathround.model.numbers import counted

ROLES = ("source", "target", "weight")

_MOST_CELLS_SHOWN = 13
_MOST_PAIRS_SHOWN = 6


class Roles(NamedTuple):
    """The positions of the three columns that make an edge."""

    source: int
    target: int
    weight: int

    @property
    def ends(self) -> tuple[int, int]:
        return self.source, self.target


def header_test(options: Options) -> HeaderTest:
    """Return the test for the header of a table of edges. It knows the usual names and those that the user gave."""
    given_names = [name for name in map(options.get, ROLES) if name and not str(name).isdigit()]

    def is_header(row: list[str]) -> bool:
        if len(given_names) > 1 and all(columns.matching(row, name) for name in given_names):
            return True
        pairs = named_pairs(row)
        if not pairs:
            return False
        # "A,B,1.5" is an edge, but "from,to,km,2019" is a header.
        source, _ = pairs[0]
        if len(row[source]) == 1:
            return not has_numbers(row) and sum(map(bool, row)) >= EDGE_CELLS
        return not has_numbers(row) or any(map(columns.names_a_weight, row))

    return is_header


def choose_roles(table: Table, options: Options) -> tuple[Roles, list[str]]:
    """Return the three columns, and a warning for each guess that went into them.

    A table that surely has another shape raises `NotEdges`, unless the user has named both ends.
    """
    ranked_pairs = likely_ends(table) if table.has_header else []
    best_pairs = ranked_pairs[0] if ranked_pairs else []
    are_ends_given = options["source"] is not None and options["target"] is not None

    shape = _matrix_shape(table, best_pairs)
    if shape is not None and shape.is_sure and not are_ends_given:
        raise shape.refusal()
    table.refuse_long_rows()

    coordinates = () if best_pairs else _point_coordinates(table)
    ends = _choose_ends(table, best_pairs, options)
    if ends is None:
        raise _without_ends(table, coordinates, options)
    warnings = _about_rivals(table, ends, ranked_pairs[1:], options)
    source, target = ends
    roles = Roles(source, target, _choose_weight(table, ends, best_pairs, options))
    if len(set(roles)) < len(roles):
        raise OptionError("source, target and weight must be three different columns")

    if shape is None and ends not in best_pairs and table.length:
        shape = list_with_ends(table, roles, coordinates)
    if shape is None:
        return roles, warnings + _about_guesses(table, roles, are_ends_given or ends in best_pairs, options)
    if shape.is_sure and not are_ends_given:
        raise shape.refusal()
    return roles, [
        Note("shape-guessed", f"Each row was read as an edge, but this looks like {shape.name}; if so, {shape.remedy}.")
    ]


def _matrix_shape(table: Table, best_pairs: list[Ends]) -> Shape | None:
    # The towns of a matrix may well be called A and B, but not "from" and "to".
    names_a_weight = any(map(columns.names_a_weight, table.header))
    names_a_source = any(end_side(table.header[source]) == SOURCE_SIDE for source, _ in best_pairs)
    looks_like_edges = bool(best_pairs) and (names_a_weight or names_a_source)
    top, row_count = table.top()
    levels = columns.level_columns(table.header)  # They could complete a square by chance.
    without_levels = [[text for column, text in enumerate(row) if column not in levels] for row in top]
    return matrix_in(without_levels, row_count, only_named=looks_like_edges)


def _point_coordinates(table: Table) -> tuple[int, ...]:
    """Return the columns that would place each row as a point. One such as `from_lon` belongs to an edge."""
    if not table.has_header:
        return ()
    coordinates = coordinate_columns(table.header)
    if any(end_side(table.header[column]) is not None for column in coordinates):
        return ()
    return coordinates


def _given_column(table: Table, name: object) -> int | None:
    return None if name is None else columns.find(table.header, name)


def _choose_ends(table: Table, best_pairs: list[Ends], options: Options) -> Ends | None:
    """Return the likeliest pair of columns that agrees with whichever end the user has named."""
    source = _given_column(table, options["source"])
    target = _given_column(table, options["target"])
    weight = _given_column(table, options["weight"])
    if source is not None and target is not None:
        return source, target

    def agrees(pair: Ends) -> bool:
        pair_source, pair_target = pair
        return source in (None, pair_source) and target in (None, pair_target)

    if not best_pairs:
        usual = _usual_ends(table, weight, options)
        return usual if usual is not None and agrees(usual) else None
    if agreeing := list(filter(agrees, best_pairs)):
        return _one_of_equals(table, agreeing, options)
    return next(filter(agrees, named_pairs(table.header)), None)


def _usual_ends(table: Table, weight: int | None, options: Options) -> Ends | None:
    """Return where the ends are by convention, if the columns leave no doubt."""
    titled = columns.titled_columns(table.header)
    if options["suffix"] == ".cedge" and len(titled) == 4:  # Such a file has the edge's id first.
        return 1, 2
    if not table.has_header:
        return (0, 1) if len(titled) in (2, 3) or weight == 2 else None
    if len(titled) != EDGE_CELLS:
        return None
    source, target, _ = titled
    if columns.names_a_weight(table.header[source]) or columns.names_a_weight(table.header[target]):
        return None
    return source, target


def _one_of_equals(table: Table, pairs: list[Ends], options: Options) -> Ends:
    """Ids and names side by side are no ambiguity if they give the same network. Names then make better reports."""
    if len(pairs) == 1:
        return pairs[0]
    first, *others = [_numbered_ends(table, pair) for pair in pairs]
    if not all(np.array_equal(first, other) for other in others):
        raise _several_pairs(table, pairs, options)
    return next(((source, target) for source, target in pairs if not table.is_numeric(source)), pairs[0])


def _numbered_ends(table: Table, pair: Ends) -> Ints:
    _, tails, heads = table.vertices(*pair, slice(None))
    return np.concatenate((tails, heads))


def _about_rivals(table: Table, ends: Ends, lesser_pairs: list[list[Ends]], options: Options) -> list[str]:
    """Refuse if a pair with less usual names is plausible too. A file that has been rounded must open all the same."""
    if options["source"] is not None or options["target"] is not None:
        return []
    rivals = [pair for group in lesser_pairs for pair in group if not give_one_network(table, ends, pair)]
    if not rivals:
        return []
    ambiguity = _several_pairs(table, [ends, *rivals], options)
    if not any(map(columns.is_rounded, table.header)):
        raise ambiguity
    return [Note("ends-guessed", f"The first pair was taken, though {ambiguity}.")]


def _choose_weight(table: Table, ends: Ends, best_pairs: list[Ends], options: Options) -> int:
    """Choose by name or contents, or else take the column after the usual ends, or the only one that is left."""
    taken = [*ends, *(column for pair in best_pairs for column in pair)]
    weight = choose_weight(table, options, ends=taken) if table.has_header else _given_column(table, options["weight"])
    if weight is not None:
        return weight
    free = [column for column in columns.titled_columns(table.header) if column not in taken]
    _, target = ends
    if ends == _usual_ends(table, None, options) and target + 1 in free:
        return target + 1
    if len(free) == 1 and not table.has_header:
        return free[0]
    raise InputError(f"the weight column is missing: {_describe(table)}; name it with {flag(options, 'weight')}")


def _about_guesses(table: Table, roles: Roles, are_ends_known: bool, options: Options) -> list[str]:
    """Warn if the header might be an edge, if the weight has an odd name, or if guessed ends share no vertex."""
    titles = [table.header[column] for column in roles]
    if not table.has_header or not all(isinstance(title, str) for title in titles):
        return []
    source, target, weight = titles
    reading = f"edges from {quoted(source)} to {quoted(target)}, weighted by {quoted(weight)}"
    remedy = f"Settle this with {_role_flags(options)}."

    # Single letters such as A and B may be the names of two columns, or of two vertices.
    names_the_ends = are_ends_known and (len(str(source)) > 1 or bool(options["source"]))
    if isinstance(table, GridTable) and not (names_the_ends or columns.names_a_weight(weight)):
        return [Note("header-guessed", f"The first row was taken as a header: {reading}. {remedy}")]
    warnings = list(weight_warnings(weight, options))
    if not are_ends_known and table.length > 2:
        _, tails, heads = table.vertices(roles.source, roles.target, slice(None))
        if not np.isin(tails, heads).any():
            warnings.append(
                Note("ends-guessed", f"The rows were read as {reading}, but no name is on both sides. {remedy}")
            )
    return warnings


def _role_flags(options: Options) -> str:
    return ", ".join(flag(options, role) for role in ROLES)


def _describe(table: Table) -> str:
    if table.has_header:
        titles = [title for title in table.header if title != ""]
        return f"the columns are {listed(titles, MOST_TITLES_SHOWN)}"
    width = len(table.header)
    first_row = listed(table.cells(column)[0] for column in range(min(width, _MOST_CELLS_SHOWN)))
    return f"the table has no header and {counted(width, 'column')}, starting with {first_row}"


def _without_ends(table: Table, coordinates: tuple[int, ...], options: Options) -> InputError:
    """Return the error for a table in which no ends were found. It names the table's shape where that is known."""
    flags = _role_flags(options)
    if not table.has_header:
        return InputError(f"which columns are meant is ambiguous: {_describe(table)}; give {flags} by position from 1")
    if shape := list_without_ends(table, coordinates):
        return shape.refusal(f"; {_describe(table)}")
    return InputError(
        f"the source or target column is missing or has an unusual name: {_describe(table)}; "
        f"give {flags}, or for rows that are no edges --format matrix or lines"
    )


def _several_pairs(table: Table, pairs: list[Ends], options: Options) -> InputError:
    choices = "; ".join(
        f"{quoted(table.header[source])} and {quoted(table.header[target])}"
        for source, target in pairs[:_MOST_PAIRS_SHOWN]
    )
    return InputError(
        f"several pairs of columns could be the ends, and they give different networks: {choices}; "
        f"choose with {flag(options, 'source')} and {flag(options, 'target')}"
    )
