"""``partita folds`` and ``partita leaks``."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from scipy.spatial.distance import cdist

import partita
from support.command import invoke, saved, solved

RNG = np.random.default_rng(0)
POINTS = RNG.random((60, 2)).round(4)
FRAME = pl.DataFrame(POINTS, ["x", "y"]).with_columns(
    kind=RNG.integers(0, 2, 60), patient=RNG.integers(0, 30, 60), w=RNG.integers(1, 4, 60)
)
LINE = saved([["x"], [0], [1], [3], [5], [6]])


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("-k 3 --balance 0.3 --no-refine", {"parts": 3, "balance": 0.3, "refine": False}),
        ("--shares 80,10,10 --weights w", {"parts": [80, 10, 10], "weights": FRAME["w"]}),
        ("-k 2 --groups patient", {"parts": 2, "groups": FRAME["patient"]}),
        ("--stratify kind --class-balance 0.1", {"stratify": FRAME["kind"], "class_balance": 0.1}),
        ("-k 2 --min-split 0.2", {"parts": 2, "min_split": 0.2}),
        ("-k 2 --leak-below 0.2", {"parts": 2, "leak_below": 0.2}),
    ],
)
def test_folds_are_those_of_the_library(file, flags, options):
    FRAME.write_parquet("in.parquet")
    answer = solved("folds", "in.parquet", "--columns", "x,y", *flags.split())
    folds = partita.make_folds(POINTS, **options)
    assert answer["labels"] == folds.labels.tolist()
    for name in ("objective", "bound", "optimal", "split", "sizes", "dropped"):
        assert np.array_equal(answer[name], getattr(folds, name))
    if "leak_below" in options:
        assert answer["leaking"] == (partita.nearest_outside(POINTS, folds) < 0.2).sum()


def test_the_summary_of_folds(file):
    rows = [["x", "kind"], *zip([0, 1, 3, 5, 6], "aaabb", strict=True)]
    flags = ["-k", 2, "--min-split", 4, "--stratify", "kind", "--leak-below", 4.5]
    done = invoke("folds", file(saved(rows)), *flags)
    assert done.out == "x,kind,fold\n0,a,0\n1,a,0\n3,a,\n5,b,1\n6,b,1\n"
    assert done.err.splitlines() == [
        "5 rows, measured on x.",
        "2 folds of size 2, 2.",
        "Rows dropped: 1, proven optimal.",
        "1 row of 5 (20%) dropped, and left without a fold. Smallest distance between folds: 4.",
        "Rows of each class, fold by fold:",
        "  a: 2, 0",
        "  b: 0, 2",
        "Distance to another fold: least 4, 1% 4, 5% 4, 25% 4, median 4, 75% 5, greatest 5.",
        "Leaking: 2 of 4 rows (50%) with a row of another fold nearer than 4.5.",
        "Warning: fold 0 has no row of the class 'b', which has 2 in all; under --min-split, "
        "--class-balance may be met by dropping rows of the class, so pass that distance as "
        "--leak-below instead, with --min-split 0 and --class-balance 0. All of its rows are in "
        "fold 1, because they lie close together, so a model gets none of them either to learn "
        "from or to be tested on. The same goes for 1 more of the 2 classes.",
    ]


def read_sheet(name):
    """pandas refuses to read with the oldest openpyxl that is supported."""
    header, *rows = openpyxl.load_workbook(name).active.values
    return pd.DataFrame(rows, columns=header)


@pytest.mark.parametrize("extension", ["csv", "parquet", "xlsx"])
def test_dropped_rows_and_distances_are_written_in_place(file, extension):
    name = f"table.{extension}"
    read, write = {
        "csv": (pd.read_csv, pd.DataFrame.to_csv),
        "parquet": (pd.read_parquet, pd.DataFrame.to_parquet),
        "xlsx": (read_sheet, pd.DataFrame.to_excel),
    }[extension]
    write(pd.DataFrame({"x": [0, 1, 3, 5.5, 6]}), name, index=False)
    assert invoke("folds", name, "-k", 2, "--min-split", 4, "-o", name).status == 0
    done = invoke("leaks", name, "--folds", "fold", "-o", name)
    assert "1 row without a fold left out" in done.err
    table = read(name).astype(float).fillna(-9)
    assert table["fold"].tolist() == [0, 0, -9, 1, 1]
    assert table["fold_distance"].tolist() == [5.5, 4.5, -9, 4.5, 5]


def test_an_infinite_distance_in_a_workbook(file):
    pd.DataFrame({"id": list("abc"), "f": [0, 1, 1]}).to_excel("in.xlsx", index=False)
    flags = ["--folds", "f", "--pairs", file("a,b,0.5\n"), "--id", "id", "-o", "in.xlsx"]
    assert (
        "0.5: line 2 (a, fold 0) and line 3 (b, fold 1)" in invoke("leaks", "in.xlsx", *flags).err
    )
    column = openpyxl.load_workbook("in.xlsx").active["C"]
    assert [cell.value for cell in column] == ["fold_distance", 0.5, 0.5, "inf"]


@pytest.mark.parametrize("by", [[], ["--by", "kind"]])
def test_leaks_against_all_pairs(file, by):
    parts = np.array(["train", "test", "dev", ""])[np.arange(60) % 4]
    points = POINTS.round(1)
    FRAME.with_columns(x=points[:, 0], y=points[:, 1], part=parts).write_csv("in.csv")
    flags = ["--columns", "x,y", "--folds", "part", "--leak-below", 0.15, *by]
    answer = solved("leaks", "in.csv", *flags)
    kinds = FRAME["kind"].to_numpy() * bool(by)
    counts = (parts[:, None] != parts) & (parts != "") & (kinds[:, None] == kinds)
    matrix = np.where(counts, cdist(points, points), np.inf)
    expected = np.where(parts != "", matrix.min(axis=1), np.nan)
    np.testing.assert_allclose(np.array(answer["distances"], float), expected)
    assert (answer["folds"], answer["sizes"]) == (["dev", "test", "train"], [15, 15, 15])
    assert answer["leaking_share"] == (expected < 0.15).sum() / 45
    assert answer["quantiles"]["0.5"] == pytest.approx(np.nanmedian(expected))
    assert answer["split"] == answer["nearest_pairs"][0]["distance"] == np.nanmin(expected)
    assert len({tuple(pair["rows"]) for pair in answer["nearest_pairs"]}) == 5
    for pair in answer["nearest_pairs"]:
        assert matrix[tuple(pair["rows"])] == pytest.approx(pair["distance"])


def test_times_take_durations(file):
    times = [f"2026-01-05 10:{minute:02}" for minute in (0, 1, 3, 5, 6)]
    source = file(saved([["time"], *([own] for own in times)]))
    done = invoke("folds", source, "-k", 2, "--min-split", "4min", "-o", "out.csv")
    assert "Smallest distance between folds: 4min" in done.err
    answer = solved(
        "leaks", "out.csv", "--folds", "fold", "--leak-below", "5min", "--plot", "a.png"
    )
    assert (answer["distances"], answer["leaking"]) == ([300, 240, None, 240, 300], 2)
    assert "--min-split 2d " in invoke("folds", source, "-k", 2, "--min-split", "48h").err
    assert "needs a duration" in invoke("folds", source, "--min-split", 4).err


def test_folds_by_group_and_their_picture(file):
    FRAME.write_csv("in.csv")
    flags = ["--columns", "x,y", "-k", 2, "--by", "kind", "--plot", "out.svg"]
    labels = np.array(solved("folds", "in.csv", *flags)["labels"])
    rows = FRAME["kind"].to_numpy() == 1
    assert labels[rows].tolist() == partita.make_folds(POINTS[rows], 2).labels.tolist()
    assert Path("out.svg").read_text().count("distance to another fold") == 2


@pytest.mark.parametrize(
    ("text", "flags", "status", "message"),
    [
        (LINE, "folds -k 6", 2, "-k 6 is more than the 5 rows"),
        (LINE, "folds --shares 80", 2, "--shares needs two positive numbers"),
        (LINE, "folds --shares 80,x", 2, "--shares needs two positive numbers"),
        (LINE, "folds -k 2 --min-split -1", 2, "--min-split is -1"),
        (LINE, "folds -k 2 --class-balance 0.1", 2, "--stratify"),
        (LINE, "folds -k 2 --min-split 9", 3, "--min-split 9"),
        (LINE, "folds --similarity 1", 2, "--similarity goes with"),
        ("x,g\n1,a\n2,\n", "folds -k 2 --groups g", 2, "line 3, column 'g': the cell is empty"),
        ("x,y\n1,0.5\n2,0.7\n", "folds -k 2 --stratify y", 2, "bin continuous values"),
        ("x,f\n1,a\n2,a\n", "leaks --folds f", 2, "two folds or more"),
        (LINE, "leaks --folds f", 2, "no column is called 'f'"),
    ],
)
def test_refusals(file, text, flags, status, message):
    command, *rest = flags.split()
    done = invoke(command, file(text), *rest)
    assert (done.status, done.out) == (status, "")
    assert message in done.err
