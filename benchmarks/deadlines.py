"""How far a run on a dense TSPLIB file passes its time limit, which is the baseline."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import measure, quick, seconds, table

LIMIT = 2


def run():
    def row(points, unit):
        with tempfile.TemporaryDirectory() as folder:
            path, small = _write(Path(folder, "large.tsp"), points), _write(Path(folder, "small.tsp"), 60)
            whole = measure(read_and_round, path, unit, warm=(small, unit))
        return [points, unit, seconds(whole.value), whole.value / LIMIT, seconds(whole.seconds)]

    sizes = (100,) if quick() else (800, 1_500, 3_000)
    header = ["points", "unit", "run", "over the limit", "with reading"]
    table(header, (row(points, unit) for points in sizes for unit in (1, 200)))


def _write(path, points):
    places = np.random.default_rng(0).uniform(0, 1000, (points, 2))
    head = ["TYPE: TSP", f"DIMENSION: {points}", "EDGE_WEIGHT_TYPE: EUC_2D", "NODE_COORD_SECTION"]
    path.write_text("\n".join([*head, *(f"{at} {x:.2f} {y:.2f}" for at, (x, y) in enumerate(places, 1)), "EOF"]))
    return path


def read_and_round(path, unit):
    import pathround

    return lambda: pathround.round_weights(pathround.read(path), unit=unit, time_limit=LIMIT).seconds
