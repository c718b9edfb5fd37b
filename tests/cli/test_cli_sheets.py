"""Which cells of a workbook are the table, and what they stand for."""

import datetime as dt

import openpyxl
import polars as pl
import pytest
import xlsxwriter

from partita._cli._workbook import _read
from support.command import invoke, solved
from support.workbooks import bands, column, records, workbook

pytestmark = pytest.mark.usefixtures("file")


@pytest.mark.parametrize(
    ("label", "function", "value"),
    [("Total", "sum", 12), ("Total", "average", 4), ("Ergebnis", "sum", 12), ("", "max", 0)],
)
def test_a_declared_totals_row_is_left_out(label, function, value):
    with xlsxwriter.Workbook("in.xlsx") as book:
        columns = [
            {"header": "name", "total_string": label},
            {"header": "x", "total_function": function, "total_value": value},
        ]
        data = [["a", 1], ["b", 2], ["c", 9]]
        book.add_worksheet().add_table("B2:C6", {"data": data, "total_row": 1, "columns": columns})
    summary = bands(output="out.csv")
    assert ("Left out B6:C6, the totals row" in summary, "ormula" in summary) == (True, False)
    assert records()[1:] == [["a", "1", "0"], ["b", "2", "0"], ["c", "9", "1"]]
    bands()
    assert column("D") == [None, "cluster", 0, 0, 1, None]
    assert column("C")[-1].startswith("=SUBTOTAL")


def test_the_totals_of_a_table_at_the_side_leave_the_row():
    book, sheet = workbook()
    columns = [{"header": "rate", "total_function": "sum", "total_value": 5}]
    sheet.add_table("C1:C3", {"data": [[5]], "total_row": True, "columns": columns})
    book.close()
    bands()
    assert column("D") == ["cluster", 0, 0, 1]


def with_hidden_sheet(state, visible):
    book = openpyxl.Workbook()
    book.active.title, book.active.sheet_state = "lists", state
    for sheet, values in [(book.active, ["x", 1, 8, 9]), (book.create_sheet("data"), visible)]:
        for value in values:
            sheet.append([value])
    book.active = 1
    book.save("in.xlsx")


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_by_name_or_for_want_of_another(state):
    with_hidden_sheet(state, ["x", 1, 2, 9])
    assert "Read the sheet 'data' of ['lists', 'data'] (hidden: 'lists')" in bands()
    assert column("B") == ["cluster", 0, 0, 1]
    assert openpyxl.load_workbook("in.xlsx")["lists"].max_column == 1
    assert solved("min-range", "in.xlsx", "-k", 2, "--sheet", "lists")["labels"] == [0, 1, 1]
    with_hidden_sheet(state, [" "])
    assert "Read the hidden sheet 'lists'" in bands()


def by_polars():
    pl.DataFrame({"x": [1, 2, 9]}).write_excel("in.xlsx", formulas={"y": "=[@x]*2"})


def by_cells(values=(0, 0, 0), mode="auto"):
    book, sheet = workbook()
    book.set_calc_mode(mode)
    sheet.write("B1", "y")
    for line, value in enumerate(values, 2):
        sheet.write_formula(f"B{line}", f"=A{line}-1", None, value)
    book.close()


def by_an_array():
    book, sheet = workbook()
    sheet.write("B1", "y")
    sheet.write_array_formula("B2:B4", "{=A2:A4*2}")
    book.close()


@pytest.mark.parametrize(
    "write",
    [by_polars, by_cells, lambda: by_cells(mode="manual"), lambda: by_cells([""] * 3), by_an_array],
)
def test_formulas_that_were_never_computed_are_not_zeros(write):
    write()
    for flag in ("--columns", "--weights", "--groups", "--stratify", "--by"):
        done = invoke("folds", "in.xlsx", "-k", 2, flag, "y")
        assert (done.status, done.out) == (2, "")
        assert "line 2, column 'y': '=" in done.err
        assert "is a formula without a saved value; open" in done.err
    done = invoke("min-range", "in.xlsx", "-k", 2, "-o", "out.csv")
    assert "without a saved value, as in B2" in done.err
    assert [(row[1][0], row[2]) for row in records()[1:]] == [("=", "0"), ("=", "0"), ("=", "1")]


def test_a_zero_among_saved_results_is_a_result():
    by_cells([0, 1, 8])
    done = invoke("min-range", "in.xlsx", "-k", 2, "--columns", "y")
    assert (done.out.split()[1:], "ormula" in done.err) == (["1,0,0", "2,1,0", "9,8,1"], False)


def under_format(number, serial):
    book, sheet = workbook()
    sheet.write_column("B1", ["when", *[serial] * 3], book.add_format({"num_format": number}))
    book.close()
    bands(output="out.csv")
    bands(output="out.xlsx")
    return records()[1][1], column("B", "out.xlsx")[1]


@pytest.mark.parametrize("number", [*range(27, 32), 34, 35, 36, *range(50, 59), *range(71, 75), 81])
def test_built_in_dates_of_asian_languages(number):
    assert under_format(number, 46_023) == ("2026-01-01", dt.datetime(2026, 1, 1))


@pytest.mark.parametrize("number", [32, 33, 34, 35, 52, 53, 55, 56, 75, 76, 78, 80])
def test_built_in_times_of_asian_languages(number):
    assert under_format(number, 0.75) == ("18:00:00", dt.time(18))


@pytest.mark.parametrize(("thai", "western"), [(77, 22), (79, 46), (59, 1), (60, 2), (67, 9)])
def test_other_built_in_formats_of_thai(thai, western):
    assert under_format(thai, 46_023.25) == under_format(western, 46_023.25)


@pytest.mark.parametrize("place", ["A1048576", "XFD1", "XFD3", "XFD1048576"])
@pytest.mark.parametrize("flags", [[], ["--header-line", 1]])
def test_a_stray_space_changes_nothing(place, flags, monkeypatch):
    book, sheet = workbook()
    sheet.write(place, " ")
    book.close()
    visited = []
    as_text = _read.as_text
    monkeypatch.setattr(_read, "as_text", lambda cell: visited.append(cell) or as_text(cell))
    assert "Skipped" not in bands(*flags, output="out.csv")
    assert records() == [["x", "cluster"], ["1", "0"], ["2", "0"], ["9", "1"]]
    assert len(visited) < 20
    assert "column B of" in bands(*flags)


def test_a_far_row_with_content_counts():
    book, sheet = workbook()
    sheet.write("A1048576", 10)
    book.close()
    assert "Skipped 1,048,571 empty rows" in bands(output="out.csv")
    assert records()[-2:] == [["9", "1"], ["10", "1"]]


def test_a_far_column_with_content_counts_without_a_header():
    with xlsxwriter.Workbook("in.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", [1, 2, 9])
        sheet.write("XFD2", "note")
    done = invoke("min-range", "in.xlsx", "-k", 2, "--header-line", 0)
    assert done.out.split() == ["1,,0", "2,note,0", "9,,1"]
    assert "Not measured: 16384." in done.err


def test_a_stray_space_is_not_overwritten():
    book, sheet = workbook()
    sheet.write("B3", " ")
    book.close()
    bands()
    assert (column("B")[2], column("C")) == (" ", ["cluster", 0, 0, 1])
