"""The texts of errors and warnings, with typed parts that a caller may word in its own way.

A message is a string in Python's terms. Make it with `say`, and join it to other text with ``+``,
because an f-string or ``join`` keeps only its words.

========= ======================= ==========================================================
kind      value                   words
========= ======================= ==========================================================
argument  its name                ``max_size``
setting   the argument's name     ``max_size=``, which a value follows
rows      one row number or two   ``row 3``, or ``rows 3 and 5``
entry     a row and a column      ``X[3, 5]``
distance  a float                 a distance in the unit that the core was given
number    a float                 the number in the input that is at fault
remedy    its name                advice that does not suit every caller
========= ======================= ==========================================================
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from string import Formatter
from typing import Any, SupportsIndex, TypeAlias

#: Words, or a kind, a value and the parts that word it. Plain tuples name no class in a pickle.
Part: TypeAlias = "str | tuple[str, Any, tuple[Part, ...]]"
#: Gives the words for a part's value, or None to leave the part as it is.
Wording: TypeAlias = Callable[[Any], str | None]


class Message(str):
    parts: tuple[Part, ...]

    def __add__(self, other: str) -> str:
        return joined((*self.parts, *parts_of(other)))

    def __radd__(self, other: str) -> str:
        return joined((*parts_of(other), *self.parts))

    def __mul__(self, times: SupportsIndex) -> str:
        return joined(self.parts * times)


def parts_of(text: str) -> tuple[Part, ...]:
    return text.parts if isinstance(text, Message) else (text,)


def joined(parts: Iterable[Part]) -> str:
    """A `Message`, or a plain string if no part is typed."""
    parts = tuple(parts)
    text = "".join(part if isinstance(part, str) else joined(part[2]) for part in parts)
    if all(isinstance(part, str) for part in parts):
        return text
    message = Message(text)
    message.parts = parts
    return message


def typed(kind: str, value: Any, words: str) -> str:
    return joined([(kind, value, parts_of(words))])


def argument(name: str) -> str:
    return name if isinstance(name, Message) else typed("argument", name, name)


def setting(name: str) -> str:
    return typed("setting", name, f"{name}=")


def say(template: str, *values: Any) -> str:
    """Like `str.format`, where ``{X}`` is an argument, ``{metric=}`` a setting, ``{:row}`` a row.

    The ``template`` must be a literal, so that a caller's own text is never taken for a field.
    """
    remaining = iter(values)
    text = ""
    for words, name, spec, conversion in Formatter().parse(template):
        text += words
        if name:
            text += setting(name[:-1]) if name.endswith("=") else argument(name)
        elif spec == "row":
            row = int(next(remaining))
            text += typed("rows", (row,), f"row {row}")
        elif spec is not None:
            value = Formatter().convert_field(next(remaining), conversion)
            text += value if isinstance(value, Message) else format(value, spec)
    return text


def reworded(text: str, **vocabulary: Wording | None) -> str:
    """The same message, with the wording that the ``vocabulary`` has for each kind of part."""

    def reword(parts: Iterable[Part]) -> Iterator[Part]:
        for part in parts:
            if isinstance(part, str):
                yield part
                continue
            kind, value, inner = part
            wording = vocabulary.get(kind)
            words = None if wording is None else wording(value)
            yield from [(kind, value, tuple(reword(inner)))] if words is None else parts_of(words)

    return joined(reword(parts_of(text)))


def value_in(text: str, kind: str) -> Any:
    """The value of a message's first part of a ``kind``, or None."""
    found = (part for part in parts_of(text) if not isinstance(part, str) and part[0] == kind)
    return next((value for _, value, _ in found), None)
