"""A rounded network as a layer. One that was read as a layer keeps its fields, their types and its coordinates."""

import json
from itertools import count
from typing import Any, NamedTuple

from pathround.formats.common import columns
from pathround.formats.common.document import WGS84
from pathround.formats.common.fields import keys_of
from pathround.formats.common.json_text import to_json
from pathround.formats.geo import geojson
from pathround.formats.geo.features import LINEAR, kind_of, place_of
from pathround.formats.geo.geojson import Piece
from pathround.formats.geo.layers import Files, Layer, folder_with, gdal_in, library
from pathround.formats.geo.reading import GeoJSON
from pathround.formats.tables.export import Export
from pathround.formats.tables.parquet import typed
from pathround.model.errors import InputError

_GEOMETRY = "geom"
_PLAIN_LINES = (2, 5, 1002, 1005, 0x80000002, 0x80000005)
"""The WKB types of LineString and MultiLineString, with and without altitudes."""


class Sheet(NamedTuple):
    """A layer that is ready to be written."""

    table: Any
    keywords: dict[str, Any]
    """Those of `pyogrio.write_arrow`."""

    def written(self, suffix: str, driver: str, into: Files, notes: list[str], **more: object) -> dict[str, bytes]:
        """All the files, by extension, once the layer has been added `into` these. GDAL's warnings join `notes`."""
        with folder_with(into) as folder, gdal_in(folder, "the layer", notes, "written"):
            library("pyogrio").write_arrow(self.table, folder / f"layer{suffix}", driver=driver, **self.keywords | more)
            return {file.suffix: file.read_bytes() for file in sorted(folder.iterdir())}


def sheet_of(export: Export, *, with_ids: bool) -> Sheet:
    library("pyogrio")
    return _update(export.dataset, export, with_ids) if isinstance(export.dataset, Layer) else _compose(export)


def _shape(geometry: dict[str, Any] | None) -> Any:
    return geometry and library("shapely.geometry").shape(json.loads(to_json(geometry)))


def cut_shape(data: Layer, piece: Piece) -> Any:
    """The geometry of a part of a feature, of the layer's own type. None if the feature is whole."""
    shapely, shape = library("shapely"), _shape(piece.geometry)
    is_multiple = shape is not None and data.about["geometry_type"].startswith("Multi")
    return shapely.multilinestrings(shapely.get_parts(shape)) if is_multiple else shape


def check_cuts(export: Export) -> None:
    """The parts of a cut line are straight between their points, and have no M values."""
    data = export.dataset
    if not isinstance(data, Layer):
        return
    stored = data.table[data.about["geometry_name"]]
    for piece in geojson.pieces_of(data, export):
        if piece.geometry is None:
            continue
        binary = stored[piece.feature].as_py()
        if int.from_bytes(binary[1:5], "little" if binary[0] else "big") not in _PLAIN_LINES:
            loss = f"lines that are cut at a junction, such as {place_of(piece.feature)}, lose their curves or M values"
            if export.in_place:
                raise InputError(f"that is the input, and {loss}; choose another name")
            export.notes.append(f"In the output, {loss}.")
            return


def _update(data: Layer, export: Export, with_ids: bool) -> Sheet:
    arrow, shapely, about = library("pyarrow"), library("shapely"), data.about
    pieces = list(geojson.pieces_of(data, export))
    table, geometry, ids = (
        data.table.take([piece.feature for piece in pieces]),
        about["geometry_name"],
        about["fid_column"],
    )

    def put(name: str, values: list[Any]) -> Any:
        at = table.column_names.index(name)
        return table.set_column(at, table.field(at), arrow.array(values, table.field(at).type))

    shapes = table[geometry].to_pylist()
    for at, piece in enumerate(pieces):
        if (shape := cut_shape(data, piece)) is not None:
            shapes[at] = shapely.to_wkb(shape, flavor="iso")
    table = put(geometry, shapes)
    if any(piece.rank for piece in pieces):  # The parts of a line share its values.
        table = table.cast(arrow.schema(map(_without_uniqueness, table.schema)))
    keywords = {"geometry_name": geometry, "geometry_type": about["geometry_type"], "crs": about["crs"]}
    if ids and with_ids:
        old = table[ids].to_pylist()
        fresh = count(max(old) + 1)
        table = put(ids, [next(fresh) if piece.rank else id for piece, id in zip(pieces, old, strict=True)])
        keywords |= {"layer": data.layer, "layer_metadata": about["layer_metadata"]}
        keywords["layer_options"] = {"FID": ids, "GEOMETRY_NAME": geometry}
    elif ids:
        table = table.drop_columns([ids])
    names = {name: columns.renamed(name, data.measured) for name in table.column_names}
    table = table.select([name for name in names if names[name]]).rename_columns([*filter(None, names.values())])
    for title in keys_of(piece.added or {} for piece in pieces):
        values = [(piece.added or {}).get(title) for piece in pieces]
        table = table.append_column(title, arrow.array(*typed(values)))
    return Sheet(table, keywords)


def _without_uniqueness(field: Any) -> Any:
    return field.with_metadata({key: own for key, own in (field.metadata or {}).items() if key != b"GDAL:OGR:unique"})


def _compose(export: Export) -> Sheet:
    """A layer has one kind of geometry, so the Points stay behind."""
    arrow, shapely, data = library("pyarrow"), library("shapely"), export.dataset
    features = geojson.collection_of(export)["features"]
    features = [own for own in features if kind_of(own) in (None, *LINEAR)]
    records = [feature.get("properties") or {} for feature in features]
    shapes = [_shape(feature["geometry"]) if kind_of(feature) else None for feature in features]
    if is_multiple := any(kind_of(feature) == "MultiLineString" for feature in features):
        shapes = [shape and shapely.multilinestrings(shapely.get_parts(shape)) for shape in shapes]
    table = {_GEOMETRY: arrow.array(shapely.to_wkb(shapes, flavor="iso").tolist(), "binary")}
    for key in keys_of(records):
        title = key
        while title.lower() in ("", "fid", *map(str.lower, table)):
            title = f"old_{title}"
        table[title] = arrow.array(*typed([record.get(key) for record in records]))
    kind = "Multi" * is_multiple + "LineString" + " Z" * bool(shapely.has_z(shapes).any())
    crs = data.crs if isinstance(data, GeoJSON) else WGS84
    return Sheet(arrow.table(table), {"geometry_name": _GEOMETRY, "geometry_type": kind, "crs": crs})
