"""A layer of a GeoPackage or a Shapefile, read by GDAL through pyogrio, as the features that GeoJSON would have.

`geopackage` and `shapefile` call `read_layer`, which hands the features to `reading`. The libraries are optional, and
`library` imports them only when they are needed.
"""

import json
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.files import Archive, foreign_errors
from pathround.formats.common.options import Options
from pathround.formats.common.text import listed, quoted
from pathround.formats.geo import geodesy
from pathround.formats.geo.features import LINEAR, Feature, kind_of, lines_of, properties_of
from pathround.formats.geo.reading import GeoJSON, network_of
from pathround.formats.tables.nodes import finite, is_geographic
from pathround.formats.tables.parquet import ArrowTable
from pathround.model.errors import InputError, require
from pathround.model.notes import Note

Files = Mapping[str, bytes]
"""The contents of some files, by their extensions."""

_STEM = "layer"
"""All files that GDAL sees have this name."""
_MOST_GDAL_WARNINGS = 3
_SAMPLED_FEATURES = 100
_SAME_LENGTH = 1e-3
"""A field holds lengths on the map if it differs from them by no more than this share."""
_DISTORTION = 1e-2
"""A projection distorts if its lengths differ from those on the Earth by more than this share."""


class LayerSchema(NamedTuple):
    """What GDAL says of a layer."""

    name: str
    fields: list[str]
    """The columns of attributes, which are all but the next two."""
    id_column: str
    """This is empty if the features have no ids, as in a Shapefile or a view."""
    geometry_column: str
    geometry_type: str
    crs: str | None
    metadata: dict[str, str] | None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Layer(GeoJSON):
    """A network that was read from a layer, and keeps the files that the layer came in."""

    files: Files
    schema: LayerSchema
    table: Any
    """Its fields and geometries as they are stored, in Arrow."""
    archive: Archive | None = None
    """The zip that a Shapefile came in."""
    members: Mapping[str, str] = field(default_factory=dict)
    """The names of the Shapefile's own files in that zip, by extension."""
    has_unsaved_changes: bool = False

    def not_written_back(self) -> str | None:
        return "the changes in the file that ends in -wal" if self.has_unsaved_changes else None

    def _row_records(self) -> Sequence[Mapping[Any, object]]:
        """A field belongs to all features, and not only to the lines."""
        return list(map(properties_of, self.collection["features"]))


def library(name: str) -> Any:
    """Import an optional package, or raise the error that says how to install it."""
    return require(name, "A GeoPackage or Shapefile", "geo")


def path_in(folder: Path, suffix: str) -> Path:
    return folder / f"{_STEM}{suffix}"


@contextmanager
def folder_with(files: Files) -> Iterator[Path]:
    """Put files in a temporary folder. GDAL sees only these copies, under names that settle their format."""
    with tempfile.TemporaryDirectory(prefix="pathround-") as name:
        folder = Path(name)
        for suffix, contents in files.items():
            path_in(folder, suffix).write_bytes(contents)
        yield folder


@contextmanager
def calling_gdal(folder: Path, what: str, notes: list[str], verb: str = "read") -> Iterator[None]:
    """Make an `InputError` of GDAL's errors, and add its warnings to `notes`. Neither names the temporary folder."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            with foreign_errors(what, verb):
                yield
        except InputError as error:
            raise InputError(str(error).replace(str(folder / _STEM), "")) from None
    messages = [str(warning.message) for warning in caught if warning.category in (UserWarning, RuntimeWarning)]
    for message in list(dict.fromkeys(messages))[:_MOST_GDAL_WARNINGS]:
        notes.append(Note("gdal", f"GDAL: {message.replace(str(folder), '')}"))


class _Contents(NamedTuple):
    """A layer as GDAL has read it."""

    schema: LayerSchema
    table: Any
    shapes: Any
    """Each feature's geometry in Shapely, with straight lines in place of curves."""
    geometries: list[dict[str, Any] | None]
    """The same as GeoJSON."""


def read_layer(files: Files, suffix: str, format: str, options: Options, doubts: list[str]) -> Layer:
    """Read the file with this `suffix` among the `files`. The network's warnings start with the caller's `doubts`."""
    doubts = list(doubts)
    contents = _load(files, suffix, f"the {format} file", options, doubts)
    features = _features(contents)
    crs, is_planar = _coordinate_system(contents, doubts)
    collection: dict[str, Any] = {"type": "FeatureCollection", "features": features}
    if crs is not None:
        collection["crs"] = {"type": "name", "properties": {"name": crs}}

    may_be_distorted = crs is not None and options["weight"] is None
    distorted = _distorted_length_field(features, contents.schema) if may_be_distorted else None
    if distorted:
        options = {**options, "weight": geodesy.GEODESIC}
        doubts.append(
            Note(
                "lengths-measured",
                f"{quoted(distorted)} holds lengths on the map, which its projection distorts, so the lines were "
                f"measured on the Earth; give --weight {distorted} or --weight {geodesy.GEODESIC}.",
            )
        )
    network = network_of(collection, options, doubts, is_planar=is_planar)
    if format == "gpkg":
        network["columns"] = {"layer": contents.schema.name, **network["columns"]}
    return Layer(**network, format=format, files=files, schema=contents.schema, table=contents.table)


