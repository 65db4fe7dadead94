import random
from fractions import Fraction
from itertools import product

import pytest

from pathround.model.constraint import PATH, Constraint
from pathround.model.tolerance import Tolerance, sum_range
from pathround.solve.proof.encoding import Domain, TooWide
from pathround.solve.proof.formula import Formula


def line(rng, unit, bound):
    """The edges of a path, each with the integers that are within the bound."""
    ticks = [rng.randrange(4 * unit) for _ in range(rng.randint(2, 5))]
    allowed = [[value for value in range(9) if abs(value * unit - length) <= bound] for length in ticks]
    return ticks, allowed


def sub_paths(count):
    return [range(first, end) for first in range(count) for end in range(first + 1, count + 1)]


def error(ticks, values, unit):
    return max(abs(sum(values[edge] * unit - ticks[edge] for edge in sub_path)) for sub_path in sub_paths(len(ticks)))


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
    formula = Formula(unit, bound, None)
    edges = {edge: Domain(edge, ticks[edge], min(values), max(values)) for edge, values in enumerate(allowed)}
    path = tuple(range(len(ticks)))
    paths = [Constraint(PATH, part, (), None, None, 0) for part in (path[1:], path[::-1])]
    formula.add(edges, [Constraint("keep_total", tuple(members), (), total, total, 0), *paths])

    satisfiable, values, *_ = formula.solve(10**6)
    assert satisfiable == (min(errors) <= bound)
    if satisfiable:
        assert error(ticks, values, unit) <= bound
        assert sum(values[edge] for edge in members) == total
    else:
        assert bound < formula.next_bound(ticks) <= min(errors)


def test_the_ranges_of_the_sat_process_are_those_of_the_audit():
    rng = random.Random(0)
    for _ in range(400):
        unit, bound, length = rng.randint(1, 12), rng.randint(0, 60), rng.randint(0, 300)
        relative = rng.choice([None, Fraction(rng.randint(1, 9), rng.randint(1, 30))])
        least, most = Formula(unit, bound, relative).sum_range(length)
        assert (max(least, 0), most) == sum_range(Tolerance(unit, bound, *(relative or 0).as_integer_ratio()), length)


def test_wide_domains_are_refused_before_they_fill_memory():
    with pytest.raises(TooWide):
        Formula(1, 10**9, None).add({0: Domain(0, 5, 0, 10**9)}, [])


def test_a_sum_of_an_unknown_kind_is_not_taken_for_a_shortest_path():
    edges = {edge: Domain(edge, 10, 0, 2) for edge in range(3)}
    for kind, satisfiable in (("another rule", True), (PATH, False)):
        formula = Formula(10, 10, None)
        formula.add(edges, [Constraint("another rule", (0, 1), (), 4, 4, 0), Constraint(kind, (0, 1, 2), (), 0, 9, 0)])
        assert formula.solve(10**6).is_satisfiable is satisfiable


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("first_bound", [9, 14])
def test_a_tightened_formula_is_satisfiable_exactly_when_enumeration_finds_values(first_bound, seed):
    unit = 10
    ticks, allowed = line(random.Random(seed), unit, first_bound)
    least_error = min(error(ticks, values, unit) for values in product(*allowed))
    formula = Formula(unit, first_bound, None)
    edges = {edge: Domain(edge, ticks[edge], min(values), max(values)) for edge, values in enumerate(allowed)}
    formula.add(edges, [Constraint(PATH, tuple(edges), (), None, None, 0)])
    for bound in reversed(range(first_bound)):
        domains = {edge: sum_range(Tolerance(unit, bound, 0, 1), ticks[edge]) for edge in edges}
        formula.tighten(bound, domains)
        assert formula.solve(10**6).is_satisfiable == (least_error <= bound), bound
