"""Adds a column to a workbook by inserting its cells into the sheet's XML.

A library that loads and saves a workbook keeps only the features that it knows. Here every other
byte of the sheet, and every other part of the archive, is copied without being interpreted.
"""

from __future__ import annotations

import math
import re
import zlib
from bisect import bisect
from collections.abc import Iterator
from xml.etree.ElementTree import ParseError
from xml.parsers import expat
from xml.sax.saxutils import escape
from zipfile import BadZipFile

import polars as pl
from openpyxl.utils import get_column_letter

from ..._errors import InputError
from .._sheet import Sheet
from ._escapes import escaped
from ._package import CONTENT_TYPES, Package, relations_of
from ._read import Source
from ._worksheet import LAST_COLUMN, Area, Row, Worksheet, address

#: The number formats under which a label still reads as the whole number that it is.
_PLAIN = re.compile(r"General|@|[#,]*0(\.[0#]+)?", re.IGNORECASE)
_FORMULA = re.compile(rb"<(\w+:)?f[\s>]")
_TRUE = ("1", "true")

#: The bytes from a start to an end, and what takes their place.
Edit = tuple[int, int, bytes]
#: What a new cell holds. None leaves it empty.
_Value = int | float | str | None


def amended(sheet: Sheet, name: str, labels: pl.Series, replaced: int | None) -> bytes:
    """The sheet's workbook with the labels in a new column, or in the ``replaced`` one."""
    try:
        return _amended(sheet, name, labels, replaced)
    except (ValueError, KeyError, ParseError, expat.ExpatError, BadZipFile, zlib.error) as error:
        raise InputError(
            f"the workbook was not written, because {error}; -o with another .xlsx file writes "
            "this sheet's values alone"
        ) from error


def _amended(sheet: Sheet, name: str, labels: pl.Series, replaced: int | None) -> bytes:
    source: Source = sheet.workbook
    package = source.package
    worksheet = source.worksheet
    if package.related("", "digital-signature/origin"):
        raise ValueError("its digital signature would be lost")
    part = package.sheets[source.title]
    tables = [
        Area.parse(package.tree(table_part).attrib["ref"])
        for table_part in package.related(part, "table").values()
    ]
    unfit = {
        style for style, code in package.number_formats().items() if not _PLAIN.fullmatch(code)
    }
    values: dict[int, _Value] = dict(zip(sheet.lines, labels, strict=True))
    changes: dict[str, bytes | None] = {}
    if replaced is None:
        column = _free_column(source, values, tables, unfit)
        is_named = False
    else:
        column = source.numbers[replaced]
        # A table repeats its headers in a part of its own, and the two have to agree.
        is_named = sheet.names[replaced] == name or any(
            table.holds(source.header_line, column) for table in tables
        )
    if source.header_line and not is_named:
        values[source.header_line] = name
    if replaced is not None:
        _ensure_replaceable(worksheet, column, values)
        rows = (worksheet.rows[line] for line in values if line in worksheet.rows)
        if any(column in row.cells and row.cells[column].formula for row in rows):
            changes |= _without_calculation_chain(package)
    changes[part] = _edited(worksheet, _edits(worksheet, column, values, unfit))
    for data in filter(None, changes.values()):
        # No slip in these edits may put malformed XML in the place of the user's file.
        expat.ParserCreate().Parse(data, True)
    sheet.notes += _notes(source, column, [*tables, *worksheet.filters], replaced is not None)
    return package.saved(changes)


def _free_column(
    source: Source, values: dict[int, _Value], tables: list[Area], unfit: set[str]
) -> int:
    """The first column beyond all content whose empty cells would show the labels as they are."""
    worksheet = source.worksheet
    areas = [*tables, *worksheet.merged, *(area for _, _, area, _ in worksheet.formula_areas())]
    last = max((area.right for area in areas if area.bottom >= source.header_line), default=0)
    passed_over = set()
    for line, row in worksheet.rows.items():
        for column, cell in row.cells.items():
            if (line, column) in source.blanks and not cell.has_more:
                passed_over.add(column)
            elif cell.text is not None or cell.has_more:
                last = max(last, column)
            elif cell.style in unfit and line in values:
                passed_over.add(column)
    for column in range(last + 1, LAST_COLUMN + 1):
        if column not in passed_over:
            return column
    raise ValueError("the sheet has no free column to the right of its content")


def _ensure_replaceable(worksheet: Worksheet, column: int, values: dict[int, _Value]) -> None:
    def meets(area: Area) -> bool:
        lines = range(area.top, area.bottom + 1)
        return area.left <= column <= area.right and any(line in values for line in lines)

    for area in filter(meets, worksheet.merged):
        raise ValueError(f"--replace would break the merged cells {area} (another --name does not)")
    for line, formula_column, area, kind in worksheet.formula_areas():
        # The cells of a shared formula depend only on the one that holds its text.
        is_hit = (formula_column == column and line in values) if kind == "shared" else meets(area)
        is_covered = area.left == area.right and all(
            line in values for line in range(area.top, area.bottom + 1)
        )
        if is_hit and not is_covered:
            raise ValueError(
                f"--replace would break the formula of {area} (another --name does not)"
            )


