"""The tables of levels that `search` starts from: Lloyd's, with each edge counted by how much it matters."""

import numpy as np

from pathround.model.allowed_values import AllowedValues
from pathround.model.arrays import Floats, Ints
from pathround.model.lloyd import lloyd_table
from pathround.solve.problem import Problem


def table_for(problem: Problem, importance: Floats) -> Ints:
    """At most as many values as there may be levels, among them one within the limits of each edge if that can be."""
    rules = problem.rules
    assert rules.levels is not None
    lower, upper = (limit[problem.twin] for limit in problem.limits)
    is_pinned = lower == upper
    pins = np.unique(lower[is_pinned])
    free_levels = rules.levels - len(pins)
    if free_levels <= 0 or is_pinned.all():
        return pins

    ideals = np.clip(problem.centres / problem.network.unit_ticks, lower, upper)
    chosen = lloyd_table(ideals[~is_pinned], importance[~is_pinned], free_levels)
    return np.union1d(pins, rules.allowed.nearest(chosen))


def snapped(problem: Problem, table: Ints, wanted: Floats) -> Ints:
    """For each edge, the value of the table that is nearest the `wanted` one among those that its limits leave."""
    values = AllowedValues(table)
    lower, upper = (limit[problem.twin] for limit in problem.limits)
    nearest = table[np.searchsorted((table[:-1] + table[1:]) / 2, wanted, "right")]
    return np.clip(nearest, values.at_least(lower), values.at_most(upper))
