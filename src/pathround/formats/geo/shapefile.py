"""The format shapefile: a .shp with the files beside it, or all of them in a zip.

The registry calls `read` and `write`. GDAL reads the layer, through `layers`. A Shapefile comes back as its own files,
with more fields in the .dbf, which `dbase` adds. Whatever a Shapefile would cut short is refused.
"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path, PurePosixPath

from pathround.formats.common import columns
from pathround.formats.common.columns import output_titles
from pathround.formats.common.files import ZIP_MAGIC, Archive, read_bytes, zipped
from pathround.formats.common.options import Options
from pathround.formats.common.sources import SHAPEFILE_INDEXES, SHAPEFILE_PARTS, sidecar
from pathround.formats.common.text import listed, quoted
from pathround.formats.geo.dbase import Dbase, Field
from pathround.formats.geo.layer_writing import PreparedLayer, checked_pieces, composed_layer, updated_layer
from pathround.formats.geo.layers import Files, Layer, read_layer
from pathround.formats.geo.pieces import Piece, added_titles
from pathround.formats.tables.export import Export
from pathround.model.errors import InputError

_MAGIC = b"\0\0\x27\x0a"
_REQUIRED_SIDECARS = (".shx", ".dbf")
_GEOMETRY_FILES = (".shp", ".shx")
_DRIVER = "ESRI Shapefile"
_LONGEST_NAME = 10
_LONGEST_TEXT = 254


def read(data: bytes, options: Options) -> Layer:
    files: Files
    if data.startswith(ZIP_MAGIC):
        archive = Archive(data)
        members = _members(archive, options["layer"])
        files = {suffix: archive.read(members[suffix]) for suffix in SHAPEFILE_PARTS if suffix in members}
    else:
        archive = None
        members = {}
        path = Path(options["path"] or "-")
        files = _with_sidecars(data, path)
        if options["layer"] is not None:  # There is only one layer, so any other name is an error.
            columns.find([path.stem], options["layer"], "layer")
    if not files[".shp"].startswith(_MAGIC):
        raise InputError("this is not a Shapefile")
    if lacking := [suffix for suffix in _REQUIRED_SIDECARS if suffix not in files]:
        raise InputError(f"a Shapefile is several files of one name, and its {' and '.join(lacking)} must be beside it")
    layer = read_layer(files, ".shp", "shapefile", {**options, "layer": None}, [])
    return replace(layer, archive=archive, members=members)


def _with_sidecars(data: bytes, path: Path) -> Files:
    """Return the contents of a .shp, and of those files beside it that are not empty."""
    files = {".shp": data}
    for suffix in SHAPEFILE_PARTS:
        if suffix in files:
            continue
        file = sidecar(path, suffix)
        if file.is_file() and file.stat().st_size:
            files[suffix] = read_bytes(file)
    return files


def _members(archive: Archive, wanted: object) -> dict[str, str]:
    """Return the names of one Shapefile's files in a zip, by extension."""
    paths = {name: PurePosixPath(name) for name in archive.names if "__MACOSX" not in name}
    shapefiles = [path for path in paths.values() if path.suffix.lower() == ".shp"]
    stems = [path.stem for path in shapefiles]
    if wanted is not None:
        chosen = shapefiles[columns.find(stems, wanted, "layer")]
    elif len(shapefiles) == 1:
        chosen = shapefiles[0]
    else:
        raise InputError(f"the zip holds {listed(stems) or 'no .shp'}; choose one with --layer")
    base = chosen.with_suffix("")
    return {path.suffix.lower(): name for name, path in paths.items() if path.suffix and path.with_suffix("") == base}


