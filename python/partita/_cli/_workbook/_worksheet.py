"""The XML of one worksheet: what its cells store, and at which bytes they stand."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries

from ._escapes import unescaped

LAST_ROW = 2**20
LAST_COLUMN = 2**14
#: Any tag. Its first group is the prefix of the name, with its colon.
_TAG = re.compile(rb"""</?([^\s:/>]+:|)(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")


class Area(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def parse(cls, reference: str) -> Area:
        left, top, right, bottom = range_boundaries(reference)
        return cls(left or 1, top or 1, right or LAST_COLUMN, bottom or LAST_ROW)

    def holds(self, line: int, column: int) -> bool:
        return self.top <= line <= self.bottom and self.left <= column <= self.right

    def __str__(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom, self.right)}"


def address(line: int, column: int) -> str:
    return f"{get_column_letter(column)}{line}"


@dataclass(slots=True)
class Formula:
    attributes: dict[str, str]
    text: str


@dataclass(slots=True)
class Stored:
    """A ``c`` element."""

    start: int
    kind: str
    style: str
    #: Whether it has attributes or children beyond an address, a type, a style and a value.
    has_more: bool
    text: str | None = None
    formula: Formula | None = None
    #: Where the end tag starts, unless the start tag closes the element.
    closing: int = 0


@dataclass(slots=True)
class Row:
    start: int
    attributes: dict[str, str]
    cells: dict[int, Stored] = field(default_factory=dict)


class Worksheet:
    def __init__(self, data: bytes) -> None:
        is_wide = b"\0" in data[:4]
        is_big_endian = data.startswith((b"\xfe\xff", b"\0"))
        #: UTF-16 is held as UTF-8, so that markup is ASCII in every encoding.
        self.wide_encoding = ("utf-16-be" if is_big_endian else "utf-16-le") if is_wide else None
        self.data = data.decode(self.wide_encoding).encode() if self.wide_encoding else data
        self.rows: dict[int, Row] = {}
        self.merged: list[Area] = []
        self.filters: list[Area] = []
        #: The attributes of each ``col`` element.
        self.columns: list[dict[str, str]] = []
        #: Where the ``dimension`` element and the end tag of ``sheetData`` start.
        self.dimension: int | None = None
        self.rows_end = 0
        self._scan()

    def _scan(self) -> None:
        parser = expat.ParserCreate("utf-8" if self.wide_encoding else None)
        # The names of the open elements, and the text since the last start tag.
        path = [""]
        texts = list[str]()
        line = column = 0
        row = Row(0, {})
        cell = Stored(0, "n", "0", False)

        def start(name: str, attributes: dict[str, str]) -> None:
            nonlocal line, column, row, cell
            name = name.rpartition(":")[2]
            parent = path[-1]
            path.append(name)
            texts.clear()
            if parent == "c":
                if name == "f":
                    cell.formula = Formula(attributes, "")
                cell.has_more |= name not in ("v", "is")
            elif parent == "row" and name == "c":
                # A cell or row without an address follows the one before it.
                place = attributes.pop("r", None)
                letters = place and place.rstrip("0123456789").strip("$")
                column = column_index_from_string(letters) if letters else column + 1
                if column in row.cells:
                    raise ValueError(f"it has two cells at {address(line, column)}")
                kind = attributes.pop("t", "n")
                style = attributes.pop("s", "") or "0"
                cell = Stored(parser.CurrentByteIndex, kind, style, bool(attributes))
                row.cells[column] = cell
            elif name == "row":
                line = int(float(attributes.get("r", line + 1)))
                column = 0
                if line in self.rows or not 0 < line <= LAST_ROW:
                    raise ValueError(f"its row {line} is repeated or out of range")
                row = self.rows[line] = Row(parser.CurrentByteIndex, attributes)
            elif name == "mergeCell":
                self.merged.append(Area.parse(attributes["ref"]))
            elif name == "col" and parent == "cols":
                self.columns.append(attributes)
            elif name == "autoFilter" and parent == "worksheet" and attributes.get("ref"):
                self.filters.append(Area.parse(attributes["ref"]))
            elif name == "dimension" and parent == "worksheet":
                self.dimension = parser.CurrentByteIndex

        def end(_: str) -> None:
            name = path.pop()
            if name == "c" and path[-1] == "row":
                cell.closing = parser.CurrentByteIndex
            elif name == "v" and path[-1] == "c" and cell.kind != "inlineStr":
                text = "".join(texts)
                cell.text = (unescaped(text) if cell.kind == "str" else text.strip()) or None
            elif name == "t" and (path[-1] == "is" or path[-2:] == ["is", "r"]):
                cell.kind = "inlineStr"
                cell.text = (cell.text or "") + unescaped("".join(texts))
            elif name == "f" and path[-1] == "c" and cell.formula:
                cell.formula.text = "".join(texts)
            elif name == "sheetData":
                self.rows_end = parser.CurrentByteIndex

        def refuse(*_: object) -> None:
            raise ValueError("a sheet has a document type declaration, which the format forbids")

        parser.buffer_text = True
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = texts.append
        parser.StartDoctypeDeclHandler = refuse
        parser.Parse(self.data, True)

    def tag(self, start: int) -> re.Match[bytes]:
        match = _TAG.match(self.data, start)
        if match is None:
            raise ValueError(f"a sheet has no tag at byte {start}")
        return match

    def end(self, cell: Stored) -> int:
        tag = self.tag(cell.start)
        return tag.end() if tag[0].endswith(b"/>") else self.tag(cell.closing).end()

    def formula_areas(self) -> list[tuple[int, int, Area, str]]:
        """The line, column, area and type of each formula that other cells depend on."""
        return [
            (line, column, Area.parse(formula.attributes["ref"]), formula.attributes.get("t", ""))
            for line, row in self.rows.items()
            for column, cell in row.cells.items()
            if (formula := cell.formula) and "ref" in formula.attributes
        ]
