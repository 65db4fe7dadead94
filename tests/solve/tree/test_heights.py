"""Sets by height against the general solver, on trees that are too large for the oracle."""

import random
from itertools import pairwise

import pytest

from benchmarks import networks
from pathround import round_weights
from pathround.solve.exact import Forest


def case(seed):
    """A dated tree with a long chain in it, or any tree under a cap; directed or not, with some limits."""
    rng = random.Random(seed)
    options = {"directed": rng.random() < 0.3, **rng.choice([{}, {}, {"min_weight": 1}, {"max_weight": 3}])}
    if seed % 2:
        *edges, (root, child, weight) = networks.dated(12, seed, age=8, decimals=2)
        chain = [root, *(f"on {step}" for step in range(rng.choice((0, 2)))), child]
        edges += [(u, v, round(weight / (len(chain) - 1), 2)) for u, v in pairwise(chain)]
        options["ultrametric"] = True
    else:
        leg = rng.choice((0, 34))
        ends = [(v - 1 if v > 14 else rng.randrange(v), v) for v in range(1, 15 + leg)]
        edges = [(*(rng.sample(pair, 2) if pair[1] < 15 else pair), round(rng.uniform(0.5, 3), 2)) for pair in ends]
    if not seed % 2 or rng.random() < 0.4:
        longest = round_weights(edges, directed=options["directed"]).audit.longest_distance
        options["max_distance"] = max(longest - rng.choice((1, 1, 2, 4)), 0)
    return edges, options


@pytest.mark.parametrize("seed", range(16))
def test_the_least_error_is_that_of_the_general_solver(seed, monkeypatch):
    edges, options = case(seed)
    exact = round_weights(edges, **options)
    monkeypatch.setattr(Forest, "modes", ())
    monkeypatch.setattr("pathround.solve.general.head_start", lambda network, *_: (network.baseline(), 0))
    general = round_weights(edges, workers=1, time_limit=None, **options)
    assert exact.method in ("tree", "nearest rounding")
    assert general.method != "tree"
    assert (exact.status, exact.error) == (general.status, general.error)
