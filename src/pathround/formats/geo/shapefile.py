"""The format shapefile: a .shp with the files beside it, or all of them in a zip."""

from pathlib import Path, PurePosixPath

from pathround.formats.common import columns
from pathround.formats.common.files import ZIP_MAGIC, Archive, read_bytes, zipped
from pathround.formats.common.options import Options
from pathround.formats.common.text import listed, quoted
from pathround.formats.geo.layer_writing import sheet_of
from pathround.formats.geo.layers import Files, Layer, read_layer
from pathround.formats.tables.export import Export
from pathround.model.errors import InputError

_MAGIC = b"\0\0\x27\x0a"
_NEEDED, _OPTIONAL = (".shx", ".dbf"), (".prj", ".cpg")
_INDEXES = (".qix", ".sbn", ".sbx")
_LONGEST_NAME, _LONGEST_TEXT = 10, 254


def _beside(data: bytes, path: Path) -> Files:
    found = {suffix: [path.with_suffix(suffix), path.with_suffix(suffix.upper())] for suffix in _NEEDED + _OPTIONAL}
    present = ((suffix, file) for suffix, files in found.items() for file in files if file.is_file())
    return {".shp": data} | {suffix: read_bytes(file) for suffix, file in present if file.stat().st_size}


def _unzipped(archive: Archive, wanted: object) -> Files:
    members = {name: PurePosixPath(name) for name in archive.names if "__MACOSX" not in name}
    mains = [path for path in members.values() if path.suffix.lower() == ".shp"]
    if wanted is None and len(mains) != 1:
        raise InputError(f"the zip holds {listed(path.stem for path in mains) or 'no .shp'}; choose one with --layer")
    main = mains[0 if wanted is None else columns.find([path.stem for path in mains], wanted, "layer")].with_suffix("")
    own = {path.suffix.lower(): name for name, path in members.items() if path.suffix and path.with_suffix("") == main}
    return {suffix: archive.read(own[suffix]) for suffix in (".shp", *_NEEDED, *_OPTIONAL) if suffix in own}


def read(data: bytes, options: Options) -> Layer:
    if data.startswith(ZIP_MAGIC):
        files = _unzipped(Archive(data), options["layer"])
    else:
        files = _beside(data, path := Path(options["path"] or "-"))
        if options["layer"] is not None:
            columns.find([path.stem], options["layer"], "layer")
    if not files[".shp"].startswith(_MAGIC):
        raise InputError("this is not a Shapefile")
    if lacking := [suffix for suffix in _NEEDED if suffix not in files]:
        raise InputError(f"a Shapefile is several files of one name, and its {' and '.join(lacking)} must be beside it")
    return read_layer(files, ".shp", "shapefile", {**options, "layer": None}, [])


def write(export: Export) -> bytes | dict[str, bytes | None]:
    """A zip, or the files by extension. Those that are None would describe an older file of this name."""
    sheet = sheet_of(export, with_ids=False)
    for name in sheet.table.column_names:
        if name == sheet.keywords["geometry_name"]:
            continue
        if len(name.encode()) > _LONGEST_NAME:
            raise InputError(f"a Shapefile would cut the name {quoted(name)} to {_LONGEST_NAME} letters; write .gpkg")
        if any(isinstance(text, str) and len(text.encode()) > _LONGEST_TEXT for text in sheet.table[name].to_pylist()):
            raise InputError(f"a Shapefile would cut the text in {quoted(name)} to {_LONGEST_TEXT} bytes; write .gpkg")
    files = sheet.written(".shp", "ESRI Shapefile", {}, encoding="UTF-8")
    if export.container != "zip":
        return {**dict.fromkeys(_OPTIONAL + _INDEXES), **files}
    return zipped({f"edges{suffix}": contents for suffix, contents in files.items()})
