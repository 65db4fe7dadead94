"""The format gpkg. A GeoPackage is changed as the database that it is, so that all else in it stays as it was.

The registry calls `read` and `write`. GDAL reads the layer, through `layers`. It writes one, through `layer_writing`,
only for an input of another format, or where SQLite refuses the change.
"""

import os
import sqlite3
import struct
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

from pathround.formats.common.columns import output_titles
from pathround.formats.common.options import Options
from pathround.formats.geo.layer_writing import PreparedLayer, checked_pieces, composed_layer, cut_shape, updated_layer
from pathround.formats.geo.layers import Files, Layer, folder_with, library, path_in, read_layer
from pathround.formats.geo.pieces import Piece, added_titles
from pathround.formats.tables.export import Export
from pathround.model.errors import InputError
from pathround.model.notes import Note

_SUFFIX = ".gpkg"
_DRIVER = "GPKG"
_NEW_LAYER_NAME = "edges"
_UNSAVED = (
    "A program has this file open, and its latest changes are still in the file that ends in -wal; close it first."
)
_GEOMETRY_HEADER = struct.Struct("<2sBBi4d")
"""This has the letters GP, a version, flags, the id of the coordinate system, and the bounds in x and in y."""
_GEOMETRY_VERSION = 0
_GEOMETRY_FLAGS = 0b11
"""These say that the header is little-endian, and has the bounds in x and y."""


def read(data: bytes, options: Options) -> Layer:
    if not data.startswith(b"SQLite format 3\0") or b"gpkg_contents" not in data:
        raise InputError("this is not a GeoPackage; save a database's edges as a table, or its lines with `ogr2ogr`")
    log = f"{options['path']}-wal"
    is_open = os.path.isfile(log) and os.path.getsize(log) > 0
    layer = read_layer({_SUFFIX: data}, _SUFFIX, "gpkg", options, [_UNSAVED] if is_open else [])
    return replace(layer, has_unsaved_changes=is_open)


def write(export: Export) -> bytes:
    data = export.dataset
    if not isinstance(data, Layer):
        return _with_layer({}, composed_layer(export), export.notes)
    pieces = checked_pieces(data, export)
    if data.format != "gpkg":
        return _with_layer({}, updated_layer(data, pieces, keep_identity=False), export.notes)
    try:
        return _updated(data, pieces)
    except sqlite3.Error as error:  # The layer may be a view, or have a unique field on a line that is cut in two.
        loss = f"the layer cannot be changed ({error}), and a new one lacks its constraints and domains"
        if export.in_place:
            raise InputError(f"that is the input; {loss}, so choose another name") from None
        export.notes.append(Note("output-changed", f"The output has a new layer: {loss}."))
    return _with_layer(data.files, updated_layer(data, pieces, keep_identity=True), export.notes)


def _with_layer(files: Files, layer: PreparedLayer, notes: list[str]) -> bytes:
    """Have GDAL put a layer into the GeoPackage among these files, or into a new one."""
    if layer.name is None:
        layer = layer._replace(name=_NEW_LAYER_NAME)
    return layer.written(_SUFFIX, _DRIVER, files, notes)[_SUFFIX]


def _updated(data: Layer, pieces: Sequence[Piece]) -> bytes:
    with folder_with(data.files) as folder:
        path = path_in(folder, _SUFFIX)
        with closing(sqlite3.connect(path)) as connection, connection:
            table = _FeatureTable(connection, data)
            with table.without_triggers():
                table.prepare_columns(added_titles(pieces))
                table.store(pieces)
        return path.read_bytes()


def _identifier(name: str) -> str:
    """Quote the name of a table, a column or a trigger for SQL."""
    return '"' + name.replace('"', '""') + '"'


def _sql_value(value: object) -> object:
    """Python reads a decimal as the nearest float, which SQLite does not always do."""
    return float(value) if isinstance(value, str) else value


