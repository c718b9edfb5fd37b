"""The subcommands and their flags."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

from .._core import __version__
from .._errors import InputError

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
    "folds": (
        "folds for cross-validation that leak as little as possible",
        "proteins.csv --pairs hits.tsv --id name --similarity 100 --shares 80,10,10",
    ),
    "leaks": (
        "how near each row is to another fold, in folds from any tool",
        "texts.parquet --metric cosine --folds split --leak-below 0.05 --json",
    ),
}
_NEW_COLUMN_NAMES = {"folds": "fold", "leaks": "fold_distance"}
#: The columns that the commands add by default.
NEW_COLUMNS = ("cluster", *_NEW_COLUMN_NAMES.values())
#: The arguments that are distances.
LIMITS = ("max_diameter", "min_split", "leak_below")
_OF_PAIRS = ("pair_columns", "pair_header_line", "pair_separator", "pair_sheet")
_DISTANCE = "a number, or for times a duration such as 5min"


def number(text: str) -> int | float:
    try:
        return int(text)
    except ValueError:
        return float(text)


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "partita",
        description="Add a column of clusters or folds to a table. Size limits always hold, and "
        "every answer carries a proven bound.",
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
        if name == "min-range":
            command.set_defaults(metric=None, pairs=None, similarity=None, bits=False)
        else:
            _add_measure(command)
        _add_files(command, _NEW_COLUMN_NAMES.get(name, "cluster"))
    arguments = parser.parse_args(argv)
    if arguments.command != "min-range":
        _settle_measure(arguments)
    return arguments


def _settle_measure(arguments: argparse.Namespace) -> None:
    """Refuses flags that contradict each other, and fills in the metric."""
    has_pairs = arguments.pairs is not None
    if has_pairs != (arguments.id is not None):
        raise InputError(
            "--pairs and --id go together: --id names the column that the pairs refer to"
        )
    for flag in _OF_PAIRS:
        if not has_pairs and getattr(arguments, flag) is not None:
            raise InputError(f"--{flag.replace('_', '-')} goes only with --pairs")
    if has_pairs and (arguments.columns or arguments.metric not in (None, "precomputed")):
        raise InputError("--pairs gives the distances, so leave out --columns and --metric")
    if arguments.pairs == arguments.file == "-":
        raise InputError("only one of FILE and --pairs can be standard input")
    if arguments.metric == "precomputed_lower":
        raise InputError("a table of distances goes with --metric precomputed")
    if arguments.metric is None:
        arguments.metric = (
            "precomputed" if has_pairs else "hamming" if arguments.bits else "euclidean"
        )
    is_given = arguments.metric == "precomputed"
    if arguments.similarity is not None and not is_given:
        raise InputError("--similarity goes with --pairs or --metric precomputed")
    if arguments.similarity is not None and not abs(arguments.similarity) < 1e300:
        raise InputError("--similarity needs a finite number")
    if is_given and arguments.bits:
        raise InputError("--bits describes columns, and goes with no given distances")
    if is_given and arguments.plot and arguments.command in ("min-diameter", "fewest-clusters"):
        raise InputError("--plot draws coordinates, which given distances lack")


def _add_clusters(command: argparse.ArgumentParser, name: str) -> None:
    add = command.add_argument
    if name == "fewest-clusters":
        add("--max-diameter", required=True, metavar="D", help=_DISTANCE)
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
        add("--max-clusters", type=int, metavar="N", help="from 2 to this many, in place of -k")
    if name != "min-range":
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


def _add_folds(command: argparse.ArgumentParser) -> None:
    add = command.add_mutually_exclusive_group().add_argument
    add("-k", dest="n_clusters", type=int, metavar="N", help="this many equal folds; 5 by default")
    add("--shares", metavar="80,10,10", help="the share of each fold, in place of -k")
    add = command.add_argument
    add(
        "--balance",
        type=float,
        metavar="B",
        help="the fraction by which a fold may stray from its share; 0.05 by default",
    )
    add("--groups", metavar="COL", help="rows of one group share a fold")
    add("--stratify", metavar="COL", help="classes, which are evened out where that costs nothing")
    add("--class-balance", type=float, metavar="B", help="a hard limit like --balance, by class")
    add("--min-split", metavar="D", help=f"drop rows to keep the folds this far apart: {_DISTANCE}")
    add("--leak-below", metavar="D", help="keep few rows nearer than this to another fold")
    add(
        "--no-refine",
        dest="refine",
        action="store_false",
        help="skip the choice, among equally good answers, of one that leaks little",
    )


def _add_leaks(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--folds", required=True, metavar="COL", help="each row's fold; empty if it has none")
    add("--leak-below", metavar="D", help="count the rows nearer than this to another fold")


def _add_problem(command: argparse.ArgumentParser, name: str) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="CSV, TSV, Parquet, xlsx or xlsm; - for standard input")
    add("--columns", metavar="A,B", help="what to measure; by default, the numeric columns")
    if name == "folds":
        _add_folds(command)
    elif name == "leaks":
        _add_leaks(command)
    else:
        _add_clusters(command, name)
    if name in ("min-range", "leaks"):
        command.set_defaults(weights=None)
    else:
        add("--weights", metavar="COL", help="each row's size; 1 by default")
    add("--by", metavar="COL", help="take each group of rows on its own")
    if name != "leaks":
        add("--time-limit", type=float, metavar="T", help="seconds of search, for each group")


def _add_measure(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("distances").add_argument
    add(
        "--metric",
        metavar="M",
        help="euclidean by default; great_circle gives km from latitude and longitude; with "
        "precomputed, FILE is a square table of distances",
    )
    add("--bits", action="store_true", help="the column holds packed bits, such as hashes")
    add("--pairs", metavar="PAIRS", help="a second table, with two names and a distance a line")
    add("--id", metavar="COL", help="the column of FILE that holds those names")
    add("--pair-columns", metavar="A,B,V", help="by name or from 1; by default, the first three")
    add(
        "--similarity",
        type=number,
        metavar="MAX",
        help="the given values are similarities, and the distance is MAX minus the value",
    )
    add("--pair-header-line", type=int, metavar="N", help="as --header-line, for PAIRS")
    add("--pair-separator", metavar="SEP", help="as --separator, for PAIRS")
    add("--pair-sheet", metavar="NAME", help="as --sheet, for PAIRS")


def _add_files(command: argparse.ArgumentParser, column: str) -> None:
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
    add("--name", default=column, metavar="COL", help=f"the new column; {column} by default")
    add("--replace", action="store_true", help="overwrite a column of that name")
    add = command.add_argument_group("input, where it cannot be told from the file").add_argument
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="how to read 03/04/2026")
    add("--separator", metavar="SEP", help="one character, or tab")
    add("--encoding", metavar="NAME", help="such as cp1251 or shift_jis")
    add("--header-line", type=int, metavar="N", help="the line of column names; 0 if there is none")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
