"""The command on workbooks: whatever it did not add comes back as it was."""

import datetime as dt
import io
import re
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import polars as pl
import pytest
import xlsxwriter
from hypothesis import example, given
from hypothesis import strategies as st

from support.command import invoke, saved
from support.workbooks import bands, column, records, workbook

SHEET = "xl/worksheets/sheet1.xml"
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def parts(path="in.xlsx"):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def store(contents, path="in.xlsx"):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in contents.items():
            archive.writestr(name, data)


def test_only_the_new_cells_are_added():
    book, data = workbook()
    for sheet in (data, book.add_worksheet()):
        sheet.add_sparkline("B1", {"range": "data!A2:A4"})
        sheet.conditional_format("A2:A4", {"type": "data_bar", "bar_solid": True})
        sheet.write_dynamic_array_formula("B2:B3", "=UNIQUE(data!A2:A99)")
        sheet.insert_checkbox("C2", True)
        sheet.write_number("C3", 20260131, book.add_format({"num_format": "yyyy-mm-dd"}))
        sheet.write("C4", "a\r\nUnit_x0020_Price")
        sheet.insert_button("F2", {"caption": "Press"})
        sheet.write_comment("A1", "measured")
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=data!$A$2:$A$4"})
        sheet.insert_chart("H1", chart)
    book.close()
    store(before := parts() | {"custom/unknown.bin": b"\0\1\2"})
    assert "column D of the sheet 'data'" in bands()
    after = parts()
    assert re.findall(rb'<c r="D\d"><v>(\d)</v></c>', after[SHEET]) == [b"0", b"0", b"1"]
    after[SHEET] = re.sub(rb'<c r="D\d".*?</c>', b"", after[SHEET])
    before[SHEET] = before[SHEET].replace(b'"A1:C4"', b'"A1:D4"').replace(b'"1:3"', b'"1:4"')
    assert list(after.items()) == list(before.items())


