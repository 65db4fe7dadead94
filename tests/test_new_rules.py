"""A new rule needs no change to the audit or to a method: the manual's example, and shapes that no rule has yet."""

import json
import random
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from pathround import options, round_weights
from pathround.model.packed import Constraints
from pathround.model.rules.keep_total import KeepTotal
from pathround.model.rules.rule import Form
from pathround.solve.proof.region import Region, RegionTuning
from pathround.solve.proof.sat_decider import Sat, SatTuning
from tests.oracle import MODES, SHAPES, Oracle, Row, random_case

pytestmark = pytest.mark.usefixtures("as_if_large")

PAGE = (Path(__file__).resolve().parents[1] / "docs/extending.md").read_text("utf-8")
PROGRAM = """
import runpy, sys
import pathround.model.rules
sys.modules["pathround.options"] = pathround.options = __import__("options")
pathround.model.rules.__path__.append(".")
runpy.run_module("pathround", run_name="__main__")
"""


def test_the_example_in_the_manual_works_from_its_line_and_its_module(tmp_path):
    line, module = (re.sub(r"(?m)^   ", "", block) for block in re.findall(r"(?s)```python\n(.*?)   ```", PAGE))
    table = Path(options.__file__).read_text("utf-8").replace("    symmetric:", f"    {line}    symmetric:")
    (tmp_path / "options.py").write_text(table, "utf-8")
    (tmp_path / "no_rise.py").write_text(module, "utf-8")
    (tmp_path / "line.csv").write_text("u,v,weight,low,rounded\na,b,1.4,,1\nb,c,1.4,x,2\nc,d,1.4,,1\n")

    def run(*arguments):
        command = [sys.executable, "-c", PROGRAM, *arguments, "line.csv", "--no-rise", "low", "--json"]
        return json.loads(subprocess.run(command, cwd=tmp_path, capture_output=True).stdout)

    assert run("check")["failures"] == ["row 3 rises above 1"]
    assert [(found := run("round"))["status"], found["error_exact"], found["method"]] == ["optimal", "4/5", "tree"]
    reasons = run("round", "--epsilon", "0.7", "--explain")["explanation"]["reasons"]
    assert "b > c (row 3) must not rise above 1" in [reason["text"] for reason in reasons]


@pytest.mark.parametrize("most_values", [16, 1], ids=["SAT", "branch and bound"])
@pytest.mark.parametrize("form", [Form.TIE, Form.SUM])
def test_ties_of_unequal_edges_and_sums_that_subtract(form, most_values, monkeypatch):
    monkeypatch.setattr(Region, "tuning", RegionTuning(first_vertices=2))
    monkeypatch.setattr(Sat, "tuning", SatTuning(most_values_per_edge=most_values))
    monkeypatch.setattr(KeepTotal, "form", form)
    changed = 0
    for seed in range(24):
        rng, (edges, given) = random.Random(seed), random_case(seed, SHAPES[seed % 4], MODES[seed % 3], edges=7)
        oracle = Oracle(edges, **given)
        bounded, before = sorted({edge for path in oracle.lengths for edge in path}), oracle.least_error()
        if len(bounded) < 3:
            continue
        *plus, minus = members = rng.sample(bounded, 2 if form is Form.TIE else 3)
        limits = (0, 0) if form is Form.TIE else rng.choice([(0, 0), (1, None), (None, 0), (-1, 1)])
        stated = Constraints.of("keep_total", np.array(members), *limits, sizes=len(members), minus=1)
        monkeypatch.setattr(KeepTotal, "constraints", lambda *_, stated=stated: stated)
        oracle.rules["keep_total"] = [Row(tuple(plus), (minus,), *limits)]
        least = oracle.least_error()
        result = round_weights(edges, keep_total=dict.fromkeys(members, "x"), workers=1, **given)
        assert (result.status, result.error) == ("infeasible" if least is None else "optimal", least), seed
        assert least is None or oracle.judge(result.weights).valid
        changed += least != before
    assert changed >= 8
