"""The list of pairs of ``--pairs``: two names and a value a line."""

from __future__ import annotations

import codecs
import re
from argparse import Namespace
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from .._errors import InputError
from .._inputs.graph import Graph
from .._inputs.names import rows_among
from . import _files
from ._distances import INFINITY, checked_distances, read_values
from ._loading import load
from ._selection import as_names, found, listed
from ._sheet import (
    Record,
    Sheet,
    counted,
    filled,
    find_header,
    folded,
    is_placeholder,
    is_value,
    numbered_header,
)
from ._text import is_spaced

#: Text that has a letter, and does not begin as a number.
_WORD = re.compile(r"(?![-+.,]?\d).*[^\W\d_].*")
_OWN_FLAGS = re.compile(r"--(header-line|separator|sheet)\b")


def read_pairs(rows: Sheet, id_column: int, arguments: Namespace) -> tuple[Graph, str]:
    """The pairs as a graph on the ``rows``, and the words for them in the summary."""
    with ThreadPoolExecutor(3) as pool:
        return _read_pairs(rows, id_column, arguments, pool)


def _read_pairs(
    rows: Sheet, id_column: int, arguments: Namespace, pool: ThreadPoolExecutor
) -> tuple[Graph, str]:
    """Most steps use one core, so those that do not depend on each other run side by side."""
    row_names = pool.submit(_row_names, rows, id_column)
    source = "standard input" if arguments.pairs == "-" else arguments.pairs
    among = f"is not a name in column {rows.names[id_column].strip()!r} of {arguments.file}"
    try:
        sheet = _read(row_names, arguments)
        first, second, value = _columns(sheet, arguments)
        _drop_comments(sheet, first, second)
        values = pool.submit(read_values, sheet, value, arguments)
        names = row_names.result()
        titles = [sheet.names[at].strip() for at in (first, second)]
        is_guess = sheet.has_header and arguments.pair_header_line is None and sheet.unit == "line"
        if is_guess and all(_could_be_title(own) and own in names for own in titles):
            sheet.notes.append(
                f"The line with {titles[0]!r} and {titles[1]!r} is read as the header, although "
                "rows have those names; if it is a pair, give it a number as its value."
            )
        sides = list(pool.map(partial(_rows_named, sheet, names, among), (first, second)))
        is_self = sides[0] == sides[1]
        lone_rows = pool.submit(_count_lone, sides, is_self, len(names))
        ends = np.stack(sides, axis=1, dtype=np.int64)
        distances = checked_distances(sheet, value, values.result(), is_self, arguments)
        lone = lone_rows.result()
    except InputError as error:
        # A fault among the rows' own names comes first, and is not one of this file.
        row_names.result()
        # To take a faulty pair for the header would drop it.
        message = str(error).partition("; if this line is the header")[0]
        raise InputError(f"{source}: " + _OWN_FLAGS.sub(r"--pair-\1", message)) from error
    rows.notes += [f"{source}: " + _OWN_FLAGS.sub(r"--pair-\1", note) for note in sheet.notes]
    if lone:
        rows.notes.append(f"{counted(lone, 'row')} {'is' if lone == 1 else 'are'} in no pair.")
    graph = Graph._from_fields(edges=ends, weights=distances, n_vertices=len(names), directed=False)
    title = sheet.names[value].strip()
    return graph, f"column {title} of {source} ({counted(len(ends), 'pair')})"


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


def _row_names(sheet: Sheet, column: int) -> pl.Series:
    names = as_names(sheet, column)
    if names.null_count():
        raise sheet.fault(column, names.is_null(), "is no name")
    if names.n_unique() < len(names):
        is_repeat = ~names.is_first_distinct()
        earlier = sheet.place((names == names.filter(is_repeat)[0]).arg_true()[0])
        raise sheet.fault(column, is_repeat, f"is on {earlier} too; each row needs its own name")
    return names


def _read(names: Future[pl.Series], arguments: Namespace) -> Sheet:
    data = load(arguments.pairs)
    own = Namespace(
        file=arguments.pairs,
        separator=arguments.pair_separator or _separator(data[: 2**16], arguments.separator),
        header_line=arguments.pair_header_line,
        sheet=arguments.pair_sheet,
        encoding=arguments.encoding,
        decimal=arguments.decimal,
    )
    wanted = listed(arguments.pair_columns)
    if wanted and len(wanted) != 3:
        raise InputError(f"--pair-columns takes two names and a value, not {wanted}")
    if own.header_line is None and all(name.strip().isdecimal() for name in wanted):
        places = [max(int(name), 1) - 1 for name in wanted] or [0, 1, 2]
        sheet = _files.parse(data, partial(_header, names=names, places=places), own)
    else:
        sheet = _files.parse(data, partial(find_header, wanted=wanted, line=own.header_line), own)
    if not len(sheet.lines):
        raise InputError(f"the table has no rows{sheet.other_sheets}")
    return sheet


