from itertools import combinations

import numpy as np

from pathround.audit.rows import PATH, Row, Rows
from pathround.model.window import Window
from pathround.solve import pool
from pathround.solve.moves import Moves


def test_trimming_does_not_carry_the_pool_past_its_budget(monkeypatch):
    monkeypatch.setattr(pool, "_MAX_STEPS", 200_000)
    edges = np.arange(200)
    starts = np.arange(len(edges) + 1)
    rows = pool.Pool(Moves(starts, edges, np.ones_like(edges), starts, 2 * edges), edges, np.random.default_rng(0))
    paths = [Row(tuple(range(a, b)), (), PATH, a, 10 * (b - a)) for a, b in combinations(starts.tolist(), 2)]
    largest = 0
    for first in range(0, len(paths), 50):
        rows.store.state[pool.TIME] += 1
        rows.trim()
        rows.add(Rows.of(paths[first : first + 50]), np.zeros_like(edges), Window(10, 5, 0, 1))
        assert len(rows.violated) >= 50
        largest = max(largest, len(rows.store.steps))
    assert 200_000 <= largest <= 220_000
