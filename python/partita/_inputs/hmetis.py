"""The hMETIS file format."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .._errors import InputError

_LINE_END = re.compile(r"\r*\n|\r")
_NUMBERS = re.compile(r"[0-9]{1,18}(\s+[0-9]{1,18})*")
#: The byte-order mark of UTF-32 begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Netlist(NamedTuple):
    nets: list[list[int]]
    n_vertices: int
    net_weights: list[int] | None
    vertex_weights: list[int] | None


class _Lines:
    """The lines that hold numbers."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._line = 0
        data = path.read_bytes()
        marked = (encoding for mark, encoding in _MARKS.items() if data.startswith(mark))
        # Only comments can hold anything but ASCII, so their encoding does not matter.
        text = data.decode(next(marked, "utf-8-sig"), errors="replace").removesuffix("\x1a")
        self.rest = self._read(text)

    def _read(self, text: str) -> Iterator[list[int]]:
        for number, line in enumerate(_LINE_END.split(text), 1):
            if content := line.partition("%")[0].strip():
                self._line = number
                if not _NUMBERS.fullmatch(content):
                    word = next(word for word in content.split() if not _NUMBERS.fullmatch(word))
                    raise self.fault(f"{word[:30]!r} is not a whole number from 0 to 10**18")
                yield list(map(int, content.split()))

    def take(self, what: str) -> list[int]:
        numbers = next(self.rest, None)
        if numbers is None:
            raise self.fault(f"the file ends here, but {what} should follow")
        return numbers

    def fault(self, text: str) -> InputError:
        return InputError(f"{self._path}, line {max(self._line, 1)}: {text}")


def read_hmetis(path: str | os.PathLike[str]) -> Netlist:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a string or a path, not {path!r}")
    lines = _Lines(Path(path))
    header = lines.take("the header")
    if len(header) not in (2, 3) or header[2:] not in ([], [0], [1], [10], [11]):
        raise lines.fault(
            "the header must hold the numbers of nets and vertices, then optionally 1, 10 or 11"
        )
    n_nets, n_vertices, flags = [*header, 0][:3]
    nets = []
    net_weights = []
    vertex_weights = []
    for net in range(1, n_nets + 1):
        pins = lines.take(f"net {net} of {n_nets}")
        if flags % 10:
            net_weights.append(pins.pop(0))
        if not pins:
            raise lines.fault(f"net {net} has a weight but no vertices")
        if min(pins) < 1 or max(pins) > n_vertices:
            stray = next(pin for pin in pins if not 1 <= pin <= n_vertices)
            raise lines.fault(f"vertex {stray} is not from 1 to the header's {n_vertices}")
        nets.append([pin - 1 for pin in pins])
    for vertex in range(1, n_vertices + 1) if flags >= 10 else ():
        weight, *more = lines.take(f"the weight of vertex {vertex} of {n_vertices}")
        if more:
            raise lines.fault(f"the weight of vertex {vertex} must be one number")
        vertex_weights.append(weight)
    if next(lines.rest, None) is not None:
        raise lines.fault("there are more lines than the header announces")
    return Netlist(nets, n_vertices, net_weights or None, vertex_weights or None)
