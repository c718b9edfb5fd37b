"""What the command measures: columns, a square table or a list of pairs."""

from __future__ import annotations

from argparse import Namespace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._inputs.bits import Bits
from .._inputs.graph import Graph
from .._inputs.scale import measures_differences
from .._inputs.table import Table
from ._numbers import as_decimals
from ._pairs import as_condensed, read_pairs
from ._phylip import Square
from ._selection import Selection
from ._sheet import Sheet
from ._square import read_square
from ._units import Unit


class Measure(NamedTuple):
    #: The ``X`` of each group of the table.
    parts: list[Any]
    #: None for the values of min-range.
    metric: str | None
    unit: Unit
    #: What follows "measured on" in the summary.
    source: str
    #: Whether pairs may be missing, so that no guarantee covers them.
    is_listed: bool = False


def measure(sheet: Sheet, selection: Selection, table: Table, arguments: Namespace) -> Measure:
    spans = list(pairwise(table.starts.tolist()))
    order = np.arange(len(sheet.lines)) if table.order is None else table.order
    similar = "" if arguments.similarity is None else f"{arguments.similarity} minus "
    if arguments.pairs is not None:
        graph, source = read_pairs(sheet, selection.id_column, arguments)
        parts: list[Any] = [graph] if len(spans) == 1 else _subgraphs(graph, order, table.starts)
        if arguments.command != "min-diameter":
            return Measure(parts, "precomputed", Unit(), similar + source, True)
        parts = [
            as_condensed(part, sheet, order[start:end])
            for part, (start, end) in zip(parts, spans, strict=True)
        ]
        return Measure(parts, "precomputed", Unit(), similar + source)
    if arguments.metric == "precomputed":
        matrix = read_square(sheet, selection.taken, arguments)
        parts = [
            matrix if len(spans) == 1 else taken(matrix, order[start:end], "precomputed")
            for start, end in spans
        ]
        source = f"{similar}the table's {'similarities' if similar else 'distances'}"
        is_listed = isinstance(sheet, Square) and sheet.has_gaps
        return Measure(parts, "precomputed", Unit(), source, is_listed)
    unit = Unit.of_column(selection.frame[selection.columns[0]].dtype, arguments.metric)
    X = _bits(selection, table) if arguments.bits else table.matrix(selection.columns)
    is_line = arguments.metric is None or measures_differences(arguments.metric)
    if is_line and len(selection.columns) == 1 and isinstance(X, np.ndarray):
        column = next(iter(selection.values))
        # The floats of a Parquet file were never decimals.
        if sheet.cells[column].dtype == pl.String and X.dtype.kind == "f":
            decimals = as_decimals(sheet.cells[column], selection.values[column])
            X = X if decimals is None else decimals if table.order is None else decimals[order]
    parts = [X[start:end] for start, end in spans]
    return Measure(parts, arguments.metric, unit, ", ".join(selection.columns))


def _bits(selection: Selection, table: Table) -> Bits:
    if len(selection.columns) != 1:
        raise InputError(
            f"--bits takes one column; choose among {selection.columns} with --columns"
        )
    cells = selection.frame[selection.columns[0]]
    if cells.dtype == pl.Binary:
        bits = Bits(cells.to_list())
        return bits if table.order is None else bits[table.order]
    words = np.asarray(table.matrix(selection.columns))
    if words.dtype.kind not in "iu":
        raise InputError(f"--bits needs integers or bytes, which column {cells.name!r} lacks")
    return Bits(words.view(f"u{words.itemsize}"))


def _subgraphs(graph: Graph, order: NDArray[np.int64], starts: NDArray[np.int64]) -> list[Graph]:
    """The pairs within each group, between the group's own row numbers."""
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    ends = places[graph.edges]
    groups = np.repeat(np.arange(len(starts) - 1), np.diff(starts))[ends]
    inner = np.flatnonzero(groups[:, 0] == groups[:, 1])
    inner = inner[np.argsort(groups[inner, 0], kind="stable")]
    shares = np.split(inner, groups[inner, 0].searchsorted(np.arange(1, len(starts) - 1)))
    return [
        _graph(ends[pairs] - start, graph.weights[pairs], end - start)
        for pairs, (start, end) in zip(shares, pairwise(starts.tolist()), strict=True)
    ]


def _graph(ends: NDArray[np.int64], distances: NDArray[Any], n_rows: int) -> Graph:
    return Graph._from_fields(edges=ends, weights=distances, n_vertices=n_rows, directed=False)


def taken(X: Any, rows: NDArray[np.intp], metric: str | None) -> Any:
    """The ``X`` of some distinct rows alone, in their order."""
    if not isinstance(X, Graph):
        return X[np.ix_(rows, rows)] if metric == "precomputed" else X[rows]
    numbers = np.full(X.n_vertices, -1)
    numbers[rows] = np.arange(len(rows))
    is_taken = numbers >= 0
    kept = np.flatnonzero(is_taken[X.edges[:, 0]] & is_taken[X.edges[:, 1]])
    return _graph(numbers[X.edges[kept]], X.weights[kept], len(rows))
