"""How long the command keeps a user waiting: for help, on the first run, which compiles, and on later runs."""

import csv
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import networks
from benchmarks.harness import quick, seconds, table


def run():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with (folder / "small.csv").open("w", newline="") as file:
            csv.writer(file).writerows([("source", "target", "weight"), *networks.gabriel(20)])
        table(["command", "time"], _rows(folder))


def _rows(folder):
    # Numba's cache goes to a new folder, so the first run compiles everything that it needs.
    environment = os.environ if quick() else os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}

    def timed(arguments, repeats):
        times = []
        for _ in range(1 if quick() else repeats):
            start = time.perf_counter()
            command = [sys.executable, "-m", "pathround", *arguments.split()]
            subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
            times.append(time.perf_counter() - start)
        return seconds(statistics.median(times))

    rounding = "round small.csv --unit 2 -o rounded.csv"
    yield "`--help`", timed("--help", 9)
    if not quick():
        yield "`round` on 20 vertices, with an empty kernel cache", timed(rounding, 1)
    yield "`round` on 20 vertices, later runs", timed(rounding, 5)
    yield "`check` of that rounding, later runs", timed("check rounded.csv --unit 2", 5)
