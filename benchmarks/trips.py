"""What `between` and `demand` gain, beside a rounding that was made without them and judged on the same trips."""

from functools import cache

import numpy as np

import pathround
from benchmarks import large
from benchmarks.harness import measure, megabytes, quick, seconds, shared, table
from pathround import formats

SMALL = "gabriel-60"
DEPOTS = 500
"""So many vertices of a road network are drawn, or half of a small one."""
FILES = {
    "bart": ("raw/bart-gtfs.zip", "networks/bart-ridership.csv"),
    "anaheim": ("raw/Anaheim_net.tntp", "raw/Anaheim_trips.tntp"),
    "chicago": ("raw/ChicagoSketch_net.tntp", "raw/ChicagoSketch_trips.tntp.gz"),
}
"""The networks that come with their trips. On any other, all pairs count alike."""
BETWEEN = [("anaheim", 1, "distance"), ("new-york-directed", 150, "weak")]
"""Each is a network, a unit and a mode."""
DEMAND = [("bart", 2, "distance"), ("anaheim", 1, "distance"), ("chicago", 1, "distance"), ("belgium", 1, "weak")]


def network_of(name):
    if name == "bart":
        return pathround.read(shared(FILES[name][0]), weight="km", join_stops=200)
    if name in FILES:
        return pathround.read(shared(FILES[name][0]))
    return formats.load(large.opening(name)())


def scope_of(name, data, option):
    """The option `between` or `demand` with its value for this network, or nothing."""
    if option == "demand":
        return {"demand": shared(FILES[name][1]) if name in FILES else "equal"}
    if option == "between" and name in FILES:
        return {"between": "zones"}
    if option == "between":
        depots = np.random.default_rng(0).choice(len(data.names), min(DEPOTS, len(data.names) // 2), replace=False)
        return {"between": [data.names[vertex] for vertex in depots]}
    return {}


def rounding(name, unit, mode, option, time_limit):
    """A case for `measure`."""
    data = network_of(name)
    scope = scope_of(name, data, option)

    def call():
        result = pathround.round_weights(data, unit=unit, mode=mode, time_limit=time_limit, **scope)
        return result.weights, result.lower_bound

    return call


@cache
def _rounded(name, unit, mode, option):
    return measure(rounding, name, unit, mode, option, 2 if quick() else 60, warm=(SMALL, 2, mode, option, 1))


def _audits(name, unit, mode, option):
    """Those of the rounding with the option, of the one without it, and of nearest rounding, all with the option."""
    data = network_of(name)
    options = {"unit": unit, "mode": mode, **scope_of(name, data, option)}
    found = [_rounded(name, unit, mode, given).value[0] for given in (option, None)]
    audits = [None if weights is None else pathround.check(data, weights, **options) for weights in found]
    return [*audits, pathround.check(data, baseline="nearest", **options)]


def run():
    small = [(SMALL, 2, "weak")]
    header = ["network", "unit", "mode", "error", "bound", "time", "memory", "without `between`", "nearest"]
    table(header, (_between_row(*case) for case in (small if quick() else BETWEEN)))
    header = ["network", "unit", "mode", "rounding", "mean", "bias", "median", "95th percentile", "error"]
    table(header, (row for case in (small if quick() else DEMAND) for row in _demand_rows(*case)))


def _between_row(name, unit, mode):
    taken = _rounded(name, unit, mode, "between")
    ours, *others = (None if audit is None else audit.error for audit in _audits(name, unit, mode, "between"))
    return name, unit, mode, ours, taken.value[1], seconds(taken.seconds), megabytes(taken.peak), *others


def _demand_rows(name, unit, mode):
    for label, audit in zip(("with `demand`", "without", "nearest"), _audits(name, unit, mode, "demand"), strict=True):
        typical = f"{float(audit.mean_error):.3f}", f"{float(audit.bias):+.2%}", audit.median_error, audit.p95_error
        yield name, unit, mode, label, *typical, audit.error
