"""The bytes of files: bounded reading, gzip and zip."""

import gzip
import io
import os
import sys
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO

from pathround.formats.common import limits
from pathround.model.errors import InputError, LimitError

FilePath = str | os.PathLike[str]
STANDARD = "-"
ZIP_MAGIC = b"PK\x03\x04"
_GZIP_MAGIC = b"\x1f\x8b"
_CHUNK = 2**22
_BEST_DEFLATE = 1032
_STRETCH, _BOMB_RATE = 8, 50
"""So many chunks that unpack at such a rate are taken to speak for the rest."""


def read_bytes(path: FilePath) -> bytes:
    """The contents of a file or of standard input, decompressed if they are gzipped."""
    return unpacked(stored_bytes(path))


def stored_bytes(path: FilePath) -> bytes:
    try:
        if os.fspath(path) == STANDARD:
            return b"".join(_chunks(sys.stdin.buffer, "the input"))
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.check_bytes(size, "the file")
            return file.read(size) if size else b"".join(_chunks(file, "the input"))
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except OSError as error:
        raise InputError(f"the file cannot be read ({error.strerror})") from None


def unpacked(data: bytes) -> bytes:
    if data.startswith(_GZIP_MAGIC):
        data = _gunzip(data)
    if not data or data.isspace():
        raise InputError("the file is empty")
    return data


def _chunks(stream: IO[bytes] | gzip.GzipFile, what: str) -> Iterator[bytes]:
    total = 0
    while chunk := stream.read(_CHUNK):
        total += len(chunk)
        limits.check_bytes(total, what)
        yield chunk


def _gunzip(data: bytes) -> bytes:
    try:
        if len(data) * _BEST_DEFLATE > limits.MAX_BYTES:
            _measure(data)
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged ({error})") from None


def _measure(data: bytes) -> None:
    """Unpack without keeping anything, and stop as soon as it is plain that the limit will be passed."""
    packed = io.BytesIO(data)
    start = 0
    for count, _ in enumerate(_chunks(gzip.GzipFile(fileobj=packed), "the decompressed file"), 1):
        if count % _STRETCH == 0:
            rate, start = _STRETCH * _CHUNK / max(packed.tell() - start, 1), packed.tell()
            if rate > _BOMB_RATE and count * _CHUNK + rate * (len(data) - start) > limits.MAX_BYTES:
                raise LimitError(
                    f"it unpacks at {min(rate, _BEST_DEFLATE):,.0f} bytes to one, and at that rate the decompressed "
                    f"file is larger than the limit of {limits.MAX_BYTES:,} bytes"
                )


class Archive:
    """A zip file in memory, which refuses to unpack more than the limit in all."""

    def __init__(self, data: bytes) -> None:
        with foreign_errors("the zip archive"):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        self.names = self._zip.namelist()
        self._data, self._unpacked = data, 0

    def __reduce__(self) -> tuple[type["Archive"], tuple[bytes]]:
        """A feed's dataset holds its archive, and an open zip file can be neither pickled nor copied."""
        return Archive, (self._data,)

    def contents(self) -> dict[str, bytes]:
        """All files, by name. They count against the limit afresh."""
        fresh = Archive(self._data)
        return {name: fresh.read(name) for name in dict.fromkeys(self.names)}

    def read(self, name: str) -> bytes:
        size = self._zip.getinfo(name).file_size
        self._unpacked += size
        limits.check_bytes(self._unpacked, "the unpacked archive")
        with foreign_errors("the zip archive"), self._zip.open(name) as member:
            return member.read(size + 1)


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Without dates, so that the same files give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, contents in files.items():
            archive.writestr(zipfile.ZipInfo(name), contents, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


@contextmanager
def foreign_errors(what: str, verb: str = "read") -> Iterator[None]:
    """Around a library's parser, which may raise anything on damaged input. A Rust panic is not even an Exception."""
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        cause = (str(error).splitlines() or [type(error).__name__])[0]
        raise InputError(f"{what} cannot be {verb} ({cause[:200]})") from None
