"""The subcommands and their flags."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

from .._core import __version__

_COMMANDS = {
    "max-split": (
        "clusters as far apart as possible",
        "samples.csv --columns x,y -k 5 --max-size 250 -o folds.csv",
    ),
    "min-diameter": (
        "clusters whose widest is as narrow as possible",
        "sites.xlsx --columns lat,lon --metric great_circle -k 8 -o regions.xlsx",
    ),
    "fewest-clusters": (
        "the fewest clusters within a diameter",
        "clicks.csv --columns time --by user --max-diameter 5min -o visits.csv",
    ),
    "min-range": (
        "one column in bands of least width",
        "prices.csv --columns price -k 4 --plot bands.png -o bands.csv",
    ),
}


def number(text: str) -> int | float:
    try:
        return int(text)
    except ValueError:
        return float(text)


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "partita",
        description="Add a cluster column to a table. Size limits always hold, and every answer "
        "carries a proven bound.",
        epilog="Exit status: 0 solved, 2 bad input, 3 infeasible, 4 search limit.",
    )
    parser.add_argument("--version", action="version", version=f"partita {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (purpose, example) in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=purpose,
            description=f"Find {purpose}." if name != "min-range" else f"Put {purpose}.",
            epilog=f"example:\n  partita {name} {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        _add_problem(command, name)
        _add_files(command)
    return parser.parse_args(argv)


def _add_problem(command: argparse.ArgumentParser, name: str) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="CSV, TSV, Parquet, xlsx or xlsm; - for standard input")
    add("--columns", metavar="A,B", help="what to measure; by default, the numeric columns")
    if name == "fewest-clusters":
        add(
            "--max-diameter",
            required=True,
            metavar="D",
            help="a number, or for times a duration such as 5min",
        )
    else:
        add(
            "-k",
            dest="n_clusters",
            type=int,
            required=name != "max-split",
            metavar="N",
            help="the number of clusters",
        )
    if name == "max-split":
        add("--max-clusters", type=int, metavar="N", help="from 2 to so many, in place of -k")
        add(
            "--no-refine",
            dest="refine",
            action="store_false",
            help="skip the choice, among equally good answers, of one that looks like regions",
        )
    add("--min-size", type=number, metavar="S", help="the least size of a cluster")
    add("--max-size", type=number, metavar="S", help="the greatest size of a cluster")
    if name == "min-range":
        add(
            "--objective",
            choices=["max", "sum", "normalized"],
            default="max",
            help="how the bands' ranges add up; max by default",
        )
        command.set_defaults(weights=None, metric=None)
    else:
        add("--weights", metavar="COL", help="each row's size; 1 by default")
        add(
            "--metric",
            default="euclidean",
            metavar="M",
            help="euclidean by default; great_circle gives km from latitude and longitude",
        )
    add("--by", metavar="COL", help="solve each group of rows on its own")
    add("--time-limit", type=float, metavar="T", help="seconds of search, for each group")


def _add_files(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help=".csv, .tsv, .txt, .parquet, .xlsx or .xlsm; by default, standard output",
    )
    add("--plot", type=Path, metavar="OUT.png", help="draw the result")
    add("--json", action="store_true", help="write the result to standard output, not the table")
    add("--name", default="cluster", metavar="COL", help="the new column; cluster by default")
    add("--replace", action="store_true", help="overwrite a column of that name")
    add = command.add_argument_group("input, where it cannot be told from the file").add_argument
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="how to read 03/04/2026")
    add("--separator", metavar="SEP", help="one character, or tab")
    add("--encoding", metavar="NAME", help="such as cp1251 or shift_jis")
    add("--header-line", type=int, metavar="N", help="the line of column names; 0 if there is none")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
