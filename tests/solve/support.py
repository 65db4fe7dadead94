"""Running one method by itself."""

from fractions import Fraction

import numpy as np

from pathround import formats
from pathround.api.question import ask
from pathround.audit.auditor import Auditor
from pathround.audit.parallel.team import Team
from pathround.audit.paths.sweep import TRUE_DISTANCE
from pathround.model.rules import Rules
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import Budget
from pathround.solve.incumbent import Incumbent
from pathround.solve.problem import Problem


def problem_of(edges, **given):
    question = ask(formats.load(edges, **given), given)
    network = question.network()
    auditor = Auditor(network, Rules(network, question.mode, question.rules), Team(1))
    on_path = (network.tails != network.heads) & network.is_end[network.tails] & network.is_end[network.heads]
    if not network.is_forest:
        sweep = auditor.run(auditor.job(network.baseline(), ANY_ERROR, Budget()), auditor.network.sources, Budget())
        on_path &= auditor.edge_distances(sweep)[:, TRUE_DISTANCE] == network.ticks
    return Problem(auditor, on_path, int(network.ticks.sum()) + network.unit_ticks)


def bounds_of(method, edges, bound=None, budget=None, **given):
    """The network, and what an exact method makes of it."""
    problem, incumbent = problem_of(edges, **given), Incumbent(bound)
    list(method(problem, incumbent, budget or Budget()).steps())
    return problem.network, incumbent.bounds


def in_ticks(problem, error):
    ticks = Fraction(error) * problem.network.unit_ticks
    assert ticks.denominator == 1
    return int(ticks)


def no_move_counts(problem):
    return np.zeros(problem.network.edges, np.int64)
