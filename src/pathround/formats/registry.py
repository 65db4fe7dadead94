"""The list of formats, and opening a file in the right one.

`formats.read` starts here, and `outputs` looks up its formats here. A new format needs a module and a line in
`FORMATS`. If its contents give it away, it also gets a pattern in `signatures`.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import PurePath
from typing import Any, NamedTuple

from pathround.formats import foreign, signatures
from pathround.formats.common.files import ZIP_MAGIC, FilePath, is_standard, stored_bytes, unpacked
from pathround.model.errors import InputError, LimitError, OptionError


class Format(NamedTuple):
    """A file format, and where to find its reader and writer.

    The module of a table has `read_table`, `check_table` and `write_table`. Any other has `read` and `write`, and
    `check_output` too unless only writing shows whether a network fits.
    """

    name: str
    module_name: str
    """The module's path below `pathround.formats`."""
    suffixes: tuple[str, ...]
    options: tuple[str, ...]
    """The reading options that mean something here."""
    is_table: bool = False
    is_bare: bool = False
    """Whether an edge has room for a number, and for no other attributes."""

    @property
    def module(self) -> Any:
        """The module is imported on first use, as some formats need large libraries."""
        return import_module(f"pathround.formats.{self.module_name}")


# The reading options of each kind of format.
_WEIGHT = ("weight", "length", "speed", "measures")
_TABLE = ("source", "target", *_WEIGHT, "directed", "undirected", "skip_missing", "decimal")
_DELIMITED = (*_TABLE, "encoding", "delimiter")
_WORKBOOK = (*_TABLE, "sheet")
_GRAPH = (*_WEIGHT, "directed", "undirected", "skip_missing", "encoding")
_DIMACS = ("directed", "encoding")
_NEWICK = ("directed", "undirected", "skip_missing", "encoding", "tree")
_ARCS = (*_WEIGHT, "directed", "skip_missing", "encoding")
_FEATURES = ("source", "target", *_WEIGHT, "directed", "undirected", "skip_missing")
_MATRIX = ("directed", "undirected", "skip_missing", "no_edge", "encoding")
_GTFS_ROUTES = ("route_types", "routes", "agencies")
_GTFS_CHANGES = ("transfers", "join_stops", "link_stops")
_GTFS = ("weight", "directed", "undirected", "encoding", "shape_measure", *_GTFS_ROUTES, *_GTFS_CHANGES)

_ALL_FORMATS = (
    Format("csv", "tables.delimited", (".csv",), _DELIMITED, is_table=True),
    Format("tsv", "tables.delimited", (".tsv", ".tab"), _DELIMITED, is_table=True),
    Format("list", "tables.delimited", (".txt", ".edges", ".edgelist", ".cedge", ".dat"), _DELIMITED, is_table=True),
    Format("xlsx", "excel.workbook", (".xlsx",), _WORKBOOK, is_table=True),
    Format("parquet", "tables.parquet", (".parquet", ".pq"), _TABLE, is_table=True),
    Format("graphml", "graphs.graphml", (".graphml",), _GRAPH),
    Format("dimacs", "graphs.dimacs", (".gr", ".dimacs"), _DIMACS, is_bare=True),
    Format("newick", "graphs.newick", (".nwk", ".newick", ".tre", ".tree", ".treefile"), _NEWICK, is_bare=True),
    Format("plain-newick", "graphs.plain_newick", (), _NEWICK, is_bare=True),
    Format("geojson", "geo.geojson", (".geojson", ".json"), (*_FEATURES, "encoding")),
    Format("gpkg", "geo.geopackage", (".gpkg",), (*_FEATURES, "layer")),
    Format("shapefile", "geo.shapefile", (".shp",), (*_FEATURES, "encoding", "layer")),
    Format("matrix", "matrices.matrix", (), (*_MATRIX, "weight"), is_bare=True),
    Format("lines", "tables.lines", (), ()),
    Format("tsplib", "matrices.tsplib", (".tsp", ".atsp", ".vrp"), _MATRIX, is_bare=True),
    Format("mtx", "matrices.market", (".mtx",), _MATRIX, is_bare=True),
    Format("tntp", "graphs.tntp", (".tntp",), _ARCS),
    Format("node-link", "graphs.node_link", (), _GRAPH),
    Format("gml", "graphs.gml", (".gml",), _GRAPH),
    Format("matsim", "graphs.matsim", (), _ARCS),
    Format("gtfs", "gtfs.reading", (".zip",), _GTFS),
)
FORMATS = {file_format.name: file_format for file_format in _ALL_FORMATS}

