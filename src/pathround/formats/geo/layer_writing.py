"""A rounded network as a layer that GDAL writes.

`geopackage` and `shapefile` come here for whatever they cannot change in the input's own files. A network that was read
from a layer keeps its fields, their types and its coordinates. Any other is laid out as `geojson` would write it.
"""

import itertools
import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from pathround.formats.common.columns import output_titles
from pathround.formats.common.fields import keys_of
from pathround.formats.common.json_text import to_json
from pathround.formats.geo import geojson
from pathround.formats.geo.features import LINEAR, kind_of, place_of, properties_of
from pathround.formats.geo.layers import Files, Layer, calling_gdal, folder_with, library, path_in
from pathround.formats.geo.pieces import Geometry, Piece, added_titles, pieces_of
from pathround.formats.geo.reading import GeoJSON
from pathround.formats.tables.export import Export
from pathround.formats.tables.parquet import narrowest_type
from pathround.model.dataset import WGS84
from pathround.model.errors import InputError
from pathround.model.notes import Note

_GEOMETRY_COLUMN = "geom"
_ID_COLUMN = "fid"
"""GDAL would take a field of this name for the features' ids."""
_UNIQUE_MARK = b"GDAL:OGR:unique"
_PLAIN_LINE_TYPES = (2, 5, 1002, 1005, 0x80000002, 0x80000005)
"""The codes of LineString and MultiLineString in well-known binary: flat, and with altitudes in both notations."""


class PreparedLayer(NamedTuple):
    """A layer that is ready for GDAL to write."""

    table: Any
    """Its fields and its geometries, in Arrow."""
    geometry_column: str
    geometry_type: str
    crs: str | None
    name: str | None = None
    metadata: dict[str, str] | None = None
    creation_options: dict[str, str] | None = None
    encoding: str | None = None

    def written(self, suffix: str, driver: str, into: Files, notes: list[str]) -> dict[str, bytes]:
        """Add the layer `into` these files, and return all files by extension. GDAL's warnings join `notes`."""
        with folder_with(into) as folder, calling_gdal(folder, "the layer", notes, "written"):
            library("pyogrio").write_arrow(
                self.table,
                path_in(folder, suffix),
                driver=driver,
                layer=self.name,
                geometry_name=self.geometry_column,
                geometry_type=self.geometry_type,
                crs=self.crs,
                encoding=self.encoding,
                layer_metadata=self.metadata,
                layer_options=self.creation_options,
            )
            return {file.suffix: file.read_bytes() for file in sorted(folder.iterdir())}


def checked_pieces(data: Layer, export: Export) -> list[Piece]:
    """Return the features of the output. If cutting loses something, say so, and refuse to replace the input.

    The parts of a cut line are straight between their points, and have no M values.
    """
    pieces = pieces_of(data, export)
    stored = data.table[data.schema.geometry_column]
    cut_features = (piece.feature for piece in pieces if piece.geometry is not None)
    lossy = next((feature for feature in cut_features if not _is_plain_line(stored[feature].as_py())), None)
    if lossy is not None:
        loss = f"lines that are cut at a junction, such as {place_of(lossy)}, lose their curves or M values"
        if export.in_place:
            raise InputError(f"that is the input, and {loss}; choose another name")
        export.notes.append(Note("output-changed", f"In the output, {loss}."))
    return pieces


def _is_plain_line(binary: bytes) -> bool:
    """Well-known binary starts with a byte that is 1 for little-endian, and then has its type in four bytes."""
    return int.from_bytes(binary[1:5], "little" if binary[0] else "big") in _PLAIN_LINE_TYPES


def cut_shape(data: Layer, piece: Piece) -> Any:
    """Return a part of a feature as a Shapely geometry of the layer's own type, or None if the feature is whole."""
    if piece.geometry is None:
        return None
    shape = _shape(piece.geometry)
    return _as_multiple(shape) if data.schema.geometry_type.startswith("Multi") else shape


def _shape(geometry: Geometry) -> Any:
    # The way through JSON makes floats of numbers that were kept as text.
    return library("shapely.geometry").shape(json.loads(to_json(geometry)))


def _as_multiple(shape: Any) -> Any:
    shapely = library("shapely")
    return shapely.multilinestrings(shapely.get_parts(shape))


