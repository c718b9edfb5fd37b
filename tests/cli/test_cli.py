"""The installed command. Most cases call its entry point in this process, which is much quicker."""

import csv
import datetime as dt
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import partita
from support.command import COMMAND, invoke, saved, solved, spawn

ROWS = [
    ["id", "Straße", "x", "y"],
    ["007", "Zoë, €", "0.5", "1"],
    ["12345678901234567890", '5" =1', "9.25", "-1200"],
    ["010", "=1+1", "1.50", "2"],
    ["011", "a;b", "8", "-1201.5"],
]
LABELS = [0, 1, 0, 1]


def each(change):
    return [[change(cell) for cell in row] for row in ROWS]


COMMAS = each(lambda cell: cell.replace(".", ","))
FORMS = {
    "plain": saved(ROWS),
    "byte-order mark": saved(ROWS).encode("utf-8-sig"),
    "UTF-16": saved(ROWS, delimiter="\t", lineterminator="\r\n").encode("utf-16"),
    "UTF-16 without a mark": saved(ROWS).encode("utf-16-be"),
    "Windows-1252": saved(ROWS).encode("cp1252"),
    "CRLF": saved(ROWS, lineterminator="\r\n"),
    "CR": saved(ROWS, lineterminator="\r"),
    "CR CR LF": saved(ROWS, lineterminator="\r\r\n"),
    "no last newline": saved(ROWS).rstrip(),
    "semicolons and decimal commas": saved(COMMAS, ";"),
    "quoted decimal commas": saved(COMMAS),
    "thousands": saved(each(lambda cell: cell.replace("-120", "\u22121,20"))),
    "tabs": saved(ROWS, delimiter="\t"),
    "sep line": "sep=|\r\n" + saved(ROWS, delimiter="|"),
    "quotes": saved(ROWS, quoting=csv.QUOTE_ALL),
    "padded": saved(each(" {}\xa0 ".format)),
    "padded quotes": saved(ROWS, quoting=csv.QUOTE_ALL).replace('","', '" , "'),
    "title": "Sites, 2026\n\n" + saved(ROWS),
    "padded title": "Sites;;;\nExported;2026-01-05;;\n" + saved(COMMAS, ";"),
    "empty rows": "\n" + saved([*ROWS[:2], [], [""] * 4, [" "], *ROWS[2:]]) + "\n\n",
    "empty columns": saved([["", *row[:2], "", *row[2:], ""] for row in ROWS]),
    "upper case": saved([[name.upper() for name in ROWS[0]], *ROWS[1:]]),
    "a cell of two lines": saved(each(lambda cell: cell.replace("a;b", "a\nb"))),
}


def test_max_split_refines_unless_told_not_to(file):
    name = file(saved([["day"], *([day] for day in range(40))]))
    assert solved("max-split", name, "-k", 2)["labels"] == [0] * 20 + [1] * 20
    plain = partita.max_split(range(40), 2, refine=False).labels.tolist()
    assert solved("max-split", name, "-k", 2, "--no-refine")["labels"] == plain != sorted(plain)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_answer(file, form):
    objective = float(np.sqrt(1.25**2 + 1.5**2))
    expected = {
        "labels": LABELS,
        "n_clusters": 2,
        "sizes": [2, 2],
        "objective": objective,
        "bound": objective,
        "optimal": True,
        "unit": None,
    }
    assert solved("min-diameter", file(FORMS[form]), "-k", 2) == expected
    done = spawn("min-diameter", "in.csv", "-k", "2", "--columns", "x,Y", "--json")
    assert json.loads(done.stdout) == expected


@pytest.mark.parametrize(
    ("rows", "options", "encoding"),
    [
        (ROWS, {}, "utf-8"),
        (ROWS, {}, "utf-8-sig"),
        (COMMAS, {"delimiter": ";", "lineterminator": "\r\n"}, "cp1252"),
        (each(" {} ".format), {"delimiter": "\t"}, "utf-16"),
    ],
)
def test_cells_come_back_unchanged(file, rows, options, encoding):
    expected = [[*row, label] for row, label in zip(rows, ["cluster", *LABELS], strict=True)]
    done = invoke("max-split", file(saved(rows, **options).encode(encoding)), "-k", 2)
    assert done.out == saved(expected, options.get("delimiter", ","))
    assert "measured on x, y" in done.err
    assert "proven optimal" in done.err
    invoke("max-split", "in.csv", "-k", 2, "-o", "out.csv")
    assert Path("out.csv").read_bytes() == saved(expected, **options).encode(encoding)


