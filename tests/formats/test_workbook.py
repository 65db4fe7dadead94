"""Workbooks and Parquet, made and inspected with other libraries than the ones under test."""

import datetime
from decimal import Decimal

import openpyxl
import polars
import pytest

import pathround
from pathround import InputError, LimitError
from tests.formats.support import edges, exactly, read, workbook, written


def test_cells_keep_their_types(tmp_path):
    day = datetime.datetime(2024, 5, 1)
    rows = [["Title"], [], ["From", "To", "km", "opened"], [7, "007", 1.234, day], ["007", "NA", "2,5", None]]
    dataset = pathround.read(workbook(tmp_path, links=rows))
    assert edges(dataset) == exactly(("7", "007", 1.234), ("007", "NA", 2.5))
    assert dataset.place(1) == "row 5"
    sheet = openpyxl.load_workbook(written(tmp_path, dataset, [1, 3], "out.xlsx"))["links"]
    assert list(sheet.values)[2:] == [(*rows[2], "rounded"), (*rows[3], 1), (*rows[4], 3)]
    assert edges(pathround.read(written(tmp_path, dataset, [1, 3], "out.csv"))) == edges(dataset)


def test_names_stay_text_and_weights_keep_every_digit(tmp_path):
    contents = "from,to,km,lanes\n=1+1,007,0.30000000000000004,2\n<r>x</r>,http://a.example,1/3,1\n"
    path = written(tmp_path, read(tmp_path, contents), [0, 1], "out.xlsx")
    cells = [[(cell.value, cell.data_type) for cell in row] for row in openpyxl.load_workbook(path).active]
    assert cells[1] == [("=1+1", "s"), ("007", "s"), (0.30000000000000004, "n"), (2, "n"), (0, "n")]
    assert cells[2][:3] == [("<r>x</r>", "s"), ("http://a.example", "s"), ("1/3", "s")]


def test_sheets(tmp_path):
    header = ["from", "to", "km"]
    path = workbook(tmp_path, notes=[["Read me"]], old=[header, ["a", "b", 1]], new=[header, ["a", "b", 2]])
    dataset = pathround.read(path)
    assert dataset.weights[0] == 1
    assert "--sheet" in dataset.warnings[0]
    assert pathround.read(path, sheet="NEW").weights[0] == pathround.read(path, sheet=3).weights[0] == 2
    with pytest.raises(InputError, match="no sheet 'gone'; there are 'notes', 'old', 'new'"):
        pathround.read(path, sheet="gone")
    with pytest.raises(InputError, match="that is the input, of which csv keeps only a part"):
        pathround.write(dataset, [1], path, "csv")
    pathround.write(pathround.read(path, sheet="new"), [2], path)
    assert [sheet["D2"].value for sheet in openpyxl.load_workbook(path)] == [None, None, 2]


def test_a_far_off_cell_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(LimitError, match="1,048,576 rows and 16,384 columns"):
        pathround.read(tmp_path / "far.xlsx")


def test_parquet_keeps_its_schema(tmp_path):
    frame = polars.DataFrame({"u": [1, 2], "v": [2, 3], "km": [Decimal("0.10"), Decimal("2.25")], "tags": [["x"], []]})
    frame.write_parquet(tmp_path / "input.parquet")
    dataset = pathround.read(tmp_path / "input.parquet")
    assert edges(dataset) == exactly(("1", "2", 0.1), ("2", "3", 2.25))
    result = polars.read_parquet(written(tmp_path, dataset, [0, 2], "out.parquet"))
    assert result.equals(frame.with_columns(rounded=polars.Series([0, 2])))


def test_text_becomes_numbers_in_parquet_where_nothing_is_lost(tmp_path):
    dataset = read(tmp_path, "from;to;km;code\n1;2;1,5;007\n")
    assert polars.read_parquet(written(tmp_path, dataset, [2], "out.parquet")).rows() == [("1", "2", 1.5, "007", 2)]
