"""Pair lists, square tables, vectors, bits and decimals give the command the library's results."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from scipy.spatial.distance import pdist, squareform

import partita
from support.command import invoke, saved, solved, spawn

NAMES = ["a", "b", "Zoë", "d", "007", "lone"]
TABLE = saved([["name", "site"], *zip(NAMES, "xxyyxy", strict=True)])
#: In both directions, with a self-hit and a farther repeat.
HITS = [
    ["a", "a", "100.0"],
    ["a", "b", "90.5"],
    ["b", "a", "97.3"],
    ["Zoë", "d", "98.0"],
    ["007", "b", "60.25"],
    ["d", "007", "50.0"],
]
PAIRS = partita.Graph([(0, 1), (2, 3), (4, 1), (3, 4)], [2.7, 2, 39.75, 50], 6)
HEADER = ["query", "target", "identity"]
LISTED = ["--id", "name", "--similarity", 100]
GIVEN = {"metric": "precomputed"}


def commas(rows):
    return [[cell.replace(".", ",") for cell in row] for row in rows]


def workbook(rows, name):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(
            [float(own) if "." in own and own != "0.0" else own or None for own in row]
        )
    book.save(name)
    return name


PAIR_FORMS = {
    "tabs": saved(HITS, "\t"),
    "header": saved([HEADER, *HITS]),
    "a header of row names": saved([["a", "b", "d"], *HITS]),
    "more columns": saved([[*hit, "1e-50", "9/10"] for hit in HITS], "\t"),
    "spaces": saved(HITS, " "),
    "decimal commas": saved(commas([HEADER, *HITS]), ";", "\r\n").encode("cp1252"),
    "UTF-16": saved(HITS, "\t").encode("utf-16"),
    "byte-order mark": saved(HITS).encode("utf-8-sig"),
    "padded and decomposed": saved(HITS).replace(",", " , ").replace("ë", "e\u0308"),
    "title": "Hits, 2026\n\n" + saved([HEADER, *HITS]),
    "comments": "# BLASTP\n" + saved(HITS[:3], "\t") + "# 3 hits found\n" + saved(HITS[3:], "\t"),
    "index": saved([["", *HEADER], *([at, *hit] for at, hit in enumerate(HITS))]),
    "empty margins": saved([["", *hit, ""] for hit in HITS]),
}


def assert_same(answer, result):
    assert answer["labels"] == result.labels.tolist()
    assert (answer["objective"], answer["bound"]) == (result.objective, result.bound)


@pytest.mark.parametrize("form", PAIR_FORMS)
def test_every_form_of_pairs(file, form):
    flags = [file(TABLE), "--pairs", file(PAIR_FORMS[form], "hits.txt"), *LISTED]
    expected = partita.max_split(PAIRS, 2, max_size=3, **GIVEN)
    assert_same(solved("max-split", *flags, "-k", 2, "--max-size", 3), expected)
    # As floats, 100 - 97.3 would be above the limit.
    assert solved("fewest-clusters", *flags, "--max-diameter", 2.7)["labels"] == [0, 0, 1, 1, 2, 3]


@pytest.mark.parametrize(("form", "is_noted"), [("a header of row names", True), ("header", False)])
def test_a_header_that_could_be_a_pair_is_noted(file, form, is_noted):
    hits = file(PAIR_FORMS[form], "hits.csv")
    done = invoke("max-split", file(TABLE), "--pairs", hits, *LISTED, "-k", 2)
    assert done.status == 0
    assert ("is read as the header, although" in done.err) == is_noted


def test_pairs_in_typed_files_and_chosen_columns(file):
    frame = pl.DataFrame(HITS, HEADER, orient="row").cast({"identity": pl.Float64})
    frame.cast({"query": pl.Categorical}).write_parquet("hits.parquet")
    frame[:, ::-1].write_csv("reversed.csv")
    frame[:, ::-1].write_csv("bare.csv", include_header=False)
    for source in (
        ["hits.parquet"],
        [workbook(HITS, "hits.xlsx")],
        ["reversed.csv", "--pair-columns", "query,target,identity"],
        ["reversed.csv", "--pair-columns", "3,2,1"],
        ["bare.csv", "--pair-columns", "3,2,1"],
    ):
        answer = solved("max-split", file(TABLE), "-k", 3, *LISTED, "--pairs", *source)
        assert_same(answer, partita.max_split(PAIRS, 3, **GIVEN))


def test_many_pairs_reach_their_rows(file):
    rng = np.random.default_rng(0)
    names = pl.Series([f"sp|{'Q' * (row % 20)}{row}|" for row in range(5000)])
    ends, distances = rng.integers(5000, size=(70_000, 2)), rng.random(70_000)
    labels = np.arange(5000) % 2
    pl.DataFrame({"name": names, "fold": labels}).write_csv("in.csv")
    hits = pl.DataFrame({"a": names[ends[:, 0]], "b": names[ends[:, 1]], "d": distances})
    hits.filter(pl.col("a") != pl.col("b")).write_csv(
        "hits.tsv", separator="\t", include_header=False
    )
    answer = solved("leaks", "in.csv", "--folds", "fold", "--pairs", "hits.tsv", "--id", "name")
    expected = partita.nearest_outside(partita.Graph(ends, distances, 5000), labels, **GIVEN)
    assert answer["distances"] == [own if own < np.inf else None for own in expected]


@pytest.mark.parametrize("separator", "\t, ")
def test_names_with_bars(file, separator):
    names = ["sp|P1|A", "sp|P2|B", "sp|P3|C"]
    hits = file(saved([[*names[:2], 0.5], [*names[1:], 0.7]], separator), "hits.txt")
    done = invoke(
        "max-split", file("\n".join(["id", *names])), "-k", 2, "--pairs", hits, "--id", "id"
    )
    assert done.out == saved([["id", "cluster"], *zip(names, [0, 0, 1], strict=True)])


def test_pairs_through_the_installed_command(file):
    flags = ["folds", file(TABLE), "-k", "2", "--pairs", "-", *map(str, LISTED)]
    done = spawn(*flags, input=saved(HITS).encode())
    folds = pl.read_csv(done.stdout)["fold"].to_list()
    assert folds == partita.make_folds(PAIRS, 2, **GIVEN).labels.tolist()
    assert b"1 row is in no pair" in done.stderr
    assert b"covers the listed pairs only" in done.stderr


def test_pairs_by_group_and_all_pairs(file):
    flags = [file(TABLE), "--pairs", file(saved(HITS), "hits.csv"), *LISTED, "--by", "site"]
    assert solved("fewest-clusters", *flags, "--max-diameter", 50)["labels"][2:4] == [0, 0]
    assert solved("max-split", *flags, "-k", 2)["objective"] == 39.75
    assert "none for line 2 and line 6" in invoke("min-diameter", *flags, "-k", 2).err
    more = [["a", "007", "1"], ["lone", "d", "2"], ["lone", "Zoë", "3"]]
    file(saved(HITS + more), "hits.csv")
    assert solved("min-diameter", *flags, "-k", 2)["labels"] == [0, 0, 0, 0, 1, 1]


@pytest.mark.parametrize(
    ("hits", "flags", "message"),
    [
        ([*HITS, ["a", "zz", "5"]], LISTED, "hits.csv: line 7, column '2': 'zz' is not a name in"),
        ([["zz", "a", "5"], *HITS], LISTED, "line 1, column '1': 'zz' is not a name"),
        ([HEADER, *HITS, ["a", "", "5"]], LISTED, "line 8, column 'target': the cell is empty"),
        ([["a", "b", "NA"], *HITS], LISTED, "line 1, column '3': 'NA' is not a number"),
        ([["a", "b", "#DIV/0!"], *HITS], LISTED, "line 1, column '3': '#DIV/0!' is not a number"),
        ([["a", "b", "about 90"], *HITS], LISTED, "line 1, column '3': 'about 90' is not a number"),
        ([HEADER, ["a", "b", "failed"], *HITS], LISTED, "line 2, column 'identity': 'failed' is"),
        ([HEADER, ["a", "zz", "failed"], *HITS], LISTED, "line 2, column 'target': 'zz' is not a"),
        ([["a", "b", ""], *HITS], LISTED, "line 1, column '3': the cell is empty"),
        ([*HITS, ["a", "b", "101"]], LISTED, "line 7, column '3': '101' is above --similarity"),
        ([["a", "b", "-1"]], LISTED[:2], "line 1, column '3': '-1' is negative"),
        (HITS, LISTED[:2], "line 1, column '3': '100.0' compares a row with itself; these look"),
        ([["a", "a", "0"], ["a", "b", "3"]], LISTED, "leave that flag out"),
        ([hit[::-1] for hit in HITS], LISTED, "check --id and --pair-columns"),
        ([hit[:2] for hit in HITS], LISTED, "two names and a value"),
        (HITS, [*LISTED, "--pair-columns", "1,2"], "two names and a value"),
        (HITS, [*LISTED, "--pair-columns", "1,2,2"], "three different columns"),
        (HITS, ["--id", "site"], "line 3, column 'site': 'x' is on line 2 too"),
        (HITS, [], "--pairs and --id go together"),
        (HITS, [*LISTED, "--metric", "cosine"], "leave out --columns and --metric"),
    ],
)
def test_bad_pairs(file, hits, flags, message):
    done = invoke("max-split", file(TABLE), "--pairs", file(saved(hits), "hits.csv"), *flags)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


MATRIX = squareform([0.125, 9.5, 10.25, 3.5, 8.75, 1.5])
CELLS = [[str(own) for own in row] for row in MATRIX]


def square(names="abcd", corner="", cells=CELLS):
    return [[corner, *names], *([name, *row] for name, row in zip(names, cells, strict=True))]


SQUARE_FORMS = {
    "names": saved(square()),
    "mash": saved(square(corner="#query"), "\t"),
    "numbers as names": saved(square("0123")),
    "numbers and a corner": saved(square("0123", "id")),
    "numbers from 1": saved(square("1234", "id")),
    "bare": saved(CELLS),
    "spaces": saved(CELLS, " "),
    "header alone": saved([list("abcd"), *CELLS]),
    "header of numbers alone": saved([list("0123"), *CELLS]),
    "row names alone": saved(square()[1:]),
    "R": saved([list("abcd"), *square()[1:]], "\t"),
    "other column names": saved([["", "V1", "V2", "V3", "V4"], *square()[1:]]),
    "names that R has changed": saved(
        [["", "a.1", "X2", "c", "d"], *square(["a-1", "2", "c", "d"])[1:]]
    ),
    "upper-case header": saved([["", *"ABCD"], *square()[1:]]),
    "columns in another order": saved([[row[0], *row[:0:-1]] for row in square()]),
    "PHYLIP": "4\n" + saved(square()[1:], "\t"),
    "title": "Distances, 2026\n\n" + saved(square()),
    "decimal commas": saved(commas(square("äbcd")), ";", "\r\n").encode("cp1252"),
    "UTF-16": saved(square(), "\t").encode("utf-16"),
    "trailing separators": saved([[*row, ""] for row in CELLS]),
    "infinity": saved(square()).replace("10.25", "Inf"),
}


@pytest.mark.parametrize("form", SQUARE_FORMS)
def test_every_form_of_a_square_table(file, form):
    flags = [file(SQUARE_FORMS[form]), "-k", 2, "--metric", "precomputed"]
    assert_same(solved("max-split", *flags), partita.max_split(MATRIX, 2, **GIVEN))
    assert_same(solved("min-diameter", *flags), partita.min_diameter(MATRIX, 2, **GIVEN))


def test_square_tables_in_typed_files_and_of_similarities(file):
    pd.DataFrame(MATRIX, list("abcd"), list("abcd")).to_parquet("named.parquet")
    pl.DataFrame(MATRIX.astype(np.float32)).write_parquet("bare.parquet")
    similar = saved(square(cells=(20 - MATRIX).tolist()))
    for source in (
        ["named.parquet"],
        ["bare.parquet"],
        [workbook(square(), "named.xlsx")],
        [workbook(CELLS, "bare.xlsx")],
        [file(similar), "--similarity", 20],
    ):
        answer = solved("max-split", *source, "-k", 2, "--metric", "precomputed")
        assert_same(answer, partita.max_split(MATRIX, 2, **GIVEN))


def test_a_square_table_comes_back_and_can_be_audited(file):
    flags = ["--metric", "precomputed"]
    done = spawn("folds", file(saved(square())), "-k", "2", *flags, "-o", "out.csv")
    assert done.returncode == 0
    labels = partita.make_folds(MATRIX, 2, **GIVEN).labels
    rows = zip(square(), ["fold", *labels], strict=True)
    assert Path("out.csv").read_text() == saved([[*row, label] for row, label in rows])
    assert solved("leaks", "out.csv", "--folds", "fold", *flags)["split"] == 3.5
    assert solved("min-diameter", "out.csv", "-k", 1, "--by", "fold", *flags)["objective"] == 1.5


@pytest.mark.parametrize(
    "form", ["names", "mash", "numbers as names", "decimal commas", "title", "upper-case header"]
)
def test_a_square_table_is_not_taken_for_coordinates(file, form):
    done = invoke("max-split", file(SQUARE_FORMS[form]), "-k", 2)
    assert done.status == 2
    assert "pass --metric precomputed" in done.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (saved(square()[:-1]), "column 'd' has no row of that name"),
        (saved([row[:-1] for row in square()]), "line 5, column '': 'd' has no column"),
        (saved(CELLS[:2]), "2 rows and 4 columns"),
        (saved(square()).replace("\nc,", "\nz,"), "line 4, column '': 'z' has no column"),
        (saved(square()).replace("3.5", "x", 1), "line 3, column 'c': 'x' is not a number"),
        (saved(square()).replace("3.5", "", 1), "line 3, column 'c': the cell is empty"),
        (saved(square()).replace("3.5", "-3.5"), "line 3, column 'c': '-3.5' is negative"),
        (saved(square()).replace("3.5", "4", 1), "'4' differs from '3.5' in line 4, column 'b'"),
        (saved(square(cells=(20 - MATRIX).tolist())), "pass --similarity"),
        (saved(square()).replace("d,10.25,8.75,1.5,0", "d,10.25,8.75,1.5,1"), "line 5, column 'd'"),
    ],
    ids=range(10),
)
def test_bad_square_tables(file, text, message):
    done = invoke("max-split", file(text), "-k", 2, "--metric", "precomputed")
    assert (done.status, done.out) == (2, "")
    assert message in done.err


VECTORS = np.random.default_rng(0).normal(size=(20, 8)).astype(np.float32)


@pytest.mark.parametrize("dtype", [pl.List(pl.Float32), pl.Array(pl.Float32, 8)])
def test_vectors_in_parquet(file, dtype):
    frame = pl.DataFrame({"id": range(20), "emb": pl.Series(VECTORS).cast(dtype)})
    frame.write_parquet("in.parquet")
    flags = ["in.parquet", "-k", "2", "--metric", "cosine"]
    expected = partita.max_split(VECTORS, 2, metric="cosine")
    assert_same(solved("max-split", *flags, "--columns", "emb", "--plot", "out.png"), expected)
    assert spawn("folds", *flags, "-o", "out.parquet").returncode == 0
    labels = partita.make_folds(VECTORS, 2, metric="cosine").labels
    assert pl.read_parquet("out.parquet").equals(frame.with_columns(fold=labels))
    assert "use -o with .parquet" in invoke("folds", *flags).err


def test_a_bad_vector_is_named_by_its_row(file):
    pl.DataFrame({"emb": [[1.0] * 300, [2.0] * 300, [3.0] * 299]}).write_parquet("in.parquet")
    done = invoke("max-split", "in.parquet", "--json")
    assert "column 'emb' has vectors of length 300, but one of length 299 at row 3" in done.err


def test_packed_bits(file):
    bits = np.random.default_rng(0).random((12, 64)) < 0.5
    packed = np.packbits(bits, axis=1)
    hashes = packed.view(np.uint64).ravel()
    columns = {"lists": packed, "bytes": list(map(bytes, packed)), "signed": hashes.view(np.int64)}
    pl.DataFrame(columns).write_parquet("in.parquet")
    text = [file(saved([["hash"], *hashes[:, None]])), "--columns", "hash"]
    for source in [text, *(["in.parquet", "--columns", name] for name in columns)]:
        answer = solved("max-split", *source, "--bits", "-k", 3)
        assert_same(answer, partita.max_split(pdist(bits, "hamming"), 3, **GIVEN))
    assert "pass --bits" in invoke("max-split", *text, "--metric", "hamming").err


@pytest.mark.parametrize(
    "values",
    [
        ["1.00", "1.10", "4.00", "4.10"],
        ["1,00", "1,1", "4", "4,10"],
        ["1700000001.000001", "1700000001.100001", "1700000004.000003", "1700000004.100003"],
    ],
)
def test_decimals_compare_exactly(file, values):
    source = file(saved([["x", "w"], *([own, 1] for own in values)], ";"))
    flags = [source, "--columns", "x"]
    for more in ([], ["--weights", "w"]):
        answer = solved("fewest-clusters", *flags, "--max-diameter", "0.10", *more)
        assert answer["labels"] == [0, 0, 1, 1]
    assert solved("fewest-clusters", *flags, "--max-diameter", "0.0999999")["n_clusters"] == 4
    for command in ("min-range", "min-diameter"):
        done = spawn(command, *flags, "-k", "2", "--json")
        assert json.loads(done.stdout)["objective"] == 0.1
    assert solved("leaks", *flags, "--folds", "x", "--leak-below", "0.1")["leaking"] == 0
