"""Which of a table's columns are source, target and weight, and whether its rows are edges at all."""

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.decimals import is_missing, is_quantity
from pathround.formats.common.ends import Ends, end_side, give_one_network, likely_ends, named_pairs
from pathround.formats.common.options import Options, flag
from pathround.formats.common.text import listed, quoted
from pathround.formats.common.weights import choose_weight, doubt_about
from pathround.formats.tables import shapes
from pathround.formats.tables.nodes import axes_in
from pathround.formats.tables.table import GridTable, HeaderTest, Table
from pathround.model.errors import InputError, OptionError
from pathround.model.numbers import counted

ROLES = ("source", "target", "weight")
Roles = tuple[int, int, int]


def header_test(options: Options) -> HeaderTest:
    given = [name for name in map(options.get, ROLES) if name and not str(name).isdigit()]

    def is_header(row: list[str]) -> bool:
        if len(given) > 1 and all(columns.matching(row, name) for name in given):
            return True
        if not (pairs := named_pairs(row)):
            return False
        # "A,B,1.5" is an edge, but "from,to,km,2019" is a header.
        numbers = any(is_quantity(text) or (text and is_missing(text)) for text in row)
        if len(row[pairs[0][0]]) == 1:
            return not numbers and sum(map(bool, row)) > 2
        return not numbers or any(map(columns.names_a_weight, row))

    return is_header


def choose_roles(table: Table, options: Options) -> tuple[Roles, list[str]]:
    """The three columns, and a warning for each guess that went into them."""
    header = table.header
    likely = likely_ends(table) if table.has_header else []
    pairs = likely[0] if likely else []
    # The towns of a matrix may well be called A and B, but not "from" and "to".
    is_plain = any(map(columns.names_a_weight, header)) or any(end_side(header[a]) == 0 for a, _ in pairs)
    shape = shapes.matrix_in(*table.top(), only_named=bool(pairs) and is_plain)
    are_given = options["source"] is not None and options["target"] is not None
    if shape is not None and shape.is_sure and not are_given:
        raise shape.refusal()
    table.refuse_long_rows()
    axes = (axes_in(header) or ())[:2] if table.has_header and not pairs else ()
    axes = axes if all(end_side(header[at]) is None for at in axes) else ()  # `from_lon` belongs to an edge.
    if (ends := _ends(table, pairs, options)) is None:
        shape = shapes.list_without_ends(table, axes) if table.has_header else None
        raise _unknown_ends(table, options) if shape is None else shape.refusal(f"; {_describe(table)}")
    doubts = _about_rivals(table, ends, likely, options)
    roles = (*ends, _weight(table, ends, pairs, options))
    if len(set(roles)) < 3:
        raise OptionError("source, target and weight must be three different columns")

    if ends not in pairs and table.length:
        shape = shape or shapes.list_with_ends(table, roles, axes)
    if shape is None:
        return roles, doubts + _guesses(table, roles, are_given or ends in pairs, options)
    if shape.is_sure and not are_given:
        raise shape.refusal()
    return roles, [f"Each row was read as an edge, but this looks like {shape.name}; if so, {shape.remedy}."]


def _named_weight(table: Table, options: Options) -> int | None:
    return None if options["weight"] is None else columns.find(table.header, options["weight"])


def _ends(table: Table, pairs: list[tuple[int, int]], options: Options) -> tuple[int, int] | None:
    names = options["source"], options["target"]
    source, target = (None if name is None else columns.find(table.header, name) for name in names)
    layout = _usual_layout(table, _named_weight(table, options), options)
    if source is not None and target is not None:
        return source, target
    for choices in (pairs, named_pairs(table.header)) if pairs else (layout,):
        if fitting := [pair for pair in choices if source in (None, pair[0]) and target in (None, pair[1])]:
            return _one_pair(table, fitting if choices is pairs else fitting[:1], options)
    return None


def _about_rivals(table: Table, ends: Ends, likely: list[list[Ends]], options: Options) -> list[str]:
    """Refuse if a pair with less usual names is plausible too. A file that has been rounded must open all the same."""
    if options["source"] is not None or options["target"] is not None:
        return []
    rivals = [pair for group in likely[1:] for pair in group if not give_one_network(table, ends, pair)]
    if not rivals:
        return []
    if not any(map(columns.is_rounded, table.header)):
        raise _several_pairs(table, [ends, *rivals], options)
    return [f"The first pair was taken, though {_several_pairs(table, [ends, *rivals], options)}."]


