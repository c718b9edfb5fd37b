"""A workbook as a zip archive of parts that refer to each other."""

from __future__ import annotations

import copy
import io
import posixpath
import zipfile
from collections.abc import Mapping
from urllib.parse import unquote
from xml.etree import ElementTree

from ._escapes import unescaped
from ._formats import BUILT_IN
from ._worksheet import Area

CONTENT_TYPES = "[Content_Types].xml"


def relations_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", name + ".rels")


def _key(part: str) -> str:
    """Writers differ in the letter case, slashes and percent signs of a part's name."""
    return unquote(part).replace("\\", "/").lstrip("/").lower()


class Package:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._entries = {_key(entry.filename): entry for entry in self._archive.infolist()}
        self.main = next(iter(self.related("", "officeDocument").values()), "xl/workbook.xml")
        book = self.tree(self.main)
        parts = self.related(self.main, "worksheet")
        #: The part of each worksheet, by its title. Chart sheets are left out.
        self.sheets = {
            unescaped(sheet.attrib["name"]): parts[value]
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for name, value in sheet.attrib.items()
            if name.endswith("}id") and value in parts
        }
        self.hidden = {
            unescaped(sheet.attrib["name"])
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            if sheet.get("state") in ("hidden", "veryHidden")
        }
        #: Whether the writer left the formulas to be computed by whoever opens the workbook.
        self.awaits_calculation = any(
            settings.get("fullCalcOnLoad") in ("1", "true")
            or settings.get("calcOnSave") in ("0", "false")
            for settings in book.iterfind("{*}calcPr")
        )
        self.counts_from_1904 = any(
            settings.get("date1904") in ("1", "true") for settings in book.iterfind("{*}workbookPr")
        )

    def read(self, part: str) -> bytes:
        if _key(part) not in self._entries:
            raise ValueError(f"it has no part {part}")
        return self._archive.read(self._entries[_key(part)])

    def tree(self, part: str) -> ElementTree.Element:
        return ElementTree.fromstring(self.read(part))

    def related(self, part: str, kind: str) -> dict[str, str]:
        """The parts of one kind that a part refers to, by the identifier of the reference."""
        if _key(relations_of(part)) not in self._entries:
            return {}
        targets = {
            relation.attrib["Id"]: posixpath.join(
                posixpath.dirname(part), relation.attrib["Target"]
            )
            for relation in self.tree(relations_of(part))
            if relation.get("Type", "").endswith("/" + kind)
        }
        parts = {name: posixpath.normpath(target) for name, target in targets.items()}
        # A sheet that is missing must be an error, not a sheet less.
        return {
            name: target
            for name, target in parts.items()
            if kind == "worksheet" or _key(target) in self._entries
        }

    def totals(self, title: str) -> list[Area]:
        """The cells that the tables of a sheet declare to be their totals."""
        areas = []
        for table in map(self.tree, self.related(self.sheets[title], "table").values()):
            if count := int(table.get("totalsRowCount", 0)):
                area = Area.parse(table.attrib["ref"])
                areas.append(area._replace(top=area.bottom - count + 1))
        return areas

    def allows_macros(self) -> bool:
        kinds = (entry.get("ContentType", "") for entry in self.tree(CONTENT_TYPES))
        return any(kind.endswith("sheet.macroEnabled.main+xml") for kind in kinds)

    def shared_strings(self) -> list[str]:
        parts = list(self.related(self.main, "sharedStrings").values()) or [
            key for key in self._entries if key.endswith("/sharedstrings.xml")
        ]
        strings = []
        for item in self.tree(parts[0]).iterfind("{*}si") if parts else ():
            space = item.tag.removesuffix("si")
            # Runs of rich text count; phonetic guides do not.
            runs = (element for run in (item, *item.findall(space + "r")) for element in run)
            strings.append(
                "".join(
                    unescaped(element.text or "") for element in runs if element.tag == space + "t"
                )
            )
        return strings

    def number_formats(self) -> dict[str, str]:
        """The number format of each style, by the style's number."""
        parts = list(self.related(self.main, "styles").values()) or [
            key for key in self._entries if key == "xl/styles.xml"
        ]
        if not parts:
            return {}
        styles = self.tree(parts[0])
        codes = BUILT_IN | {
            int(entry.attrib["numFmtId"]): entry.get("formatCode", "General")
            for entry in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        return {
            str(index): codes.get(int(style.get("numFmtId", 0)), "General")
            for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }

    def saved(self, changes: Mapping[str, bytes | None]) -> bytes:
        """The archive with some parts replaced, or removed by ``None``, and the rest copied."""
        if len(self._entries) < len(self._archive.infolist()):
            raise ValueError("it has two parts of the same name, one of which would be lost")
        changed = {_key(part): data for part, data in changes.items()}
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as archive:
            archive.comment = self._archive.comment
            for key, entry in self._entries.items():
                data = changed[key] if key in changed else self._archive.read(entry)
                if data is not None:
                    archive.writestr(copy.copy(entry), data)
        return out.getvalue()
