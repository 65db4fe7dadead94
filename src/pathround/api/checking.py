"""`check`, and the forms in which the integers to check may be given."""

from collections.abc import Iterable, Mapping
from threading import Event
from typing import Any, Literal, Unpack

import numpy as np

from pathround import formats
from pathround.api.limits import plain_budget, stop_signal
from pathround.api.question import ask, read_mode
from pathround.audit.judging import JudgingInterrupted, judge
from pathround.formats.common.options import ROUNDED
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.numbers import natural, one_of, positive, whole
from pathround.model.remarks import FaresAtOtherUnit
from pathround.model.terms import Baseline, Mode, Number
from pathround.options import CheckOptions, takes
from pathround.report.making import audit_of
from pathround.report.notes import note
from pathround.report.results import Audit, Interrupted
from pathround.tariffs.audit.fares import audit_fares


@takes(CheckOptions)
def check(
    graph: object,
    weights: Iterable[object] | Dataset | str | None = None,
    *,
    baseline: Baseline | Literal["nearest", "floor", "ceil"] | None = None,
    sample: int | None = None,
    time_limit: float | None = None,
    work: Number | None = None,
    stop: Event | None = None,
    **options: Unpack[CheckOptions],
) -> Audit:
    """Judge a rounding by the paper's Definition 1, over all pairs and all tied shortest paths, in exact arithmetic.

    In full, it takes about the time of two shortest-path searches from every vertex, or linear time on a forest.
    Options mean what they do in `round_weights`; without `epsilon`, the error is only reported.
    A feed that `fares` wrote is judged at its own unit by default, and its rules and prices are audited too.

    Args:
        weights: The integers, in the order of the edges; the name of their column, "rounded" by default; or a matrix
            of them, in memory or from `read`.
        baseline: Judge "nearest", "floor" or "ceil" rounding instead.
        sample: Follow only the paths from this many random vertices. A pass is then not a proof.
        time_limit: Seconds for the figures that need all pairs; `estimated` lists those that they did not suffice for.
            On a large road-like network the error is exact all the same, even if that takes longer.
        work: The same in counted steps, so that the estimates repeat.
        stop: Once this event is set, the call ends as after Ctrl-C.

    Raises:
        KeyboardInterrupt: On Ctrl-C or `stop`. Its attribute `audit` has what was known by then, or None.

    >>> audit = check([("a", "b", 1.5), ("b", "c", 1.5), ("a", "c", 3.4)], baseline="nearest")
    >>> audit.valid, str(audit.error), audit.changed_route.new.vertices
    (False, '1', ('a', 'c'))
    """
    if weights is not None and baseline is not None:
        raise OptionError("give the weights or a baseline, not both")
    _, choice = read_mode(options.get("mode", Mode.WEAK))
    if choice is not None:
        raise OptionError("the mode auto chooses what to search for; to check integers, give weak or distance")
    kind = None if baseline is None else one_of(Baseline, baseline, "the baseline")
    sources = None if sample is None else natural(sample, "the sample", 1)
    data = formats.load(graph, **options)

    failures: list[str] = []
    notes: list[str] = []
    is_from_the_input = weights is None or (isinstance(weights, str) and weights.lower() == ROUNDED)
    if is_from_the_input and isinstance(data, Timetable) and data.published is not None:
        tariff = data.published
        if kind is None:
            data, weights, failures, notes = audit_fares(data, tariff)
        options.setdefault("unit", tariff.unit)
        if positive(options["unit"], "the unit") != tariff.unit:
            notes.append(note(FaresAtOtherUnit(tariff.unit, tariff.measure)))

    rounding = kind or integers_for(data, weights, options.get("no_edge"))
    try:
        question = ask(data, options)
        limit = plain_budget(time_limit, work)
        judgement = judge(question, rounding, sample=sources, limit=limit, stop=stop_signal(stop))
    except JudgingInterrupted as interrupt:
        if interrupt.judgement is None:
            raise Interrupted(None) from None
        raise Interrupted(audit_of(interrupt.judgement, failures=failures, notes=notes)) from None
    return audit_of(judgement, failures=failures, notes=notes)


def integers_for(data: Dataset, weights: Iterable[object] | Dataset | str | None, no_edge: object = None) -> list[int]:
    """One integer for each edge, from a sequence, a matrix or a column, which is "rounded" by default."""
    if isinstance(weights, Dataset) or len(getattr(weights, "shape", ())) == 2:
        cells: Any = formats.matched(weights, data, no_edge)
    elif weights is None or isinstance(weights, str):
        cells = data.number_column(ROUNDED if weights is None else weights)
    elif isinstance(weights, Mapping) or not isinstance(weights, Iterable):
        raise InputError(f"the rounded weights must be a sequence or a column's name, not {type(weights).__name__}")
    else:
        cells = weights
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
