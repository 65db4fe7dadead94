"""What a summary says beyond its figures: float noise, integers for another unit, and a baseline that breaks rules."""

import math
import random
import re
from fractions import Fraction

import pytest

import pathround
from tests.cli.running import run

PATH = [("a", "b", 0.3), ("b", "c", 0.2), ("c", "d", 0.4), ("d", "e", 3.1)]


def test_symmetric_looks_past_float_noise_and_no_further():
    arcs = [("a", "b", 2.5), ("b", "a", math.nextafter(2.5, 0)), ("b", "c", 2.5), ("c", "b", 2.4999)]
    options = {"directed": True, "symmetric": True}
    assert not pathround.check(arcs, [3, 2, 3, 3], **options).valid
    assert pathround.check(arcs, [3, 3, 3, 2], **options).valid
    result = pathround.round_weights(arcs, **options)
    assert result.weights[0] == result.weights[1]
    assert "1 pair of opposite arcs differs only by float noise" in result.notes[0]


def test_the_precision_that_a_note_names_makes_the_tie():
    edges = [("p", "q", math.hypot(1, 1)), ("q", "r", math.hypot(22, 22)), ("p", "r", math.hypot(23, 23))]
    (note,) = pathround.round_weights(edges).notes
    step = re.search(r"--precision (\S+) makes ties of them", note)[1]
    snapped = [round(Fraction(repr(weight)) / Fraction(step)) for *_, weight in edges]
    assert snapped[0] + snapped[1] == snapped[2]
    result = pathround.round_weights(edges, precision=step)
    assert result.weights[0] + result.weights[1] == result.weights[2]
    assert not any("noise" in note for note in result.notes)


def test_weights_with_many_digits_are_no_noise():
    rng = random.Random(1)
    edges = [(u, v, rng.uniform(1, 9)) for u in range(8) for v in range(u)]
    assert pathround.check(edges, baseline="nearest").notes == ()


def test_nearest_rounding_is_said_to_break_the_rules():
    result = pathround.round_weights(PATH, min_weight=1, max_weight=2)
    assert result.to_dict()["nearest_breaks"] == list(result.nearest_breaks)
    assert "it gives 3 zeros, below the minimum weight 1; it gives 1 integer above the maximum" in str(result)
    assert pathround.round_weights(PATH, max_weight=3).nearest_breaks == ()


def test_its_detour_stands_beside_ours():
    result = pathround.round_weights([("a", "b", 1.4), ("b", "c", 1.4), ("a", "c", 2.6)], mode="strong")
    assert "Its worst detour is 0.2 units, against 0 units here." in str(result)


def test_check_notes_an_all_zero_rounding_as_round_does():
    (note,) = pathround.check(PATH, baseline="nearest", unit=100).notes
    assert "Every edge is rounded to 0" in note
    assert note in pathround.round_weights(PATH, unit=100).notes


@pytest.mark.parametrize(("made", "checked"), [("100", "1"), ("0.25", "1"), ("1", "60"), ("1/60", "1"), ("5", "2")])
def test_check_names_the_unit_that_integers_were_made_for(made, checked):
    rng, unit = random.Random(made), Fraction(made)
    edges = [(at, at + 1, unit * rng.randint(10, 300) / 10) for at in range(40)]
    rounded = pathround.round_weights(edges, unit=made).weights
    (note,) = pathround.check(edges, rounded, unit=checked).notes
    assert f"made for unit {made}, not {checked}" in note
    assert pathround.check(edges, rounded, unit=made).notes == ()
    assert pathround.check(edges, [rng.randint(1, 30) for _ in edges], unit=checked).notes == ()


def test_oblivious_has_its_n(tmp_path):
    (tmp_path / "in.csv").write_text("from,to,time,rounded\na,b,0:01:25,85\n")
    ended = run("check", tmp_path / "in.csv", "--mode", "oblivious")
    assert "an oblivious rounding" in ended.line("Verdict")
    assert ended.line("Read").endswith("weights in seconds.")