def write(export: Export) -> bytes | dict[str, bytes | None]:
    """Return a zip, or the files by extension. Those that are None would describe an older file of this name."""
    data = export.dataset
    stale_indexes: Sequence[str] = SHAPEFILE_INDEXES
    if not isinstance(data, Layer):
        files = _composed(composed_layer(export), export.notes)
    elif data.format != "shapefile":
        files = _composed(updated_layer(data, checked_pieces(data, export), keep_identity=False), export.notes)
    else:
        files = _updated(data, checked_pieces(data, export))
        if files[".shp"] is data.files[".shp"]:  # No line was cut.
            stale_indexes = ()

    if export.container != "zip":
        outdated = stale_indexes if export.in_place else SHAPEFILE_PARTS + SHAPEFILE_INDEXES
        return {**dict.fromkeys(outdated), **files}
    if not isinstance(data, Layer) or data.archive is None:
        return zipped({f"edges{suffix}": contents for suffix, contents in files.items()})
    dropped = [data.members.get(suffix) for suffix in stale_indexes]
    members = data.archive.contents()
    members |= {data.members[suffix]: contents for suffix, contents in files.items()}
    return zipped({name: contents for name, contents in members.items() if name not in dropped})


def _updated(data: Layer, pieces: Sequence[Piece]) -> dict[str, bytes]:
    """Return the input's own files with more fields. GDAL writes the geometry only if some line is cut."""
    files = dict(data.files)
    table = Dbase(files[".dbf"])
    live = table.live_records()
    if len(live) != len(data.table):
        raise InputError(f"the .dbf file has {len(live):,} records for {len(data.table):,} shapes")
    records: Sequence[int] = [live[piece.feature] for piece in pieces]
    if any(piece.geometry is not None for piece in pieces):
        files |= _geometry_files(data, pieces)
        table.take(records)
        records = range(len(pieces))

    _clear_names(table, data)
    for title in added_titles(pieces):
        _check_name(title)
        values: list[object] = [None] * len(table)
        for record, piece in zip(records, pieces, strict=True):
            values[record] = piece.added_value(title)
        table.fields.append(_number_field(title, values))
    return files | {".dbf": table.to_bytes()}


def _geometry_files(data: Layer, pieces: Sequence[Piece]) -> dict[str, bytes]:
    layer = updated_layer(data, pieces, keep_identity=False)
    without_fields = layer._replace(table=layer.table.select([layer.geometry_column]))
    files = without_fields.written(".shp", _DRIVER, into={}, notes=[])
    return {suffix: files[suffix] for suffix in _GEOMETRY_FILES}


def _clear_names(table: Dbase, data: Layer) -> None:
    """Drop an earlier rounding, and rename a field that a measured weight displaces."""
    new_names = output_titles([field.name for field in table.fields], data.is_outdated, data.measured)
    table.fields = [field for field in table.fields if field.name in new_names]
    for field in table.fields:
        new_name = new_names[field.name]
        if new_name != field.name:
            _check_name(new_name)
            field.rename(new_name)


def _composed(layer: PreparedLayer, notes: list[str]) -> dict[str, bytes]:
    """Have GDAL write a new Shapefile, and then put every digit back into its fields of fractions."""
    fields = {name: layer.table[name].to_pylist() for name in layer.table.column_names if name != layer.geometry_column}
    for name, values in fields.items():
        _check_name(name)
        if any(isinstance(value, str) and len(value.encode()) > _LONGEST_TEXT for value in values):
            raise InputError(f"a Shapefile would cut the text in {quoted(name)} to {_LONGEST_TEXT} bytes; write .gpkg")
    gdal_notes: list[str] = []
    files = layer._replace(encoding="UTF-8").written(".shp", _DRIVER, into={}, notes=gdal_notes)
    notes.extend(note for note in gdal_notes if "not successfully written" not in note)  # That is mended below.

    table = Dbase(files[".dbf"])
    for position, (name, values) in enumerate(fields.items()):
        if any(isinstance(value, float | Decimal) for value in values):
            exact = _number_field(name, values)
            exact.rename(table.fields[position].name)
            table.fields[position] = exact
    return files | {".dbf": table.to_bytes()}


def _check_name(name: str) -> None:
    if len(name.encode()) > _LONGEST_NAME:
        raise InputError(f"a Shapefile would cut the name {quoted(name)} to {_LONGEST_NAME} letters; write .gpkg")


def _number_field(name: str, values: Sequence[object]) -> Field:
    field = Field.of_numbers(name, values)
    if field is None:
        raise InputError(f"a Shapefile would cut the digits in {quoted(name)}; write .gpkg")
    return field