TEXTS = st.text('ab ,;"\n\r\t=é1', max_size=4)


@given(names=st.lists(TEXTS, min_size=3, max_size=3), delimiter=st.sampled_from(",;\t"))
@example(names=["", "", ';" \r'], delimiter=";")
@example(names=['," ,\n', 'a\n, "" ,', "b"], delimiter=",")
def test_any_text_survives(tmp_path_factory, names, delimiter):
    rows = [["name", "x"], *([name, str(at)] for at, name in enumerate(names))]
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(saved(rows, delimiter, "\r\n").encode())
    done = invoke("min-range", path, "-k", 1, "--columns", "x")
    assert [
        row[:2] for row in csv.reader(io.StringIO(done.out, newline=""), delimiter=delimiter)
    ] == rows


@pytest.mark.parametrize("name", ["x^2", "x\x01", "x\u0698"])
def test_text_that_begins_like_a_compressed_stream(file, name):
    done = invoke("min-range", file(f"{name},x\n1,1\n81,9\n"), "-k", 2, "--columns", "x")
    assert done.out == f"{name},x,cluster\n1,1,0\n81,9,1\n"


def test_a_line_with_the_named_columns_is_the_header_though_rows_are_fuller(file):
    result = solved("min-range", file("x,,\n1,2,3\n9,5,6\n"), "-k", 1, "--columns", "x")
    assert result["objective"] == 8


@pytest.mark.parametrize("cell", ["#DIV/0!", "#NAME?", "#N/A", "n/a", "NaN"])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",x\nAnna,{}\nBen,1\nCleo,2\n", "line 2, column 'x'"),
        ("Height in cm\n{}\n1\n2\n", "line 2, column 'Height in cm'"),
        ("{},1.5\n1,2\n3,4\n", "looks like data"),
        ("Anna,{}\nBen,1\nCleo,2\n", "looks like data"),
    ],
)
def test_a_first_row_without_its_value_is_not_the_header(file, text, message, cell):
    done = invoke("max-split", file(text.format(cell)), "-k", 2)
    assert done.status == 2
    assert message in done.err
    assert "--header-line 2" not in done.err


@pytest.mark.parametrize("text", ["NA\n1\n3\n", "Sales\n\nshop,NA,EU\nx,1,0\ny,3,0\n"])
def test_na_may_name_a_column(file, text):
    assert solved("max-split", file(text), "-k", 2)["objective"] == 2


def test_padding_goes_only_from_around_whole_cells(file):
    text = 'name,note,x\n5" pipe,a,1\n"two\nlines" , "b" ,2\n "open,c,3\nshut",d,4\n'
    done = invoke("min-range", file(text), "-k", 1, "--columns", "x")
    assert [row[:2] for row in csv.reader(io.StringIO(done.out))][1:] == [
        ['5" pipe', "a"],
        ["two\nlines", "b"],
        [' "open', "c"],
        ['shut"', "d"],
    ]


