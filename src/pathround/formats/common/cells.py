"""Columns of text, held as spans of one buffer.

A Python string for each cell would cost several times what pandas needs to read the whole file. Spans let NumPy
trim, compare and parse a column at once, and only the distinct names ever become strings.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pathround.model.arrays import Flags, Ints

PADDING = bytes(64)
"""Ends every buffer, so that reading a fixed distance from a cell's start stays inside it."""

_INVISIBLE = "".join(map(chr, [*range(9, 14), 32, 0xA0, *range(0x2000, 0x200C), 0x202F, 0x3000, 0xFEFF]))
_SPACE = np.isin(np.arange(256), [9, 10, 11, 12, 13, 32])
_MAY_OPEN = np.isin(np.arange(256), [letter.encode()[0] for letter in _INVISIBLE])
_MAY_CLOSE = np.isin(np.arange(256), [letter.encode()[-1] for letter in _INVISIBLE])
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def blocks(count: int) -> list[slice]:
    """Ranges so short that their arrays stay in the cache from one pass to the next."""
    return [slice(first, first + 2**14) for first in range(0, count, 2**14)]


def trimmed(name: str) -> str:
    """A name as a table's reader would take it."""
    return name.strip(_INVISIBLE).replace("\u00a0", " ")


@dataclass(frozen=True)
class Cells:
    """Cell i is the UTF-8 text `data[starts[i] : ends[i]]`."""

    data: bytes
    starts: Ints
    ends: Ints

    @classmethod
    def of(cls, texts: Sequence[str]) -> "Cells":
        joined = "".join(texts)
        sized = texts if joined.isascii() else (text.encode(errors="replace") for text in texts)
        lengths = np.fromiter(map(len, sized), np.int64, len(texts))
        ends = np.cumsum(lengths)
        return cls(joined.encode(errors="replace") + PADDING, ends - lengths, ends)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: int) -> str:
        return self.data[self.starts[index] : self.ends[index]].decode()

    @property
    def octets(self) -> NDArray[np.uint8]:
        return np.frombuffer(self.data, np.uint8)

    @cached_property
    def filled(self) -> Flags:
        return self.ends > self.starts

    def take(self, which: Ints | Flags | slice) -> "Cells":
        return Cells(self.data, self.starts[which], self.ends[which])

    def blanked(self, which: Flags) -> "Cells":
        return Cells(self.data, self.starts, np.where(which, self.starts, self.ends)) if which.any() else self

    def tolist(self) -> list[str]:
        texts: list[str] = []
        for block in blocks(len(self)):
            texts += self.take(block)._decode()
        return texts

    def _decode(self) -> list[str]:
        sizes = self.ends - self.starts + 1
        stops = np.cumsum(sizes)
        if stops[-1] < 64 * len(self):  # Many short cells: gather them, decode once, and split.
            joined = self.octets[np.repeat(self.starts - stops + sizes, sizes) + np.arange(stops[-1])]
            joined[stops - 1] = 0
            texts: list[str] = joined[:-1].tobytes().decode().split("\0")
            if len(texts) == len(self):
                return texts
        return [self.data[a:b].decode() for a, b in zip(self.starts.tolist(), self.ends.tolist(), strict=True)]

    def stripped(self) -> "Cells":
        """Without spaces, visible or not, at either end."""
        octets = self.octets

        def suspect(starts: Ints, ends: Ints) -> Flags:
            return (_MAY_OPEN.take(octets.take(starts)) | _MAY_CLOSE.take(octets.take(ends - 1))) & (ends > starts)

        # The quick first look passes only cells with visible ASCII at both ends.
        signed, doubtful = octets.view(np.int8), np.empty(len(self), bool)
        for block in blocks(len(self)):
            first, last = self.starts[block].copy(), self.ends[block] - 1
            doubtful[block] = (np.minimum(signed.take(first), signed.take(last)) <= ord(" ")) & (last >= first)
        at = np.flatnonzero(doubtful)
        if not len(at):
            return self
        starts, ends = self.starts.copy(), self.ends.copy()
        for edge, step in ((starts, 1), (ends, -1)):
            active = at
            for _ in range(32):
                active = active[_SPACE[octets[edge[active] + min(step, 0)]] & (ends[active] > starts[active])]
                if not len(active):
                    break
                edge[active] += step
        for index in at[suspect(starts[at], ends[at])].tolist():
            text = self.data[starts[index] : ends[index]].decode().lstrip(_INVISIBLE)
            starts[index] = ends[index] - len(text.encode())
            ends[index] = starts[index] + len(text.rstrip(_INVISIBLE).encode())
        return Cells(self.data, starts, ends)

    def interleaved(self, other: "Cells") -> "Cells":
        """This column's first cell, the other's first, this one's second, and so on."""
        shift = 0 if other.data is self.data else len(self.data)
        starts = np.column_stack([self.starts, other.starts + shift]).ravel()
        ends = np.column_stack([self.ends, other.ends + shift]).ravel()
        return Cells(self.data + other.data if shift else self.data, starts, ends)

    def factorize(self) -> tuple[list[str], Ints]:
        """The distinct texts in order of first appearance, and each cell's position among them."""
        first = self._first_equal()
        distinct = np.flatnonzero(first == np.arange(len(self)))
        code = np.empty(len(self), np.int64)
        code[distinct] = np.arange(len(distinct))
        return self.take(distinct).tolist(), code.take(first)

    def _first_equal(self) -> Ints:
        """For each cell, the first cell with the same text. A hash proposes it, and a comparison decides."""
        lengths = self.ends - self.starts
        longest = int(lengths.max(initial=0))
        if longest < 8:  # Text and length fit one word, which needs no hash.
            keys = np.ndarray(len(self.data) - 7, "<u8", self.data, strides=(1,))[self.starts]
            keys &= _LOW_BYTES.take(lengths)
            lengths <<= 56
            keys |= lengths.view(np.uint64)
            return _first_with_same_key(keys)

        # One row of words for each cell, as wide as all but a few cells need. Those few go through a dictionary.
        width, widest = 1, min(-(-longest // 8), len(PADDING) // 8)
        while width < widest and 64 * np.count_nonzero(lengths > 8 * width) > len(self):
            width += 1
        views = np.ndarray(len(self.data) - 8 * width + 1, f"V{8 * width}", self.data, strides=(1,))
        masks = _LOW_BYTES.take(np.arange(8 * width + 1)[:, None] - 8 * np.arange(width), mode="clip")
        rows, hashes = np.empty((len(self), width), np.uint64), lengths.astype(np.uint64)
        for at in blocks(len(self)):
            given = views[self.starts[at]].view("<u8").reshape(-1, width)
            np.bitwise_and(given, masks.take(lengths[at], axis=0, mode="clip"), out=rows[at])
            own = hashes[at]
            for piece in rows[at].T:
                _mixed(own)
                own ^= piece

        first = _first_with_same_key(hashes)
        sizes = np.minimum(lengths, 255).astype(np.uint8)
        doubtful = (sizes != sizes.take(first)) | (sizes > 8 * width)
        for at in blocks(len(self)):
            if (differs := rows.take(first[at], axis=0) != rows[at]).any():
                doubtful[at] |= differs.any(axis=1)
        seen: dict[str, int] = {}
        unsure = np.flatnonzero(doubtful)
        first[unsure] = list(map(seen.setdefault, self.take(unsure).tolist(), unsure.tolist()))
        return first


def _mixed(keys: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Scramble in place. Each step can be undone, so different keys stay different."""
    keys *= _MIXER
    keys ^= keys >> np.uint64(32)
    keys *= _MIXER
    return keys


def _first_with_same_key(keys: NDArray[np.uint64]) -> Ints:
    """A hash table in whole-array steps: each slot goes to its earliest claimant, and the losers try a new table."""
    first = waiting = None
    while True:
        bits = max(len(keys).bit_length(), 4)
        owners = np.full(1 << bits, len(keys), np.int32)
        owner, differs = np.empty(len(keys), np.int64), np.empty(len(keys), bool)
        for block in blocks(len(keys)):
            slots = (_mixed(keys[block]) >> np.uint64(64 - bits)).view(np.int64)
            np.minimum.at(owners, slots, np.arange(block.start, block.start + len(slots), dtype=np.int32))
            owner[block] = owners.take(slots)
            differs[block] = keys.take(owner[block]) != keys[block]
        lost = np.flatnonzero(differs)
        if first is None or waiting is None:
            first, waiting = owner, lost
        else:
            first[waiting] = waiting.take(owner)
            waiting = waiting.take(lost)
        if not len(lost):
            return first
        keys = keys.take(lost)


@dataclass(frozen=True)
class Grid:
    """Rows of any lengths. Row r has the `counts[r]` cells from `firsts[r]` on, and people call it row r + 1."""

    cells: Cells
    firsts: Ints
    counts: Ints

    @classmethod
    def of(cls, rows: Sequence[Sequence[str]]) -> "Grid":
        counts = np.fromiter(map(len, rows), np.int64, len(rows))
        return cls(Cells.of([cell for row in rows for cell in row]), np.cumsum(counts) - counts, counts)

    @cached_property
    def _width(self) -> int:
        """The length of every row, or 0 if they differ."""
        return int(self.counts[0]) if len(self.counts) and (self.counts == self.counts[0]).all() else 0

    def row(self, row: int) -> list[str]:
        return self.cells.take(slice(self.firsts[row], self.firsts[row] + self.counts[row])).stripped().tolist()

    def column(self, column: int, rows: Ints) -> Cells:
        """The cells as written, for rows in ascending order; empty where a row is too short."""
        if column < self._width and len(rows) and rows[-1] - rows[0] == len(rows) - 1:
            return self.cells.take(slice(rows[0] * self._width + column, (rows[-1] + 1) * self._width, self._width))
        at = self.firsts.take(rows) + column
        starts, ends = self.cells.starts.take(at, mode="clip"), self.cells.ends.take(at, mode="clip")
        short = self.counts.take(rows) <= column
        ends[short] = starts[short]
        return Cells(self.cells.data, starts, ends)

    def has_text(self, rows: Ints, column: int = 0) -> Flags:
        """Whether each row has anything but spaces in `column` or to the right of it."""
        found = self.column(column, rows).stripped().filled
        rest = np.flatnonzero(~found & (self.counts.take(rows) > column + 1))
        sizes = self.counts[rows[rest]] - column - 1
        at = np.repeat(self.firsts[rows[rest]] + column + 1 - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())
        found[np.repeat(rest, sizes)[self.cells.take(at).stripped().filled]] = True
        return found
