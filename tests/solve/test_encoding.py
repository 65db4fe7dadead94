import random
from fractions import Fraction
from itertools import product

import pytest

from pathround.model.window import sum_range, window_of
from pathround.solve.encoding import Edge, Encoding, TooWide


def line(rng, unit, bound):
    """The edges of a path, each with the integers that are within the bound."""
    ticks = [rng.randrange(4 * unit) for _ in range(rng.randint(2, 5))]
    allowed = [[value for value in range(9) if abs(value * unit - length) <= bound] for length in ticks]
    return ticks, allowed


def stretches(count):
    return [range(first, end) for first in range(count) for end in range(first + 1, count + 1)]


def error(ticks, values, unit):
    return max(abs(sum(values[edge] * unit - ticks[edge] for edge in stretch)) for stretch in stretches(len(ticks)))


@pytest.mark.parametrize("seed", range(60))
def test_a_path_with_a_total_is_satisfiable_exactly_when_enumeration_finds_values(seed):
    rng = random.Random(seed)
    unit, bound = 10, rng.randint(5, 22)
    ticks, allowed = line(rng, unit, bound)
    members = rng.sample(range(len(ticks)), rng.randint(1, len(ticks)))
    total = sum(rng.choice(allowed[edge]) for edge in members)
    errors = [
        error(ticks, values, unit) for values in product(*allowed) if sum(values[edge] for edge in members) == total
    ]
    formula = Encoding(unit, bound, None)
    edges = {edge: Edge(edge, ticks[edge], min(values), max(values)) for edge, values in enumerate(allowed)}
    path = list(range(len(ticks)))
    formula.add(edges, [path[1:], path[::-1]], [], [(members, total)])

    satisfiable, values, _ = formula.solve(10**6)
    assert satisfiable == (min(errors) <= bound)
    if satisfiable:
        assert error(ticks, values, unit) <= bound
        assert sum(values[edge] for edge in members) == total
    else:
        assert bound < formula.next_bound() <= min(errors)


def test_the_windows_of_the_sat_process_are_those_of_the_audit():
    rng = random.Random(0)
    for _ in range(400):
        unit, bound, length = rng.randint(1, 12), rng.randint(0, 60), rng.randint(0, 300)
        relative = rng.choice([None, Fraction(rng.randint(1, 9), rng.randint(1, 30))])
        least, most = Encoding(unit, bound, relative)._window(length)
        assert (max(least, 0), most) == sum_range(window_of(unit, bound, relative), length)


def test_wide_domains_are_refused_before_they_fill_memory():
    with pytest.raises(TooWide):
        Encoding(1, 10**9, None).add({0: Edge(0, 5, 0, 10**9)}, [], [], [])
