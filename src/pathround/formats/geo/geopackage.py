"""The format gpkg. A GeoPackage comes back with all its layers, and only the network's is written anew."""

import os

from pathround.formats.common.options import Options
from pathround.formats.geo.layer_writing import sheet_of
from pathround.formats.geo.layers import Layer, read_layer
from pathround.formats.tables.export import Export
from pathround.model.errors import InputError

_SUFFIX = ".gpkg"
_UNSAVED = (
    "A program has this file open, and its latest changes are still in the file that ends in -wal; close it first."
)


def read(data: bytes, options: Options) -> Layer:
    if not data.startswith(b"SQLite format 3\0") or b"gpkg_contents" not in data:
        raise InputError("this is not a GeoPackage; save a database's edges as a table, or its lines with `ogr2ogr`")
    log = f"{options['path']}-wal"
    return read_layer(
        {_SUFFIX: data}, _SUFFIX, "gpkg", options, [_UNSAVED] * (os.path.isfile(log) and os.path.getsize(log) > 0)
    )


def write(export: Export) -> bytes:
    data = export.dataset
    is_own = isinstance(data, Layer) and data.format == "gpkg"
    sheet = sheet_of(export, with_ids=is_own)
    into = data.files if isinstance(data, Layer) and is_own else {}
    return sheet.written(_SUFFIX, "GPKG", into, layer=sheet.keywords.get("layer", "edges"))[_SUFFIX]
