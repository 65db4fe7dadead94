"""Line lists."""

import datetime
import random
import re
from fractions import Fraction
from itertools import accumulate, pairwise

import openpyxl
import pytest

import pathround
from pathround import InputError
from tests.formats.support import edges, exactly, integers, read, warning, workbook, written

POSTS = "line,station,km\nS1,Ulm,10.5\nS1,Bonn,14.6\nS1,Kiel,19\nS2,Bonn,-1\nS2,Jena,2\n"
HOPS = exactly(("Ulm", "Bonn", 4.1), ("Bonn", "Kiel", 4.4), ("Bonn", "Jena", 3))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (POSTS, {}),
        (POSTS.replace("\nS1,B", "\n,B").replace("\nS1,K", "\n,K").replace("S2,J", ",J"), {}),
        (POSTS.replace(",", ";").replace(".", ","), {}),
        (POSTS.replace("line,station,km", "Strecke,Bahnhof,km"), {}),
        (POSTS.replace("km", "chainage"), {}),
        (POSTS.replace("S1", "Kiel").replace("S2", "Jena"), {}),
        (POSTS.replace("km\n", "km\n,,[km]\n") + "Total,,11.5\n", {}),
        (POSTS.replace("line,station,km", "which,name,where"), {"format": "lines"}),
        (POSTS.partition("\n")[2], {"format": "lines"}),
        (POSTS.replace("S1,Kiel", "S1,Hof,\nS1,Kiel"), {"skip_missing": True}),
        ("km,stop_sequence,stop,route\n0,1,Ulm,1\n4.1,2,Bonn,1\n8.5,3,Kiel,1\n0,1,Bonn,2\n3,2,Jena,2\n", {}),
    ],
)
@pytest.mark.parametrize("output", ["out.csv", "out.xlsx", "out.parquet", "out.graphml"])
def test_stations_are_joined_and_lines_meet(tmp_path, text, options, output):
    data = read(tmp_path, text, **options)
    assert edges(data) == HOPS
    again = pathround.read(written(tmp_path, data, [4, 5, 3], output), **options if "graphml" not in output else {})
    assert (edges(again), integers(again)) == (HOPS, [4, 5, 3])


LINE = exactly(("Ulm", "Bonn", 1.5), ("Bonn", "Kiel", 2.25), ("Kiel", "Hof", 1.35))


@pytest.mark.parametrize(
    ("text", "column", "said"),
    [
        ("Station,Distance from previous (km) Ulm,0 Bonn,1.5 Kiel,2.25 Hof,1.35", "0 1 2 3", None),
        ("No,Station,Km from last stop 1,Ulm,- 2,Bonn,1.5 3,Kiel,2.25 4,Hof,1.35", "0 1 2 3", None),
        ("line,stop,km to next A,Ulm,1.5 A,Bonn,2.25 A,Kiel,1.35 A,Hof,", "1 2 3 -", None),
        ("station,segment km Ulm,1.5 Bonn,2.25 Kiel,1.35 Hof,0", "1 2 3 0", "was read as steps"),
        ("station,km to next Ulm,1.5 Bonn,2.25 Kiel,1.35 Hof,9", "1 2 3 0", "The step in row 5 was ignored"),
        ("station,km from previous,total km Ulm,,0 Bonn,1.5,1.5 Kiel,2.25,3.75 Hof,1.35,5.1", "0 1 3 6", None),
        ("station,km from previous Ulm, Bonn,1.5 Kiel,2.25 Hof,1.35 Total,5.1", "- 1 2 3 -", "1 row of totals"),
        ("seq,station,km to next 3,Kiel,1.35 1,Ulm,1.5 4,Hof, 2,Bonn,2.25", "3 1 - 2", "in their sequence"),
        ("station,km Ulm,10 Bonn,11.5 Kiel,13.75 Hof,15.1 TOTAL:,5.1", "0 1 3 6 -", "not read as a station"),
        ("station,km Ulm,0 Bonn,1.5 Subtotal,1.5 Kiel,3.75 Hof,5.1 Total,5.1", "0 1 - 3 6 -", "2 rows of totals"),
        ("station,km Kiel,3.75 Ulm,0 Hof,5.1 Bonn,1.5", "3 0 6 1", "sorted by 'km'"),
        ("station,chainage Ulm,0 Kiel,3.75 Hof,5.1 Bonn,1.5", "0 3 6 1", "sorted by 'chainage'"),
        ("line,station,km A,Ulm,0 B,Kiel,0 A,Kiel,3.75 B,Hof,1.35 A,Bonn,1.5", "0 0 3 3 1", "sorted by 'km'"),
        ("station,km Ulm,5.1 Bonn,3.6 Kiel,1.35 Hof,0", "0 1 3 6", "posts that count down"),
        ("station,miles,chains Ulm,0,0 Bonn,1,40 Kiel,3,60 Hof,5,8", "0 1 3 6", "at 80 to one"),
        ("station,km,cumulative km Ulm,0,0 Bonn,1.5,1.5 Kiel,2.25,3.75 Hof,1.35,5.1", "0 1 3 6", None),
        ("station,km last year Ulm,0 Bonn,1.5 Kiel,3.75 Hof,5.1", "0 1 3 6", None),
        ("station,km,m Ulm,0, Bonn,1,500 Kiel,3,750 Hof,5,100", "0 1 3 6", "at 1,000 to one"),
    ],
)
def test_lists_as_people_keep_them(tmp_path, text, column, said):
    header, *rows = re.split(r" (?=\d,|[AB],|(?:Ulm|Bonn|Kiel|Hof|Total|TOTAL:|Subtotal),)", text)
    data = read(tmp_path, "\n".join([header, *rows]))
    assert edges(data) == LINE
    assert said in warning(data) if said else not data.warnings
    output = written(tmp_path, data, [1, 2, 3], "out.csv")
    wanted = [f"{row},{value.strip('-')}" for row, value in zip(rows, column.split(), strict=True)]
    assert output.read_text().splitlines()[1:] == wanted
    for name in ("out.csv", "out.xlsx", "out.graphml"):
        again = pathround.read(written(tmp_path, data, [1, 2, 3], name))
        assert (edges(again), integers(again)) == (LINE, [1, 2, 3])


