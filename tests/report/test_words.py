"""The words and the JSON, on results that are made up to reach every sentence."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pathround import Audit, Mode, Result, Status, formats
from pathround.maps.render import words
from pathround.model.results import Route, RouteChange
from pathround.model.terms import CONDITIONS
from pathround.report import text as report

NETWORK = {"mode": Mode.WEAK, "unit": Fraction(1, 2), "vertices": 3, "edges": 2, "components": 1, "directed": False}
AUDIT = Audit(**NETWORK, valid=True, error=Fraction(4, 3), pairs=3, largest_weight=9, longest_distance=1200)
FOUND = Result(
    **NETWORK,
    status=Status.FEASIBLE,
    weights=[9, 2],
    error=Fraction(4, 3),
    lower_bound=Fraction(2, 3),
    seconds=30.04,
    stopped="time",
    method="search",
    audit=AUDIT,
    nearest=replace(AUDIT, error=Fraction(5), changed_pairs=2),
    dataset=formats.load([("a", "b", 1), ("b", "c", 1)]),
)
NOTHING = replace(FOUND, weights=None, error=None, audit=None)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.fractions(0, 1000), st.integers(-30, 30))
def test_a_shortened_limit_stays_true_and_close(mantissa, exponent):
    value = mantissa * Fraction(10) ** exponent
    low, high = Fraction(report.at_least(value)), Fraction(report.at_most(value))
    assert low <= value <= high
    assert high - low <= value / 5000
    assert Fraction(report.as_typed(value)) == value


def test_an_unproven_rounding_in_words():
    assert str(FOUND).splitlines() == [
        "Status    feasible: a verified weak rounding, not proven best; time ran out; "
        "none has an error below 0.66666 (30.0 s, work 0.0).",
        "Error     No shortest path changes in length by more than 1.3334 units (0.66667 in your measure).",
        "Routes    Every shortest path stays shortest; new ties may appear.",
        "Integers  Up to 9 (4 bits) at unit 0.5; the longest distance is 1,200.",
        "Nearest   Rounding each edge to the nearest integer errs by 5 units (2.5 in your measure) "
        "and changes the route of 2 of 3 pairs.",
        "Mean      A trip is off by 0 units on average, with a bias of +0.00%. The median is 0, and the 95th "
        "percentile 0. Nearest rounding has 0 and +0.00%.",
    ]


@pytest.mark.parametrize(
    ("outcome", "words"),
    [
        (replace(FOUND, stopped="interrupt"), "not proven best; interrupted"),
        (replace(FOUND, stopped="found", epsilon=Fraction(3, 2)), "with an error below 1.5, perhaps not the best"),
        (replace(FOUND, mode=Mode.OBLIVIOUS), "Nothing is promised about routes. This rounding changes no route"),
        (replace(FOUND, relative=Fraction(1, 10)), "within a factor of 1.1"),
        (replace(FOUND, snapped_to=Fraction(1, 1000)), "snapped to multiples of 0.001"),
        (replace(FOUND, error=Fraction(40)), "a finer unit, where routes are easier to keep"),
        (replace(FOUND, nearest=replace(AUDIT, estimated=("error",))), "errs by at least 1.3333 units"),
        (replace(FOUND, nearest=replace(AUDIT, error_is_exact=False)), "errs by at most 1.3334 units"),
        (replace(FOUND, error_is_exact=False), "This is a proven upper bound"),
        (replace(AUDIT, error_is_exact=False), "a proven upper bound on how much a shortest path changes"),
        (replace(AUDIT, sampled=2, scaled=True, changed_pairs=12_345), "about 12,000 of"),
        (replace(FOUND, audit=replace(AUDIT, differs_from_nearest=1, largest_difference=2)), "1 of 2 differs"),
        (replace(NOTHING, status=Status.UNKNOWN), "more time (time_limit=180); or mode='oblivious'"),
        (replace(NOTHING, status=Status.INFEASIBLE, lower_bound=None), "at unit 0.5 meets the rules"),
        (replace(NOTHING, status=Status.INFEASIBLE, epsilon=Fraction(1, 3)), "has an error below 1/3"),
        (replace(AUDIT, worst_detour=Fraction(1), detour_is_exact=False), "and perhaps more"),
    ],
)
def test_each_qualification_is_stated(outcome, words):
    assert words in str(outcome)


def test_json_has_the_same_keys_with_and_without_a_rounding():
    assert list(NOTHING.to_dict()) == list(FOUND.to_dict())


def test_a_long_path_loses_its_middle_in_words_but_not_in_json():
    path = Route((*np.arange(20), (1, 2)), tuple(range(20)), Fraction(10) ** 400 / 3, 7)
    audit = replace(AUDIT, worst_path=path)
    assert "0 > 1 > 2 > 3 > (13 more) > 17 > 18 > 19 > (1, 2)" in str(audit)
    assert json.loads(json.dumps(audit.to_dict(), allow_nan=False))["worst_path"]["vertices"] == [*range(20), "(1, 2)"]


def test_long_rival_routes_show_where_they_part_and_meet():
    def route(middle):
        vertices = (*range(10), *middle, *range(20, 30))
        return Route(vertices, tuple(map(hash, pairwise(vertices))), Fraction(1), 1)

    text = str(replace(AUDIT, changed_route=RouteChange(route(range(100, 110)), route([200]))))
    assert "Old: 0 > (8 more) > 9 > 100 > 101 > (6 more) > 108 > 109 > 20 > (8 more) > 29 " in text
    assert "New: 0 > (8 more) > 9 > 200 > 20 > (8 more) > 29 " in text


def test_names_stay_text_in_a_notebook():
    page = replace(AUDIT, worst_path=Route(("<script>", "b"), (0,), Fraction(1), 2))._repr_html_()
    assert "&lt;script&gt;" in page
    assert "<script>" not in page


def test_every_mode_has_its_conditions_and_its_words():
    assert set(report.PROMISES) == set(words.ROUTES) == set(CONDITIONS) == set(Mode)
