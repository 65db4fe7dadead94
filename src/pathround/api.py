"""The public functions."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from pathround import formats, options
from pathround.audit.auditor import Auditor
from pathround.audit.team import Team
from pathround.audit.verdict import judge
from pathround.model.clock import Stopped
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.monitor import Monitor
from pathround.model.numbers import Number, whole
from pathround.model.results import Audit, Progress, Result
from pathround.model.rules import PerEdge
from pathround.model.terms import Baseline, Mode

_FEW_SOURCES = 32
"""Up to this many sources, a plain search from each is quicker than preparing the network for all."""


def round_weights(
    graph: object,
    *,
    unit: Number = 1,
    mode: Mode | str = Mode.WEAK,
    epsilon: Number | None = None,
    relative: Number | None = None,
    min_weight: Number = 0,
    max_weight: Number | None = None,
    fixed: PerEdge | None = None,
    keep_total: PerEdge | None = None,
    symmetric: bool = False,
    precision: Number | None = None,
    explain: bool = False,
    time_limit: float | None = 30,
    seed: int = 0,
    workers: int | None = None,
    executor: Any = None,
    progress: Callable[[Progress], None] | None = None,
    directed: bool = False,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
) -> Result:
    """Replace each weight by a whole number of units, so that shortest paths change in length as little as possible.

    The error of a rounding is the largest change in length, in units, over all shortest paths. Minimising it is NP-hard
    but on forests and rings, so the result says whether it is proven best. Every rounding returned has been verified.

    Args:
        graph: `(u, v, weight)` triples, a NetworkX graph, a data frame, a matrix, or what `read` returns.
        unit: The length that one integer stands for. "auto" takes the finest that fits under `max_weight`.
        mode: "oblivious" only bounds the error, "weak" also keeps every shortest path shortest, and "strong" also
            lets no other path become shortest.
        epsilon: Stop at the first rounding whose error is strictly below this, or prove that there is none.
        relative: Also keep each shortest path within a factor of 1 + `relative`, or within one unit.
        min_weight, max_weight: The least and the greatest integer allowed.
        fixed: Integers that are pinned: a column's name, a value or None for each edge, or a mapping by position.
        keep_total: Group names, given in the same ways. A group adds up to its true total, rounded to nearest.
        symmetric: Opposite arcs of equal weight get equal integers.
        precision: Snap weights to multiples of this first, to turn float noise into ties.
        explain: If no rounding exists, find a few demands that contradict each other.
        time_limit: Seconds, not counting compilation on first use; None waits for a proof.
        seed: With one worker, a run that ends before its time limit is repeatable.
        workers: The cores to use; all by default.
        executor: Where sweeps run: a Dask client, a Dask scheduler's address, or a `concurrent.futures.Executor`.
        progress: Called a few times a second, possibly from another thread.
        directed, source, target, weight: How to read `graph`, where it does not say.

    Raises:
        InputError: The network or an option cannot be used. It is a `ValueError`.
        KeyboardInterrupt: On Ctrl-C before any rounding is found. Afterwards, Ctrl-C returns the best one.

    >>> result = round_weights([("a", "b", 1.4), ("b", "c", 1.4), ("c", "d", 1.4)])
    >>> result.weights, str(result.error), str(result.status)
    ([1, 2, 1], '3/5', 'optimal')

    Reference: Haverkort, Kübel and Langetepe, Shortest-Path-Preserving Rounding, arXiv:1905.08621.
    """
    from pathround.solve.run import Run

    limit, seed, workers = options.seconds(time_limit), options.count(seed, "the seed"), options.cores(workers)
    data = formats.load(graph, source=source, target=target, weight=weight, directed=directed)
    question = options.Question(
        unit=unit,
        mode=mode,
        epsilon=epsilon,
        relative=relative,
        min_weight=min_weight,
        max_weight=max_weight,
        fixed=fixed,
        keep_total=keep_total,
        symmetric=symmetric,
        precision=precision,
    )
    if isinstance(unit, str) and unit.strip().lower() == "auto":
        from pathround.scan_units import finest_unit

        rules_given = {name: value for name, value in vars(question).items() if name != "unit"}
        running: dict[str, Any] = {"seed": seed, "workers": workers, "executor": executor, "progress": progress}
        return finest_unit(data, time_limit=limit, explain=explain, **rules_given, **running)
    with Monitor(progress) as monitor:
        network, rules, below = question.about(data)
        with closing(_team(workers, executor)) as team:
            return Run(data, Auditor(network, rules, team), below, monitor, limit).result(seed, workers, explain)


def check(
    graph: object,
    weights: Iterable[object] | str | None = None,
    *,
    baseline: Baseline | str | None = None,
    unit: Number = 1,
    mode: Mode | str = Mode.WEAK,
    epsilon: Number | None = None,
    relative: Number | None = None,
    min_weight: Number = 0,
    max_weight: Number | None = None,
    fixed: PerEdge | None = None,
    keep_total: PerEdge | None = None,
    symmetric: bool = False,
    precision: Number | None = None,
    sample: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    executor: Any = None,
    progress: Callable[[Progress], None] | None = None,
    directed: bool = False,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
) -> Audit:
    """Judge a rounding by the paper's Definition 1, over all pairs and all tied shortest paths, in exact arithmetic.

    It takes about the time of two shortest-path searches from every vertex, or linear time on a forest, and memory
    linear in the network. Options that are not listed here mean what they do in `round_weights`.

    Args:
        weights: The integers, in the order of the edges, or the name of their column; "rounded" by default.
        baseline: Judge "nearest", "floor" or "ceil" rounding instead.
        epsilon: Also demand an error strictly below this. Without it, the error is only reported.
        sample: Follow only the paths from this many random vertices. A pass is then not a proof.

    >>> audit = check([("a", "b", 1.5), ("b", "c", 1.5), ("a", "c", 3.4)], baseline="nearest")
    >>> audit.valid, str(audit.error), audit.changed_route.new.vertices
    (False, '1', ('a', 'c'))
    """
    if weights is not None and baseline is not None:
        raise OptionError("give the weights or a baseline, not both")
    kind = None if baseline is None else options.one_of(Baseline, baseline, "the baseline")
    size = None if sample is None else options.count(sample, "the sample", 1)
    seed, workers = options.count(seed, "the seed"), options.cores(workers)
    data = formats.load(graph, source=source, target=target, weight=weight, directed=directed)
    integers = [] if kind is not None else _integers(data, "rounded" if weights is None else weights)
    network, rules, below = options.Question(
        unit=unit,
        mode=mode,
        epsilon=epsilon,
        relative=relative,
        min_weight=min_weight,
        max_weight=max_weight,
        fixed=fixed,
        keep_total=keep_total,
        symmetric=symmetric,
        precision=precision,
    ).about(data, sum(integers))
    rounded = np.array(integers, np.int64) if kind is None else network.baseline(kind)
    sources = None
    if size is not None and size < network.vertices:
        sources = np.sort(np.random.default_rng(seed).choice(network.vertices, size, replace=False))
    with Monitor(progress) as monitor, closing(_team(workers, executor)) as team:
        auditor = Auditor(network, rules, team, eliminate=sources is None or len(sources) > _FEW_SOURCES)
        try:
            audit, _ = judge(
                auditor,
                rounded,
                monitor.clock,
                epsilon=below,
                place=data.place,
                sample=sources,
                on_progress=monitor.pace(),
            )
        except Stopped:
            raise KeyboardInterrupt from None
    return replace(audit, notes=(*data.warnings, *team.notes))


def _integers(data: Dataset, weights: Iterable[object] | str) -> list[int]:
    if isinstance(weights, Mapping) or not isinstance(weights, Iterable):
        raise InputError(f"the rounded weights must be a sequence or a column's name, not {type(weights).__name__}")
    cells = data.number_column(weights) if isinstance(weights, str) else weights
    values: list[Any] = cells.tolist() if isinstance(cells, np.ndarray) else list(cells)
    if len(values) != len(data.tails):
        raise InputError(f"there are {len(values):,} rounded weights for {len(data.tails):,} edges")
    for edge, value in enumerate(values):
        if type(value) is not int or value < 0:
            try:
                values[edge] = whole(value, "the rounded weight")
            except InputError as error:
                raise type(error)(f"{data.place(edge)}: {error}") from None
    return values


def _team(workers: int, executor: Any) -> Team:
    if isinstance(executor, str) or hasattr(executor, "scatter"):
        from pathround.audit.cluster import ClusterTeam

        return ClusterTeam(executor)
    if executor is not None and not isinstance(executor, Executor):
        raise OptionError(f"executor must be a Dask client, an address or an Executor, not {type(executor).__name__}")
    return Team(workers, executor)
