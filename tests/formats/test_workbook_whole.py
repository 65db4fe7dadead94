"""A workbook's formulas are read only if they were computed, and it comes back whole."""

import datetime
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter
from openpyxl.comments import Comment

import pathround
from pathround import InputError
from tests.formats.support import edges, exactly, integers, saved, workbook, written, zipped

HEADER = ["from", "to", "km"]
SHEET = "xl/worksheets/sheet1.xml"


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def patched(path, changes):
    own = parts(path)
    return saved(
        path.parent, zipped(own | {name: change(own.get(name)) for name, change in changes.items()}), path.name
    )


def values(path, **options):
    return [list(row) for row in openpyxl.load_workbook(path, **options).worksheets[0].values]


def with_formulas(folder, *results):
    with xlsxwriter.Workbook(folder / "input.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["from", "to", "miles", "weight"])
        for row, result in enumerate(results, 1):
            sheet.write_row(row, 0, [row, row + 1, 2])
            sheet.write_formula(row, 3, f"=C{row + 1}*1.5", None, result)
    return folder / "input.xlsx"


def test_formulas_that_were_never_computed(tmp_path):
    never = "cell {}2: . formulas? in column .* never computed"
    with pytest.raises(InputError, match=never.format("D")):
        pathround.read(with_formulas(tmp_path, 0, 0))
    resaved = {"xl/workbook.xml": lambda text: text.replace(b' fullCalcOnLoad="1"', b"")}
    with pytest.raises(InputError, match=never.format("D")):
        pathround.read(patched(with_formulas(tmp_path, 0, 0), resaved))
    assert pathround.read(with_formulas(tmp_path, 0, 0), weight="miles").weights[0] == 2
    assert edges(pathround.read(with_formulas(tmp_path, 3, 0))) == exactly(("1", "2", 3), ("2", "3", 0))
    for row, column in ((["a", "b", "=1+1"], "C"), (["=A3", "b", 1], "A")):
        with pytest.raises(InputError, match=never.format(column)):
            pathround.read(workbook(tmp_path, links=[HEADER, row, ["b", "c", 1]]), skip_missing=True)


def test_an_uncomputed_total_or_a_formula_below_the_table_does_no_harm(tmp_path):
    rows = [HEADER, ["a", "b", 1.5], ["b", "c", 2], ["Total", None, "=SUM(C2:C3)"], [None, None, None, "=C4*2"]]
    dataset = pathround.read(workbook(tmp_path, links=rows))
    path = written(tmp_path, dataset, [1, 2], "out.xlsx")
    assert [row[2:] for row in values(path)] == [
        ["km", "rounded"],
        [1.5, 1],
        [2, 2],
        [rows[3][2], None],
        [None, "=C4*2"],
    ]
    assert integers(pathround.read(path)) == [1, 2]


def test_time_cells_in_any_format(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["from", "to", "time"])
    for row, (seconds, pattern) in enumerate([(85, "mm:ss"), (85, "[m]:ss"), (91_800, "h:mm"), (86_400, "h:mm")], 2):
        book.active.append([row, row + 1, seconds / 86_400])
        book.active.cell(row, 3).number_format = pattern
    book.save(tmp_path / "input.xlsx")
    assert [weight for *_, weight in edges(pathround.read(tmp_path / "input.xlsx"))] == [85, 85, 91_800, 86_400]


def test_only_the_new_cells_change(tmp_path):
    path = tmp_path / "input.xlsx"
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Cover").write_formula(0, 0, "=SUM(Links!D4:D5)", None, 4)
        sheet, bold = book.add_worksheet("Links"), book.add_format({"bold": True})
        sheet.merge_range("B1:H1", "Tariff", bold)
        sheet.write_row("B3", [*HEADER, "headway"], bold)
        sheet.write_column("B4", [7, 12], book.add_format({"num_format": "000"}))
        sheet.write_column("C4", [12, 30])
        sheet.write_column("D4", [1.5, 2.5])
        sheet.write("E4", datetime.timedelta(hours=25.5), book.add_format({"num_format": "[h]:mm:ss"}))
        sheet.write_blank("F4", None, book.add_format({"num_format": "hh:mm"}))
        sheet.write_url("H4", "https://example.org")
        sheet.write_comment("D4", "surveyed")
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Links!$D$4:$D$5"})
        sheet.insert_chart("J3", chart)
    before = parts(path)
    for rounded in ([2, 3], [1, 10**17 + 1]):
        pathround.write(pathround.read(path), rounded, path)
        assert integers(pathround.read(path)) == rounded
        if rounded == [2, 3]:
            after = parts(path)
    own = "xl/worksheets/sheet2.xml"
    assert {name for name in before if before[name] != after[name]} == {own}
    assert list(before) == list(after)
    bare = [re.sub(rb' spans="[^"]*"|<c r="F[345]"(?:[^>]*/>|.*?</c>)', b"", sheets[own]) for sheets in (before, after)]
    assert bare[0] == bare[1]
    sheet = openpyxl.load_workbook(path)["Links"]
    assert (sheet["F3"].value, sheet["F3"].font.b, sheet["G3"].value) == ("rounded", True, None)


def test_the_column_avoids_notes_and_merged_cells(tmp_path):
    book = openpyxl.Workbook()
    for row in (HEADER, ["a", "b", 1, "a note"], ["b", "c", None], ["c", "d", 2]):
        book.active.append(row)
    book.active.merge_cells("E3:F3")
    book.save(tmp_path / "input.xlsx")
    path = written(tmp_path, pathround.read(tmp_path / "input.xlsx", skip_missing=True), [1, 2], "out.xlsx")
    assert [row[6] for row in values(path, read_only=True)] == ["rounded", 1, None, 2]


@pytest.mark.parametrize("above", [[], [[]], [["Tariff"], []]])
def test_a_table_without_a_header_gets_one(tmp_path, above):
    path = workbook(tmp_path, links=[*above, ["a", "b", 1.5], ["b", "c", 2.5]])
    again = written(tmp_path, pathround.read(path), [1, 2], "out.xlsx")
    assert values(again)[-3:] == [["source", "target", "weight", "rounded"], ["a", "b", 1.5, 1], ["b", "c", 2.5, 2]]
    assert integers(pathround.read(again)) == [1, 2]


def test_rows_are_not_moved_from_under_a_comment(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["a", "b", 1.5])
    book.active["C1"].comment = Comment("surveyed", "")
    book.save(tmp_path / "input.xlsx")
    with pytest.raises(InputError, match="insert an empty row above row 1"):
        written(tmp_path, pathround.read(tmp_path / "input.xlsx"), [1], "out.xlsx")
    assert not (tmp_path / "out.xlsx").exists()


def test_prefixes_and_cells_without_addresses(tmp_path):
    def terse(sheet):
        sheet = re.sub(rb' r="\w+"', b"", sheet).replace(b"xmlns=", b"xmlns:x=")
        return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", sheet)

    path = patched(workbook(tmp_path, links=[HEADER, ["a", "b", 1.5]]), {SHEET: terse})
    assert values(written(tmp_path, pathround.read(path), [2], "out.xlsx")) == [
        [*HEADER, "rounded"],
        ["a", "b", 1.5, 2],
    ]


def test_formulas_in_an_old_column_give_way(tmp_path):
    path = workbook(tmp_path, links=[[*HEADER, "Rounded", "fare"], ["a", "b", 1.5, "=ROUND(C2,0)", "=D2*3"]])
    entry = b'<Override PartName="/xl/calcChain.xml" ContentType="application/xml"/></Types>'
    changes = {
        "xl/calcChain.xml": lambda _: b"<calcChain/>",
        "[Content_Types].xml": lambda text: text.replace(b"</Types>", entry),
        "xl/workbook.xml": lambda text: re.sub(rb"<calcPr[^>]*>", b"", text),
    }
    out = written(tmp_path, pathround.read(patched(path, changes)), [1], "out.xlsx")
    assert values(out) == [[*HEADER, "rounded", "fare"], ["a", "b", 1.5, 1, "=D2*3"]]
    assert not any("calcChain" in name or b"calcChain" in part for name, part in parts(out).items())
    assert b'<calcPr fullCalcOnLoad="1"/>' in parts(out)["xl/workbook.xml"]


def test_a_formula_that_others_share_is_not_replaced(tmp_path):
    path = workbook(tmp_path, links=[[*HEADER, "rounded", "fare"], ["a", "b", 1.5, "=C2", "=D2"]])
    first, second = b'<f t="shared" si="0" ref="D2:E2">C2</f>', b'<f t="shared" si="0"/>'
    path = patched(path, {SHEET: lambda text: text.replace(b"<f>C2</f>", first).replace(b"<f>D2</f>", second)})
    with pytest.raises(InputError, match="cell E2 shares a formula"):
        written(tmp_path, pathround.read(path), [1], "out.xlsx")
