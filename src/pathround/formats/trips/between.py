"""The vertices of `--between`: from the first column of a table, from any collection, or a TNTP file's zones."""

import os
from collections.abc import Iterable
from itertools import takewhile

import numpy as np

from pathround import formats
from pathround.formats import registry
from pathround.formats.common import columns
from pathround.formats.common.files import FilePath
from pathround.formats.common.text import quoted
from pathround.formats.tables.table import GridTable
from pathround.formats.trips.names import VertexNames
from pathround.formats.trips.sheet import Sheet, title_words
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note, prefixed

ZONES = "zones"

_TITLE_WORDS = frozenset(columns.vocabulary("id name code node vertex station stop zone depot place city label osmid"))
"""A row that has only these words, or their plurals, is a header beyond doubt."""


def chosen_vertices(value: object, data: Dataset) -> tuple[Ints, list[str]]:
    """The vertices in rising order, and what the user should know of how they were read."""
    warnings: list[str] = []
    if isinstance(value, str) and value.lower() == ZONES and not os.path.isfile(value):
        vertices = _zones(data)
    elif isinstance(value, str | os.PathLike):
        with registry.naming(value):
            vertices, warnings = _from_file(value, VertexNames(data))
        warnings = [prefixed(os.fspath(value), warning) for warning in warnings]
    elif isinstance(value, Iterable):
        names = VertexNames(data)
        vertices = [names.find(name, "between") for name in value]
    else:
        raise OptionError(f"between must be a collection of vertices or a file's path, not {type(value).__name__}")
    chosen = np.unique(np.array(vertices, np.int64))
    if len(chosen) < 2:
        raise OptionError(f"--between needs at least two different vertices, but has {len(chosen)}")
    return chosen, warnings


def _zones(data: Dataset) -> list[int]:
    zones = data.zones if len(data.zones) else data.terminals
    if not len(zones):
        raise OptionError("--between zones takes the zones of a TNTP network, and this has none; give a file of names")
    return list(zones.tolist())


def _from_file(path: FilePath, names: VertexNames) -> tuple[list[int], list[str]]:
    table = formats.read_table(path, "the vertices", lambda _: False)
    sheet = Sheet.of(table)
    delimiter = table.delimiter if isinstance(table, GridTable) else None
    texts = {row: _name_in(sheet.row(row), delimiter, names) for row in range(len(sheet))}
    texts = {row: text for row, text in texts.items() if names.matches(text) or not text.startswith("#")}
    for row in _rows_above(texts, names):
        title = texts.pop(row)
        if title and not _TITLE_WORDS.issuperset(title_words(title)):
            sheet.warnings.append(
                Note(
                    "header-guessed", f"{quoted(title)} in {sheet.place(row)} is no vertex, and was taken for a header."
                )
            )
    for row, text in texts.items():
        if not text:
            raise InputError(f"{sheet.place(row)}: the first column, which names the vertices, is empty")
    return [names.find(text, sheet.place(row)) for row, text in texts.items()], sheet.warnings


def _rows_above(texts: dict[int, str], names: VertexNames) -> list[int]:
    """The rows above the list: its header, and any titles above a header that is beyond doubt."""
    unmatched = list(takewhile(lambda row: not names.matches(texts[row]), texts))
    words = {row: title_words(texts[row]) for row in unmatched}
    headers = [row for row in unmatched if words[row] and _TITLE_WORDS.issuperset(words[row])]
    return [row for row in unmatched if row <= headers[0]] if headers else unmatched[:1]


def _name_in(cells: list[str], delimiter: str | None, names: VertexNames) -> str:
    """In a file of one column, the spaces or the commas within a name may have been taken for delimiters."""
    filled = [cell for cell in cells if cell]
    if delimiter is None or len(filled) < 2:
        return cells[0]
    is_spaced = not delimiter.strip() and delimiter != "\t"
    wholes = [" ".join(filled)] if is_spaced else [delimiter.join(filled), f"{delimiter} ".join(filled)]
    whole = next((whole for whole in wholes if names.matches(whole)), None)
    if whole is not None:
        return whole
    return wholes[0] if is_spaced and not names.matches(cells[0]) else cells[0]
