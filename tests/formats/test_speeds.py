"""Travel times from lengths and speeds, in tables and graphs, and MATSim's networks."""

import gzip
import random
from fractions import Fraction
from xml.etree import ElementTree

import networkx
import pytest

from pathround import InputError, check, formats, read, round_weights, write
from tests.cli.running import run

NETWORK = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE network SYSTEM "http://www.matsim.org/files/dtd/network_v2.dtd">
<network name="Zürich &amp; around">
	<attributes>
		<attribute name="coordinateReferenceSystem" class="java.lang.String">EPSG:2056</attribute>
	</attributes>
	<nodes>
		<node id="a" x="0" y="0"/> <node id="b" x="100" y="0"/> <node id="c" x="100" y="100"/> <node id="d"/>
	</nodes>
	<links capperiod="01:00:00">
		<!-- the main road -->
		<link id="1" from="a" to="b" length="100.0" freespeed="13.88888888888889" capacity="600" oneway="1"/>
		<link id="2" from="b" to="c" length="100" freespeed="8" modes="car,bus">
			<attributes>
				<attribute name="type" class="java.lang.String">a &lt; b</attribute>
			</attributes>
		</link>
		<link id="3" from="a" to="c" length="150" freespeed="7.5" ></link>
		<link id="4" from="c" to="d" length="50" freespeed="Infinity"><attributes/></link>
	</links>