def _separator(head: bytes, of_table: str | None) -> str | None:
    """That of the main table if this one has it too, or a space where there is no other."""
    if of_table is not None and of_table.encode(errors="replace") in head:
        return of_table
    return " " if is_spaced(head) else None


def _header(head: Sequence[Record], names: Future[pl.Series], places: list[int]) -> Record | None:
    """The line above the first pair, if there is one. Many tools write no header."""
    records = [record for record in head if filled(record[1])]
    if not records:
        raise InputError("the file is empty")
    # Empty columns at the left are not counted.
    margin = min(next(at for at, own in enumerate(row) if own.strip()) for _, row in records)
    for index, (_, cells) in enumerate(records):
        words = [own for own in filled(cells) if _could_be_title(own)]
        if len(words) == len(filled(cells)) >= 3 and not cells[margin].strip():
            # A data frame's header, with no name above its index.
            return records[index]
        first, second, value = ("".join(cells[margin + at :][:1]).strip() for at in places)
        line, above = records[index - 1] if index else (0, [])
        has_header = len(filled(above)) >= min(3, len(filled(cells)))
        is_pair = first and (is_value(value) or re.match(INFINITY, value))
        # The name of a row gives away a pair with a faulty value, unless only this line can be the
        # header.
        is_titled = _could_be_title(value) and not any(map(is_value, value.split()))
        if is_pair or (
            (has_header or not is_titled) and (first in names.result() or second in names.result())
        ):
            if index == 0:
                return None
            return (line, above) if has_header else numbered_header(line, records[index:])
    return records[0]


def _could_be_title(cell: str) -> bool:
    return bool(_WORD.fullmatch(cell)) and not is_placeholder(cell)


def _columns(sheet: Sheet, arguments: Namespace) -> list[int]:
    if not sheet.has_header or sheet.names[0] == "1":
        sheet.drop_empty_margin()
    if arguments.pair_columns is None:
        # A first column without a name is the index of a data frame.
        start = int(len(sheet.names) > 3 and not sheet.names[0].strip())
        if len(sheet.names) < 3:
            raise InputError(
                f"a pair needs two names and a value, but there are only the columns "
                f"{sheet.names}; check the --separator{sheet.other_sheets}"
            )
        return [start, start + 1, start + 2]
    columns = []
    for name in listed(arguments.pair_columns):
        is_place = name.strip().isdecimal() and 1 <= int(name) <= len(sheet.names)
        is_name = sheet.has_header and sheet.matches(name)
        columns += (
            [int(name) - 1] if is_place and not is_name else found(sheet, name, "--pair-columns")
        )
    if len(set(columns)) != 3:
        raise InputError("--pair-columns needs three different columns")
    return columns


def _drop_comments(sheet: Sheet, first: int, second: int) -> None:
    """BLAST can put lines that begin with # between its hits."""
    if sheet.dialect is None or not sheet.cells[second].null_count():
        return
    is_comment = sheet.cells[0].str.starts_with("# ").fill_null(False)
    is_comment &= sheet.cells[max(first, second)].is_null()
    if count := int(is_comment.sum()):
        sheet.notes.append(f"Skipped {counted(count, 'comment line')}.")
        sheet.cells = [cells.filter(~is_comment) for cells in sheet.cells]
        sheet.lines = sheet.lines.filter(~is_comment)


def _rows_named(sheet: Sheet, names: pl.Series, complaint: str, column: int) -> NDArray[np.uint32]:
    cells = sheet.cells[column]
    rows = rows_among(names, cells if cells.dtype == pl.String else as_names(sheet, column))
    # Most lists spell the names exactly as the table does, and trimming them all takes time.
    if rows.max() >= len(names):
        missed = np.flatnonzero(rows >= len(names))
        rows[missed] = rows_among(names, as_names(sheet, column).gather(missed))
    if rows.max() >= len(names):
        advice = (
            "nor is any other cell of this column, so check --id and --pair-columns"
            if rows.min() >= len(names) and len(rows) > 1
            else "add that row, or delete this pair"
        )
        raise sheet.fault(column, pl.Series(rows >= len(names)), f"{complaint}; {advice}")
    return rows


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