def updated_layer(data: Layer, pieces: Sequence[Piece], *, keep_identity: bool) -> PreparedLayer:
    """Return the input's own layer with a row for each piece.

    With `keep_identity`, a layer whose features have ids keeps those, its name and its metadata, and so takes the place
    of the original in its GeoPackage.
    """
    schema = data.schema
    table = _with_cut_shapes(data, pieces)
    keeps_ids = keep_identity and bool(schema.id_column)
    if keeps_ids:
        table = _with_distinct_ids(table, schema.id_column, pieces)
    elif schema.id_column:
        table = table.drop_columns([schema.id_column])
    table = _with_integers(table, pieces, data)
    layer = PreparedLayer(table, schema.geometry_column, schema.geometry_type, schema.crs)
    if not keeps_ids:
        return layer
    options = {"FID": schema.id_column, "GEOMETRY_NAME": schema.geometry_column}
    return layer._replace(name=schema.name, metadata=schema.metadata, creation_options=options)


def _with_cut_shapes(data: Layer, pieces: Sequence[Piece]) -> Any:
    """Return the layer's table with a row for each piece, which has that piece's geometry."""
    shapely = library("shapely")
    table = data.table.take([piece.feature for piece in pieces])
    binaries = table[data.schema.geometry_column].to_pylist()
    for row, piece in enumerate(pieces):
        if piece.geometry is not None:
            binaries[row] = shapely.to_wkb(cut_shape(data, piece), flavor="iso")
    table = _with_values(table, data.schema.geometry_column, binaries)
    if any(piece.rank > 0 for piece in pieces):  # The parts of a line share its values.
        table = table.cast(library("pyarrow").schema(map(_without_uniqueness, table.schema)))
    return table


def _with_values(table: Any, name: str, values: list[Any]) -> Any:
    """Replace the values of a column, and keep its type and its metadata."""
    column = table.column_names.index(name)
    field = table.field(column)
    return table.set_column(column, field, library("pyarrow").array(values, field.type))


def _without_uniqueness(field: Any) -> Any:
    metadata = dict(field.metadata or {})
    metadata.pop(_UNIQUE_MARK, None)
    return field.with_metadata(metadata)


def _with_distinct_ids(table: Any, id_column: str, pieces: Sequence[Piece]) -> Any:
    ids = table[id_column].to_pylist()
    fresh_ids = itertools.count(max(ids) + 1)
    distinct = [next(fresh_ids) if piece.rank > 0 else old_id for piece, old_id in zip(pieces, ids, strict=True)]
    return _with_values(table, id_column, distinct)


def _with_integers(table: Any, pieces: Sequence[Piece], data: Layer) -> Any:
    """Drop an earlier rounding, rename a field that a measured weight displaces, and append what the pieces add."""
    new_names = output_titles(table.column_names, data.is_outdated, data.measured)
    table = table.select(list(new_names)).rename_columns(list(new_names.values()))
    for title in added_titles(pieces):
        table = table.append_column(title, _array([piece.added_value(title) for piece in pieces]))
    return table


def _array(values: Sequence[object]) -> Any:
    return library("pyarrow").array(*narrowest_type(values))


def composed_layer(export: Export) -> PreparedLayer:
    """Return any other network as a layer. A layer has one kind of geometry, so the Points stay behind."""
    library("pyogrio")
    arrow = library("pyarrow")
    shapely = library("shapely")
    features = [feature for feature in geojson.collection_of(export)["features"] if kind_of(feature) in (None, *LINEAR)]
    shapes = [_shape(feature["geometry"]) if kind_of(feature) else None for feature in features]
    geometry_type = "LineString"
    if any(kind_of(feature) == "MultiLineString" for feature in features):
        geometry_type = "MultiLineString"
        shapes = [None if shape is None else _as_multiple(shape) for shape in shapes]
    if shapely.has_z(shapes).any():
        geometry_type += " Z"

    arrays = {_GEOMETRY_COLUMN: arrow.array(shapely.to_wkb(shapes, flavor="iso").tolist(), "binary")}
    records = list(map(properties_of, features))
    for key in keys_of(records):
        title = key
        while title.lower() in ("", _ID_COLUMN, *map(str.lower, arrays)):
            title = f"old_{title}"
        arrays[title] = _array([record.get(key) for record in records])
    crs = export.dataset.crs if isinstance(export.dataset, GeoJSON) else WGS84
    return PreparedLayer(arrow.table(arrays), _GEOMETRY_COLUMN, geometry_type, crs)
