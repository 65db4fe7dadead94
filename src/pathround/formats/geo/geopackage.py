"""The format gpkg. A GeoPackage is changed as the database that it is, so that all else in it stays as it was."""

import os
import sqlite3
import struct
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

from pathround.formats.common import columns
from pathround.formats.common.fields import keys_of
from pathround.formats.common.options import Options
from pathround.formats.geo.geojson import Piece, pieces_of
from pathround.formats.geo.layer_writing import check_cuts, cut_shape, sheet_of
from pathround.formats.geo.layers import Layer, folder_with, library, read_layer
from pathround.formats.tables.export import Export
from pathround.model.errors import InputError

_SUFFIX = ".gpkg"
_UNSAVED = (
    "A program has this file open, and its latest changes are still in the file that ends in -wal; close it first."
)
_WITH_ENVELOPE = 0b11
"""The flags of a little-endian geometry header that has the bounds in x and y."""


def read(data: bytes, options: Options) -> Layer:
    if not data.startswith(b"SQLite format 3\0") or b"gpkg_contents" not in data:
        raise InputError("this is not a GeoPackage; save a database's edges as a table, or its lines with `ogr2ogr`")
    log = f"{options['path']}-wal"
    is_open = os.path.isfile(log) and os.path.getsize(log) > 0
    layer = read_layer({_SUFFIX: data}, _SUFFIX, "gpkg", options, [_UNSAVED] * is_open)
    return replace(layer, has_unsaved_changes=is_open)


def write(export: Export) -> bytes:
    data = export.dataset
    check_cuts(export)
    own = data if isinstance(data, Layer) and data.format == "gpkg" else None
    if own is not None:
        try:
            return _updated(own, list(pieces_of(own, export)))
        except sqlite3.Error as error:  # such as a view, or a unique field on a line that is cut in two
            loss = f"the layer cannot be changed ({error}), and a new one lacks its constraints and domains"
            if export.in_place:
                raise InputError(f"that is the input; {loss}, so choose another name") from None
            export.notes.append(f"The output has a new layer: {loss}.")
    sheet = sheet_of(export, with_ids=own is not None)
    layer = sheet.keywords.get("layer", "edges")
    return sheet.written(_SUFFIX, "GPKG", own.files if own else {}, export.notes, layer=layer)[_SUFFIX]


def _updated(data: Layer, pieces: Sequence[Piece]) -> bytes:
    with folder_with(data.files) as folder:
        path = folder / f"layer{_SUFFIX}"
        with closing(sqlite3.connect(path)) as connection, connection:
            table = _FeatureTable(connection, data)
            with table.without_triggers():
                table.prepare_columns(keys_of(piece.added or {} for piece in pieces))
                table.put(pieces)
        return path.read_bytes()


def _name(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def _stored(value: object) -> object:
    """Python reads a decimal as the nearest float, which SQLite does not always do."""
    return float(value) if isinstance(value, str) else value


class _FeatureTable:
    def __init__(self, connection: sqlite3.Connection, data: Layer) -> None:
        self._run, self._data, self._table = connection.execute, data, _name(data.layer)
        self._tables = {name.lower() for (name,) in self._run("select name from sqlite_master where type = 'table'")}
        if not data.about["fid_column"]:
            raise sqlite3.OperationalError("it has no primary key")
        self._key, self._geometry = _name(data.about["fid_column"]), _name(data.about["geometry_name"])

    @contextmanager
    def without_triggers(self) -> Iterator[None]:
        """They call functions that only a GIS has, and the user's own might change other fields."""
        triggers = self._run("select name, sql from sqlite_master where type = 'trigger'").fetchall()
        for name, _ in triggers:
            self._run(f"drop trigger {_name(name)}")
        yield
        for _, statement in triggers:
            self._run(statement)

    def _columns(self) -> list[str]:
        return [name for _, name, *_ in self._run(f"pragma table_info({self._table})")]

    def prepare_columns(self, added: Sequence[str]) -> None:
        for old in self._columns():
            if (new := columns.renamed(old, self._data.measured)) is None:
                self._run(f"alter table {self._table} drop column {_name(old)}")
                self._in("gpkg_data_columns", "delete from {} where table_name = ? and column_name = ?", old)
            elif new != old:
                self._run(f"alter table {self._table} rename column {_name(old)} to {_name(new)}")
                statement = "update {} set column_name = ?3 where table_name = ?1 and column_name = ?2"
                self._in("gpkg_data_columns", statement, old, new)
        for name in added:
            self._run(f"alter table {self._table} add column {_name(name)} {'REAL' if name == 'weight' else 'INTEGER'}")

    def _in(self, table: str, statement: str, *values: object) -> None:
        """Run a statement about this layer on a table that a GeoPackage need not have."""
        if table in self._tables:
            self._run(statement.format(table), (self._data.layer, *values))

    def put(self, pieces: Sequence[Piece]) -> None:
        """The first part of a cut line keeps its row, and each other part gets a copy."""
        ids = self._data.table[self._data.about["fid_column"]].to_pylist()
        copied = ", ".join(name for name in map(_name, self._columns()) if name != self._key)
        copy = f"insert into {self._table} ({copied}) select {copied} from {self._table} where {self._key} = ?"
        for piece in pieces:
            row = self._run(copy, [ids[piece.feature]]).lastrowid if piece.rank else ids[piece.feature]
            values: dict[str, Any] = {_name(name): _stored(value) for name, value in (piece.added or {}).items()}
            if (shape := cut_shape(self._data, piece)) is not None:
                values[self._geometry] = self._store(row, shape)
            if values:
                settings = ", ".join(f"{name} = ?" for name in values)
                self._run(f"update {self._table} set {settings} where {self._key} = ?", [*values.values(), row])
        self._in("gpkg_ogr_contents", "update {} set feature_count = ?2 where table_name = ?1", len(pieces))
        self._in("gpkg_contents", "update {} set last_change = strftime('%Y-%m-%dT%H:%M:%fZ') where table_name = ?")

    @cached_property
    def _system(self) -> int:
        query = "select srs_id from gpkg_geometry_columns where lower(table_name) = lower(?)"
        return int(self._run(query, [self._data.layer]).fetchone()[0])

    def _store(self, row: int | None, shape: Any) -> bytes:
        """Enter the shape in the spatial index, and return it as a GeoPackage holds it."""
        layer, (west, south, east, north) = self._data.layer, shape.bounds
        index = f"rtree_{layer}_{self._data.about['geometry_name']}"
        if index.lower() in self._tables:
            self._run(f"insert or replace into {_name(index)} values (?, ?, ?, ?, ?)", (row, west, east, south, north))
        header = struct.pack("<2sBBi4d", b"GP", 0, _WITH_ENVELOPE, self._system, west, east, south, north)
        return header + bytes(library("shapely").to_wkb(shape, flavor="iso"))
