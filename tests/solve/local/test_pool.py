from itertools import combinations

import numpy as np

from pathround.model.constraint import PATH
from pathround.model.packed import Constraints
from pathround.solve.local import pool
from pathround.solve.local.moves import moves_of
from pathround.solve.local.rows import ITERATION
from tests.solve.support import problem_of


def test_trimming_does_not_carry_the_pool_past_its_budget(monkeypatch):
    monkeypatch.setattr(pool, "_MAX_ENTRIES", 200_000)
    problem = problem_of([(f"{edge}", f"{edge}'", 1) for edge in range(200)])
    rows = pool.Pool(problem, moves_of(problem, np.ones(200, bool)), np.random.default_rng(0))
    runs = [Constraints.of(PATH, np.arange(a, b), b - a, b - a, sizes=b - a) for a, b in combinations(range(201), 2)]
    largest = 0
    for first in range(0, len(runs), 50):
        rows.table.state[ITERATION] += 1
        rows.trim()
        rows.add(Constraints.join(runs[first : first + 50]), np.zeros(200, np.int64))
        assert rows.violated_count >= 50
        largest = max(largest, len(rows.table.entries))
    assert 200_000 <= largest <= 220_000
