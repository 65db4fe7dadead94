from itertools import product

import numpy as np
import pytest
from scipy import sparse

from pathround.model.packed import UNLIMITED
from pathround.runtime.clock import Clock
from pathround.solve.proof.branching import Inequalities


def decide(matrix, demand, upper):
    count = len(matrix[0])
    system = Inequalities(np.zeros(count, np.int64), np.full(count, upper), np.ones(count, np.int64))
    system.add(sparse.csr_array(np.array(matrix)), np.array(demand))
    while not system.refuted:
        if (values := system.step(Clock())) is not None:
            return values
    return None


@pytest.mark.parametrize("seed", range(40))
def test_branching_agrees_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    matrix, demand = rng.integers(-2, 3, (5, 4)), rng.integers(-3, 4, 5)
    solutions = {values for values in product(range(4), repeat=4) if (matrix @ values >= demand).all()}
    found = decide(matrix, demand, 3)
    assert tuple(found) in solutions if solutions else found is None


def test_a_contradiction_among_unbounded_values_is_proven():
    assert decide([[1, -1, 0], [0, 1, -1], [-1, 0, 1]], [1, 0, 0], UNLIMITED) is None


def test_halves_are_no_solution():
    pairs = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]
    assert decide(pairs + [[-share for share in pair] for pair in pairs], [1] * 3 + [-1] * 3, UNLIMITED) is None


def test_a_distant_solution_is_found():
    assert decide([[1, -1], [0, 1]], [10**6, 10**6], UNLIMITED).tolist() == [2 * 10**6, 10**6]
