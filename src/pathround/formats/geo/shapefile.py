"""The format shapefile: a .shp with the files beside it, or all of them in a zip."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path, PurePosixPath

from pathround.formats.common import columns
from pathround.formats.common.fields import keys_of
from pathround.formats.common.files import ZIP_MAGIC, Archive, read_bytes, zipped
from pathround.formats.common.options import Options
from pathround.formats.common.sources import SHAPEFILE_INDEXES, SHAPEFILE_PARTS, sidecar
from pathround.formats.common.text import listed, quoted
from pathround.formats.geo.dbase import Dbase, Field
from pathround.formats.geo.geojson import pieces_of
from pathround.formats.geo.layer_writing import check_cuts, sheet_of
from pathround.formats.geo.layers import Files, Layer, read_layer
from pathround.formats.tables.export import Export
from pathround.model.errors import InputError

_MAGIC = b"\0\0\x27\x0a"
_NEEDED = (".shx", ".dbf")
_DRIVER = "ESRI Shapefile"
_LONGEST_NAME, _LONGEST_TEXT = 10, 254


def _beside(data: bytes, path: Path) -> Files:
    beside = {suffix: sidecar(path, suffix) for suffix in SHAPEFILE_PARTS if suffix != ".shp"}
    present = {suffix: file for suffix, file in beside.items() if file.is_file() and file.stat().st_size}
    return {".shp": data} | {suffix: read_bytes(file) for suffix, file in present.items()}


def _members(archive: Archive, wanted: object) -> dict[str, str]:
    """The names of one Shapefile's files, by extension."""
    members = {name: PurePosixPath(name) for name in archive.names if "__MACOSX" not in name}
    mains = [path for path in members.values() if path.suffix.lower() == ".shp"]
    if wanted is None and len(mains) != 1:
        raise InputError(f"the zip holds {listed(path.stem for path in mains) or 'no .shp'}; choose one with --layer")
    main = mains[0 if wanted is None else columns.find([path.stem for path in mains], wanted, "layer")].with_suffix("")
    return {path.suffix.lower(): name for name, path in members.items() if path.suffix and path.with_suffix("") == main}


def read(data: bytes, options: Options) -> Layer:
    archive, members = None, {}
    if data.startswith(ZIP_MAGIC):
        archive = Archive(data)
        members = _members(archive, options["layer"])
        files: Files = {suffix: archive.read(members[suffix]) for suffix in SHAPEFILE_PARTS if suffix in members}
    else:
        files = _beside(data, path := Path(options["path"] or "-"))
        if options["layer"] is not None:
            columns.find([path.stem], options["layer"], "layer")
    if not files[".shp"].startswith(_MAGIC):
        raise InputError("this is not a Shapefile")
    if lacking := [suffix for suffix in _NEEDED if suffix not in files]:
        raise InputError(f"a Shapefile is several files of one name, and its {' and '.join(lacking)} must be beside it")
    layer = read_layer(files, ".shp", "shapefile", {**options, "layer": None}, [])
    return replace(layer, archive=archive, members=members)


def write(export: Export) -> bytes | dict[str, bytes | None]:
    """A zip, or the files by extension. Those that are None would describe an older file of this name."""
    data = export.dataset
    check_cuts(export)
    own = data if isinstance(data, Layer) and data.format == "shapefile" else None
    files = _composed(export) if own is None else _updated(own, export)
    stale = () if own is not None and files[".shp"] is own.files[".shp"] else SHAPEFILE_INDEXES
    if export.container != "zip":
        outdated = stale if export.in_place else SHAPEFILE_PARTS + SHAPEFILE_INDEXES
        return {**dict.fromkeys(outdated), **files}
    if own is None or own.archive is None:
        return zipped({f"edges{suffix}": contents for suffix, contents in files.items()})
    dropped = [own.members.get(suffix) for suffix in stale]
    kept = own.archive.contents()
    kept |= {own.members[suffix]: contents for suffix, contents in files.items()}
    return zipped({name: contents for name, contents in kept.items() if name not in dropped})


def _check_name(name: str) -> None:
    if len(name.encode()) > _LONGEST_NAME:
        raise InputError(f"a Shapefile would cut the name {quoted(name)} to {_LONGEST_NAME} letters; write .gpkg")


def _numbers(name: str, values: Sequence[object]) -> Field:
    if (field := Field.of_numbers(name, values)) is None:
        raise InputError(f"a Shapefile would cut the digits in {quoted(name)}; write .gpkg")
    return field


def _updated(data: Layer, export: Export) -> dict[str, bytes]:
    """The input's own files with more fields. GDAL writes the geometry only if some line is cut."""
    files, pieces = dict(data.files), list(pieces_of(data, export))
    table = Dbase(files[".dbf"])
    live = table.live_records()
    if len(live) != len(data.table):
        raise InputError(f"the .dbf file has {len(live):,} records for {len(data.table):,} shapes")
    records: Sequence[int] = [live[piece.feature] for piece in pieces]
    if any(piece.geometry is not None for piece in pieces):
        sheet = sheet_of(export, with_ids=False)
        sheet = sheet._replace(table=sheet.table.select([sheet.keywords["geometry_name"]]))
        shapes = sheet.written(".shp", _DRIVER, {}, [])
        files |= {suffix: shapes[suffix] for suffix in (".shp", ".shx")}
        table.take(records)
        records = range(len(pieces))

    table.fields = [field for field in table.fields if not columns.is_rounded(field.name)]
    for field in table.fields:
        if (name := columns.renamed(field.name, data.measured)) not in (None, field.name):
            field.rename(str(name))
    added = {record: piece.added or {} for record, piece in zip(records, pieces, strict=True)}
    for name in keys_of(added.values()):
        _check_name(name)
        table.fields.append(_numbers(name, [added.get(record, {}).get(name) for record in range(len(table))]))
    return files | {".dbf": table.to_bytes()}


def _composed(export: Export) -> dict[str, bytes]:
    sheet = sheet_of(export, with_ids=False)
    values = {name: sheet.table[name].to_pylist() for name in sheet.table.column_names}
    del values[sheet.keywords["geometry_name"]]
    for name, own in values.items():
        _check_name(name)
        if any(isinstance(text, str) and len(text.encode()) > _LONGEST_TEXT for text in own):
            raise InputError(f"a Shapefile would cut the text in {quoted(name)} to {_LONGEST_TEXT} bytes; write .gpkg")
    said: list[str] = []
    files = sheet.written(".shp", _DRIVER, {}, said, encoding="UTF-8")
    export.notes.extend(note for note in said if "not successfully written" not in note)  # That is mended below.

    table = Dbase(files[".dbf"])
    for at, (name, own) in enumerate(values.items()):
        if any(isinstance(value, float | Decimal) for value in own):
            exact = _numbers(name, own)
            exact.rename(table.fields[at].name)
            table.fields[at] = exact
    return files | {".dbf": table.to_bytes()}
