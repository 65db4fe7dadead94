"""Every JSON report says what it takes to repeat its run."""

import gzip
import hashlib
from importlib.metadata import version

import pytest

import pathround
from tests.cli.running import run
from tests.formats.support import saved
from tests.tariffs.feeds import feed_at, random_town


def digest(contents):
    return hashlib.sha256(contents).hexdigest()


@pytest.mark.parametrize(
    ("command", "seed"),
    [
        ("round triangle.csv --seed 7", 7),
        ("round triangle.csv.gz", 0),
        ("round star.csv --epsilon 0.1 --seed 2", 2),
        ("check triangle.csv --baseline nearest --seed 3", 3),
        ("scan triangle.csv --units 1,2 --seed 4", 4),
        ("map triangle.csv -o map.geojson --seed 5", 5),
        ("fares feed.zip --currency EUR --base-fare 1 --step-fare 1 -o out.zip --seed 6", 6),
        ("reduce formula.cnf", None),
    ],
)
def test_version_seed_and_digest(folder, command, seed):
    feed_at(folder, random_town(2)[0])
    saved(folder, "p cnf 3 1\n1 2 3 0\n", "formula.cnf")
    saved(folder, gzip.compress((folder / "triangle.csv").read_bytes()), "triangle.csv.gz")
    report = run(*command.split(), "--json").json
    stored = (folder / command.split()[1]).read_bytes()
    assert (report["version"], report["seed"], report["input_sha256"]) == (version("pathround"), seed, digest(stored))


def test_standard_input_a_folder_and_an_object(folder):
    assert run("round", "-", "--json", stdin="a,b,1.5\n").json["input_sha256"] == digest(b"a,b,1.5\n")
    assert pathround.round_weights([("a", "b", 1.5)]).to_dict()["input_sha256"] is None
    files = random_town(2)[0]
    for name, text in files.items():
        saved(folder, text.encode(), name)
    listing = "".join(f"{digest(files[name].encode())}  {name}\n" for name in sorted(files))
    assert run("round", ".", "--json").json["input_sha256"] == digest(listing.encode())


def test_the_version_is_one_and_has_risen():
    assert run("--version").out.split() == ["pathround", pathround.__version__]
    assert pathround.__version__ == version("pathround") != "0.1.0"
