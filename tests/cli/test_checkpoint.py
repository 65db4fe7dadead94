"""The rounding that a long run keeps beside its output, and going on from it."""

import csv
import subprocess
import sys
import time

import pytest

from benchmarks import networks
from pathround import check, formats, round_weights
from pathround.cli import checkpoint
from tests.cli.running import run

ROADS = networks.road_like(600)
QUESTION = ("--unit", 5, "--mode", "distance")


@pytest.fixture(autouse=True)
def _in_a_folder_with_roads(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(checkpoint, "_FIRST_SECONDS", 0.01)
    with open("roads.csv", "w", newline="") as file:
        csv.writer(file).writerows([("source", "target", "weight"), *ROADS])


@pytest.fixture
def written(monkeypatch):
    """The names of all files that are written."""
    names = []
    write = formats.write
    monkeypatch.setattr(formats, "write", lambda *given, **more: (names.append(given[2]), write(*given, **more)))
    return names


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_killed_run_leaves_a_rounding_from_which_the_next_goes_on(tmp_path):
    hasty = "from pathround.cli import checkpoint, main; checkpoint._FIRST_SECONDS = 0.5; main()"
    arguments = ["round", "roads.csv", *map(str, QUESTION), "-o", "out.csv"]
    with subprocess.Popen([sys.executable, "-c", hasty, *arguments, "--time-limit", "300"]) as process:
        while process.poll() is None and not (tmp_path / "out.checkpoint.csv").exists():
            time.sleep(0.05)
        process.kill()
    saved = run("check", "out.checkpoint.csv", *QUESTION, "--json").json
    assert saved["valid"]
    resumed = run(*arguments, "--previous", "out.checkpoint.csv", "--slack", 0, "--work", 0.5, "--json").json
    assert resumed["error"] <= saved["error"]
    assert (tmp_path / "out.checkpoint.csv").exists()


@pytest.mark.parametrize(
    ("output", "saved"), [("a.b.csv.gz", "a.b.checkpoint.csv.gz"), ("out.gr", "out.checkpoint.gr")]
)
def test_a_run_that_ends_removes_it(tmp_path, written, output, saved):
    assert run("round", "roads.csv", *QUESTION, "--time-limit", 0.7, "-o", output).code == 0
    assert (written[0], written[-1]) == (saved, output)
    assert names_in(tmp_path) == sorted([output, "roads.csv"])


def test_an_earlier_one_is_not_touched(tmp_path, written):
    (tmp_path / "out.checkpoint.csv").write_text("hours of work")
    run("round", "roads.csv", *QUESTION, "--time-limit", 0.7, "-o", "out.csv")
    assert written[0] == "out.checkpoint-2.csv"
    assert (tmp_path / "out.checkpoint.csv").read_text() == "hours of work"


def test_standard_output_has_none(written):
    run("round", "roads.csv", *QUESTION, "--time-limit", 0.5, "-o", "-")
    assert written == ["-"]


def test_one_that_cannot_be_written_costs_only_a_warning(monkeypatch):
    monkeypatch.setattr(checkpoint, "_names_beside", lambda *_, **__: iter(["gone/out.csv"]))
    ended = run("round", "roads.csv", *QUESTION, "--time-limit", 0.7, "-o", "out.csv")
    assert (ended.code, ended.err.count("is not being saved")) == (0, 1)


@pytest.mark.parametrize(
    "options",
    [{"unit": 5, "mode": "distance"}, {"unit": 500, "mode": "fare"}, {"unit": 1, "mode": "distance", "levels": 16}],
    ids=["local search", "zones", "levels"],
)
def test_with_no_slack_the_search_improves_on_the_previous_integers(options):
    early = round_weights(ROADS, work=0.1, workers=1, **options)
    later = round_weights(ROADS, previous=early, slack=0, work=1, workers=1, **options)
    assert check(ROADS, later.weights, **options).error == later.error < early.error
