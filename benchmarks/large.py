"""A state's roads: the exact error beside SciPy and routingkit-cch, and what `round` reaches."""

import numpy as np
from scipy.sparse import csr_array

import pathround
from benchmarks import baselines, networks
from benchmarks.harness import measure, megabytes, quick, seconds, shared, table

FILES = {"new-york": "USA-road-d.NY.gr.gz", "new-york-time": "USA-road-t.NY.gr.gz", "bremen": "bremen_time.gr.gz"}
SCIPY_SOURCES = 100
SMALL = "road-20000"
"""Large enough to load the kernels of the labels."""
BYTE = {"unit": "auto", "max_weight": 255}

AUDITS = [
    ("san-joaquin", 5),
    ("new-york", 150),
    ("new-york-directed", 150),
    ("new-york-time", 400),
    ("new-york-time-directed", 400),
    ("bremen-directed", 1000),
]
ROUNDINGS = [
    ("oldenburg", "oblivious", 5, {"unit": 10}),
    ("san-joaquin", "oblivious", 30, {"unit": 5}),
    ("bremen-directed", "auto", 30, {"unit": 1000}),
    ("new-york-directed", "oblivious", 180, BYTE),
    ("new-york-time-directed", "oblivious", 180, BYTE | {"min_weight": 1, "symmetric": True}),
    ("new-york-directed", "distance", 300, BYTE),
    ("new-york-time", "distance", 300, BYTE),
    ("road-1000000", "oblivious", 800, {"unit": 5}),
]


def opening(name):
    """A call that gives the network. A file as found is read in that call, and any other network is a list of edges."""
    file = FILES.get(name.removesuffix("-directed"))
    if file is None:
        edges = networks.load(name)
    elif networks.is_directed(name):
        path = shared(f"large/{file}")
        return lambda: pathround.read(path)
    else:
        edges = [(u, v, weight) for (u, v), weight in _lightest(name).items() if u < v]
    return lambda: edges


def _lightest(name):
    """The lightest arc between each two vertices, which are numbered from 0."""
    if name.removesuffix("-directed") in FILES:
        data = opening(f"{name.removesuffix('-directed')}-directed")()
        arcs = zip(data.tails.tolist(), data.heads.tolist(), data.weights.numerators.tolist(), strict=True)
    else:
        edges = networks.load(name)
        matrix = baselines.adjacency(edges, [weight for *_, weight in edges], False)[0].tocoo()
        arcs = zip(
            matrix.row.tolist(), matrix.col.tolist(), np.rint(1000 * matrix.data).astype(int).tolist(), strict=True
        )
    return {(u, v): weight for u, v, weight in sorted(arcs, reverse=True) if u != v}


def exact_error(name, unit):
    network = opening(name)
    return lambda: pathround.check(network(), baseline="nearest", unit=unit, mode="oblivious", time_limit=1e-9).error


def scipy_all(name):
    arcs = _lightest(name)
    count = max(map(max, arcs)) + 1
    matrix = csr_array((np.array([*arcs.values()], float), np.array([*arcs], np.int32).T), shape=(count, count))
    sources = np.random.default_rng(0).choice(count, SCIPY_SOURCES, replace=False)

    def call():
        baselines.all_distances(matrix, sources)
        return count

    return call


def routingkit(name):
    """Its preparation, without weights: an order by degree, as these files have no coordinates, and the hierarchy."""
    import routingkit_cch as kit

    arcs = _lightest(name)
    tails, heads = map(list, zip(*arcs, strict=True))

    def call():
        order = kit.compute_order_degree(max(tails + heads) + 1, tails, heads)
        kit.CCH(order, tails, heads, False)

    return call


def rounding(name, mode, time_limit, options):
    network = opening(name)()

    def call():
        result = pathround.round_weights(network, mode=mode, time_limit=time_limit, **options)
        return result.unit, result.mode, result.error, result.lower_bound, result.nearest.error

    return call


def run():
    print("The exact error of nearest rounding, with its witness, and SciPy's Dijkstra scaled from a sample:\n")
    header = ["network", "vertices", "unit", "error", "time", "memory", "SciPy", "SciPy / ours", "routingkit-cch"]
    table([*header, "ours / it"], (_audit(*case) for case in ([(SMALL, 5)] if quick() else AUDITS)))
    header = ["network", "mode", "rules", "unit", "limit", "error", "bound", "nearest", "ratio", "time", "memory"]
    table(header, (_rounding(*case) for case in ([(SMALL, "auto", 5, BYTE)] if quick() else ROUNDINGS)))


def _audit(name, unit):
    ours, scipy = measure(exact_error, name, unit, warm=(SMALL, 5)), measure(scipy_all, name)
    theirs, kit = scipy.seconds * scipy.value / SCIPY_SOURCES, measure(routingkit, name).seconds
    beside = f"{theirs:,.0f} s", round(theirs / ours.seconds), seconds(kit), ours.seconds / kit
    return name, scipy.value, unit, ours.value, seconds(ours.seconds), megabytes(ours.peak), *beside


def _rounding(name, mode, time_limit, options):
    taken = measure(rounding, name, mode, time_limit, options, warm=(SMALL, "distance", 5, {"unit": 5}))
    unit, chosen, error, bound, nearest = taken.value
    rules = ", ".join(key if value is True else f"{key} {value}" for key, value in options.items() if key != "unit")
    figures = error, bound, nearest, error / nearest, seconds(taken.seconds), megabytes(taken.peak)
    return name, mode if chosen == mode else f"{mode}: {chosen}", rules or None, str(unit), f"{time_limit} s", *figures
