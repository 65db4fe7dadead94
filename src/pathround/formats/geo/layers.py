"""A layer of a GeoPackage or a Shapefile, through pyogrio, as the features that GeoJSON would have."""

import json
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.files import Archive, foreign_errors
from pathround.formats.common.options import Options
from pathround.formats.common.text import listed, quoted
from pathround.formats.geo import geodesy
from pathround.formats.geo.features import LINEAR, Feature, kind_of, lines_of
from pathround.formats.geo.reading import GeoJSON, network_of
from pathround.formats.tables.nodes import finite, is_geographic
from pathround.formats.tables.parquet import ArrowTable
from pathround.model.errors import InputError, require

Files = Mapping[str, bytes]
"""By extension."""

_SAME, _DISTORTED = 1e-3, 1e-2
"""The shares by which a field may differ from the length on the map, and that must from the length on the Earth."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Layer(GeoJSON):
    files: Files
    layer: str
    table: Any
    """Its fields and geometries as they are stored, in Arrow."""
    about: dict[str, Any]
    """What pyogrio says of it."""
    archive: Archive | None = None
    members: Mapping[str, str] = field(default_factory=dict)
    """The zip that a Shapefile came in, and the names of its own files there, by extension."""
    has_unsaved_changes: bool = False

    def not_written_back(self) -> str | None:
        return "the changes in the file that ends in -wal" if self.has_unsaved_changes else None


def library(name: str) -> Any:
    return require(name, "A GeoPackage or Shapefile", "geo")


@contextmanager
def folder_with(files: Files) -> Iterator[Path]:
    """GDAL sees only copies, under names that settle their format."""
    with tempfile.TemporaryDirectory(prefix="pathround-") as folder:
        for suffix, contents in files.items():
            Path(folder, f"layer{suffix}").write_bytes(contents)
        yield Path(folder)


@contextmanager
def gdal_in(folder: Path, what: str, said: list[str], verb: str = "read") -> Iterator[None]:
    """Its warnings are added to `said`. Neither they nor its errors name the folder."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            with foreign_errors(what, verb):
                yield
        except InputError as error:
            raise InputError(str(error).replace(str(folder / "layer"), "")) from None
    texts = (str(one.message) for one in caught if one.category in (UserWarning, RuntimeWarning))
    said += (f"GDAL: {text.replace(str(folder), '')}" for text in list(dict.fromkeys(texts))[:3])


def _choose(layers: Sequence[tuple[str, str | None]], wanted: object) -> str:
    names = [name for name, _ in layers]
    if wanted is not None:
        return names[columns.find(names, wanted, "layer")]
    fitting = [name for name, kind in layers if "Line" in (kind or "") or "Curve" in (kind or "").replace("CurveP", "")]
    fitting = fitting or [name for name, kind in layers if kind == "Unknown"]
    if len(fitting) > 1:
        raise InputError(f"several layers have lines: {listed(fitting)}; choose one with --layer")
    if not fitting:
        raise InputError(
            f"no layer has lines; there are {listed(f'{name} ({kind})' for name, kind in layers) or 'none'}"
        )
    return fitting[0]


def read_layer(files: Files, suffix: str, format: str, options: Options, doubts: list[str]) -> Layer:
    """`suffix` is that of the file which GDAL opens."""
    pyogrio, shapely, what = library("pyogrio"), library("shapely"), f"the {format} file"
    library("pyarrow")
    with folder_with(files) as folder:
        path = folder / f"layer{suffix}"
        with gdal_in(folder, what, []):
            layers = pyogrio.list_layers(path).tolist()
        name = _choose(layers, options["layer"])
        reading = {"layer": name, "encoding": options["encoding"]}
        with gdal_in(folder, what, doubts):
            about = pyogrio.read_info(path, **reading)
            limits.check_edges(about["features"])
            meta, table = pyogrio.read_arrow(path, return_fids=bool(about["fid_column"]), **reading)
            # This reader makes lines of curves. Arrow's keeps them, and every field's type, for the output.
            stored = pyogrio.raw.read(path, columns=[], **reading)[2]
            shapes = [] if stored is None else shapely.from_wkb(stored)
            geometries = [None if one is None else json.loads(json.dumps(one.__geo_interface__)) for one in shapes]
    if stored is None:
        raise InputError(f"the layer {quoted(name)} is a table without geometry")
    about["geometry_name"] = meta["geometry_name"] or "wkb_geometry"
    fields = ArrowTable(header=table.column_names, length=len(table), frame=table)
    titles = {at: title for at, title in enumerate(table.column_names) if title in about["fields"]}
    values = {title: fields.values(at) for at, title in titles.items()}
    features = [
        {"type": "Feature", "geometry": geometry, "properties": {title: own[at] for title, own in values.items()}}
        for at, geometry in enumerate(geometries)
    ]
    crs, is_planar = _system(about["crs"], shapes, doubts)
    if crs is not None and options["weight"] is None and (stale := _map_length(features, list(values), crs)):
        options = {**options, "weight": geodesy.GEODESIC}
        doubts.append(
            f"{quoted(stale)} holds lengths on the map, which its projection distorts, so the lines were measured on "
            f"the Earth; give --weight {stale} or --weight {geodesy.GEODESIC}."
        )
    collection: dict[str, Any] = {"type": "FeatureCollection", "features": features}
    if crs is not None:
        collection["crs"] = {"type": "name", "properties": {"name": crs}}
    found = network_of(collection, options, doubts, is_planar=is_planar)
    if format == "gpkg":
        found["columns"] = {"layer": name, **found["columns"]}
    return Layer(**found, format=format, files=files, layer=name, table=table, about=about)


def _system(stated: str | None, shapes: Any, doubts: list[str]) -> tuple[str | None, bool]:
    """The coordinate system, and whether the coordinates are not tied to the Earth."""
    with foreign_errors("the layer's coordinate system"):
        system = library("pyproj").CRS(stated) if stated else None
    if system is not None and (system.is_projected or system.is_geographic) and "undefined" not in system.name.lower():
        return stated, False
    points = library("shapely").get_coordinates(shapes).tolist()
    is_planar = not is_geographic(points) or (system is not None and system.is_engineering)
    taken = "a plane, in a unit of their own" if is_planar else "longitude and latitude"
    doubts.append(f"The layer does not say where on the Earth it lies, so its coordinates were taken as {taken}.")
    return None, is_planar


def _map_length(features: Sequence[Feature], titles: list[str], crs: str) -> str | None:
    """The one field that could be the weight, if it is like a `Shape_Length` in Web Mercator or in degrees."""
    named = list(filter(columns.names_a_weight, titles))
    linear = [at for at, own in enumerate(features) if kind_of(own) in LINEAR][:100]
    if len(named) != 1 or not linear:
        return None
    parts = [[line.points for line in lines_of(at, features[at]["geometry"])] for at in linear]
    flat = np.array([sum(geodesy.planar_length(line) for line in own) for own in parts])
    stated = np.array([finite(features[at]["properties"][named[0]]) for at in linear], np.float64)
    true = sum(map(float, geodesy.lengths([line for own in parts for line in own], crs)))
    metres = flat.sum() * library("pyproj").CRS(crs).axis_info[0].unit_conversion_factor
    return named[0] if np.allclose(stated, flat, _SAME, 0) and abs(metres - true) > _DISTORTED * true else None