def _without_calculation_chain(package: Package) -> dict[str, bytes | None]:
    """Excel reports damage if this cache lists a cell without a formula, but can rebuild it."""
    changes: dict[str, bytes | None] = dict.fromkeys(
        package.related(package.main, "calcChain").values()
    )
    entry = rb"""<[^<>]*(?:/calcChain|\.calcChain\+xml)["'][^<>]*?(?:/>|>\s*</[^<>]*>)"""
    for part in (CONTENT_TYPES, relations_of(package.main)) if changes else ():
        changes[part], count = re.subn(entry, b"", package.read(part))
        if not count:
            raise ValueError(
                "--replace would damage its list of formulas (another --name does not)"
            )
    return changes


def _column_attributes(worksheet: Worksheet, column: int) -> dict[str, str]:
    return next(
        (span for span in worksheet.columns if int(span["min"]) <= column <= int(span["max"])), {}
    )


def _edits(
    worksheet: Worksheet, column: int, values: dict[int, _Value], unfit: set[str]
) -> Iterator[Edit]:
    if worksheet.dimension is not None:
        tag = worksheet.tag(worksheet.dimension)
        yield *tag.span(), _widened_dimension(tag[0], column, max(values))
    lines = sorted(worksheet.rows)
    column_style = _column_attributes(worksheet, column).get("style", "0")
    for line, value in sorted(values.items()):
        row = worksheet.rows.get(line)
        style = column_style
        if row and column in row.cells:
            style = row.cells[column].style
        elif row and row.attributes.get("customFormat") in _TRUE:
            style = row.attributes.get("s", "0")
        if style in unfit and not isinstance(value, str):
            style = "0"
        prefix = worksheet.tag(row.start if row else worksheet.rows_end)[1]
        cell = _cell(prefix, address(line, column), style, value)
        if row:
            yield from _row_edits(worksheet, row, column, cell)
        else:
            # A merged cell can reach into a row that the file leaves out.
            later = bisect(lines, line)
            at = worksheet.rows[lines[later]].start if later < len(lines) else worksheet.rows_end
            yield at, at, b'<%brow r="%d">%b</%brow>' % (prefix, line, cell, prefix)


def _cell(prefix: bytes, place: str, style: str, value: _Value) -> bytes:
    attributes = f'r="{place}"' + f' s="{int(style)}"' * (style != "0")
    if value is None:
        content = b""
    elif isinstance(value, str) or value == math.inf:
        # An inline string leaves the shared strings as they are, and ASCII suits any encoding.
        attributes += ' t="inlineStr"'
        text = escape(escaped(str(value))).encode("ascii", "xmlcharrefreplace")
        content = b'<%bis><%bt xml:space="preserve">%b</%bt></%bis>' % (
            (prefix, prefix, text, prefix, prefix)
        )
    else:
        content = b"<%bv>%r</%bv>" % (prefix, value, prefix)
    return b"<%bc %b>%b</%bc>" % (prefix, attributes.encode(), content, prefix)


def _row_edits(worksheet: Worksheet, row: Row, column: int, cell: bytes) -> Iterator[Edit]:
    tag = worksheet.tag(row.start)
    opening = _widened_spans(tag[0], column) if "spans" in row.attributes else tag[0]
    if opening.endswith(b"/>"):
        yield *tag.span(), b"%b>%b</%brow>" % (opening[:-2], cell, tag[1])
        return
    yield *tag.span(), opening
    if column in row.cells:
        yield row.cells[column].start, worksheet.end(row.cells[column]), cell
        return
    before = max((other for other in row.cells if other < column), default=None)
    at = tag.end() if before is None else worksheet.end(row.cells[before])
    yield at, at, cell


def _widened_spans(tag: bytes, column: int) -> bytes:
    def widened(match: re.Match[bytes]) -> bytes:
        ends = [column, *map(int, re.findall(rb"\d+", match[2]))]
        return b"%b%d:%d" % (match[1], min(ends), max(ends))

    return re.sub(rb"""(\sspans\s*=\s*["'])([^"']*)""", widened, tag)


def _widened_dimension(tag: bytes, column: int, line: int) -> bytes:
    def widened(match: re.Match[bytes]) -> bytes:
        area = Area.parse(match[2].decode())
        area = area._replace(right=max(area.right, column), bottom=max(area.bottom, line))
        return match[1] + str(area).encode()

    return re.sub(rb"""(\sref\s*=\s*["'])([A-Z]+\d+(?::[A-Z]+\d+)?)""", widened, tag)


def _edited(worksheet: Worksheet, edits: Iterator[Edit]) -> bytes:
    pieces = []
    copied = 0
    for start, end, new in sorted(edits, key=lambda edit: edit[:2]):
        pieces += [worksheet.data[copied:start], new]
        copied = end
    data = b"".join([*pieces, worksheet.data[copied:]])
    return data.decode().encode(worksheet.wide_encoding) if worksheet.wide_encoding else data


def _notes(source: Source, column: int, sortable: list[Area], is_replaced: bool) -> list[str]:
    is_hidden = _column_attributes(source.worksheet, column).get("hidden") in _TRUE
    notes = [
        f"The labels are in {'hidden ' * is_hidden}column {get_column_letter(column)} of the "
        f"sheet {source.title!r}."
    ]
    notes += [
        f"Extend the table or filter {area} to that column before you sort it."
        for area in sortable
        if area.right < column and area.bottom > source.header_line
    ]
    parts = map(source.package.read, source.package.sheets.values())
    if is_replaced and any(map(_FORMULA.search, parts)):
        notes.append("Formulas that use that column keep their saved values until recalculated.")
    return notes