def test_a_spreadsheet_s_total_of_miles_and_chains(tmp_path):
    assert edges(read(tmp_path, "stop,miles,chains\nUlm,0,0\nBonn,1,40\nKiel,3,60\nHof,5,8\nTotal,9,108\n")) == LINE


def test_a_stop_may_be_called_total(tmp_path):
    data = read(tmp_path, "stop,km\nUlm,0\nBonn,1\nTotal,3\n")
    assert (len(data.names), "'Total' (row 4) was read as a station" in warning(data)) == (3, True)


def test_the_table_comes_back_with_a_running_total(tmp_path):
    output = written(tmp_path, read(tmp_path, POSTS), [4, 5, 3], "out.csv")
    assert output.read_text().split() == [
        f"{row},{total}" for row, total in zip(POSTS.split(), ["rounded", 0, 4, 9, 0, 3], strict=True)
    ]


def test_random_lists_round_and_pass_check(tmp_path):
    rng = random.Random(5)
    for _ in range(20):
        rows, wanted = [], []
        for line in "ABC"[: rng.randint(1, 3)]:
            stops = rng.sample("pqrstuvw", rng.randint(2, 6))
            steps = [Fraction(rng.randint(1, 60), 10) for _ in stops[1:]]
            rows += (f"{line},{stop},{float(km)}\n" for stop, km in zip(stops, accumulate([0, *steps]), strict=True))
            wanted += ((*ends, step) for ends, step in zip(pairwise(stops), steps, strict=True))
        data = read(tmp_path, "line,station,km\n" + "".join(rows))
        assert edges(data) == wanted
        result = pathround.round_weights(data, mode="distance", workers=1)
        audit = pathround.check(pathround.read(written(tmp_path, data, result.weights, "out.csv")), mode="distance")
        assert audit.error == result.error


TRIP = "stop,arrival,departure\nUlm,,23:50:00\nBonn,23:53:30,23:54:00\nKiel,00:01:15,\n"


def test_a_trip_runs_from_departure_to_arrival(tmp_path):
    data = read(tmp_path, TRIP)
    assert (edges(data), data.measure) == (exactly(("Ulm", "Bonn", 210), ("Bonn", "Kiel", 435)), "seconds")
    standing, midnight = data.warnings
    assert "--weight departure includes it" in standing
    assert "00:01:15 (row 4) follows 23:54:00" in midnight
    assert integers(pathround.read(written(tmp_path, data, [4, 7], "out.csv"))) == [4, 7]
    assert [weight for *_, weight in edges(read(tmp_path, TRIP, weight="departure"))] == [240, 435]