</network>
"""
TIMES = [100 / Fraction("13.88888888888889"), Fraction(25, 2), 20, 0]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, text):
    with open(name, "w", encoding="utf-8") as file:
        file.write(text)
    return name


def weights_of(data):
    return [data.weights[edge] for edge in range(len(data.tails))]


def test_the_weight_is_the_exact_quotient():
    rng = random.Random(0)
    rows = [
        (str(rng.random() * 10 ** rng.randint(0, 4)), str(round(1 + rng.random() * 90, row % 17))) for row in range(50)
    ]
    text = "".join(f"{row},{row + 1},{length},{speed}\n" for row, (length, speed) in enumerate(rows))
    data = read(saved("roads.csv", f"from,to,l,s\n{text}"), length="l", speed="s")
    assert weights_of(data) == [Fraction(length) / Fraction(speed) for length, speed in rows]
    assert data.columns == {"source": "from", "target": "to", "length": "l", "speed": "s"}


@pytest.mark.parametrize(
    ("length", "speed", "measures", "weight", "measure", "said"),
    [
        ("length", "speed", None, 3, None, "only if both have one measure"),
        ("km", "speed (km/h)", None, 3, "hours", "in km and km/h, so it is in hours"),
        ("length_m", "speed_kph", None, 3, None, "in steps of 3.6 seconds"),
        ("length", "speed", "m,km/h", Fraction("10.8"), "seconds", None),
        ("km", "kph", "miles, mph", 10800, "seconds", None),
        ("length", "speed", "ft,m/s", Fraction("0.9144"), "seconds", None),
    ],
)
def test_measures_are_named_or_guessed_aloud(length, speed, measures, weight, measure, said):
    graph = networkx.Graph([(1, 2, {length: 150, speed: 50, "weight": 99})])
    data = formats.load(graph, length=length, speed=speed, measures=measures)
    assert (data.weights[0], data.measure) == (weight, measure)
    assert [said in warning for warning in data.warnings] == ([True] if said else [])


@pytest.mark.parametrize(
    ("speed", "options", "message"),
    [
        ("0", {}, "row 3: the speed in 'kph' is 0"),
        ("-5", {}, "row 3: the speed in 'kph' is -5, which is negative"),
        ("fast", {}, "row 3: the speed in 'kph' is 'fast'"),
        ("", {}, "row 3: .* no weight in 'kph'"),
        ("5", {"speed": "mph"}, "there is no column 'mph'"),
        ("5", {"speed": "km"}, "two different columns"),
        ("5", {"speed": None}, "--length and --speed go together"),
        ("5", {"weight": "km"}, "but not both"),
        ("5", {"measures": "km/h,km"}, "give one of"),
        ("5", {"measures": "km"}, "give one of"),
        ("5", {"length": None, "speed": None, "measures": "m,m/s"}, "--measures needs"),
        ("5", {"format": "matrix"}, "--length does not apply"),
    ],
)
def test_refusals(speed, options, message):
    saved("roads.csv", f"from,to,km,kph\na,b,1,30\nb,c,2,{speed}\n")
    with pytest.raises(InputError, match=message):
        read("roads.csv", **{"length": "km", "speed": "kph", **options})


@pytest.mark.parametrize("output", ["out.csv", "out.xlsx", "out.graphml", "out.gr"])
def test_an_output_keeps_both_columns_or_has_the_times(output):
    saved("roads.csv", "from,to,km,kph\na,b,1,30\nb,c,2,70\nc,d,5,\nc,a,3,45\n")
    reading = ("--length", "km", "--speed", "kph", "--skip-missing")
    rounded = run("round", "roads.csv", *reading, "--unit", "1/60", "-o", output, "--json").json
    assert {"weights-missing", "measures-guessed"} <= {note["code"] for note in rounded["coded_notes"]}
    again = reading if output in ("out.csv", "out.xlsx") else ()
    assert run("check", output, *again, "--unit", "1/60", "--json").json["error_exact"] == rounded["error_exact"]
    assert (
        run("round", "roads.csv", *reading, "--unit", "1/60", "--previous", output, "--json").json["changed_edges"] == 0
    )


def test_a_matsim_network_has_its_travel_times():
    with gzip.open("network.xml.gz", "wt", encoding="utf-8") as file:
        file.write(NETWORK)
    data = read("network.xml.gz")
    assert (weights_of(data), data.directed, data.measure, data.warnings) == (TIMES, True, "seconds", ())
    assert (data.crs, data.positions["c"], data.column("type")[1]) == ("EPSG:2056", (100, 100), "a < b")
    assert weights_of(read("network.xml.gz", weight="length")) == [100, 100, 150, 50]


def without_integers(path):
    root = ElementTree.parse(path).getroot()
    integers = []
    for link in root.iter("link"):
        attributes = link.findall("attributes/attribute")
        integers.append(
            [(one.get("name"), int(one.text)) for one in attributes if one.get("class") == "java.lang.Long"]
        )
    kept = [
        (one.tag, one.attrib) for one in root.iter() if one.tag != "attributes" and "Long" not in one.get("class", "")
    ]
    return kept, integers


def test_it_is_written_back_whole_and_can_be_rounded_again():
    data = read(saved("network.xml", NETWORK))
    write(data, [7, 13, 20, 0], "first.xml", levels=[0, 7, 13, 20])
    assert without_integers("first.xml")[1][0] == [("rounded", 7), ("level", 1)]
    result = round_weights("first.xml", unit=2)
    write(result.dataset, result.weights, "second.xml")
    kept, integers = without_integers("second.xml")
    assert (kept, integers) == (without_integers("network.xml")[0], [[("rounded", one)] for one in result.weights])
    assert check("second.xml", unit=2).error == result.error
    write(data, result.weights, "links.csv")
    assert weights_of(read("links.csv")) == TIMES


def test_a_network_of_the_first_version_becomes_one_of_the_second():
    saved("network.xml", NETWORK.replace("_v2", "_v1"))
    ended = run("round", "network.xml", "-o", "-")
    assert "network_v2.dtd" in ended.out
    assert "declares network_v2.dtd" in ended.err


def test_links_that_no_one_mode_may_use_are_pointed_out():
    data = read(saved("network.xml", NETWORK.replace("car,bus", "rail")))
    assert [warning.code for warning in data.warnings] == ["modes-mixed"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('to="d"', 'to="e"', r"line 19 \(link '4'\): no node has the id 'e'"),
        (' from="b"', "", "line 13: the link lacks its from"),
        ('freespeed="8"', 'freespeed="0"', r"line 13 \(link '2'\): the speed in 'freespeed' is 0"),
        ('length="150"', "", r"line 18 \(link '3'\): the weight is missing"),
        ("</links>", "", "the XML is broken"),
        ('.dtd">', '.dtd" [<!ENTITY big "x">]>', "entities"),
    ],
)
def test_a_broken_network_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        read(saved("network.xml", NETWORK.replace(old, new)), format="matsim")


def test_no_other_network_is_written_as_one():
    with pytest.raises(InputError, match="only a MATSim network"):
        write([("a", "b", 1)], [1], "out.xml", "matsim")
