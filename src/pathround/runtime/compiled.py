"""How kernels are compiled, and how long that has taken.

All compiled code takes one of three decorators: `kernel` if Python calls it, `helper` if only kernels do, and `inner`
if they do so in a hot loop. `budget.py` takes `compile_seconds` off its clock, so compiling costs a run no time.
"""

import time
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from pathround.runtime.cache import cache_for

_Function = TypeVar("_Function", bound=Callable[..., Any])

as_int = cast(Callable[[Any], int], np.int64)
"""Numba compiles a callee anew for each literal argument and each width of integer. This makes them all one type."""
as_bool = cast(Callable[[Any], bool], np.bool_)
"""As `as_int`, for True and False."""

_INTERNAL = {"error_model": "numpy", "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
"""Numba's options for a function that only kernels call."""


def kernel(function: _Function) -> _Function:
    """Compile on first use, without the GIL, and cache on disk."""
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


class _Reading(NamedTuple):
    """The state of the stopwatch. It is replaced as a whole, so that another thread never sees half a change."""

    finished_seconds: float
    running_since: float | None


class _Stopwatch(event.Listener):  # type: ignore[misc]
    """Times compilations. Numba compiles under one lock, so its events nest and never overlap."""

    def __init__(self) -> None:
        self.depth = 0
        self.reading = _Reading(finished_seconds=0.0, running_since=None)

    def on_start(self, _: object) -> None:
        self.depth += 1
        if self.depth == 1:
            self.reading = self.reading._replace(running_since=time.monotonic())

    def on_end(self, _: object) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.reading = _Reading(finished_seconds=compile_seconds(), running_since=None)


_stopwatch = _Stopwatch()
event.register("numba:compile", _stopwatch)


def compile_seconds() -> float:
    """The time that this process has spent compiling. Loading from the cache does not count."""
    reading = _stopwatch.reading
    if reading.running_since is None:
        return reading.finished_seconds
    return reading.finished_seconds + time.monotonic() - reading.running_since


def is_compiling() -> bool:
    """Whether any thread is compiling a kernel at this moment."""
    return _stopwatch.depth > 0
