"""The cache of compiled kernels on disk. It only saves time, so no fault in it may end a run.

`compiled.kernel` gives each kernel the cache from `cache_for`. That is Numba's own, with three additions: an entry
goes stale when any source file changes that kernels draw on, it has a checksum, and it is found in a folder that cannot
be written.
"""

import hashlib
import inspect
import logging
import os
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching, config
from numba.core.runtime import rtsys
from numba.misc.appdirs import AppDirs

from pathround.runtime import __version__

KERNEL_PARTS = ("runtime", "model", "audit", "solve")
"""The parts of the package that hold kernels, and the functions and constants that are compiled into them."""

_DAMAGED = "The cache of compiled kernels is damaged, so they are compiled again."
"""The warning that is logged when an entry cannot be read."""
_UNWRITABLE = (
    "The cache of compiled kernels cannot be written, so every run compiles them again. "
    "Set NUMBA_CACHE_DIR to a folder that can be written, or run pathround compile while the cache can be."
)
"""The warning that is logged when an entry cannot be saved."""


def _sources_digest() -> str:
    package = Path(__file__).parents[1]
    digest = hashlib.sha256(__version__.encode())
    sources = [path for part in KERNEL_PARTS for path in (package / part).rglob("*.py")]
    for path in sorted(sources):
        with suppress(OSError):  # such as an editor's lock file, which is a link to nothing
            digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


_SOURCES = _sources_digest()
"""A digest of the version and of every source file in `KERNEL_PARTS`. An entry with another digest is stale."""

unsaved: list[OSError] = []
"""Why entries could not be saved."""


@cache
def _say_once(message: str) -> None:
    logging.getLogger("pathround").warning(message)


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Each entry has a checksum, as damaged machine code would crash the process or compute something else."""

    def save(self, key: object, data: object) -> None:
        payload = self._dump(data)
        saved_for = (self._source_stamp, key)
        checksum = zlib.crc32(payload)
        super().save(key, (saved_for, checksum, payload))

    def load(self, key: object) -> Any:
        entry = super().load(key)
        if entry is None:
            return None
        saved_for, checksum, payload = entry
        if saved_for != (self._source_stamp, key):  # Another process is just replacing it.
            return None
        if checksum != zlib.crc32(payload):
            raise ValueError("the checksum differs")
        return pickle.loads(payload)

    def _load_index(self) -> Any:
        """Saving reads the index too, and must be able to replace a damaged one."""
        try:
            return super()._load_index()
        except (NotADirectoryError, PermissionError):  # This is no folder of ours.
            return {}
        except Exception:  # A broken pickle can raise anything.
            _say_once(_DAMAGED)
            return {}


def is_writable(folder: Path) -> bool:
    """Whether the folder can be written, or else made. Finding that out writes nothing."""
    existing = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    return existing.is_dir() and os.access(existing, os.W_OK | os.X_OK)


@cache
def folders_for(source: str) -> list[Path]:
    """Where Numba keeps the kernels of this file, in its order, up to the first folder that can be written."""
    package = Path(source).absolute().parent
    below = f"{package.name}_{hashlib.sha1(os.fsencode(package), usedforsecurity=False).hexdigest()}"
    folders = [Path(config.CACHE_DIR, below).absolute()] if config.CACHE_DIR else []
    folders.append(package / "__pycache__")
    of_the_user = AppDirs(appname="numba", appauthor=False).user_cache_dir
    folders.append(Path(of_the_user, below).absolute())
    last = next((position for position, folder in enumerate(folders) if is_writable(folder)), len(folders))
    return folders[: last + 1]


@cache
def _digest_of(source: str) -> bytes:
    """The contents stand for a file, as an image's layers do not keep its time."""
    return hashlib.sha256(Path(source).read_bytes()).digest()


@dataclass(frozen=True)
class _Locator:
    """What Numba asks of a cache's place. Its own locators pass over a folder that cannot be written."""

    source: str
    line: int

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "_Locator":
        return cls(source, function.__code__.co_firstlineno)

    def get_cache_path(self) -> str:
        return str(folders_for(self.source)[-1])

    def ensure_cache_path(self) -> None:
        """`_Folders` makes its folder when it saves."""

    def get_source_stamp(self) -> bytes:
        return _digest_of(self.source)

    def get_disambiguator(self) -> str:
        return str(self.line)


class _Results(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Folders:
    """One kernel's entries. They are loaded from any of the folders, and saved in the last."""

    def __init__(self, source: str, name: str, stamp: object) -> None:
        self._folders = folders_for(source)
        self._files = [_CheckedFiles(str(folder), name, stamp) for folder in self._folders]

    def load(self, key: object) -> Any:
        for files in self._files:
            try:
                if (entry := files.load(key)) is not None:
                    return entry
            except Exception:  # A broken pickle can raise anything.
                _say_once(_DAMAGED)
        return None

    def save(self, key: object, data: object) -> None:
        self._folders[-1].mkdir(parents=True, exist_ok=True)
        self._files[-1].save(key, data)


class _KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """Numba's own cache only looks at a kernel's file, and would keep the old code of a callee in another."""

    _impl_class = _Results

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        source = inspect.getfile(function)
        self._cache_file = _Folders(source, self._impl.filename_base, (_digest_of(source), _SOURCES))

    def load_overload(self, signature: object, target_context: object) -> Any:
        # Numba would first load all that it needs to compile, which takes longer than loading every kernel.
        rtsys.initialize(target_context)
        try:
            return self._load_overload(signature, target_context)
        except Exception:  # A broken pickle can raise anything.
            _say_once(_DAMAGED)
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            unsaved.append(error)
            _say_once(_UNWRITABLE)


def cache_for(function: Callable[..., Any]) -> object:
    """The cache that Numba is to use for this kernel."""
    try:
        return _KernelCache(function)
    except (RuntimeError, OSError):  # The kernel's source is not in a file.
        return caching.NullCache()
