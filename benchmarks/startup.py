"""How long pathround keeps a caller waiting: to start, to compile, around a metro's search, and on a tiny network."""

import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

from benchmarks import networks
from benchmarks.harness import measure, quick, seconds, shared, table

_BOSTON = ("boston", "0.5")
_LONDON = ("london", "1")
_MODES = ("weak", "strong", "distance", "oblivious", "fare")
_BARE_IMPORTS = "import numba, numpy, typer"


def run():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with (folder / "small.csv").open("w", newline="") as file:
            csv.writer(file).writerows([("source", "target", "weight"), *networks.gabriel(20)])
        table(["command", "time"], _commands(folder))
        table(["mode", "median", "mean", "general methods' median", "times as fast", "optimal"], _tiny_rows())
        table(["metro", "unit", "status", "search", "outside it", "bare imports", "ratio"], _metros(folder))


def _timed(arguments, folder, environment=None):
    """The seconds of one Python process, and what it prints."""
    start = time.perf_counter()
    ended = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start, ended.stdout


def _commands(folder):
    def timed(arguments, repeats, cache):
        # The kernels go to a new folder, so the first run compiles everything that it needs.
        environment = None if quick() else os.environ | {"NUMBA_CACHE_DIR": str(folder / cache)}
        command = ["-m", "pathround", *arguments.split()]
        times = [_timed(command, folder, environment)[0] for _ in range(1 if quick() else repeats)]
        return seconds(statistics.median(times))

    rounding = "round small.csv --unit 2 -o rounded.csv"
    yield "`--help`", timed("--help", 9, "first")
    if not quick():
        yield "`round` on 20 vertices, with an empty cache", timed(rounding, 1, "first")
        yield "`compile`, with an empty cache", timed("compile", 1, "image")
    yield "`round` on 20 vertices, after that", timed(rounding, 5, "image")
    yield "`check` of that rounding", timed("check rounded.csv --unit 2", 5, "image")


def _metros(folder):
    for name, unit in [_BOSTON] if quick() else [_BOSTON, _LONDON]:
        path = str(shared(f"networks/{name}.csv"))
        command = ["-m", "pathround", "round", path, "--unit", unit, "-o", "metro.csv", "--json"]
        searches = []
        outsides = []
        imports = []
        for _ in range(1 if quick() else 9):
            total, printed = _timed(command, folder)
            report = json.loads(printed)
            searches.append(report["seconds"])
            outsides.append(total - report["seconds"])
            imports.append(_timed(["-c", _BARE_IMPORTS], folder)[0])
        search, outside, bare = map(statistics.median, (searches, outsides, imports))
        yield name, unit, report["status"], seconds(search), seconds(outside), seconds(bare), outside / bare


def tiny_calls(mode, count, methods):
    """The `methods` are "all", or only the "general" ones, which take a network of any size."""
    from pathround import round_weights
    from pathround.solve.tiny import search

    warnings.simplefilter("ignore")
    if methods == "general":
        search.MOST_VERTICES = 0
    cases = [networks.gabriel(12 + seed % 5, seed) for seed in range(count)]

    def one_call(edges):
        start = time.perf_counter()
        result = round_weights(edges, mode=mode)
        return time.perf_counter() - start, result.status == "optimal"

    return partial(list, map(one_call, cases))


def _tiny_rows():
    count = 10 if quick() else 1000
    for mode in ["weak"] if quick() else _MODES:
        calls = measure(tiny_calls, mode, count, "all", warm=(mode, 20, "all")).value
        times, are_optimal = zip(*calls, strict=True)
        general = measure(tiny_calls, mode, count // 10, "general", warm=(mode, 20, "general")).value
        median = statistics.median(times)
        general_median = statistics.median(took for took, _ in general)
        figures = (seconds(median), seconds(statistics.mean(times)), seconds(general_median))
        yield mode, *figures, general_median / median, sum(are_optimal)
