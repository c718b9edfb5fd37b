"""Thrift's compact protocol, in which Parquet describes its content.

Structs are read without a schema, so that fields of later versions of Parquet are written back too.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, SET, MAP, STRUCT, UUID = range(1, 14)
_WIDTHS = {TRUE: 1, FALSE: 1, BYTE: 1, DOUBLE: 8, UUID: 16}


class Struct(dict[int, Any]):
    """Values by their fields' numbers."""

    def __init__(self) -> None:
        super().__init__()
        self.kinds: dict[int, int] = {}

    def put(self, number: int, kind: int, value: Any) -> Struct:
        self.kinds[number], self[number] = kind, value
        return self


@dataclass
class Items:
    kind: int
    items: list[Any]


class Reader:
    def __init__(self, data: bytes, at: int) -> None:
        self._data = data
        self.at = at

    def struct(self) -> Struct:
        fields = Struct()
        number = 0
        while head := self._take(1)[0]:
            step, kind = divmod(head, 16)
            number = number + step if step else self._value(I16)
            # A field's type is all there is to a Boolean.
            fields.put(number, kind, None if kind in (TRUE, FALSE) else self._value(kind))
        return fields

    def _take(self, count: int) -> bytes:
        self.at += count
        if self.at > len(self._data):
            raise ValueError("its metadata is cut short")
        return self._data[self.at - count : self.at]

    def _varint(self) -> int:
        value = shift = 0
        while (byte := self._take(1)[0]) > 127:
            value |= (byte & 127) << shift
            shift += 7
        return value | byte << shift

    def _value(self, kind: int) -> Any:
        if kind in (I16, I32, I64):
            value = self._varint()
            return value >> 1 ^ -(value & 1)
        if kind == STRUCT:
            return self.struct()
        if kind in (LIST, SET):
            count, inner = divmod(self._take(1)[0], 16)
            count = self._varint() if count == 15 else count
            return Items(inner, [self._value(inner) for _ in range(count)])
        if kind != BINARY and kind not in _WIDTHS:
            raise ValueError(f"its metadata holds a value of the unknown type {kind}")
        return self._take(self._varint() if kind == BINARY else _WIDTHS[kind])


def encoded(value: Any, kind: int = STRUCT) -> bytes:
    if kind in (I16, I32, I64):
        return _varint(value << 1 ^ value >> 63)
    if kind == BINARY:
        return _varint(len(value)) + bytes(value)
    if kind in (LIST, SET):
        count = len(value.items)
        head = bytes([min(count, 15) * 16 + value.kind]) + _varint(count) * (count >= 15)
        return head + b"".join(encoded(item, value.kind) for item in value.items)
    if kind != STRUCT:
        return bytes(value or b"")
    out = bytearray()
    last = 0
    for number in sorted(value):
        field_kind = value.kinds[number]
        step = number - last
        last = number
        out += (
            bytes([step * 16 + field_kind])
            if 0 < step < 16
            else bytes([field_kind]) + encoded(number, I16)
        )
        out += encoded(value[number], field_kind)
    return bytes(out) + b"\0"


def _varint(value: int) -> bytes:
    out = bytearray()
    while value > 127:
        out.append(value & 127 | 128)
        value >>= 7
    return bytes([*out, value])
