"""Advice on geometries, whose coordinates come with the longitude first."""

from __future__ import annotations

import re

_TEXT = re.compile(
    r"\s*(SRID=\d+;)?(MULTI)?(POINT|LINESTRING|POLYGON)\s*Z?M?\s*\(\s*[-+.(\d]", re.IGNORECASE
)
#: Well-known binary begins with its byte order and the number of its type.
_BINARY = re.compile(rb"\x01[\x01-\x06]\0\0[\0 ].{16}|\0[\0 ]\0\0[\x01-\x06].{16}", re.DOTALL)

GEOMETRY_ADVICE = (
    'for points, pass to_crs(4326).get_coordinates()[["y", "x"]], which puts the latitude first, '
    'with metric="great_circle"; of other shapes take representative_point() first, and only '
    "those points are then measured"
)


def is_geometry(value: object) -> bool:
    return hasattr(type(value), "__geo_interface__")


def is_encoded_geometry(cell: object) -> bool:
    """Whether a cell holds well-known text or well-known binary."""
    if isinstance(cell, bytes):
        return bool(_BINARY.match(cell))
    return isinstance(cell, str) and bool(_TEXT.match(cell))