def _load(files: Files, suffix: str, what: str, options: Options, doubts: list[str]) -> _Contents:
    """Have GDAL read the chosen layer. Its warnings are added to `doubts`."""
    pyogrio = library("pyogrio")
    shapely = library("shapely")
    library("pyarrow")
    with folder_with(files) as folder:
        path = path_in(folder, suffix)
        with calling_gdal(folder, what, notes=[]):
            layers = pyogrio.list_layers(path).tolist()
        name = _choose(layers, options["layer"])
        reading = {"layer": name, "encoding": options["encoding"]}
        with calling_gdal(folder, what, doubts):
            info = pyogrio.read_info(path, **reading)
            limits.check_edges(info["features"])
            meta, table = pyogrio.read_arrow(path, return_fids=bool(info["fid_column"]), **reading)
            # This reader makes lines of curves. Arrow's keeps them, and every field's type, for the output.
            _, _, binaries, _ = pyogrio.raw.read(path, columns=[], **reading)
            shapes = [] if binaries is None else shapely.from_wkb(binaries)
            geometries = [_as_geojson(shape) for shape in shapes]
    if binaries is None:
        raise InputError(f"the layer {quoted(name)} is a table without geometry")
    schema = LayerSchema(
        name=name,
        fields=[title for title in dict.fromkeys(table.column_names) if title in info["fields"]],
        id_column=info["fid_column"],
        geometry_column=meta["geometry_name"] or "wkb_geometry",
        geometry_type=info["geometry_type"],
        crs=info["crs"],
        metadata=info["layer_metadata"],
    )
    return _Contents(schema, table, shapes, geometries)


def _as_geojson(shape: Any) -> Any:
    # The way through JSON makes lists of Shapely's tuples.
    return None if shape is None else json.loads(json.dumps(shape.__geo_interface__))


def _choose(layers: Sequence[tuple[str, str | None]], wanted: object) -> str:
    """Return the layer that the user names, or else the only one that has lines, or may have."""
    if wanted is not None:
        names = [name for name, _ in layers]
        return names[columns.find(names, wanted, "layer")]
    with_lines = [name for name, geometry_type in layers if _has_lines(geometry_type or "")]
    candidates = with_lines or [name for name, geometry_type in layers if geometry_type == "Unknown"]
    if len(candidates) > 1:
        raise InputError(f"several layers have lines: {listed(candidates)}; choose one with --layer")
    if not candidates:
        present = listed(f"{name} ({geometry_type})" for name, geometry_type in layers)
        raise InputError(f"no layer has lines; there are {present or 'none'}")
    return candidates[0]


def _has_lines(geometry_type: str) -> bool:
    return "Line" in geometry_type or ("Curve" in geometry_type and "CurvePolygon" not in geometry_type)


def _features(contents: _Contents) -> list[Feature]:
    titles = contents.table.column_names
    table = ArrowTable(header=titles, length=len(contents.table), frame=contents.table)
    fields = {title: table.values(column) for column, title in enumerate(titles) if title in contents.schema.fields}
    features = []
    for row, geometry in enumerate(contents.geometries):
        properties = {title: values[row] for title, values in fields.items()}
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})
    return features


def _coordinate_system(contents: _Contents, doubts: list[str]) -> tuple[str | None, bool]:
    """Return the layer's system if that is tied to the Earth, and whether its coordinates lie in a mere plane."""
    stated = contents.schema.crs
    with foreign_errors("the layer's coordinate system"):
        system = library("pyproj").CRS(stated) if stated else None
    if system is not None and (system.is_projected or system.is_geographic) and "undefined" not in system.name.lower():
        return stated, False
    points = library("shapely").get_coordinates(contents.shapes).tolist()
    is_planar = not is_geographic(points) or (system is not None and system.is_engineering)
    taken = "a plane, in a unit of their own" if is_planar else "longitude and latitude"
    doubts.append(
        Note(
            "crs-guessed",
            f"The layer does not say where on the Earth it lies, so its coordinates were taken as {taken}.",
        )
    )
    return None, is_planar


def _distorted_length_field(features: Sequence[Feature], schema: LayerSchema) -> str | None:
    """Return the one field that could be the weight, if it is like a `Shape_Length` in Web Mercator or in degrees."""
    candidates = list(filter(columns.names_a_weight, schema.fields))
    sample = [index for index, feature in enumerate(features) if kind_of(feature) in LINEAR][:_SAMPLED_FEATURES]
    if len(candidates) != 1 or not sample:
        return None
    (title,) = candidates
    courses = []
    on_map = []
    for index in sample:
        feature_courses = [line.points for line in lines_of(index, features[index]["geometry"])]
        courses += feature_courses
        on_map.append(sum(map(geodesy.planar_length, feature_courses)))
    stated = np.array([finite(features[index]["properties"][title]) for index in sample], np.float64)
    is_length_on_map = np.allclose(stated, on_map, rtol=_SAME_LENGTH, atol=0)

    metres_on_earth = sum(map(float, geodesy.lengths(courses, schema.crs)))
    metres_on_map = np.sum(on_map) * library("pyproj").CRS(schema.crs).axis_info[0].unit_conversion_factor
    is_distorted = abs(metres_on_map - metres_on_earth) > _DISTORTION * metres_on_earth
    return title if is_length_on_map and is_distorted else None