@given(content=st.text('x1,;."\n\r -/:e', max_size=25).map(str.encode) | st.binary(max_size=25))
def test_any_bytes_are_solved_or_refused(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    for head in (b"", b"x,y\n1,2\n"):
        path.write_bytes(head + content)
        assert invoke("min-diameter", path, "-k", 1).status in (0, 2)


@pytest.mark.parametrize("middle", ["table.xlsx", "table.parquet", "table.tsv"])
def test_other_formats_keep_the_cells(file, middle):
    assert (
        invoke("max-split", file(saved(ROWS)), "-k", 2, "-o", middle, "--name", "first").status == 0
    )
    assert invoke("max-split", middle, "-k", 2, "--columns", "x,y", "-o", "back.csv").status == 0
    back = list(csv.reader(Path("back.csv").read_text("utf-8").splitlines()))
    assert [row[:2] for row in back] == [row[:2] for row in ROWS]
    assert [list(map(float, row[2:])) for row in back[1:]] == [
        [float(row[2]), float(row[3]), label, label]
        for row, label in zip(ROWS[1:], LABELS, strict=True)
    ]


def test_text_in_xlsx_is_never_a_formula(file):
    invoke("min-range", file("=a,x\n=1+1,0.30000000000000004\n#N/A,2\n"), "-k", 1, "-o", "out.xlsx")
    cells = [
        (cell.value, cell.data_type)
        for row in openpyxl.load_workbook("out.xlsx").active
        for cell in row
    ]
    assert (cells[0::3], cells[4]) == (
        [("=a", "s"), ("=1+1", "s"), ("#N/A", "s")],
        (0.1 + 0.2, "n"),
    )


def test_a_workbook_as_its_own_output_keeps_its_other_contents(file):
    book = openpyxl.Workbook()
    for row in (
        ["Visits"],
        [],
        [None, "at", "code"],
        *([None, dt.datetime(2026, 1, day), 7] for day in (1, 9, 2)),
    ):
        book.active.append(row)
    book.active["C4"].number_format = "000"
    book.create_sheet("more").append(["=1+1"])
    book.save("in.xlsx")
    assert "2026-01-01 00:00:00,007,0" in invoke("min-range", "in.xlsx", "-k", 2).out
    assert invoke("min-range", "in.xlsx", "-k", 2, "-o", "in.xlsx").status == 0
    book = openpyxl.load_workbook("in.xlsx")
    assert [cell.value for cell in book.active["D"]] == [None, None, "cluster", 0, 1, 0]
    assert (book.active["A1"].value, book["more"]["A1"].value) == ("Visits", "=1+1")


def test_mixed_merged_and_unworked_cells_of_a_workbook(file):
    book = openpyxl.Workbook()
    for row in (["g", "x", "y"], ["a", 1.234, 1], [None, "2,5", 2], ["b", 3, "=C3*2"]):
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save("in.xlsx")
    result = solved("min-range", "in.xlsx", "-k", 1, "--columns", "x", "--by", "g")
    assert (result["sizes"], result["objective"]) == ([2, 1], 2.5 - 1.234)
    assert (
        "line 4, column 'y': '=C3*2'"
        in invoke("min-range", "in.xlsx", "-k", 1, "--columns", "y").err
    )


def test_typed_output_changes_no_meaning(file):
    invoke(
        "min-range", file("x;n\n1,5;1.234\n2;987\n"), "-k", 1, "--columns", "x", "-o", "out.parquet"
    )
    assert pl.read_parquet("out.parquet").rows() == [(1.5, "1.234", 0), (2, "987", 0)]
    times = pd.to_datetime([1, 2, 3])
    pd.DataFrame({"x": [1, 2, 9], "at": times}, index=[10, 500, 11]).to_parquet("in.parquet")
    for output in ("out.parquet", "out.xlsx"):
        assert invoke("min-diameter", "in.parquet", "-k", 2, "-o", output).status == 0
    assert pl.read_parquet("out.parquet")[:, 2:].rows() == [(10, 0), (500, 0), (11, 1)]
    assert openpyxl.load_workbook("out.xlsx").active["B2"].value.endswith("00.000000001")


def test_a_file_as_its_own_output_keeps_its_title_and_mode(file):
    os.chmod(file("My own title\nx\n1,5\n9\n"), 0o640)
    assert invoke("min-range", "in.csv", "-k", 2, "-o", "in.csv").status == 0
    assert Path("in.csv").read_text() == "My own title\nx;cluster\n1,5;0\n9;1\n"
    assert (os.listdir(), os.stat("in.csv").st_mode & 0o777) == (["in.csv"], 0o640)
    assert "--replace" in invoke("min-range", "in.csv", "-k", 1).err
    assert invoke("min-range", "in.csv", "-k", 1, "--replace").out == "x;cluster\n1,5;0\n9;0\n"


def test_a_failed_write_leaves_the_file_as_it_was(file, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    done = invoke("max-split", file(saved(ROWS)), "-o", "in.csv")
    assert (done.status, os.listdir(), Path("in.csv").read_text("utf-8")) == (
        2,
        ["in.csv"],
        saved(ROWS),
    )


@pytest.mark.parametrize(
    ("cells", "flags", "seconds"),
    [
        (["2026-04-03", "2026-04-04T00:00:01.5"], [], 86_401.5),
        (["2026-04-03 12:00Z", "2026-04-03 12:00:00-03:30"], [], 12_600),
        (["2026-04-03 00:00:00.000000001", "2026/4/3"], [], 1e-9),
        (["03/04/2026", "13/04/2026"], [], 864_000),
        (["04/03/2026 12:00 AM", "04/13/2026 1:00 pm"], [], 910_800),
        (["03/04/2026", "03/05/2026"], ["--date-order", "mdy"], 86_400),
        (["03.04.2026", "04.04.2026"], [], 86_400),
        (["31/12/99", "01/01/00"], ["--date-order", "dmy"], 86_400),
        (["3-Apr-26", "April 4, 2026"], [], 86_400),
        (["9:00", "26:00:30"], [], 61_230),
    ],
)
def test_dates_and_times(file, cells, flags, seconds):
    result = solved(
        "min-range", file(saved([["who", "at"], *(["a", cell] for cell in cells)])), "-k", 1, *flags
    )
    assert (result["objective"], result["unit"]) == (seconds, "seconds")


def test_groups_of_times_within_a_duration(file):
    table = "user,n,at\na,1,09:00\nb,1,09:00\n a ,1,09:05\n,1,10:00\na,1,09:05:01\n"
    flags = ["--by", "USER", "--max-diameter", "4min 60s"]
    assert solved("fewest-clusters", file(table), *flags)["labels"] == [0, 0, 1, 0, 1]
    result = solved("fewest-clusters", file(table), *flags, "--no-refine")
    assert (result["labels"], result["objective"], result["sizes"]) == (
        [0, 0, 0, 0, 1],
        4,
        [2, 1, 1, 1],
    )
    assert [group["key"]["user"] for group in result["groups"]] == ["a", "b", None]
    assert (
        "over all groups: 5min 1s"
        in invoke("min-range", "in.csv", "--columns", "at", "--by", "user", "-k", 1).err
    )


def test_places_with_weights_and_a_picture(file):
    table = pl.DataFrame(
        {"lon": [2.35, 2.13, -0.13], "lat": [48.86, 48.8, 51.51], "people": [2, 1, 9]}
    )
    table.write_parquet("in.parquet")
    done = invoke(
        "min-diameter",
        "in.parquet",
        "-k",
        2,
        "--metric",
        "great_circle",
        "--weights",
        "people",
        "--plot",
        "out.png",
    )
    expected = partita.min_diameter(table["lat", "lon"], 2, metric="great_circle").objective
    assert (
        f"size 3, 9.\nLargest distance within a cluster: {expected:.6g} km, proven optimal"
        in done.err
    )
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("table", "flags", "message"),
    [
        (
            'x\n"1,234"\n5\n',
            [],
            "line 2, column 'x': '1,234' could have a decimal mark or a thousands separator; "
            "pass --decimal",
        ),
        ("a;x\nu;1.234\n", [], "--decimal"),
        ("x\n03/04/2026\n", [], "--date-order"),
        ("x\n30/02/2026\n", [], "line 2, column 'x': '30/02/2026' is not a date"),
        ("x\n10:00Z\n11:00\n", [], "line 3, column 'x': '11:00' has no time zone"),
        ('Title\n\nn,x\n"a\nb",1\n\nc,\n', [], "line 7, column 'x': the cell is empty"),
        ("x,y\n1,2\n3,n/a\n5,6\n", [], "line 3, column 'y': 'n/a' is not a number"),
        ("x\nn/a\n1\n2\n", [], "line 2, column 'x': 'n/a'"),
        ("x,y\n1,2\n3,inf\n", [], "line 3, column 'y'"),
        (
            "x;y\n1,5;2\n2,5;2\n3.5;2\n",
            [],
            "line 4, column 'x': '3.5' is not a number with the decimal mark ','",
        ),
        ("x,y\n1,2\n3,4,5\n6,7\n", [], "line 3 has 3 cells"),
        ('x,n\n1,a\n2,"b\n3,c\n', [], "line 3: a quoted cell"),
        ("a,1,2\nb,3,4\n", [], "--header-line 0"),
        ("x,w\n1,-2\n", ["--weights", "w"], "line 2, column 'w': '-2' is negative"),
        ("x,X,y\n1,2,3\n", ["--columns", "z"], "no column is called 'z'"),
        ("x,x\n1,2\n", ["--columns", "x"], "several columns"),
        ("n,x\na,1\nb,2\nTotal,3\n", [], "line 4 holds totals"),
        ("x,Cluster\n1,2\n", [], "--replace"),
        ("a,b\n1,2\n95,2\n", ["--metric", "great_circle"], "line 3 of the table"),
        ("x\n1\n", ["--metric", "crow"], '--metric "crow" is unknown'),
        ("x\n1\n", ["-o", "out.xls"], "must end in"),
        ("x\n1\n", ["-o", "nowhere/out.csv"], "does not exist"),
        ("x\n", [], "no rows"),
        ("", [], "empty"),
        (b"PK\x03\x04junk", [], "xlsx"),
        (b"PAR1\0junk", [], "Parquet"),
    ],
)
def test_refusals_name_the_cause(file, table, flags, message):
    done = invoke("min-diameter", file(table), "-k", 1, *flags)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize(
    ("table", "flags", "width"),
    [
        ('x\n"1,234"\n0\n', ["--decimal", ","], 1.234),
        ('x\n"1,234"\n0\n', ["--decimal", "."], 1234),
        ("x;y\n1.234;0,5\n0;1\n", ["--columns", "x"], 1234),
        ("x\n9007199254740993\n9007199254740992\n", ["--columns", "x"], 1),
        ("1\n4\n", ["--header-line", "0"], 3),
        ("1,5\n2,25\n", ["--header-line", "0", "--decimal", ","], 0.75),
        ('x,y\n"1,5",1.234\n"2,5",0\n', ["--columns", "y"], 1234),
        ("date of visit\n1 Jan 2026\n2 Jan 2026\n3 Jan 2026\n", [], 172_800),
        (",when\na,5 Jan 2026\nb,6 Jan 2026\n", [], 86_400),
        ("n:x\nж:1\nя:3\n".encode("cp1251"), ["--encoding", "cp1251", "--separator", ":"], 2),
    ],
)
def test_flags_and_other_columns_settle_doubts(file, table, flags, width):
    assert solved("min-range", file(table), "-k", 1, *flags)["objective"] == width


def test_exit_statuses(file):
    weights = np.random.default_rng(0).integers(2**52, 2**53, 56)
    weights[0] += weights.sum() % 2
    hard = saved([["x", "w"], *enumerate(weights)]).encode()
    for status, flags, message in [
        (0, [], "proven optimal"),
        (2, ["--objective", "sum"], "unrecognized"),
        (2, ["--columns", "z"], "no column"),
        (3, ["--max-size", "1"], "--max-size 1 cannot be met: line"),
        (4, ["--max-size", str(weights.sum() // 2), "--time-limit", "0"], "raise --time-limit"),
    ]:
        done = spawn("max-split", "-", "-k", "2", "--weights", "w", *flags, input=hard, text=False)
        assert (done.returncode, message in done.stderr.decode(), b"Traceback" in done.stderr) == (
            status,
            True,
            False,
        )


def test_help_and_version():
    assert spawn("--version", text=True).stdout.split() == ["partita", partita.__version__]
    for name in ("max-split", "min-diameter", "fewest-clusters", "min-range"):
        assert f"example:\n  partita {name} " in spawn(name, "--help", text=True).stdout


def test_a_closed_pipe_ends_it_quietly(file):
    arguments = [COMMAND, "min-range", file("x\n" + "1\n2\n" * 100_000), "-k", "2"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"x,cluster\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_bar_shows_on_a_terminal_alone(file):
    import termios

    table = saved([list("abcd"), *np.random.default_rng(0).random((3000, 4))])
    arguments = ["min-diameter", file(table), "-k", "40", "--time-limit", "1.5", "-o", "out.csv"]
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    subprocess.run([COMMAND, *arguments], stderr=terminal, timeout=120)
    assert b"bound=" in os.read(screen, 4000)
    os.close(screen), os.close(terminal)
    summary = invoke(*arguments).err
    assert ("bound=" in summary, "gap" in summary) == (False, True)


def test_without_the_extra_it_says_how_to_install_it():
    script = (
        "import sys, runpy; sys.modules['polars'] = None; runpy.run_module('partita', "
        "run_name='__main__')"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "max-split", "-"], capture_output=True, text=True
    )
    assert (done.returncode, 'pip install ".[cli]"' in done.stderr) == (2, True)
