"""How kernels are compiled, and how long that has taken."""

import hashlib
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event

from pathround.runtime import __version__

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Numba compiles a callee anew for each literal argument and each width of integer. These make them all one type.
as_int = cast(Callable[[Any], int], np.int64)
as_bool = cast(Callable[[Any], bool], np.bool_)

_INTERNAL = {"error_model": "numpy", "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
KERNEL_PARTS = ("runtime", "model", "audit", "solve")
"""The parts of the package that hold kernels, and the functions and constants that are compiled into them."""


def _sources_digest() -> str:
    package, digest = Path(__file__).parents[1], hashlib.sha256(__version__.encode())
    for path in sorted(path for part in KERNEL_PARTS for path in (package / part).rglob("*.py")):
        with suppress(OSError):  # such as an editor's lock file, which is a link to nothing
            digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


_SOURCES = _sources_digest()


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """Numba's own cache only looks at a kernel's file, and would keep the old code of a callee in another."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp(), _SOURCES
        self._cache_file = caching.IndexDataCacheFile(self.cache_path, self._impl.filename_base, stamp)


def kernel(function: _Function) -> _Function:
    """Compile on first use, without the GIL, and cache on disk where some folder is writable."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    with suppress(RuntimeError):
        compiled._cache = _Cache(function)
    return cast(_Function, compiled)


def helper(function: _Function) -> _Function:
    """A function that only kernels call. It gets no Python entry point, which makes it quicker to compile."""
    return cast(_Function, numba.njit(**_INTERNAL)(function))


def inner(function: _Function) -> _Function:
    """A helper for hot loops. It is inlined and counts no references, so it must not make or return arrays."""
    options = _INTERNAL | {"_nrt": False, "forceinline": True}
    return cast(_Function, numba.njit(**options)(function))


class _Stopwatch(event.Listener):  # type: ignore[misc]
    """Numba compiles under one lock, so its events nest and never overlap."""

    def __init__(self) -> None:
        self.depth = 0
        self.state: tuple[float, float | None] = (0.0, None)  # seconds so far; when the running compilation began

    def on_start(self, _: object) -> None:
        self.depth += 1
        if self.depth == 1:
            self.state = (self.state[0], time.monotonic())

    def on_end(self, _: object) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.state = (compile_seconds(), None)


_stopwatch = _Stopwatch()
event.register("numba:compile", _stopwatch)


def compile_seconds() -> float:
    """The time that this process has spent compiling. Loading from the cache does not count."""
    total, since = _stopwatch.state
    return total if since is None else total + time.monotonic() - since


def is_compiling() -> bool:
    return _stopwatch.depth > 0
