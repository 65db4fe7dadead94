"""Optima of networks on which the prover's regions grow, against an integer program."""

import random
from fractions import Fraction

import pytest

from benchmarks import networks
from pathround import round_weights
from pathround.solve.problem import Problem
from tests.integer_program import IntegerProgram
from tests.oracle import MODES, Oracle, random_network

pytestmark = pytest.mark.usefixtures("as_if_large")


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("directed", [False, True])
def test_the_program_agrees_with_the_oracle(mode, directed):
    for seed in range(6):
        by_ends = {frozenset((u, v)): (u, v, w) for u, v, w in random_network(seed, directed=directed) if w and u != v}
        oracle = Oracle(edges := list(by_ends.values()), mode=mode, directed=directed)
        program, least = IntegerProgram(edges, mode=mode, directed=directed), oracle.least_error()
        assert oracle.judge(program.find(least + Fraction(1, 1000))).valid
        assert program.error(oracle.best()) == least
        assert not least or program.find(least) is None


def network(seed, vertices, directed):
    """Roads with weights of one decimal, so that some routes tie; if directed, most run both ways, at other weights."""
    rng, edges = random.Random(seed), networks.road_like(vertices, seed)
    edges = [(u, v, Fraction(max(round(float(weight)), 1), 10)) for u, v, weight in edges]
    back = [(v, u, weight + Fraction(rng.randint(0, 5), 10)) for u, v, weight in edges if rng.random() < 0.8]
    return edges + back * directed


CASES = [(seed, 30 + 6 * (seed % 6), MODES[seed % 3], seed % 4 == 3) for seed in range(12)]


@pytest.mark.parametrize(("seed", "vertices", "mode", "directed"), CASES)
def test_optima(seed, vertices, mode, directed, monkeypatch):
    regions, examine = set(), Problem.examine

    def watched(problem, *arguments, targets=None, **options):
        regions.add(None if targets is None else len(targets))
        return examine(problem, *arguments, targets=targets, **options)

    monkeypatch.setattr(Problem, "examine", watched)
    edges = network(seed, vertices, directed)
    result = round_weights(edges, mode=mode, directed=directed, workers=1, time_limit=None)
    program = IntegerProgram(edges, mode=mode, directed=directed)
    assert (result.status, result.vertices) == ("optimal", vertices)
    assert program.error(result.weights) == result.error == result.lower_bound
    assert program.find(result.error) is None
    # The prover began in a region, and on the larger networks it had to grow one.
    assert min(regions - {None}) == 30
    assert vertices < 48 or max(regions - {None}) > 30
