import random
from fractions import Fraction

import pytest

import pathround
from pathround import formats
from pathround.model.network import Network


def network(weights, unit, **options):
    return Network.of(formats.load([(i, i + 1, weight) for i, weight in enumerate(weights)]), Fraction(unit), **options)


@pytest.mark.parametrize("unit", ["1", "0.3", "1/3", "2500", "1e-6"])
def test_ticks_hold_decimals_and_fractions_exactly(unit):
    weights = ["0.1", "1/7", "0", "12345.678", 3]
    exact = network(weights, unit)
    assert exact.snapped_to is None
    assert [exact.in_units(ticks) * Fraction(unit) for ticks in exact.ticks] == [Fraction(each) for each in weights]


def test_weights_that_do_not_fit_are_snapped_and_stay_positive():
    weights = [1e-30, 1234567.1234567891, 0.12345678901234567, 0]
    snapped = network(weights, 1)
    assert (snapped.ticks > 0).tolist() == [True, True, True, False]
    for ticks, weight in zip(snapped.ticks, weights, strict=True):
        assert abs(snapped.in_units(ticks) - Fraction(repr(weight))) <= snapped.snapped_to <= Fraction(1, 10**11)


def test_precision_turns_float_noise_into_a_tie():
    edges = [("a", "b", 0.1), ("b", "c", 0.2), ("a", "c", 0.1 + 0.2)]
    assert pathround.check(edges, [1, 2, 4], unit=0.1).valid
    assert not pathround.check(edges, [1, 2, 4], unit=0.1, precision="0.001").valid


@pytest.mark.parametrize("seed", range(12))
def test_a_rounding_is_checked_on_the_grid_that_it_was_made_on(seed):
    rng = random.Random(seed)
    weights = [rng.random() * 10 ** (3 + seed / 12) for _ in range(50)] + [1e-25]
    made = network(weights, 1)
    assert network(weights, 1, rounded_sum=int(made.baseline().sum())).snapped_to == made.snapped_to


def test_huge_integers_are_judged_without_overflow():
    audit = pathround.check([("a", "b", "0.123456789"), ("b", "c", 1), ("a", "c", 5)], [10**15, 10**15, 10**16])
    assert audit.valid
    assert abs(audit.error - 2 * 10**15) < 2
