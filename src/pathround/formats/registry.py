"""The formats, and telling which one a file is in."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import PurePath
from typing import Any, NamedTuple

from pathround.formats.common.files import STANDARD, ZIP_MAGIC, Archive, FilePath, read_bytes
from pathround.model.errors import InputError, LimitError, OptionError


class Format(NamedTuple):
    """A table's module has `read_table` and `write_table`; any other has `read`, `check_output` and `write`."""

    name: str
    home: str
    suffixes: tuple[str, ...]
    options: tuple[str, ...]
    """The reading options that mean something here."""
    is_table: bool = False

    @property
    def module(self) -> Any:
        return import_module(f"pathround.formats.{self.home}")


_TABLE = ("source", "target", "weight", "directed", "skip_missing", "decimal")
_DELIMITED = (*_TABLE, "encoding", "delimiter")
FORMATS = {
    format.name: format
    for format in (
        Format("csv", "tables.delimited", (".csv",), _DELIMITED, True),
        Format("tsv", "tables.delimited", (".tsv", ".tab"), _DELIMITED, True),
        Format("list", "tables.delimited", (".txt", ".edges", ".edgelist", ".cedge", ".dat"), _DELIMITED, True),
        Format("xlsx", "tables.workbook", (".xlsx",), (*_TABLE, "sheet"), True),
        Format("parquet", "tables.parquet", (".parquet", ".pq"), _TABLE, True),
        Format("graphml", "graphs.graphml", (".graphml",), ("weight", "directed", "skip_missing", "encoding")),
        Format("dimacs", "graphs.dimacs", (".gr", ".dimacs"), ("directed", "encoding")),
        Format(
            "newick",
            "graphs.newick",
            (".nwk", ".newick", ".tre", ".tree", ".treefile"),
            ("directed", "encoding", "tree"),
        ),
        Format("geojson", "geo.geojson", (".geojson", ".json"), (*_TABLE[:5], "encoding")),
        Format("gtfs", "transit.gtfs", (".zip",), ("directed", "encoding", "route_types", "transfers")),
    )
}
_PROBLEM_LINE = rb"(?:\s*+c\b.*+)*+\s*p\s+"
_SIGNS = (
    ("graphml", rb"\s*<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml)"),
    ("geojson", rb'\s*\{\s*"'),
    ("dimacs", _PROBLEM_LINE + rb"sp\s"),
    ("newick", rb"(?:\s*\[[^\]]*\])*\s*\((?:\s*\(|[^\n()]*:|\s*\n)"),
)


def suffix_of(path: FilePath) -> str:
    return PurePath(PurePath(path).name.lower().removesuffix(".gz")).suffix


def named(name: str) -> Format:
    """A format by its name or by one of its extensions."""
    key = str(name).lower().lstrip(".")
    if (format := FORMATS.get(key) or by_suffix(f".{key}")) is None:
        raise OptionError(f"{name!r} is not a format; the formats are {', '.join(FORMATS)}")
    return format


def by_suffix(suffix: str) -> Format | None:
    return next((format for format in FORMATS.values() if suffix in format.suffixes), None)


def open_input(path: FilePath, name: str | None) -> tuple[Format, Any, str]:
    """The format, the bytes (or, for a GTFS folder, its path) and the extension."""
    stated = None if name is None else named(name)
    if os.fspath(path) != STANDARD and os.path.isdir(path):
        if stated not in (None, FORMATS["gtfs"]):
            raise InputError("this is a folder, and only a GTFS feed can be one")
        return FORMATS["gtfs"], path, ""
    data, suffix = read_bytes(path), suffix_of(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old Excel file or an encrypted one; save it as a plain .xlsx or .csv")
    if stated is None:
        stated = by_suffix(suffix)
        if stated is None or stated.home == "tables.delimited":  # Anything at all is saved as .txt or .csv.
            stated = _by_contents(data, suffix) or stated or FORMATS["csv"]
    return stated, data, ".cedge" if name == "cedge" else suffix


def _by_contents(data: bytes, suffix: str) -> Format | None:
    if data.startswith(ZIP_MAGIC):
        return FORMATS["xlsx" if "xl/workbook.xml" in Archive(data).names else "gtfs"]
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        return FORMATS["parquet"]
    if suffix in (".csv", ".tsv"):
        return None
    head = data[: 2**16].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    if re.match(_PROBLEM_LINE + rb"cnf\s+\d+\s+\d", head):
        raise InputError("this is a SAT formula, not a network; `pathround reduce` builds its graph")
    return next((FORMATS[name] for name, sign in _SIGNS if re.match(sign, head)), None)


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Start each error with the file's name."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{'standard input' if os.fspath(path) == STANDARD else path}: {error}") from None
    except MemoryError:
        raise LimitError(f"{path}: there is not enough memory to read it") from None
