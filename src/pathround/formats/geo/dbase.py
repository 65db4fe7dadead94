"""A Shapefile's table of attributes, as the bytes of its cells. GDAL would print each number anew, and lose digits."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from pathround.model.errors import InputError

_BLOCK, _LONGEST_NAME = 32, 11
_WIDTH = 16
"""Its place in a field's descriptor."""
_WIDEST = 255
_END_OF_HEADER, _END_OF_FILE, _DELETED = b"\r", b"\x1a", b"*"


@dataclass
class Field:
    descriptor: bytes
    cells: list[bytes]

    @property
    def name(self) -> str:
        return self.descriptor[:_LONGEST_NAME].partition(b"\0")[0].decode("latin-1").strip()

    def rename(self, name: str) -> None:
        self.descriptor = name.encode("latin-1").ljust(_LONGEST_NAME, b"\0") + self.descriptor[_LONGEST_NAME:]

    @classmethod
    def of_numbers(cls, name: str, values: Sequence[object]) -> "Field | None":
        """With every digit of each value as it prints. None if that takes more room than a field has."""
        numbers = [None if value is None else Decimal(str(value)) for value in values]
        finite = [number if number is not None and number.is_finite() else None for number in numbers]
        decimals = max((len(f"{number:f}".partition(".")[2]) for number in finite if number is not None), default=0)
        texts = ["" if number is None else f"{number:.{decimals}f}" for number in finite]
        if (width := max(9, *map(len, texts))) > _WIDEST:
            return None
        field = cls(
            struct.pack("<11sc4xBB14x", b"", b"N", width, decimals), [text.rjust(width).encode() for text in texts]
        )
        field.rename(name)
        return field


class Dbase:
    def __init__(self, data: bytes) -> None:
        count, start, size = struct.unpack_from("<IHH", data, 4)
        if len(data) < start + count * size:
            raise InputError("the .dbf file ends before its last record")
        self._head, self.fields = data[:_BLOCK], list[Field]()
        firsts = range(start, start + count * size, size)
        self._marks = [data[first : first + 1] for first in firsts]
        offset = 1
        for at in range(_BLOCK, start - _BLOCK, _BLOCK):
            if data.startswith(_END_OF_HEADER, at):
                break
            width = data[at + _WIDTH]
            cells = [data[first + offset : first + offset + width] for first in firsts]
            self.fields.append(Field(data[at : at + _BLOCK], cells))
            offset += width

    def __len__(self) -> int:
        return len(self._marks)

    def live_records(self) -> list[int]:
        """A deleted record keeps its place, but is no feature."""
        return [record for record, mark in enumerate(self._marks) if mark != _DELETED]

    def take(self, records: Sequence[int]) -> None:
        self._marks = [self._marks[record] for record in records]
        for field in self.fields:
            field.cells = [field.cells[record] for record in records]

    def to_bytes(self) -> bytes:
        start = _BLOCK * (1 + len(self.fields)) + 1
        size = 1 + sum(field.descriptor[_WIDTH] for field in self.fields)
        if max(start, size) >= 2**16:
            raise InputError("a Shapefile has no room for so many fields; write .gpkg")
        head = self._head[:4] + struct.pack("<IHH", len(self), start, size) + self._head[12:]
        records = zip(self._marks, *(field.cells for field in self.fields), strict=True)
        descriptors = (field.descriptor for field in self.fields)
        return b"".join([head, *descriptors, _END_OF_HEADER, *map(b"".join, records), _END_OF_FILE])