class _FeatureTable:
    """The table of a layer in an open GeoPackage, with the tables that describe and index it."""

    def __init__(self, connection: sqlite3.Connection, data: Layer) -> None:
        self._execute = connection.execute
        self._data = data
        tables = self._execute("select name from sqlite_master where type = 'table'")
        self._all_tables = {name.lower() for (name,) in tables}
        if not data.schema.id_column:
            raise sqlite3.OperationalError("it has no primary key")
        self._table = _identifier(data.schema.name)
        self._key = _identifier(data.schema.id_column)

    @contextmanager
    def without_triggers(self) -> Iterator[None]:
        """Triggers call functions that only a GIS has, and the user's own might change other fields."""
        triggers = self._execute("select name, sql from sqlite_master where type = 'trigger'").fetchall()
        for name, _ in triggers:
            self._execute(f"drop trigger {_identifier(name)}")
        yield
        for _, statement in triggers:
            self._execute(statement)

    def _column_names(self) -> list[str]:
        return [name for _, name, *_ in self._execute(f"pragma table_info({self._table})")]

    def _update_metadata(self, table: str, statement: str, *values: object) -> None:
        """Run a statement on a table that a GeoPackage need not have. Its first parameter is this layer's name."""
        if table in self._all_tables:
            self._execute(statement.format(table), (self._data.schema.name, *values))

    def prepare_columns(self, added: Sequence[str]) -> None:
        """Drop an earlier rounding, rename a field that a measured weight displaces, and add these columns."""
        names = self._column_names()
        new_names = output_titles(names, self._data.is_outdated, self._data.measured)
        for name in names:
            if name not in new_names:
                self._drop_column(name)
            elif new_names[name] != name:
                self._rename_column(name, new_names[name])
        for name in added:
            sql_type = "REAL" if name == "weight" else "INTEGER"
            self._execute(f"alter table {self._table} add column {_identifier(name)} {sql_type}")

    def _drop_column(self, name: str) -> None:
        self._execute(f"alter table {self._table} drop column {_identifier(name)}")
        self._update_metadata("gpkg_data_columns", "delete from {} where table_name = ? and column_name = ?", name)

    def _rename_column(self, name: str, new_name: str) -> None:
        self._execute(f"alter table {self._table} rename column {_identifier(name)} to {_identifier(new_name)}")
        statement = "update {} set column_name = ?3 where table_name = ?1 and column_name = ?2"
        self._update_metadata("gpkg_data_columns", statement, name, new_name)

    def store(self, pieces: Sequence[Piece]) -> None:
        """The first part of a cut line keeps its row, and each other part gets a copy."""
        row_ids = self._data.table[self._data.schema.id_column].to_pylist()
        copied = ", ".join(name for name in map(_identifier, self._column_names()) if name != self._key)
        copy_row = f"insert into {self._table} ({copied}) select {copied} from {self._table} where {self._key} = ?"
        for piece in pieces:
            row_id = row_ids[piece.feature]
            if piece.rank > 0:
                row_id = self._execute(copy_row, [row_id]).lastrowid
            self._fill_row(row_id, piece)
        set_count = "update {} set feature_count = ?2 where table_name = ?1"
        self._update_metadata("gpkg_ogr_contents", set_count, len(pieces))
        set_time = "update {} set last_change = strftime('%Y-%m-%dT%H:%M:%fZ') where table_name = ?"
        self._update_metadata("gpkg_contents", set_time)

    def _fill_row(self, row_id: int, piece: Piece) -> None:
        values = {name: _sql_value(value) for name, value in (piece.added or {}).items()}
        shape = cut_shape(self._data, piece)
        if shape is not None:
            self._enter_in_spatial_index(row_id, shape)
            values[self._data.schema.geometry_column] = self._as_blob(shape)
        if values:
            settings = ", ".join(f"{_identifier(name)} = ?" for name in values)
            self._execute(f"update {self._table} set {settings} where {self._key} = ?", [*values.values(), row_id])

    def _enter_in_spatial_index(self, row_id: int, shape: Any) -> None:
        index = f"rtree_{self._data.schema.name}_{self._data.schema.geometry_column}"
        if index.lower() in self._all_tables:
            statement = f"insert or replace into {_identifier(index)} values (?, ?, ?, ?, ?)"
            self._execute(statement, (row_id, *_envelope(shape)))

    def _as_blob(self, shape: Any) -> bytes:
        """Return a shape as a GeoPackage holds it: a header, and then well-known binary."""
        header = _GEOMETRY_HEADER.pack(b"GP", _GEOMETRY_VERSION, _GEOMETRY_FLAGS, self._crs_id, *_envelope(shape))
        return header + bytes(library("shapely").to_wkb(shape, flavor="iso"))

    @cached_property
    def _crs_id(self) -> int:
        query = "select srs_id from gpkg_geometry_columns where lower(table_name) = lower(?)"
        return int(self._execute(query, [self._data.schema.name]).fetchone()[0])


def _envelope(shape: Any) -> tuple[float, float, float, float]:
    """Return a shape's bounds in the order of a GeoPackage."""
    west, south, east, north = shape.bounds
    return west, east, south, north
