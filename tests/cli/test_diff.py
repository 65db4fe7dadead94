"""`diff`, and the commands that take `--previous`, `--between` and `--demand`."""

import csv
import random
from itertools import permutations

import pytest

import pathround
from pathround.tariffs import comparing
from tests.cli.running import run
from tests.formats.support import saved
from tests.oracle import random_network
from tests.tariffs.feeds import distances

HEADER = "source,target,weight,rounded\n"
OLD = HEADER + "a,b,3.4,3\nb,=c,4.4,5\n=c,d,2.4,2\nd,gone,1,1\n"
NEW = HEADER + "b,a,3.4,4\nb,=c,4.4,3\n=c,d,2.4,2\nd,new,1,1\n"


def rounding(folder, name, edges, rng):
    rows = [(f"v{u}", f"v{v}", rng.randint(0, 3)) for u, v, _ in edges]
    path = saved(folder, HEADER + "".join(f"{u},{v},1.5,{value}\n" for u, v, value in rows), name)
    return path, rows


@pytest.mark.parametrize("directed", [False, True])
def test_the_counts_against_networkx(tmp_path, directed):
    for seed in range(20):
        rng = random.Random(seed)
        edges = list({frozenset(edge[:2]): edge for edge in random_network(seed, vertices=8, edges=14)}.values())
        old, old_rows = rounding(tmp_path, "old.csv", edges[1:], rng)
        new, new_rows = rounding(tmp_path, "new.csv", edges[:-1][::-1], rng)
        found = pathround.diff(old, new, directed=directed)
        before, after = ({(u, v): value for u, v, value in rows} for rows in (old_rows, new_rows))
        assert found.changed_edges == sum(before[ends] != after[ends] for ends in before.keys() & after.keys())
        assert (found.added_edges, found.removed_edges) == (1, 1)
        common = {end for ends in before for end in ends} & {end for ends in after for end in ends}
        then, now = distances(old_rows, directed), distances(new_rows, directed)
        changed = sum(then.get(pair) != now.get(pair) for pair in permutations(common, 2))
        assert found.changed_distances == changed // (1 if directed else 2)


def test_the_summary_the_json_and_the_table(tmp_path):
    old, new = saved(tmp_path, OLD, "old.csv"), saved(tmp_path, NEW, "new.csv")
    ended = run("diff", old, new, "-o", tmp_path / "list.csv")
    assert ended.code == 1
    assert ended.line("Links") == "Of 3 in both, 1 higher and 1 lower. 1 link is new, and 1 gone."
    assert "Largest fall: b to =c, 5 becomes 3" in ended.out
    with (tmp_path / "list.csv").open() as file:
        rows = list(csv.reader(file))
    assert rows[:5] == [
        ["kind", "from", "to", "old", "new", "change"],
        ["link", "b", "a", "3", "4", "1"],
        ["link", "b", "'=c", "5", "3", "-2"],
        ["link", "d", "new", "", "1", ""],
        ["link", "d", "gone", "1", "", ""],
    ]
    report = run("diff", old, new, "--json").json
    counts = [report[key] for key in ("changed_edges", "added_edges", "removed_edges", "changed_distances")]
    assert counts == [2, 1, 1, len(rows) - 5] == [2, 1, 1, 5]
    assert report["distances"]["largest_rise"] == {"source": "b", "target": "a", "old": 3, "new": 4}


def test_the_same_integers_in_another_format_do_not_differ(tmp_path):
    old = saved(tmp_path, OLD, "old.csv")
    pathround.write(pathround.read(old), [3, 5, 2, 1], tmp_path / "same.gr")
    ended = run("diff", old, tmp_path / "same.gr")
    assert (ended.code, ended.line("Links")) == (0, "Nothing differs among 4 links.")


def test_a_very_large_network_has_its_trips_estimated(tmp_path, monkeypatch):
    monkeypatch.setattr(comparing, "MOST_VERTICES", 100)
    rows = [f"{vertex},{vertex + 1},1," for vertex in range(999)]
    old = saved(tmp_path, HEADER + "".join(f"{row}1\n" for row in rows), "old.csv")
    new = saved(tmp_path, HEADER + "".join(f"{row}{1 + (k == 499)}\n" for k, row in enumerate(rows)), "new.csv")
    ended = run("diff", old, new, "--json", "-o", tmp_path / "list.csv")
    assert ended.json["changed_distances"] == pytest.approx(500**2, rel=0.01)
    assert "changed_distances" in ended.json["estimated"]
    assert "only the links" in ended.err


def test_what_diff_refuses(tmp_path):
    old = saved(tmp_path, OLD, "old.csv")
    cases = [
        ([saved(tmp_path, "source,target,weight\na,b,1.5\n", "raw.csv")], "raw.csv: it has no column 'rounded'"),
        ([saved(tmp_path, HEADER + "a,b,1.5,\n", "blank.csv")], "blank.csv: row 2 has no integer"),
        ([old, "-o", old], "is an input"),
        ([old, "-o", tmp_path / "list.png"], "csv"),
    ]
    for arguments, message in cases:
        ended = run("diff", old, *arguments)
        assert (ended.code, message in ended.err) == (2, True)
    assert old.read_text() == OLD


def test_round_lists_each_change_and_may_replace_the_previous_file(tmp_path):
    today = saved(tmp_path, "von;nach;km\na;b;3,4\nb;c;7,4\n", "today.csv")
    old = saved(tmp_path, "von;nach;km;rounded\na;b;3,4;3\nb;c;4,4;5\n", "tariff.csv")
    columns = ["--source", "von", "--target", "nach", "--weight", "km"]
    ended = run("round", today, *columns, "--previous", old, "-o", old)
    assert ended.line("Changes") == "1 of 2 published integers must change at this error."
    assert "b to c: 5 becomes 8" in ended.out
    report = run("round", today, *columns, "--previous", old, "--json").json
    assert (report["changed_edges"], report["changed_edges_bound"], report["changes"]) == (0, 0, [])


def test_check_scan_and_map_take_the_trips_that_count(tmp_path):
    network = saved(tmp_path, HEADER + "a,b,1.4,3\nb,c,1.4,0\n", "line.csv")
    ends = saved(tmp_path, "a\nc\n", "ends.csv")
    demand = saved(tmp_path, "origin,destination,trips\na,c,10\n", "demand.csv")
    report = run("check", network, "--between", ends, "--demand", demand, "--json").json
    assert [report[key] for key in ("error", "mean_error", "bias_exact", "between")] == [0.2, 0.2, "1/14", 2]
    assert "+7.14%" in run("check", network, "--demand", demand).line("Mean")
    assert run("scan", network, "--units", "1", "--between", ends, "--json").json["results"][0]["error"] == 0.2
    drawn = run("map", network, "--between", ends, "--previous", "rounded", "-o", tmp_path / "map.html", "--json")
    assert (drawn.code, drawn.json["changed_edges"]) == (0, 0)
    assert "only for the trips between 2 chosen stations" in (tmp_path / "map.html").read_text()
    assert "is an input" in run("round", network, "--demand", demand, "-o", demand).err
