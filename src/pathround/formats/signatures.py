"""Telling a file's format from its contents.

The answers are the names of formats. `registry.open_input` weighs them against the file's extension.
"""

import re
from collections.abc import Mapping

from pathround.formats import foreign
from pathround.formats.common.files import ZIP_MAGIC, Archive

_HEAD_SIZE = 2**16
_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xff\xfe"
"""The bytes that occur in those of UTF-8, UTF-16 and UTF-32, but for zero."""
_PARQUET_MAGIC = b"PAR1"

_SURE_SIGNS = {
    "gpkg": rb"SQLite format 3",
    "mtx": rb"(?i)\s*+%%?MatrixMarket\b",
    "tsplib": rb"(?m)(?:\s*+[A-Z_]++[ \t]*+:.*+)++\s*+[A-Z_]+_SECTION\b",
    "tntp": rb"(?:\s*+~.*+)*+\s*+<(?:NUMBER OF |FIRST THRU )",
    "matsim": foreign.XML_ROOT + rb"network\b",
    "gml": rb"(?:\s*+(?:\#|Creator\s|Version\s).*+)*+\s*+graph\s*+\[",
}
"""A file that starts with one of these is in that format, whatever its extension."""
_LIKELY_SIGNS = {
    "graphml": rb"\s*<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml)",
    "geojson": rb'\s*(?:\{\s*"|\[\s*\[\s*[0-9n])',
    "dimacs": foreign.PROBLEM_LINE + rb"sp\s",
    "newick": rb"(?:\s*\[[^\]]*\])*\s*\((?:\s*\(|[^\n()]*:|\s*\n)",
}
"""These decide where the extension says little. Any JSON counts as GeoJSON until `kind_of_json` has seen it."""

_FEATURE_TYPE = rb'"type"\s*:\s*"Feature'
_FEATURES_KEY = rb'"features"\s*:'
_GEOMETRY_KEY = rb'"geometry"\s*:'
_LIST_OF_NODES = rb'"nodes"\s*:\s*\['
_LIST_OF_LINKS = rb'"(?:links|edges)"\s*:\s*\['
_LIST_OF_LISTS = rb'(?:\A[\s\xef\xbb\xbf\xff\xfe]*|(?<!"coordinates)"\s*:\s*)\[\s*\['
"""It is the whole file, or the value of any key but "coordinates"."""


def head_of(data: bytes) -> bytes:
    """The start of a file, in a form that ASCII patterns match whatever its encoding and its line endings."""
    without_zeros = data[:_HEAD_SIZE].replace(b"\0", b"")
    return without_zeros.lstrip(_BYTE_ORDER_MARKS).replace(b"\r", b"\n")


def certain_format(head: bytes) -> str | None:
    return _first_match(_SURE_SIGNS, head)


def likely_format(data: bytes, head: bytes, suffix: str) -> str | None:
    """The format that the contents suggest, or None if the extension should stand."""
    if data.startswith(ZIP_MAGIC):
        return _format_of_archive(Archive(data).names, suffix)
    if data.startswith(_PARQUET_MAGIC) and data.endswith(_PARQUET_MAGIC):
        return "parquet"
    if suffix in (".csv", ".tsv"):
        return None
    return _first_match(_LIKELY_SIGNS, head)


def _first_match(signs: Mapping[str, bytes], head: bytes) -> str | None:
    return next((name for name, sign in signs.items() if re.match(sign, head)), None)


def _format_of_archive(names: list[str], suffix: str) -> str | None:
    if "xl/workbook.xml" in names:
        return "xlsx"
    if not any(name.lower().endswith("stop_times.txt") for name in names):
        if any(name.lower().endswith(".shp") for name in names):
            return "shapefile"
        foreign.refuse_archive(names)
    return None if suffix == ".xlsx" else "gtfs"


def kind_of_json(data: bytes) -> str:
    """Tell GeoJSON, node-link data and a matrix apart without parsing them."""
    data = data.replace(b"\0", b"")

    def has(pattern: bytes) -> bool:
        return re.search(pattern, data) is not None

    if has(_FEATURE_TYPE) or (has(_FEATURES_KEY) and has(_GEOMETRY_KEY)):
        return "geojson"
    if has(_LIST_OF_NODES) and has(_LIST_OF_LINKS):
        return "node-link"
    return "matrix" if has(_LIST_OF_LISTS) else "geojson"
