"""A state's roads: the exact error beside SciPy and routingkit-cch, and what `round` reaches."""

import numpy as np
from scipy.sparse import csr_array

import pathround
from benchmarks import baselines, networks
from benchmarks.harness import measure, megabytes, quick, seconds, shared, table
from pathround.formats import load

FILES = {"new-york": "USA-road-d.NY.gr.gz", "new-york-time": "USA-road-t.NY.gr.gz", "bremen": "bremen_time.gr.gz"}
"""The networks that are files of arcs, in the DIMACS format."""
SCIPY_SOURCES = 100
"""SciPy is timed from so many sources, and that time is scaled to all."""
SMALL = "road-20000"
"""Large enough to load the kernels of the labels."""
BYTE = {"unit": "auto", "max_weight": 255}
"""The options that make each weight fit one byte."""

AUDITS = [
    ("san-joaquin", 5),
    ("new-york-directed", 150),
    ("new-york-time-directed", 400),
    ("bremen-directed", 1000),
]
"""Each is a network and a unit."""
ROUNDINGS = [
    ("oldenburg", "oblivious", 5, {"unit": 10}),
    ("san-joaquin", "oblivious", 30, {"unit": 5}),
    ("bremen-directed", "auto", 30, {"unit": 1000}),
    ("new-york-directed", "distance", 45, BYTE),
    ("new-york-directed", "auto", "auto", BYTE),
    ("new-york-directed", "distance", 180, BYTE),
    ("road-1000000", "distance", 300, {"unit": 5}),
    ("road-1000000", "distance", "auto", {"unit": 5}),
]
"""Each is a network, a mode, a time limit and further options."""


def opening(name):
    """A call that gives the network. A file as found is read in that call, and any other network is a list of edges."""
    file = _file_of(name)
    if file is None:
        edges = networks.load(name)
    elif networks.is_directed(name):
        return lambda: pathround.read(file)
    else:
        edges = [(u, v, weight) for (u, v), weight in _lightest(name).items() if u < v]
    return lambda: edges


def dataset(name):
    """The network, already read."""
    network = opening(name)()
    return load(network) if isinstance(network, list) else network


def _file_of(name):
    """The path of a network that is one of the `FILES`, or None."""
    file = FILES.get(name.removesuffix("-directed"))
    return None if file is None else shared(f"large/{file}")


def _lightest(name):
    """The whole weight of the lightest arc between each two vertices, which are numbered from 0."""
    file = _file_of(name)
    if file is None:
        edges = networks.load(name)
        matrix, _ = baselines.adjacency(edges, [weight for _, _, weight in edges], directed=False)
        entries = matrix.tocoo()
        thousandths = np.rint(1000 * entries.data).astype(int)
        arcs = zip(entries.row.tolist(), entries.col.tolist(), thousandths.tolist(), strict=True)
    else:
        data = pathround.read(file)
        arcs = zip(data.tails.tolist(), data.heads.tolist(), data.weights.numerators.tolist(), strict=True)
    # Of parallel arcs, the lightest comes last and stays.
    return {(u, v): weight for u, v, weight in sorted(arcs, reverse=True) if u != v}


def exact_error(name, unit):
    """A case for `measure`. With no time for anything else, `check` gives just the error and its witness."""
    network = opening(name)
    return lambda: pathround.check(network(), baseline="nearest", unit=unit, mode="oblivious", time_limit=1e-9).error


def first_audit(name, unit, mode):
    """A case for `measure`."""
    network = dataset(name)
    return lambda: pathround.check(network, baseline="nearest", unit=unit, mode=mode, time_limit=1e-9).overall_error


def second_audit(name, unit, mode):
    """A case for `measure`: the exact error of other integers, once the same network has been audited."""
    network = dataset(name)
    options = {"unit": unit, "mode": mode, "time_limit": 1e-9}
    pathround.check(network, baseline="nearest", **options)
    # Equal weights get equal integers, so that a street's two arcs do.
    distinct, kind = np.unique(network.weights.floats(), return_inverse=True)
    integers = np.floor(distinct / unit + np.random.default_rng(0).random(len(distinct))).astype(int)[kind]
    return lambda: pathround.check(network, integers, **options).overall_error


