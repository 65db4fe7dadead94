"""The first values of a reissue: the published integers, mended where the network has changed under them."""

import numpy as np

from pathround.audit.auditor import Auditor
from pathround.model.allowed_values import AllowedValues
from pathround.model.arrays import Ints
from pathround.model.previous import NEW, Previous
from pathround.model.tolerance import ANY_ERROR
from pathround.solve.problem import Problem

_USUAL_SHARE = 0.9
_FAR_OFF = 2
"""An integer is far off its weight if that is so many times as far as the usual share of them are, and over a unit."""


def as_published(problem: Problem, previous: Previous) -> Ints:
    """A new edge gets its nearest integer, and the pieces of a split link share its integer in proportion."""
    values = np.where(previous.values == NEW, problem.nearest, previous.values)
    for split in previous.splits:
        pieces = list(split.edges)
        reach = np.cumsum(problem.network.ticks[pieces] + 1, dtype=float)
        values[pieces] = np.diff(np.rint(split.total * reach / reach[-1]), prepend=0)
    return values


def mended(problem: Problem, previous: Previous) -> Ints:
    """An edge whose weight has changed moves by as much. It so keeps the error that its neighbours make up for.

    Where the old weights are not known, an integer that is far off its weight is taken to belong to such an edge.
    """
    values = as_published(problem, previous)
    network = problem.network
    weights = network.ticks / network.unit_ticks
    if len(previous.old_weights):
        growth = weights - previous.old_weights / float(network.unit)
        values += np.rint(np.nan_to_num(growth)).astype(np.int64)
    elif len(values):
        deviations = np.abs(values - weights)
        is_stale = deviations > max(_FAR_OFF * np.quantile(deviations, _USUAL_SHARE), 1)
        values[is_stale] = problem.nearest[is_stale]
    return values


def first_candidate(auditor: Auditor, previous: Previous) -> Ints:
    """The mended integers within the rules' limits. They need no audit of the network, and so can come before it."""
    problem = Problem(auditor, np.zeros(auditor.network.edges, bool), span=0, keep_idle=True)
    return allowed(problem, previous, mended(problem, previous))


def allowed(problem: Problem, previous: Previous, values: Ints, bound: int = ANY_ERROR) -> Ints:
    """The nearest values within the domains at `bound`, in which each edge has that of its first twin."""
    published = np.flatnonzero(previous.values != NEW)[::-1]
    by_first_twin = values.copy()
    by_first_twin[problem.twin[published]] = values[published]  # A published twin counts before a new one.
    table = problem.rules.allowed
    if problem.rules.levels is not None and len(published):
        table = AllowedValues(np.unique(table.nearest(previous.values[published])))
    return np.clip(table.nearest(by_first_twin[problem.twin]), *widened(problem, previous, problem.domains(bound)))


def widened(problem: Problem, previous: Previous, domains: tuple[Ints, Ints]) -> tuple[Ints, Ints]:
    """Domains that also have room for a published integer that is higher than any rounding needs, but not wrong.

    Lowering an edge that lies above both is then no further change.
    """
    lower, upper = domains
    published = np.zeros_like(upper)
    np.maximum.at(published, problem.twin, previous.values)
    if problem.is_between:
        published[:] = published.max(initial=0)
    room = problem.rules.with_room(published, problem.limits.upper)[problem.twin]
    is_bounded = problem.with_twins(np.flatnonzero(problem.on_path & problem.bounds_paths))
    return lower, np.where(is_bounded, upper, np.maximum(upper, room))
