"""How kernels are compiled, and how long that has taken."""

import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from pathround.runtime.cache import cache_for

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Numba compiles a callee anew for each literal argument and each width of integer. These make them all one type.
as_int = cast(Callable[[Any], int], np.int64)
as_bool = cast(Callable[[Any], bool], np.bool_)

_INTERNAL = {"error_model": "numpy", "no_cfunc_wrapper": True, "no_cpython_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile on first use, without the GIL, and cache on disk where some folder is writable."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    compiled._cache = cache_for(function)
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
