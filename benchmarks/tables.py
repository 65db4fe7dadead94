"""One byte an edge or less: `levels` beside lookup tables, and the rules of an engine beside nearest rounding."""

from typing import NamedTuple

import numpy as np

import pathround
from benchmarks.harness import measure, megabytes, quick, seconds, table
from benchmarks.large import SMALL, dataset

TABLES = [(name, levels, 120) for levels in (256, 16) for name in ("bremen-directed", "new-york-time-directed")]
"""Each is a network, a number of levels and a time limit."""
RULES = [
    ("bremen-directed", 30, {"unit": 5000, "min_weight": 1}),
    ("bremen-directed", 30, {"unit": 1000, "relative": 0.25}),
    ("new-york-time-directed", 60, {"unit": 2500, "min_weight": 1}),
]
"""Each is a network, a time limit and further options."""
_LLOYD_ITERATIONS = 300


class Errors(NamedTuple):
    """Of the distances, in the network's own measure. The largest is exact or a proven bound, and the mean sampled."""

    largest: float
    mean: float


def _errors(audit):
    return Errors(float(audit.distance_error * audit.unit), float(audit.mean_error * audit.unit))


def _audit(network, integers, unit):
    """All rivals are judged on the same sample of pairs."""
    return pathround.check(network, integers, unit=unit, mode="distance", time_limit=1e-9)


def _nearest_levels(weights, values):
    return np.searchsorted((values[1:] + values[:-1]) / 2, weights)


def square_root_table(weights, size):
    return weights.max() * np.linspace(0, 1, size) ** 2


def lloyd_table(weights, size):
    """Lloyd's method, from values in proportion to the cubes."""
    values = weights.max() * np.linspace(0, 1, size) ** 3
    for _ in range(_LLOYD_ITERATIONS):
        levels = _nearest_levels(weights, values)
        counts = np.bincount(levels, minlength=size)
        values = np.where(counts > 0, np.bincount(levels, weights, size) / np.maximum(counts, 1), values)
    return values


def lookup_tables(name, levels):
    """A case for `measure`. Its value has the errors of nearest rounding to each table."""
    network = dataset(name)
    weights = network.weights.floats()

    def errors_with(values):
        return _errors(_audit(network, np.rint(values[_nearest_levels(weights, values)]).astype(int), 1))

    return lambda: [errors_with(make(weights, levels)) for make in (square_root_table, lloyd_table)]


def with_levels(name, levels, time_limit):
    """A case for `measure`. Its value has the seconds, the errors, and those of the summary's rival."""
    network = dataset(name)

    def call():
        result = pathround.round_weights(network, levels=levels, unit="auto", mode="distance", time_limit=time_limit)
        assert len(set(result.weights)) <= levels
        audit = _audit(network, result.weights, result.unit)
        return result.seconds, _errors(audit), _errors(result.nearest)

    return call


def with_rule(name, time_limit, options):
    """A case for `measure`. The rival is nearest rounding, raised to the minimum if there is one."""
    network = dataset(name)

    def call():
        result = pathround.round_weights(network, mode="distance", time_limit=time_limit, **options)
        nearest = np.floor(network.weights.floats() / options["unit"] + 0.5).astype(int)
        raised = np.maximum(nearest, options.get("min_weight", 0))
        rival = pathround.check(network, raised, mode="distance", time_limit=1e-9, **options)
        errors = result.error, result.lower_bound, rival.overall_error, result.error / rival.overall_error
        return str(result.status), *errors, result.audit.mean_error, rival.mean_error, rival.valid

    return call


def run():
    rivals = ["square root", "Lloyd", "ratio", "Lloyd from Ward's start", "ratio"]
    header = ["network", "levels", "pathround", *rivals, "time", "memory"]
    table(header, (_table_row(*case) for case in ([(SMALL, 16, 5)] if quick() else TABLES)))

    cases = [(SMALL, 5, {"unit": 5, "min_weight": 1})] if quick() else RULES
    means = ["mean", "nearest's mean", "nearest keeps the rule"]
    header = ["network", "options", "limit", "status", "error", "bound", "nearest", "ratio", *means]
    table(header, (_rule_row(*case) for case in cases))


def _table_row(name, levels, time_limit):
    square_root, lloyd = measure(lookup_tables, name, levels).value
    taken = measure(with_levels, name, levels, time_limit, warm=(SMALL, 16, 4))
    run_seconds, ours, from_ward = taken.value
    better = Errors(*map(min, square_root, lloyd))
    rivals = _cell(square_root), _cell(lloyd), _ratios(ours, better), _cell(from_ward), _ratios(ours, from_ward)
    return name, levels, _cell(ours), *rivals, seconds(run_seconds), megabytes(taken.peak)


def _cell(errors):
    return f"{errors.largest:,.0f} / {errors.mean:,.0f}"


def _ratios(ours, theirs):
    return f"{ours.largest / theirs.largest:.2f} / {ours.mean / theirs.mean:.2f}"


def _rule_row(name, time_limit, options):
    taken = measure(with_rule, name, time_limit, options, warm=(SMALL, 3, options | {"unit": 1}))
    shown = ", ".join(f"{key} {value}" for key, value in options.items())
    return name, shown, f"{time_limit} s", *taken.value
