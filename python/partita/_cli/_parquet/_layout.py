"""Where things stand in a Parquet file. The numbers are those of the fields in parquet.thrift."""

from __future__ import annotations

from typing import NamedTuple

from ._thrift import I32, Reader, Struct, encoded

MAGIC = b"PAR1"
# FileMetaData
SCHEMA = 2
ROW_GROUPS = 4
KEY_VALUES = 5
COLUMN_ORDERS = 7
ENCRYPTION = 8
# KeyValue
KEY = 1
VALUE = 2
# SchemaElement
TYPE = 1
TYPE_LENGTH = 2
CHILD_COUNT = 5
# RowGroup
CHUNKS = 1
GROUP_SIZE = 2
ROW_COUNT = 3
SORTING = 4
GROUP_START = 5
GROUP_LENGTH = 6
# SortingColumn
SORTED_LEAF = 1
# ColumnChunk
OTHER_FILE = 1
CHUNK_START = 2
DETAILS = 3
OFFSET_INDEX = 4
OFFSET_INDEX_LENGTH = 5
COLUMN_INDEX = 6
# ColumnMetaData, which has a TYPE too
CODEC = 4
SIZE = 6
LENGTH = 7
DATA_PAGE = 9
INDEX_PAGE = 10
DICTIONARY_PAGE = 11
BLOOM_FILTER = 14
# OffsetIndex, PageLocation and BloomFilterHeader
PAGES = 1
PAGE_START = 1
FILTER_LENGTH = 1


def footer_start(data: bytes) -> int:
    return len(data) - 8 - int.from_bytes(data[-8:-4], "little")


def footer_of(data: bytes) -> Struct:
    return Reader(data, footer_start(data)).struct()


class Chunk(NamedTuple):
    """One column of one row group, and the file that it is in."""

    data: bytes
    fields: Struct

    def pages(self) -> slice:
        details = self.fields[DETAILS]
        # Some writers give 0 for a page that is not there.
        starts = (details.get(page) for page in (DATA_PAGE, INDEX_PAGE, DICTIONARY_PAGE))
        start = min(filter(None, starts), default=0)
        return slice(start, start + details[LENGTH])

    def bloom_filter(self) -> slice | None:
        if not (start := self.fields[DETAILS].get(BLOOM_FILTER)):
            return None
        reader = Reader(self.data, start)
        length = reader.struct()[FILTER_LENGTH]
        return slice(start, reader.at + length)

    def page_index(self, field: int) -> slice | None:
        """The column index or the offset index. Its length is the field after its start."""
        start = self.fields.get(field)
        return slice(start, start + self.fields[field + 1]) if start else None


def ensure_described(data: bytes, chunks: list[Chunk]) -> None:
    """Refuses a file with content that `assembled` would not find."""
    spans = [slice(footer_start(data), len(data))]
    for chunk in chunks:
        if chunk.fields.get(OTHER_FILE):
            raise ValueError("some of its columns are in other files")
        chunk_spans = (
            chunk.pages(),
            chunk.bloom_filter(),
            *map(chunk.page_index, (OFFSET_INDEX, COLUMN_INDEX)),
        )
        spans += filter(None, chunk_spans)
    end = len(MAGIC)
    for span in sorted(spans, key=lambda span: span.start):
        gap = data[end : span.start]
        if gap.strip(b"\0") and not _repeats_footer(gap):
            raise ValueError(
                f"{len(gap):,} bytes that its metadata does not describe would be lost"
            )
        end = max(end, span.stop)


def _repeats_footer(gap: bytes) -> bool:
    """Many writers follow a chunk with a copy of its entry in the footer, which nothing reads."""
    reader = Reader(gap, 0)
    try:
        fields = reader.struct()
    except ValueError:
        return False
    details = fields if DATA_PAGE in fields else fields.get(DETAILS)
    return isinstance(details, Struct) and DATA_PAGE in details and not any(gap[reader.at :])


def assembled(footer: Struct, groups: list[list[Chunk]]) -> bytes:
    """A file of these chunks for the footer's row groups. It updates the offsets in them all."""
    out = bytearray(MAGIC)
    shifts = []
    for group, chunks in zip(footer[ROW_GROUPS].items, groups, strict=True):
        start = len(out)
        for chunk in chunks:
            pages = chunk.pages()
            details = chunk.fields[DETAILS]
            shifts.append(shift := len(out) - pages.start)
            for page in filter(details.get, (DATA_PAGE, INDEX_PAGE, DICTIONARY_PAGE)):
                details[page] += shift
            if chunk.fields.get(CHUNK_START):
                chunk.fields[CHUNK_START] = len(out)
            out += memoryview(chunk.data)[pages]
        group[CHUNKS].items = [chunk.fields for chunk in chunks]
        group[GROUP_SIZE] = sum(chunk.fields[DETAILS][SIZE] for chunk in chunks)
        for field, value in ((GROUP_START, start), (GROUP_LENGTH, len(out) - start)):
            if field in group:
                group[field] = value
    chunks = [chunk for group in groups for chunk in group]
    for chunk in chunks:
        if span := chunk.bloom_filter():
            chunk.fields[DETAILS][BLOOM_FILTER] = len(out)
            out += chunk.data[span]
    for chunk in chunks:
        if span := chunk.page_index(COLUMN_INDEX):
            chunk.fields[COLUMN_INDEX] = len(out)
            out += chunk.data[span]
    for chunk, shift in zip(chunks, shifts, strict=True):
        if span := chunk.page_index(OFFSET_INDEX):
            index = Reader(chunk.data, span.start).struct()
            for page in index[PAGES].items:
                page[PAGE_START] += shift
            chunk.fields[OFFSET_INDEX] = len(out)
            out += encoded(index)
            chunk.fields.put(OFFSET_INDEX_LENGTH, I32, len(out) - chunk.fields[OFFSET_INDEX])
    return with_footer(out, footer)


def with_footer(body: bytes | bytearray, footer: Struct) -> bytes:
    tail = encoded(footer)
    return b"".join([body, tail, len(tail).to_bytes(4, "little"), MAGIC])