PLAIN = (
    f'<worksheet xmlns="{MAIN}"><dimension ref="A1"/><sheetData>'
    '<row r="1" spans="1:1"><c r="A1" t="inlineStr"><is><r><t>x</t></r>'
    '<rPh sb="0" eb="1"><t>ex</t></rPh></is></c></row>'
    '<row r="2"><c r="A2"><v>1</v></c><c r="B2"/></row>'
    '<row r="3"><c r="A3"><f>A2+1</f><v>2</v></c><c r="B3"></c><c r="C3"/></row>'
    '<row r="4"><c r="A4"><v>9</v></c></row>'
    "</sheetData></worksheet>"
)
SPELLINGS = {
    "plain": PLAIN.encode(),
    "prefixes": re.sub(r"<(/?)", r"<\1s:", PLAIN).replace("xmlns", "xmlns:s").encode(),
    "no addresses": re.sub(r' r="\w+"', "", PLAIN).encode(),
    "single quotes": PLAIN.replace('"', "'").replace("=", " = ").encode(),
    "indented": PLAIN.replace("><", ">\r\n  <").replace("</c>", "</c >").encode(),
    "comments": PLAIN.replace("</row>", '<!-- </row><c r="B1"/> é --></row>').encode(),
    "CDATA": PLAIN.replace(">9<", "><![CDATA[9]]><").encode(),
    "a bracket in a value": PLAIN.replace("<row ", '<row xmlns:n="n" n:n="/>" ').encode(),
    "a later cell": PLAIN.replace('<c r="B2"/>', '<c r="E2"/>').encode(),
    "row extensions": PLAIN.replace("</row>", "<extLst/></row>").encode(),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": ('<?xml version="1.0" encoding="UTF-16"?>' + PLAIN).encode("utf-16"),
    "Latin-1": ('<?xml version="1.0" encoding="ISO-8859-1"?><!--é-->' + PLAIN).encode("latin-1"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_a_sheet_gets_the_same_cells(spelling):
    workbook()[0].close()
    store(parts() | {SHEET: SPELLINGS[spelling]})
    bands("--name", " <Größe> & ж")
    sheet = ElementTree.fromstring(parts()[SHEET])
    cells = [row.findall(f"{{{MAIN}}}c") for row in sheet.iter(f"{{{MAIN}}}row")]
    assert [(row[1].get("r"), "".join(row[1].itertext())) for row in cells] == [
        ("B1", " <Größe> & ж"),
        ("B2", "0"),
        ("B3", "0"),
        ("B4", "1"),
    ]
    assert [len(row) for row in cells] == [2, 2 + (spelling == "a later cell"), 3, 2]
    assert (sheet[0].get("ref"), sheet[1][0].get("spans")) == ("A1:B4", "1:2")
    bands("--name", "second", output="out.csv")
    assert [row[:2] for row in records()[1:]] == [["1", "0"], ["2", "0"], ["9", "1"]]


def test_rows_that_only_a_merged_cell_fills_get_labels():
    workbook()[0].close()
    merged = '<mergeCells><mergeCell ref="A4:A7"/></mergeCells>'
    store(parts() | {SHEET: PLAIN.replace("</sheetData>", f'<row r="6"/></sheetData>{merged}')})
    bands()
    assert re.findall(rb'<row r="(\d)"', parts()[SHEET]) == [b"%d" % n for n in range(1, 8)]
    assert column("B") == ["cluster", 0, 0, 1, 1, 1, 1]


def test_empty_cells_keep_their_styles_and_no_label_looks_like_a_date():
    book, sheet = workbook()
    sheet.write_blank("B2", None, book.add_format({"num_format": "yyyy-mm-dd"}))
    sheet.write_blank("C2", None, book.add_format({"bold": True}))
    sheet.set_row(2, None, book.add_format({"italic": True}))
    sheet.set_column("C:C", None, book.add_format({"num_format": "0%"}))
    book.close()
    bands()
    sheet = openpyxl.load_workbook("in.xlsx").active
    assert column("C") == ["cluster", 0, 0, 1]
    assert (sheet["C2"].font.b, sheet["C3"].font.i) == (True, True)
    assert (sheet["B2"].number_format, sheet["C4"].number_format) == ("yyyy-mm-dd", "General")


@pytest.mark.parametrize(
    "occupy",
    [
        lambda sheet: sheet.merge_range("B2:C2", "", None),
        lambda sheet: sheet.add_table("B2:C4", {"header_row": False}),
        lambda sheet: sheet.write_formula("C2", "=A2", None, ""),
    ],
)
def test_columns_that_only_look_empty_are_not_taken(occupy):
    book, sheet = workbook()
    occupy(sheet)
    book.close()
    bands()
    assert column("D") == ["cluster", 0, 0, 1]


def test_a_filter_that_would_sort_rows_away_from_their_labels_is_named():
    book, sheet = workbook()
    sheet.autofilter("A1:A4")
    book.close()
    assert "Extend the table or filter A1:A4" in bands()


def test_replacing_a_column_of_a_table_keeps_its_header_and_the_table_alike():
    book, sheet = workbook()
    sheet.add_table("A1:B4", {"columns": [{"header": "x"}, {"header": "Cluster"}]})
    sheet.write_column("B2", ["a", None, 7])
    sheet.write_formula("C2", "=SUM(B2:B4)", None, 7)
    book.close()
    assert "--replace" in bands(status=2)
    assert "until recalculated" in bands("--replace")
    assert (column("B"), column("C")[1]) == (["Cluster", 0, 0, 1], "=SUM(B2:B4)")


def with_old_labels(second, third="", after=""):
    workbook()[0].close()
    sheet = PLAIN.replace('<c r="B2"/>', f'<c r="B2">{second}</c>')
    sheet = sheet.replace('<c r="B3">', f'<c r="B3">{third}')
    sheet = sheet.replace("</is></c>", '</is></c><c r="B1" t="str"><v>cluster</v></c>')
    return parts() | {SHEET: sheet.replace("</sheetData>", "</sheetData>" + after)}


def test_replacing_formulas_drops_the_list_that_names_them():
    clean = with_old_labels(
        '<f t="shared" ref="B2:B3" si="0">A2</f><v>1</v>', '<f t="shared" si="0"/><v>2</v>'
    )
    types, relations = "[Content_Types].xml", "xl/_rels/workbook.xml.rels"
    override = (
        b'<Override PartName="/xl/calcChain.xml" ContentType="application/vnd.openxmlformats-'
        b'officedocument.spreadsheetml.calcChain+xml"/></Types>'
    )
    relation = (
        b'<Relationship Id="rId9" Type="http://schemas.openxmlformats.org/officeDocument/2006/'
        b'relationships/calcChain" Target="calcChain.xml"/></Relationships>'
    )
    chain = {
        types: clean[types].replace(b"</Types>", override),
        relations: clean[relations].replace(b"</Relationships>", relation),
        "xl/calcChain.xml": f'<calcChain xmlns="{MAIN}"><c r="B2" i="1"/></calcChain>',
    }
    store(clean | chain)
    bands("--replace")
    assert column("B") == ["cluster", 0, 0, 1]
    assert parts() | {SHEET: b""} == clean | {SHEET: b""}


@pytest.mark.parametrize(
    ("cell", "after", "message"),
    [
        ('<f t="shared" ref="B2:C3" si="0">A2</f><v>1</v>', "", "formula of B2:C3"),
        ('<f t="array" ref="B2:C2">A2</f><v>1</v>', "", "formula of B2:C2"),
        ("<v>1</v>", '<mergeCells><mergeCell ref="B2:B3"/></mergeCells>', "merged cells B2:B3"),
    ],
)
def test_a_replacement_that_would_break_other_cells_is_refused(cell, after, message):
    store(with_old_labels(cell, after=after))
    assert message in bands("--replace", status=2)


def test_a_signed_workbook_is_refused():
    workbook()[0].close()
    relation = (
        b'<Relationship Id="rId9" Type="http://schemas.openxmlformats.org/package/2006/'
        b'relationships/digital-signature/origin" Target="origin.sigs"/></Relationships>'
    )
    relations = parts()["_rels/.rels"].replace(b"</Relationships>", relation)
    store(parts() | {"_rels/.rels": relations, "origin.sigs": b""})
    assert "signature would be lost" in bands(status=2)


def test_macros_stay():
    Path("macros.bin").write_bytes(b"\xd0\xcf macros")
    book, _ = workbook("in.xlsm")
    book.add_vba_project("macros.bin")
    book.close()
    before = parts("in.xlsm")
    for output in ("out.xlsm", "in.xlsm"):
        bands(source="in.xlsm", output=output)
        assert parts(output) | {SHEET: b""} == before | {SHEET: b""}
        assert column("B", output) == ["cluster", 0, 0, 1]
    workbook()[0].close()
    assert "write .xlsx" in bands(output="other.xlsm", status=2)


def test_a_workbook_is_never_replaced_by_its_values(monkeypatch):
    book, _ = workbook()
    book.add_worksheet("more")
    book.close()
    data = Path("in.xlsx").read_bytes()
    Path("misnamed.csv").write_bytes(data)
    assert "is a workbook" in bands(source="misnamed.csv", output="misnamed.csv", status=2)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert invoke("min-range", "-", "-k", 2, "-o", "in.xlsx").status == 0
    assert openpyxl.load_workbook("in.xlsx").sheetnames == ["data", "more"]


@pytest.mark.parametrize("is_inline", [False, True])
def test_escapes_are_read(is_inline):
    texts = ["note", "a\r\nb\x01", "Unit_x0020_Price", "x005F_"]
    book = xlsxwriter.Workbook("in.xlsx", {"constant_memory": is_inline})
    sheet = book.add_worksheet()
    for line, row in enumerate(zip(["x", 1, 2, 9], texts, strict=True)):
        sheet.write_row(line, 0, row)
    book.close()
    bands(output="out.csv")
    assert [row[1] for row in records()] == texts


PIECES = st.sampled_from(["_", "x", "_x000D", "_x005F_", "_xD83D_", "\r", "\n", "\x1b", "😀", " "])


@given(text=st.lists(PIECES, max_size=6).map("".join))
@example(text="_x0020\r")
@example(text="_x0020_x0020_")
def test_any_text_survives_a_new_workbook(text):
    pl.DataFrame({"x": [1, 9], "note": ["a" + text] * 2}).write_parquet("in.parquet")
    bands(source="in.parquet", output="out.xlsx")
    stored = column("B", "out.xlsx")[1]
    assert re.sub("_x([0-9A-F]{4})_", lambda own: chr(int(own[1], 16)), stored) == "a" + text
    bands("--replace", source="out.xlsx", output="out.csv")
    assert records()[1][1] == "a" + text


@pytest.mark.parametrize(
    ("date_1904", "serial", "text", "note"),
    [
        (False, 2_958_465, "9999-12-31", ""),
        (False, 20_260_131, "20260131", "are no dates, as in B2"),
        (False, 60, "60", "are no dates"),
        (False, 59, "1900-02-28", ""),
        (False, 46_023.500000005, "2026-01-01 12:00:00", "nearest millisecond, as in B2"),
        (True, 0, "1904-01-01", ""),
        (True, 44_561, "2026-01-01", ""),
    ],
)
def test_numbers_under_a_date_format(date_1904, serial, text, note):
    book, sheet = workbook(date_1904=date_1904)
    sheet.write_column("B1", ["day", serial, "a"], book.add_format({"num_format": "yyyy-mm-dd"}))
    book.close()
    assert note in bands(output="out.xlsx")
    assert f"<v>{serial}</v>".encode() in parts("out.xlsx")[SHEET]
    for source in ("in.xlsx", "out.xlsx"):
        bands("--replace", source=source, output="out.csv")
        assert records()[1][1] == text


def test_times_that_a_workbook_cannot_hold_become_text():
    days = [dt.date(1500, 1, 1), dt.date(9999, 12, 31)]
    pl.DataFrame({"x": [1, 9], "day": days}).write_parquet("in.parquet")
    bands(source="in.parquet", output="out.xlsx")
    assert column("B", "out.xlsx") == ["day", "1500-01-01", dt.datetime(9999, 12, 31)]
    times = pl.Series([[1], [2]]).cast(pl.List(pl.Datetime("ns")))
    pl.DataFrame({"x": [1, 9], "times": times}).write_parquet("in.parquet")
    assert "nested times" in bands(source="in.parquet", output="out.xlsx", status=2)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("0.12345678901234567890123", "0.12345678901234567890123"),
        ("-9007199254740993", "-9007199254740993"),
        ("1e-400", "1e-400"),
        (f"{0.1:.18e}", 0.1),
        ("0.30000000000000004", 0.1 + 0.2),
        ("0.000", 0),
    ],
)
def test_a_measured_column_stays_text_where_a_float_would_lose_digits(cell, expected):
    Path("in.csv").write_text(saved([["x"], [cell], ["9.5"]]))
    bands(source="in.csv", output="out.xlsx")
    assert column("A", "out.xlsx")[1] == expected


@pytest.mark.parametrize("flags", [[], ["--columns", "x"], ["--header-line", "9"]])
@pytest.mark.parametrize("cover", [["Report"], ["Report", "Made in May"]])
def test_an_error_names_the_other_sheets(cover, flags):
    book = xlsxwriter.Workbook("in.xlsx")
    book.add_worksheet("cover").write_column(0, 0, cover)
    book.add_worksheet("data").write_column(0, 0, ["x", 1, 2, 9])
    book.close()
    done = invoke("min-range", "in.xlsx", "-k", 2, *flags)
    assert (done.status, "--sheet chooses another of ['data']" in done.err) == (2, True)
    before = parts()[SHEET]
    bands("--sheet", "data")
    assert parts()[SHEET] == before
    assert openpyxl.load_workbook("in.xlsx")["data"]["B4"].value == 1