def scipy_all(name):
    """A case for `measure`. Its value is the number of vertices."""
    arcs = _lightest(name)
    count = max(max(ends) for ends in arcs) + 1
    ends = np.array(list(arcs), np.int32).T
    matrix = csr_array((np.array(list(arcs.values()), float), ends), shape=(count, count))
    sources = np.random.default_rng(0).choice(count, SCIPY_SOURCES, replace=False)

    def call():
        baselines.all_distances(matrix, sources)
        return count

    return call


def routingkit(name):
    """Its preparation, without weights: an order by degree, as these files have no coordinates, and the hierarchy."""
    import routingkit_cch as kit

    arcs = _lightest(name)
    tails = [tail for tail, _ in arcs]
    heads = [head for _, head in arcs]

    def call():
        order = kit.compute_order_degree(max(tails + heads) + 1, tails, heads)
        kit.CCH(order, tails, heads, filter_always_inf_arcs=False)

    return call


def rounding(name, mode, time_limit, options):
    network = dataset(name)

    def call():
        result = pathround.round_weights(network, mode=mode, time_limit=time_limit, **options)
        return result.unit, result.mode, result.error, result.lower_bound, result.nearest.error

    return call


def run():
    audits = [(SMALL, 5)] if quick() else AUDITS
    print("The exact error of nearest rounding, with its witness, and SciPy's Dijkstra scaled from a sample:\n")
    others = ["SciPy", "SciPy / ours", "routingkit-cch", "ours / it"]
    header = ["network", "vertices", "unit", "error", "time", "memory", *others]
    table(header, (_audit_row(*case) for case in audits))

    header = ["network", "mode", "error", "second audit", "over the first"]
    name, unit = (SMALL, 5) if quick() else ("new-york-directed", 150)
    table(header, (_second_audit_row(name, unit, mode) for mode in ("oblivious", "distance")))

    roundings = [(SMALL, "auto", 5, BYTE)] if quick() else ROUNDINGS
    header = ["network", "mode", "rules", "unit", "limit", "error", "bound", "nearest", "ratio", "time", "memory"]
    table(header, (_rounding_row(*case) for case in roundings))


def _audit_row(name, unit):
    ours = measure(exact_error, name, unit, warm=(SMALL, 5))
    scipy = measure(scipy_all, name)
    kit = measure(routingkit, name)
    vertices = scipy.value
    scipy_seconds = scipy.seconds * vertices / SCIPY_SOURCES
    beside_scipy = f"{scipy_seconds:,.0f} s", round(scipy_seconds / ours.seconds)
    beside_kit = seconds(kit.seconds), ours.seconds / kit.seconds
    return name, vertices, unit, ours.value, seconds(ours.seconds), megabytes(ours.peak), *beside_scipy, *beside_kit


def _second_audit_row(name, unit, mode):
    first = measure(first_audit, name, unit, mode, warm=(SMALL, 5, mode))
    second = measure(second_audit, name, unit, mode, warm=(SMALL, 5, mode))
    return name, mode, second.value, seconds(second.seconds), second.seconds / first.seconds


def _rounding_row(name, mode, time_limit, options):
    taken = measure(rounding, name, mode, time_limit, options, warm=(SMALL, "distance", 5, {"unit": 5}))
    unit, chosen_mode, error, bound, nearest = taken.value
    shown_mode = mode if chosen_mode == mode else f"{mode}: {chosen_mode}"
    rules = ", ".join(key if value is True else f"{key} {value}" for key, value in options.items() if key != "unit")
    figures = error, bound, nearest, error / nearest, seconds(taken.seconds), megabytes(taken.peak)
    limit = "default" if time_limit == "auto" else f"{time_limit} s"
    return name, shown_mode, rules or None, str(unit), limit, *figures
