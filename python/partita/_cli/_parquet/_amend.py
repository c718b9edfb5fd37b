"""Adds a column to a Parquet file by copying the other columns' pages as they are.

Decoding and encoding them again would keep only the types and options that the writer knows.
"""

from __future__ import annotations

import io

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from ..._errors import InputError
from .._sheet import Sheet
from . import _layout as layout
from ._layout import Chunk
from ._metadata import Column, updated
from ._read import Source
from ._series import series
from ._thrift import Struct

#: By their numbers in Parquet. The others are obsolete, and the new column then has no compression.
_CODECS = {1: "snappy", 2: "gzip", 4: "brotli", 6: "zstd", 7: "lz4"}


def amended(sheet: Sheet, name: str, labels: pl.Series, replaced: int | None) -> bytes:
    """The sheet's file with the labels as its last column, or in place of the ``replaced`` one."""
    source: Source = sheet.parquet
    position = len(sheet.names) if replaced is None else replaced
    column = Column(
        name,
        None if replaced is None else sheet.names[replaced],
        position,
        labels.dtype.is_float(),
        labels.has_nulls(),
    )
    try:
        data = _spliced(source.data, column, labels, sheet.notes)
        _verify(source, data, column, labels)
    except (ValueError, OSError, pa.ArrowException, pl.exceptions.PolarsError) as error:
        raise InputError(
            f"the Parquet file was not written, because {error}; --json gives the labels alone"
        ) from error
    return data


def _spliced(data: bytes, column: Column, labels: pl.Series, notes: list[str]) -> bytes:
    footer = layout.footer_of(data)
    if layout.ENCRYPTION in footer:
        raise ValueError("its encryption would be lost")
    groups = footer[layout.ROW_GROUPS].items
    schema = footer[layout.SCHEMA].items
    chunks = [[Chunk(data, fields) for fields in group[layout.CHUNKS].items] for group in groups]
    layout.ensure_described(data, [chunk for group_chunks in chunks for chunk in group_chunks])
    new = _labels_file(column.name, labels, groups)
    new_footer = layout.footer_of(new)
    elements, leaves = _extent(schema, column.position)
    schema[elements] = new_footer[layout.SCHEMA].items[1:]
    schema[0][layout.CHILD_COUNT] += column.replaced is None
    if layout.COLUMN_ORDERS in footer:
        footer[layout.COLUMN_ORDERS].items[leaves] = new_footer[layout.COLUMN_ORDERS].items
    for group, group_chunks, added in zip(
        groups, chunks, new_footer[layout.ROW_GROUPS].items, strict=True
    ):
        group_chunks[leaves] = [Chunk(new, added[layout.CHUNKS].items[0])]
        if layout.SORTING in group:
            _update_sorting(group[layout.SORTING].items, leaves)
    for pair in footer[layout.KEY_VALUES].items if layout.KEY_VALUES in footer else ():
        if layout.VALUE in pair:
            pair[layout.VALUE] = updated(pair[layout.KEY], pair[layout.VALUE], column, data, notes)
    return layout.assembled(footer, chunks)


def _labels_file(name: str, labels: pl.Series, groups: list[Struct]) -> bytes:
    """A file of the labels alone, with the same row groups, compression and page indexes."""
    table = labels.alias(name).to_frame().to_arrow()
    chunks = [chunk for group in groups for chunk in group[layout.CHUNKS].items]
    out = io.BytesIO()
    start = 0
    with pq.ParquetWriter(
        out,
        table.schema,
        compression=_CODECS.get(chunks[0][layout.DETAILS][layout.CODEC], "none"),
        write_page_index=any(layout.OFFSET_INDEX in chunk for chunk in chunks),
    ) as writer:
        for count in (group[layout.ROW_COUNT] for group in groups):
            writer.write_table(table.slice(start, count), row_group_size=max(count, 1))
            start += count
    return out.getvalue()


def _extent(schema: list[Struct], position: int) -> tuple[slice, slice]:
    """A column's elements in the flattened schema, and its leaves; empty beyond the last column."""
    element = 1
    leaf = 0
    for _ in range(position + 1):
        first_element = element
        first_leaf = leaf
        pending = 1
        while pending and element < len(schema):
            children = schema[element].get(layout.CHILD_COUNT, 0)
            element += 1
            leaf += not children
            pending += children - 1
    return slice(first_element, element), slice(first_leaf, leaf)


def _update_sorting(keys: list[Struct], leaves: slice) -> None:
    """The rows stay sorted only by the keys before a replaced one."""
    for at, key in enumerate(keys):
        if leaves.start <= key[layout.SORTED_LEAF] < leaves.stop:
            del keys[at:]
        elif key[layout.SORTED_LEAF] >= leaves.stop:
            key[layout.SORTED_LEAF] += 1 - (leaves.stop - leaves.start)


def _verify(source: Source, data: bytes, column: Column, labels: pl.Series) -> None:
    """Reads the new file as the original was read, and compares the two."""
    if isinstance(source.table, pl.DataFrame):
        columns = source.table.get_columns()
        columns[column.position : column.position + 1] = [labels.alias(column.name)]
        if not pl.read_parquet(io.BytesIO(data)).equals(pl.DataFrame(columns)):
            raise ValueError("its columns would not come back as they are")
        return
    table = pq.ParquetFile(pa.BufferReader(data)).read()
    if not series(table.column(column.position)).equals(labels):
        raise ValueError("the labels would not come back as they are")
    for at, field in enumerate(source.table.schema):
        if at != column.position and not (
            field.equals(table.field(at), check_metadata=True)
            and _is_same(source.table.column(at), table.column(at))
        ):
            raise ValueError(f"column {field.name!r} would not come back as it is")


def _is_same(first: pa.ChunkedArray, second: pa.ChunkedArray) -> bool:
    def serialized(cells: pa.ChunkedArray) -> pa.Buffer:
        table = pa.table([cells], names=["cells"])
        out = pa.BufferOutputStream()
        with pa.ipc.new_stream(out, table.schema) as writer:
            writer.write_table(table)
        return out.getvalue()

    # NaN is equal to itself only as bytes.
    return bool(first.equals(second) or serialized(first).equals(serialized(second)))
