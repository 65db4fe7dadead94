"""Writing that is all or nothing. A file is made under another name, and takes its own when it is complete."""

import os
import shutil
import signal
import stat
import sys
import tempfile
import threading
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from pathround.formats.common.files import STANDARD, FilePath
from pathround.formats.common.sources import sidecar
from pathround.model.errors import OptionError


@dataclass
class _Batch:
    streams: list[tuple[Path, FilePath]] = field(default_factory=list)
    files: list[tuple[Path, FilePath]] = field(default_factory=list)
    """Each complete temporary file, and where it is to go."""
    outdated: list[Path] = field(default_factory=list)
    folders: list[str] = field(default_factory=list)


_batch: ContextVar[_Batch | None] = ContextVar("batch", default=None)
_journal: ContextVar[list[str] | None] = ContextVar("journal", default=None)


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
def recording(written: list[str]) -> Iterator[None]:
    """Add each output to `written` at the moment when it reaches its place."""
    token = _journal.set(written)
    try:
        yield
    finally:
        _journal.reset(token)


@contextmanager
def together() -> Iterator[_Batch]:
    """The files that are written in the block take their names at its end, and only if it succeeds."""
    if (outer := _batch.get()) is not None:
        yield outer
        return
    batch = _Batch()
    token = _batch.set(batch)
    try:
        yield batch
        for temporary, path in batch.streams:  # A pipe may block, so this must stay open to Ctrl-C.
            _pour(temporary, path)
        with _signals_deferred():
            _rename(batch)
    finally:
        with _signals_deferred():
            _batch.reset(token)
            for folder in batch.folders:
                shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def atomic_path(path: FilePath) -> Iterator[Path]:
    """Yield a temporary path of the same name, whose file replaces `path` only if the block succeeds."""
    check_writable(path)
    is_stream = _is_stream(path)
    beside = None if is_stream else os.path.dirname(os.path.realpath(path))
    with together() as batch, _write_errors(path):
        with _signals_deferred():
            batch.folders.append(tempfile.mkdtemp(prefix=".pathround-", dir=beside))
        temporary = Path(batch.folders[-1], Path(path).name)
        yield temporary
        if is_stream:
            batch.streams.append((temporary, path))
            return
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        if os.path.exists(path):
            shutil.copymode(path, temporary)
        batch.files.append((temporary, path))


def write_with_sidecars(path: FilePath, files: Mapping[str, bytes | None]) -> None:
    """Files of one name, by extension. Those without contents are removed."""
    with together() as batch:
        for suffix, contents in files.items():
            if contents is None:
                batch.outdated.append(sidecar(path, suffix))
                continue
            with atomic_path(sidecar(path, suffix)) as temporary:
                temporary.write_bytes(contents)


def _pour(temporary: Path, path: FilePath) -> None:
    is_standard = os.fspath(path) == STANDARD
    name = "standard output" if is_standard else os.fspath(path)
    journal = _current_journal()
    with _write_errors(path), temporary.open("rb") as file:
        if is_standard:
            sys.stdout.flush()
            journal.append(f"part of {name}")
            shutil.copyfileobj(file, sys.stdout.buffer)
            sys.stdout.buffer.flush()
        else:
            with open(path, "wb") as stream:
                journal.append(f"part of {name}")
                shutil.copyfileobj(file, stream)
    journal[-1] = name


def _rename(batch: _Batch) -> None:
    for temporary, path in batch.files:
        with _write_errors(path):
            temporary.replace(os.path.realpath(path))  # A link keeps pointing at the new file.
        _current_journal().append(os.fspath(path))
    for path in batch.outdated:
        with _write_errors(path):
            path.unlink(missing_ok=True)


def _current_journal() -> list[str]:
    journal = _journal.get()
    return [] if journal is None else journal


@contextmanager
def _signals_deferred() -> Iterator[None]:
    """Ctrl-C takes effect after the block."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    handlers = {number: handler for number, handler in handlers.items() if callable(handler)}
    try:
        for number in handlers:
            signal.signal(number, lambda number, _: received.append(number))
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for caught in received:
            signal.raise_signal(caught)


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
