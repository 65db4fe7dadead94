"""Verdicts at their edges: what a sample with hub labels proves, and faults that only one comparison finds."""

import json
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from pathround import check
from pathround.audit.hubs.audit import Hubs
from pathround.audit.verdict import Inquiry
from pathround.runtime.budget import Budget
from tests.solve.support import problem_of


def labelled_inquiry(first_weight, mode):
    """A triangle whose routes are kept and whose one error is on its first edge, after one source and the labels."""
    auditor = problem_of([(0, 1, Fraction(first_weight)), (1, 2, 3), (0, 2, 4)], mode=mode).auditor
    auditor.hubs = Hubs(auditor.network, lambda: auditor.arcs, workers=1, work=10**9)
    inquiry = Inquiry(auditor, np.array([2, 3, 4]))
    inquiry.sweep(auditor.network.sources[:1], Budget())
    assert inquiry.label(Budget())
    return inquiry


@pytest.mark.parametrize(("first_weight", "proven"), [("1.51", True), ("1.5", False)])
def test_two_errors_prove_the_routes_only_if_together_they_are_below_a_unit(first_weight, proven):
    inquiry = labelled_inquiry(first_weight, "weak")
    assert inquiry.measure_distances(Budget())
    audit = inquiry.facts(Budget())
    assert audit.error == audit.distance_error == 2 - Fraction(first_weight)
    assert (audit.valid, audit.proven) == (True, proven)


def test_in_distance_mode_the_error_is_an_estimate_until_the_distances_are_measured():
    inquiry = labelled_inquiry("1.6", "distance")
    before = inquiry.facts(Budget())
    assert inquiry.measure_distances(Budget())
    after = inquiry.facts(Budget())
    assert ("error" in before.estimated, before.error_is_exact, before.proven) == (True, False, False)
    assert ("error" in after.estimated, after.error_is_exact, after.proven) == (False, True, True)


def test_a_new_tie_among_too_many_zeros_fails_strong_mode_and_counts_as_a_pair():
    clique = [(tail, head, Fraction(1, 10)) for tail, head in combinations(range(12), 2)]
    assert check(clique, baseline="nearest", mode="weak").valid
    audit = check(clique, baseline="nearest", mode="strong")
    assert (audit.valid, audit.detour_is_exact) == (False, False)
    assert audit.changed_route.new.rounded == audit.changed_route.old.rounded
    assert audit.changed_route.new.length > audit.changed_route.old.length
    assert json.dumps(audit.to_dict()["changed_pairs"]) == "1"


@pytest.mark.parametrize(("max_detour", "valid"), [("0.4", True), ("0.39", False)])
def test_a_detour_may_be_exactly_the_maximum(max_detour, valid):
    edges = [("a", "b", "1.4"), ("b", "c", "1.4"), ("a", "c", "2.4")]
    audit = check(edges, [1, 1, 3], mode="oblivious", max_detour=max_detour)
    assert (audit.worst_detour, audit.valid) == (Fraction("0.4"), valid)
