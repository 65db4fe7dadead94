"""The full verdict against SciPy's distances alone, and its time and memory as networks grow."""

import pathround
from benchmarks import baselines, networks
from benchmarks.harness import measure, megabytes, quick, seconds, table

SMALL = "road-300"
SCIPY_SOURCES = 20_000
"""On a larger network SciPy runs from a sample of sources, and its time is scaled up."""


def checking(name, unit, workers=None, sample=None):
    edges = networks.load(name)
    options = {"unit": unit, "directed": networks.is_directed(name), "workers": workers, "sample": sample}
    return lambda: pathround.check(edges, baseline="nearest", **options)


def distances(name):
    edges = networks.load(name)
    matrix, _ = baselines.adjacency(edges, [weight for _, _, weight in edges], networks.is_directed(name))
    vertices = matrix.shape[0]
    sources = range(0, vertices, 1 if vertices <= SCIPY_SOURCES else vertices // 1000)

    def call():
        baselines.all_distances(matrix, sources)
        return len(sources) / vertices

    return call


def rounding(name, unit, time_limit):
    edges = networks.load(name)

    def call():
        result = pathround.round_weights(edges, unit=unit, mode="oblivious", time_limit=time_limit)
        return result.status, result.error

    return call


def run():
    if quick():
        cases, large, time_limit = [("road-1000", 5, 1)], ("road-1000", 5), 2
    else:
        large, time_limit = ("road-182630", 5), 60
        cases = [("liechtenstein", 5, 5), ("scheveningen-directed", 10, 5), ("grid-2500", 1, 3), ("complete-500", 1, 3)]
        cases += [("oldenburg", 1, 5), ("san-joaquin", 5, 1), (*large, 1)]

    print("`check --baseline nearest`, from a list of edges, and `scipy.sparse.csgraph.dijkstra` from all sources:\n")
    header = ["network", "vertices", "edges", "check", "on one core", "memory", "SciPy", "check / SciPy"]
    table(header, (_against_scipy(*case) for case in cases))

    runs = [(f"`check --sample 200` on {large[0]}", checking, (*large, None, 200), (SMALL, 5, None, 20))]
    for name in [large[0]] if quick() else ["san-joaquin", large[0]]:
        title = f"`round --mode oblivious --time-limit {time_limit}` on {name}"
        runs.append((title, rounding, (name, 5, time_limit), (SMALL, 5, 2)))
    measured = ((title, measure(case, *arguments, warm=warm)) for title, case, arguments, warm in runs)
    table(
        ["run", "time", "memory"], ([title, seconds(taken.seconds), megabytes(taken.peak)] for title, taken in measured)
    )


def _against_scipy(name, unit, repeats):
    ours = measure(checking, name, unit, warm=(SMALL, unit), repeats=repeats)
    audit = ours.value
    sampled = audit.vertices > SCIPY_SOURCES
    alone = None if sampled else seconds(measure(checking, name, unit, 1, warm=(SMALL, unit), repeats=repeats).seconds)
    scipy = measure(distances, name, warm=(SMALL,), repeats=repeats)
    theirs = scipy.seconds / scipy.value
    shown = seconds(theirs) + (" (scaled from a sample)" if sampled else "")
    ratio = ours.seconds / theirs
    return name, audit.vertices, audit.edges, seconds(ours.seconds), alone, megabytes(ours.peak), shown, ratio