def _weight(table: Table, ends: tuple[int, int], pairs: list[tuple[int, int]], options: Options) -> int:
    taken = [*ends, *(column for pair in pairs for column in pair)]
    weight = choose_weight(table, options, ends=taken) if table.has_header else _named_weight(table, options)
    free = [at for at, title in enumerate(table.header) if at not in taken and title != ""]
    free = [at for at in free if not columns.is_rounded(table.header[at])]
    if weight is None and ends in _usual_layout(table, None, options) and ends[1] + 1 in free:
        weight = ends[1] + 1
    if weight is None and len(free) == 1 and not table.has_header:
        weight = free[0]
    if weight is None:
        raise InputError(f"the weight column is missing: {_describe(table)}; name it with {flag(options, 'weight')}")
    return weight


def _guesses(table: Table, roles: Roles, ends_are_known: bool, options: Options) -> list[str]:
    source, target, weight = titles = [table.header[at] for at in roles]
    if not table.has_header or not all(isinstance(title, str) for title in titles):
        return []
    flags = ", ".join(flag(options, role) for role in ROLES)
    reading = f"edges from {quoted(source)} to {quoted(target)}, weighted by {quoted(weight)}"
    is_header = columns.names_a_weight(weight) or (ends_are_known and (len(str(source)) > 1 or options["source"]))
    if isinstance(table, GridTable) and not is_header:
        return [f"The first row was taken as a header: {reading}. Settle this with {flags}."]
    doubts = list(doubt_about(weight, options))
    if not ends_are_known and table.length > 2:
        _, tails, heads = table.vertices(*roles[:2], slice(None))
        if not np.isin(tails, heads).any():
            doubts.append(f"The rows were read as {reading}, but no name is on both sides. Settle this with {flags}.")
    return doubts


def _usual_layout(table: Table, weight: int | None, options: Options) -> list[tuple[int, int]]:
    """Where the ends are, if the columns leave no doubt."""
    titled = [at for at, title in enumerate(table.header) if title != "" and not columns.is_rounded(title)]
    if options["suffix"] == ".cedge" and len(titled) == 4:
        return [(1, 2)]
    if not table.has_header:
        return [(0, 1)] if len(titled) in (2, 3) or weight == 2 else []
    if len(titled) == 3 and not any(columns.names_a_weight(table.header[at]) for at in titled[:2]):
        return [(titled[0], titled[1])]
    return []


def _describe(table: Table) -> str:
    if table.has_header:
        return f"the columns are {listed((title for title in table.header if title != ''), 30)}"
    first = listed(table.cells(at)[0] for at in range(min(len(table.header), 13)))
    return f"the table has no header and {counted(len(table.header), 'column')}, starting with {first}"


def _unknown_ends(table: Table, options: Options) -> InputError:
    flags = ", ".join(flag(options, role) for role in ROLES)
    if not table.has_header:
        return InputError(f"which columns are meant is ambiguous: {_describe(table)}; give {flags} by position from 1")
    fault = "the source or target column is missing or has an unusual name"
    return InputError(
        f"{fault}: {_describe(table)}; give {flags}, or for rows that are no edges --format matrix or lines"
    )


def _one_pair(table: Table, pairs: list[tuple[int, int]], options: Options) -> tuple[int, int]:
    """Ids and names side by side are no ambiguity if they give the same network. Names then make better reports."""
    if len(pairs) > 1:
        first, *others = (np.concatenate(table.vertices(*pair, slice(None))[1:]) for pair in pairs)
        if not all(np.array_equal(first, other) for other in others):
            raise _several_pairs(table, pairs, options)
        return min(pairs, key=lambda pair: table.is_numeric(pair[0]))
    return pairs[0]


def _several_pairs(table: Table, pairs: list[Ends], options: Options) -> InputError:
    choices = "; ".join(f"{quoted(table.header[a])} and {quoted(table.header[b])}" for a, b in pairs[:6])
    return InputError(
        f"several pairs of columns could be the ends, and they give different networks: {choices}; "
        f"choose with {flag(options, 'source')} and {flag(options, 'target')}"
    )
