"""Bytes in and out: bounded reading, gzip and zip, and writing that is all or nothing."""

import gzip
import io
import os
import shutil
import stat
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from pathround.formats.common import limits
from pathround.model.errors import InputError, LimitError, OptionError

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
    try:
        if os.fspath(path) == STANDARD:
            data = b"".join(_chunks(sys.stdin.buffer, "the input"))
        else:
            with open(path, "rb") as file:
                size = os.fstat(file.fileno()).st_size
                limits.check_bytes(size, "the file")
                data = file.read(size) if size else b"".join(_chunks(file, "the input"))
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except OSError as error:
        raise InputError(f"the file cannot be read ({error.strerror})") from None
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


def check_writable(path: FilePath) -> None:
    """Raise now the error that writing to `path` would raise later."""
    if os.fspath(path) == STANDARD:
        return
    with _write_errors(path):
        if os.path.isdir(path) or os.fspath(path)[-1:] in ("", os.sep):
            raise OptionError(f"cannot write {os.fspath(path)!r}: it is a folder, not a file's name")
        if os.path.exists(path) and not os.access(path, os.W_OK):
            raise OptionError(f"cannot write {path}: the file is read-only")
        if not _is_stream(path):
            folder = Path(os.path.realpath(path)).parent
            if not folder.is_dir():
                raise OptionError(f"cannot write {path}: the folder {folder} does not exist")
            tempfile.TemporaryFile(dir=folder).close()


def output_kind(path: FilePath, kinds: Collection[str], what: str) -> str:
    """The format that a file's name asks for. Raises now if it is unknown or the file cannot be written."""
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in kinds:
        *others, last = (f".{each}" for each in kinds)
        listed = f"{', '.join(others)} or " if others else ""
        raise OptionError(f"{os.fspath(path)}: the name of {what} must end in {listed}{last}")
    check_writable(path)
    return kind


@contextmanager
def atomic_path(path: FilePath) -> Iterator[Path]:
    """Yield a temporary path of the same name, whose file replaces `path` only if the block succeeds."""
    check_writable(path)
    streamed = _is_stream(path)
    target = Path(path if streamed else os.path.realpath(path))  # A link keeps pointing at the new file.
    with (
        _write_errors(path),
        tempfile.TemporaryDirectory(prefix=".pathround-", dir=None if streamed else target.parent) as folder,
    ):
        temporary = Path(folder, Path(path).name)
        yield temporary
        with temporary.open("rb+") as file:
            if os.fspath(path) == STANDARD:
                sys.stdout.flush()
                shutil.copyfileobj(file, sys.stdout.buffer)
                sys.stdout.buffer.flush()
                return
            if streamed:
                with target.open("wb") as stream:
                    shutil.copyfileobj(file, stream)
                return
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)


def write_together(path: FilePath, files: Mapping[str, bytes | None]) -> None:
    """Files of one name, by extension. Old ones stay until all are complete. Those without contents are removed."""
    paths = {
        suffix: Path(path) if suffix == Path(path).suffix.lower() else Path(path).with_suffix(suffix)
        for suffix in files
    }
    with ExitStack() as stack:
        for suffix, contents in files.items():
            if contents is not None:
                stack.enter_context(atomic_path(paths[suffix])).write_bytes(contents)
    with _write_errors(path):
        for suffix in (suffix for suffix, contents in files.items() if contents is None):
            paths[suffix].unlink(missing_ok=True)


def _is_stream(path: FilePath) -> bool:
    """Pipes and devices are written into, never replaced."""
    try:
        return os.fspath(path) == STANDARD or not stat.S_ISREG(os.stat(path).st_mode)
    except (FileNotFoundError, NotADirectoryError):
        return False


@contextmanager
def _write_errors(path: FilePath) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OptionError(f"cannot write {path}: {error.strerror or error}") from None
