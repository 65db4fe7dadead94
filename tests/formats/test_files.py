"""Choosing a format, standard streams, limits, and writing that is all or nothing."""

import gzip
import io
import sys

import pytest

import pathround
from pathround import InputError, LimitError, formats
from pathround.formats.common import limits
from pathround.formats.common.writing import atomic_path
from pathround.model.errors import MissingExtraError
from tests.formats.support import FEED, edges, integers, read, saved, written, zipped
from tests.shared_data import shared

TABLE = "from,to,km\na,b,1.5\nb,c,2\n"


@pytest.mark.parametrize("suffix", ["csv", "tsv", "txt", "xlsx", "parquet", "graphml", "gr", "nwk"])
def test_standard_input_is_known_by_its_contents(tmp_path, monkeypatch, suffix):
    dataset = read(tmp_path, TABLE)
    contents = written(tmp_path, dataset, [2, 2], f"out.{suffix}.gz").read_bytes()
    assert contents.startswith(b"\x1f\x8b")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(contents)))
    again = pathround.read("-")
    assert (sorted(edges(again)), integers(again)) == (edges(dataset), [2, 2])


def test_standard_output_has_the_input_s_format(tmp_path, capsys):
    pathround.write(read(tmp_path, "(A:1.5);", "in.nwk"), [2], "-")
    pathround.write(read(tmp_path, "(A:1.5);", "in.csv", format="newick"), [2], "-", "tsv")
    assert capsys.readouterr().out == "(A:2[&true_length=1.5]);source\ttarget\tweight\trounded\nnode#1\tA\t1.5\t2\n"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "pajek"}, "not a format"),
        ({"tree": 2}, "--tree does not apply to the format csv"),
        ({"encoding": "klingon"}, "not a known text encoding"),
        ({"decimal": "dash"}, "point or comma"),
        ({"delimiter": "::"}, "one ASCII character"),
        ({"weight": 0}, "positions run from 1 to 3"),
        ({"weight": "miles"}, "no column 'miles'; there are 'from', 'to', 'km'"),
        ({"weight": "to"}, "three different columns"),
    ],
)
def test_bad_options(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, TABLE, **options)


def test_bad_inputs(tmp_path):
    for path, message in (
        (tmp_path / "gone.csv", "no such file"),
        (tmp_path, "not a GTFS feed"),
        (saved(tmp_path, gzip.compress(TABLE.encode())[:-9]), "gzip file is damaged"),
    ):
        with pytest.raises(InputError, match=message):
            pathround.read(path)


@pytest.mark.parametrize(
    ("name", "message"),
    [("gone/out.csv", "does not exist"), (".", "folder"), ("out.dot", "no known format"), ("out.zip", "only read")],
)
def test_an_output_is_checked_beforehand(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        formats.check_output(read(tmp_path, TABLE), tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == ["input.csv"]


def test_the_weights_are_never_overwritten(tmp_path):
    with pytest.raises(InputError, match="would be replaced"):
        formats.check_output(read(tmp_path, "u,v,rounded\na,b,1\n", weight="rounded"), tmp_path / "out.csv")


@pytest.mark.parametrize(("weights", "message"), [(None, "no rounding"), ([1], "1 integers"), ([1, 1.5], "integer")])
def test_only_a_rounding_is_written(tmp_path, weights, message):
    with pytest.raises(InputError, match=message):
        written(tmp_path, read(tmp_path, TABLE), weights, "out.csv")


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    def interrupted(path):
        with atomic_path(path) as temporary:
            temporary.write_text("half")
            raise KeyboardInterrupt

    path = saved(tmp_path, "old")
    with pytest.raises(KeyboardInterrupt):
        interrupted(path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_links_and_permissions_survive(tmp_path):
    path = saved(tmp_path, "old")
    path.chmod(0o640)
    (tmp_path / "link.csv").symlink_to(path)
    assert written(tmp_path, [("a", "b", 1)], [1], "link.csv").is_symlink()
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("source,target,weight,rounded\na,b,1,1\n", 0o640)


@pytest.mark.parametrize(
    ("limit", "value", "contents", "message"),
    [
        ("MAX_BYTES", 20, TABLE, "the file is larger"),
        ("MAX_BYTES", 2000, gzip.compress(TABLE.encode() * 1000), "the decompressed file is larger"),
        ("MAX_BYTES", 2000, zipped(FEED | {"stops.txt": "a" * 3000}), "the unpacked archive is larger"),
        ("MAX_EDGES", 1, TABLE, "2 edges"),
        ("MAX_CELLS", 5, TABLE, "9 cells"),
    ],
    ids=["file", "gzip", "zip", "edges", "cells"],
)
def test_limits(tmp_path, monkeypatch, limit, value, contents, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(LimitError, match=message):
        read(tmp_path, contents)


@pytest.mark.parametrize(
    ("module", "suffix", "extra"), [("xlsxwriter", "xlsx", "excel"), ("pyarrow", "parquet", "parquet")]
)
def test_a_missing_library_names_its_extra(tmp_path, monkeypatch, module, suffix, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MissingExtraError, match=rf"\[{extra}\]"):
        formats.check_output(read(tmp_path, TABLE), tmp_path / f"out.{suffix}")


@pytest.mark.parametrize(
    ("name", "weight", "vertices", "count"),
    [
        ("london-times.csv", "Distance (Kms)", 287, 764),
        ("belgium.csv", None, 559, 1385),
        ("boston-links.csv", "kilometers", 128, 131),
        ("oldenburg.cedge", None, 6105, 7035),
        ("rome99.gr", None, 3336, 4444),
        ("piedmont.graphml", None, 346, 938),
        ("scheveningen.graphml", "length", 996, 2303),
        ("berlin-ubahn.geojson", None, 178, 190),
        ("mammals.newick", None, 6618, 6617),
        ("bacteria.newick", None, 1439, 1438),
        ("tree-of-life.nwk", None, 381, 380),
    ],
)
def test_public_files_have_their_published_sizes_and_read_back(tmp_path, name, weight, vertices, count):
    dataset = pathround.read(shared(f"raw/{name}"), weight=weight)
    assert (len(dataset.names), len(dataset.tails)) == (vertices, count)
    again = pathround.read(written(tmp_path, dataset, range(count), name), weight=weight)
    assert (edges(again), integers(again)) == (edges(dataset), list(range(count)))


def test_a_gzip_bomb_is_refused_before_much_is_unpacked(tmp_path):
    """The damage in its middle is never reached."""
    member = gzip.compress(b"a,b,1\n" * 2**22, mtime=0)
    with pytest.raises(LimitError, match="at that rate the decompressed file is larger than the limit"):
        read(tmp_path, member * 4 + b"damage" + member * 60, "bomb.csv.gz")