GRIDS = ("csv", "tsv", "list", "xlsx")
"""The tables that a matrix can be kept in."""
SHAPES = {
    "matrix": ("directed", "undirected", "skip_missing", "no_edge", "decimal"),
    "lines": ("source", "weight", "directed", "undirected", "skip_missing", "decimal"),
}
"""What a table may hold other than edges, each with the options that take the place of those for a table of edges."""


def suffix_of(path: FilePath) -> str:
    """The extension in lower case, without regard to gzip: `Roads.CSV.gz` gives `.csv`."""
    name = PurePath(path).name.lower().removesuffix(".gz")
    return PurePath(name).suffix


def by_suffix(suffix: str) -> Format | None:
    return next((file_format for file_format in FORMATS.values() if suffix in file_format.suffixes), None)


def named(name: str) -> Format:
    """Find a format by its name or by one of its extensions."""
    key = str(name).lower().lstrip(".")
    file_format = FORMATS.get(key) or by_suffix(f".{key}")
    if file_format is None:
        raise OptionError(f"{name!r} is not a format; the formats are {', '.join(FORMATS)}")
    return file_format


def shape_named(name: str | None) -> str | None:
    """The key in `SHAPES`, if the user's `--format` asks for one."""
    if name is None:
        return None
    shape = named(name).name
    return shape if shape in SHAPES else None


def options_for(file_format: Format, shape: str | None) -> tuple[str, ...]:
    """The reading options that apply to a format, or to a shape in a table of that format."""
    if shape is None:
        return file_format.options
    of_the_file = [option for option in file_format.options if option not in _TABLE]
    return (*SHAPES[shape], *of_the_file)


class Opened(NamedTuple):
    """An input whose format is known."""

    format: Format
    data: Any
    """The bytes or, for a GTFS folder, its path."""
    suffix: str
    stored: bytes | None
    """The file before it was unpacked. A folder has None."""


def open_input(path: FilePath, name: str | None) -> Opened:
    """Load a file, and settle its format. `name` is the user's `--format`, if any."""
    shape = shape_named(name)
    stated = None if name is None or shape else named(name)
    if not is_standard(path) and os.path.isdir(path):
        if stated not in (None, FORMATS["gtfs"]):
            raise InputError("this is a folder, and only a GTFS feed can be one")
        return Opened(FORMATS["gtfs"], path, "", None)

    stored = stored_bytes(path)
    data = unpacked(stored)
    suffix = suffix_of(path)
    head = signatures.head_of(data)
    foreign.refuse(head, suffix if stated is None else "")
    file_format = stated or _detect(data, head, suffix, shape)
    if shape is not None and not _can_hold(file_format, shape):
        raise InputError(f"--format {shape} is for a table, but this is {file_format.name}")
    if name == "cedge":  # The reader of lists knows this layout by its extension.
        suffix = ".cedge"
    return Opened(file_format, data, suffix, stored)


def _detect(data: bytes, head: bytes, suffix: str, shape: str | None) -> Format:
    """A sure sign in the contents comes first, then the extension, and then what the contents look like."""
    certain = signatures.certain_format(head)
    file_format = by_suffix(suffix) if certain is None else FORMATS[certain]
    # Anything at all is saved as .txt or .csv, and many things as .zip.
    if file_format is None or file_format.module_name == "tables.delimited" or data.startswith(ZIP_MAGIC):
        if likely := signatures.likely_format(data, head, suffix):
            file_format = FORMATS[likely]
        elif file_format is None:
            file_format = FORMATS["csv"]
    if file_format.name != "geojson":
        return file_format
    if shape == "matrix":
        return FORMATS["matrix"]
    return FORMATS[signatures.kind_of_json(data)]


def _can_hold(file_format: Format, shape: str) -> bool:
    return file_format.is_table or (shape == "matrix" and file_format.module_name.startswith("matrices"))


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Start each error with the file's name."""
    try:
        yield
    except InputError as error:
        name = "standard input" if is_standard(path) else path
        raise type(error)(f"{name}: {error}") from None
    except MemoryError:
        raise LimitError(f"{path}: there is not enough memory to read it") from None
