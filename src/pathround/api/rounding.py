"""`round_weights` and `scan`. They load the solver when they are called, so that `check` never pays for it."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Unpack

from pathround import formats
from pathround.api.answering import answer
from pathround.api.limits import raise_if_interrupted, timed
from pathround.api.question import ask
from pathround.model.errors import OptionError
from pathround.model.numbers import natural, positive
from pathround.model.terms import Number
from pathround.options import RoundOptions, ScanOptions, takes
from pathround.report.making import scan_of
from pathround.report.results import Result
from pathround.report.scan import Scan


@takes(RoundOptions)
def round_weights(graph: object, **options: Unpack[RoundOptions]) -> Result:
    """Replace each weight by a whole number of units, so that shortest paths change in length as little as possible.

    The error of a rounding is the largest change in length, in units, over all shortest paths. Minimising it is NP-hard
    but on forests and rings, so the result says whether it is proven best. Every rounding returned has been verified.

    `graph` is `(u, v, weight)` triples; a graph of NetworkX, igraph or rustworkx; a data frame; a tuple of three
    arrays, of tails, heads and weights; a matrix; a file's path; or what `read` returns.

    - The unit "auto" is the finest that fits under `max_weight`, `max_distance` and `allowed`. With `levels`
      alone, it is one that is fine enough not to matter.
    - The mode "auto" gives a result in weak or in distance mode, and its `mode_reason` says why.
    - If distance or fare mode would do far better than the given mode, a `UserWarning` says so.
    - With `epsilon`, the search stops at the first rounding below it, or proves that there is none.
    - In place of a column's name, a rule takes a value or None for each edge, or a mapping by position.
    - `executor` may also be a Dask client or a `concurrent.futures.Executor`.
    - The time limit does not count compilation on first use. None is no limit, and "auto" is 30 s, or more on a
      network of over 100,000 vertices.
    - With `work`, the same question gives the same integers, and `time_limit` is only a guard that is off by default.
      Without it, so does a run that ends by itself within half of its time limit, as with a proof.
    - `stop` never raises: without a rounding by then, the status is unknown.

    Raises:
        InputError: The network or an option cannot be used. It is a `ValueError`.
        KeyboardInterrupt: On Ctrl-C before any rounding is found. Afterwards, Ctrl-C returns the best one.

    >>> result = round_weights([("a", "b", 1.4), ("b", "c", 1.4), ("c", "d", 1.4)])
    >>> result.weights, str(result.error), str(result.status)
    ([1, 2, 1], '3/5', 'optimal')

    Reference: Haverkort, Kübel and Langetepe, Shortest-Path-Preserving Rounding, arXiv:1905.08621.
    """
    from pathround.solve.strategy.units import search

    question = ask(formats.load(graph, **options), options, may_choose_unit=True)
    question, budget = timed(question, options)
    result = answer(search(question, budget))
    raise_if_interrupted(question, options, result)
    return result


@takes(ScanOptions, unit="scan takes units, a list, in place of unit")
def scan(graph: object, units: Iterable[Number] | None = None, **options: Unpack[ScanOptions]) -> Scan:
    """Round a network at several units within one time limit, to show what each costs in error and in bits.

    Without `units`, five steps of the series 1, 2, 5, 10, ... are tried, ending at or just above the median weight.
    `levels` may be a list. Each of those numbers is then tried, by default at one unit that is fine enough for all.
    Other options mean what they do in `round_weights`. Time that one unit does not need goes to the others. Ctrl-C
    returns the results so far.

    >>> [str(result.error) for result in scan([("a", "b", 1.5), ("b", "c", 2)], [0.5, 1]).results]
    ['0', '1/2']
    """
    from pathround.solve.strategy.ladder import auto_units, default_units
    from pathround.solve.strategy.scan import each_in_turn

    data = formats.load(graph, **options)
    ladder = None if units is None else _read_units(units)
    counts = _read_levels(options.get("levels"))
    question = ask(data, {**options, "levels": min(counts, default=None)}, has_one_unit=False)
    question, budget = timed(question, options, searches=max(len(counts), 1) * len(ladder or [None]))
    variants = [question.with_levels(count) for count in counts]
    if ladder is None and counts:
        ladder = auto_units(question.with_levels(max(counts)), budget)[:1]
    ladder = ladder or default_units(data.weights)
    if question.previous is not None:
        from pathround.api.aims import check_units

        check_units(question, ladder)
    questions = [variant.at_unit(unit) for variant in variants or [question] for unit in ladder]
    survey = scan_of(each_in_turn(questions, budget))
    raise_if_interrupted(question, options, survey)
    return survey


def _read_levels(levels: object) -> list[int]:
    """One number, several, or text with commas between them."""
    if levels is None:
        return []
    if isinstance(levels, str):
        levels = levels.split(",")
    counts = list(levels) if isinstance(levels, Iterable) else [levels]
    if not counts:
        raise OptionError("levels is empty; give at least one number, as in 16,64,256")
    return list(dict.fromkeys(natural(count, "the number of levels", 1) for count in counts))


def _read_units(units: Iterable[Number]) -> list[Fraction]:
    if isinstance(units, str) or not isinstance(units, Iterable):
        raise OptionError(f"units must be a list of numbers, not {units!r}")
    ladder = list(dict.fromkeys(positive(unit, "a unit") for unit in units))
    if not ladder:
        raise OptionError("units is empty; leave it out to get a default ladder")
    return ladder
