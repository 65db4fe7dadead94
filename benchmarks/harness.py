"""Measuring a case in a process of its own, and printing tables.

A case is a module-level function that sets its input up and returns the call to be timed:

    def checking(size):
        edges = networks.road_like(size)
        return lambda: pathround.check(edges, baseline="nearest").error

    taken = measure(checking, 100_000, warm=(100,))
    table(["time", "memory"], [[seconds(taken.seconds), megabytes(taken.peak)]])
"""

import contextlib
import multiprocessing
import os
import platform
import re
import statistics
import sys
import time
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

QUICK = "PATHROUND_BENCH_QUICK"
DATA = Path(os.environ.get("PATHROUND_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))


class MissingDataError(FileNotFoundError):
    """A public data file is absent. They live beside the checkout because they cannot be redistributed."""


def shared(name):
    """The path of a data file such as "raw/uf20-01.cnf"."""
    if not (DATA / name).exists():
        raise MissingDataError(f"{name} is not in the public data folder (set PATHROUND_DATA)")
    return DATA / name


def quick():
    """Whether to run small cases only (`--quick`)."""
    return QUICK in os.environ


@dataclass(frozen=True)
class Measurement:
    seconds: float
    """The median over the repeats, by the wall clock."""
    peak: int
    """Resident bytes of the process and its children together, with the interpreter and the set-up."""
    value: Any
    """What the timed call returned."""


def measure(case, *arguments, warm=None, repeats=1):
    """Time `case(*arguments)()` in a fresh process, after an untimed run of `case(*warm)()` that loads the kernels."""
    # The compiler's memory is no part of a case, so a process that had to compile gives way to one that need not.
    return _attempt(case, arguments, warm, repeats, True) or _attempt(case, arguments, warm, repeats, False)


def _attempt(*job):
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_work, args=(sender, *job))
    child.start()
    sender.close()
    try:
        process, peak = psutil.Process(child.pid), 0
        while not receiver.poll(0.2):
            with contextlib.suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
        taken = receiver.recv()
    except EOFError:
        raise RuntimeError(f"the process for {job[0].__name__}{job[1]} ended without a result") from None
    finally:
        child.join(10)
        child.kill()
    return taken and Measurement(taken.seconds, max(peak, taken.peak), taken.value)


def _work(sender, case, arguments, warm, repeats, may_give_way):
    if warm is not None:
        case(*warm)()
        if may_give_way and _has_compiled():
            sender.send(None)
            return
    call, times = case(*arguments), []
    for _ in range(repeats):
        start = time.perf_counter()
        value = call()
        times.append(time.perf_counter() - start)
    spoiled = warm is not None and may_give_way and _has_compiled()  # A case may need kernels that its warm-up did not.
    sender.send(None if spoiled else Measurement(statistics.median(times), _own_peak(), value))


def _has_compiled():
    compiled = sys.modules.get("pathround.runtime.compiled")
    return bool(compiled and compiled.compile_seconds())


def _own_peak():
    """Linux keeps the exact peak. Elsewhere the parent's samples have to do."""
    with contextlib.suppress(OSError):
        return 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])
    return psutil.Process().memory_info().rss


def table(header, rows):
    """Print a Markdown table. `rows` may be a generator: each row shows as soon as it is known."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(_cell(value) for value in row)} |", flush=True)
    print()


def _cell(value):
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    return value if isinstance(value, str) else f"{float(value):.2f}"


def seconds(value):
    return f"{value * 1000:.3g} ms" if value < 0.1 else f"{value:.{2 if value < 10 else 1}f} s"


def megabytes(value):
    return f"{value / 1e6:,.0f} MB"


def machine():
    """The hardware and the versions that the figures depend on."""
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError):
        if model := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            processor = model[1]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "scipy", "highspy", "python-sat"))
    memory = psutil.virtual_memory().total / 2**30
    return (
        f"{processor}, {cores} cores, {memory:.0f} GiB; {platform.system()}, "
        f"Python {platform.python_version()}, {versions}"
    )
