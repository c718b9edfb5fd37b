"""The list of pairs of ``--pairs``: two names and a value a line."""

from __future__ import annotations

import codecs
import re
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError, message_of
from .._inputs.graph import Graph
from .._messages import argument, reworded
from ._contradictions import ensure_consistent
from ._distances import read_values
from ._doubts import warn_of_doubts
from ._given import Given
from ._names import Rows, complete, exact_rows, row_names
from ._pair_file import could_be_title, read_pair_file
from ._sheet import Sheet, counted, folded

#: The options of a table that the file of pairs has for itself.
_PAIR_OPTIONS = {name: argument(f"pair_{name}") for name in ("header_line", "separator", "sheet")}


class Pairs(NamedTuple):
    graph: Graph
    #: The words for them in the summary.
    source: str


def read_pairs(rows: Sheet, id_column: int, arguments: Namespace) -> Pairs:
    """The pairs as a graph on the ``rows``."""
    with ThreadPoolExecutor(3) as pool:
        return _read_pairs(rows, id_column, arguments, pool)


def _read_pairs(
    rows: Sheet, id_column: int, arguments: Namespace, pool: ThreadPoolExecutor
) -> Pairs:
    """Most steps use one core, so those that do not depend on each other run side by side."""
    named = pool.submit(row_names, rows, id_column)
    source = "standard input" if arguments.pairs == "-" else arguments.pairs
    among = f"column {rows.names[id_column].strip()!r} of {arguments.file}"
    try:
        sheet, (first, second, value), title = read_pair_file(named.result, arguments)
        values = pool.submit(read_values, sheet, value, arguments)
        names = named.result()
        _note_header_of_names(sheet, (first, second), names, arguments)
        sides = list(pool.map(partial(exact_rows, sheet, names), (first, second)))
        complete(sheet, Rows(names, among), (first, second), sides)
        is_self = sides[0] == sides[1]
        lone_rows = pool.submit(_count_lone, sides, is_self, len(names))
        stacked = pool.submit(np.stack, sides, axis=1, dtype=np.int64)
        given = Given(*values.result(), sides[0], is_self)
        ensure_consistent(sheet, value, given, arguments.similarity)
    except InputError as error:
        # A fault among the rows' own names comes first, and is not one of this file.
        named.result()
        raise InputError(_of_pair_file(message_of(error), source)) from error
    column = f"column {sheet.names[value].strip()} of {source}"
    warn_of_doubts(given, title, column, arguments)
    rows.notes += [_of_pair_file(note, source) for note in sheet.notes]
    if (lone := lone_rows.result()) == len(names):
        rows.notes.append(_without_pairs(sheet, source, arguments))
    elif lone:
        rows.notes.append(f"{counted(lone, 'row')} {'is' if lone == 1 else 'are'} in no pair.")
    graph = Graph._from_fields(
        edges=stacked.result(), weights=given.distances, n_vertices=len(names), directed=False
    )
    return Pairs(graph, f"{column} ({counted(len(is_self), 'pair')})")


def _note_header_of_names(
    sheet: Sheet, columns: tuple[int, int], names: pl.Series, arguments: Namespace
) -> None:
    """Notes a guessed header whose titles are ``names`` of rows, since it may be a faulty pair."""
    titles = [sheet.names[at].strip() for at in columns]
    if sheet.has_guessed_header(arguments.pair_header_line) and all(
        could_be_title(name) and name in names for name in titles
    ):
        sheet.notes.append(
            f"The line with {titles[0]!r} and {titles[1]!r} is read as the header, although "
            "rows have those names; if it is a pair, give it a number as its value."
        )


def _of_pair_file(message: str, source: str) -> str:
    # To take a faulty pair for the header would drop it, so that is not advised.
    remedies = {"header_line": ""}
    return f"{source}: " + reworded(message, argument=_PAIR_OPTIONS.get, remedy=remedies.get)


def _without_pairs(sheet: Sheet, source: str, arguments: Namespace) -> str:
    header = f", only the header {' '.join(sheet.names)[:60]!r}" * sheet.has_header
    outcome = (
        "any folds are free of leaks among the listed pairs"
        if arguments.command in ("folds", "leaks")
        else "all rows count as infinitely far apart"
    )
    return (
        f"{source} lists no pairs{' of two different rows' if len(sheet.lines) else header}, so "
        f"{outcome}. If you expected some, check that the search ran to its end."
    )


def _count_lone(sides: list[NDArray[np.uint32]], is_self: NDArray[np.bool_], count: int) -> int:
    """How many of the ``count`` rows are paired with no other."""
    is_paired = np.zeros(count, bool)
    for side in sides:
        is_paired[side[~is_self]] = True
    return count - int(is_paired.sum())


def separator_of_names(data: bytes, arguments: Namespace) -> str | None:
    """A comma for a table of the names alone, which may hold bars as sp|P01308|INS does."""
    head = data[: 2**16].removeprefix(codecs.BOM_UTF8)
    first = head.partition(b"\n")[0].decode(errors="replace")
    is_alone = folded(first) == folded(arguments.id) or arguments.header_line == 0
    return "," if is_alone and not re.search(rb"[\t;,]", head) else None


def as_condensed(graph: Graph, sheet: Sheet, rows: NDArray[np.int64]) -> NDArray[np.float64]:
    """A list that holds every pair of some ``rows`` of the ``sheet``, as a condensed matrix."""
    count = graph.n_vertices
    is_pair = graph.edges[:, 0] != graph.edges[:, 1]
    low, high = np.sort(graph.edges[is_pair], axis=1).T
    places = low * (2 * count - low - 3) // 2 + high - 1
    distinct, firsts = np.unique(places, return_index=True)
    if len(distinct) < count * (count - 1) // 2:
        partners = np.bincount(np.concatenate([low[firsts], high[firsts]]), minlength=count)
        row = int(partners.argmin())
        paired = np.concatenate([[row], high[low == row], low[high == row]])
        other = int(np.setdiff1d(np.arange(count), paired)[0])
        raise InputError(
            f"min-diameter needs a distance for every pair, but --pairs has none for "
            f"{sheet.place(int(rows[row]))} and {sheet.place(int(rows[other]))}; fewest-clusters "
            "takes a list that leaves out the far pairs"
        )
    distances = np.full(len(distinct), np.inf)
    np.minimum.at(distances, places, graph.weights[is_pair])
    return distances