@pytest.mark.parametrize(
    ("title", "times", "seconds", "said"),
    [
        ("departure", ("8:05", "8:07"), 120, 0),
        ("time", ("8:05", "8:07"), 120, 1),
        ("time (m:ss)", ("8:05", "8:07"), 2, 0),
        ("time", ("2031-01-31 23:59:30", "2031-02-01T00:00:10"), 40, 0),
    ],
)
def test_clocks(tmp_path, title, times, seconds, said):
    data = read(tmp_path, f"station,{title}\nUlm,{times[0]}\nBonn,{times[1]}\n")
    assert (edges(data), len(data.warnings)) == (exactly(("Ulm", "Bonn", seconds)), said)


def test_a_timetable_in_a_workbook(tmp_path):
    times = [("Ulm", 0), ("Bonn", 2), ("Bonn", 3), ("Kiel", 7)]
    rows = [["train", "station", "time"], *(["RE 1", name, datetime.time(8, minute, 0)] for name, minute in times)]
    data = pathround.read(workbook(tmp_path, trip=rows))
    assert edges(data) == exactly(("Ulm", "Bonn", 120), ("Bonn", "Kiel", 240))
    sheet = openpyxl.load_workbook(written(tmp_path, data, [2, 4], "out.xlsx")).active
    assert [cell.value for cell in sheet["D"]] == ["rounded", 0, 2, 2, 6]


def test_published_totals_pin_their_differences(tmp_path):
    data = read(tmp_path, "station,km,old\nUlm,0,20\nBonn,4.1,25\nKiel,8.5,\n")
    assert pathround.round_weights(data, fixed="old").weights == [5, 4]


def test_a_line_that_starts_again_is_said(tmp_path):
    assert "'S1' starts again at row 7" in warning(read(tmp_path, POSTS + "S1,Hof,30\nS1,Suhl,31\n"))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (POSTS.replace("19", "13"), r"row 4: the running total goes backwards, from 14.6 \(row 3\) to 13"),
        ("station,km\nUlm,0\nBonn,4\nKiel,3\n", "row 4: the running total goes backwards"),
        ("station,km\nUlm,2\nBonn,4\nKiel,0\n", "row 4: the running total goes backwards.*'km to next'"),
        ("station,km\nUlm,4\nBonn,0\nKiel,4\nHof,7\n", "cannot be sorted, as row 2 has the same running total"),
        ("station,km from previous\nUlm,0\nBonn,\nKiel,4\n", "row 3: the weight is missing"),
        ("station,km from previous\nUlm,0\nBonn,-1\n", "row 3: 'km from previous' is negative"),
        ("station,km between\nUlm,1\nBonn,2\n", "could be from the previous station or to the next"),
        (TRIP.replace("23:54:00", "23:53:00"), r"row 3: the running total goes backwards, from 23:53:30"),
        (TRIP.replace("23:54:00", "soon"), "row 3: 'soon' is not a time"),
        (POSTS.replace("14.6", ""), "row 3: the weight is missing"),
        (POSTS.replace("14.6", "14.6a"), "row 3: 'km' is '14.6a', which is not a number"),
        (POSTS.replace("Kiel", ""), "row 4: the station is missing"),
        (POSTS + "S3,Hof,0\n", "row 7: the line 'S3' has only this station"),
        ("station,km,miles\nUlm,0,0\nBonn,8,5\n", "several columns could be the running total"),
    ],
)
def test_faults_have_a_place_and_a_cause(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, text)


def test_edges_between_stations_are_no_line_list(tmp_path):
    for text in ("station,other,km\nUlm,Bonn,1\nBonn,Kiel,2\nKiel,Hof,3", "station,next,km\n1,2,0\n3,4,1"):
        with pytest.raises(InputError, match="give --source"):
            read(tmp_path, text.replace("\n", ",line\n", 1))
    star = "hub,a,0\nhub,b,1\nhub,c,2\nhub,d,3\n"
    assert "--format lines confirms" in warning(read(tmp_path, star))
    assert len(read(tmp_path, star, source=1, target=2).tails) == 4
