"""Latitude and longitude, told apart by the names of their columns."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

_LATITUDES = {"lat", "lats", "latitude", "latitudes"}
_LONGITUDES = {"lon", "lons", "lng", "long", "longitude", "longitudes"}
#: A word ends at anything but a letter, and where a capital follows a small letter.
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


def is_spherical(metric: object) -> bool:
    return isinstance(metric, str) and metric in ("great_circle", "haversine")


def is_longitude_first(names: Sequence[object] | None) -> bool:
    """Whether there are two columns, and their names put the latitude last."""
    return names is not None and len(names) == 2 and _rank(names[0]) > _rank(names[1])


def place_columns(names: Sequence[str], may_choose: bool) -> list[int]:
    """The columns to measure on the sphere, latitude first.

    If it ``may_choose`` among more than two, it takes a pair called just latitude and longitude.
    """
    latitudes, longitudes = (
        [at for at, name in enumerate(names) if _text(name).casefold() in words]
        for words in (_LATITUDES, _LONGITUDES)
    )
    if may_choose and len(latitudes) == len(longitudes) == 1:
        return latitudes + longitudes
    return [1, 0] if is_longitude_first(names) else list(range(len(names)))


def _text(name: object) -> str:
    return unicodedata.normalize("NFKC", str(name)).strip()


def _rank(name: object) -> int:
    """-1 for a latitude, 1 for a longitude, and 0 if the name says neither or both."""
    text = _text(name)
    words = {word.casefold() for word in (text, *_WORD.findall(text))}
    return bool(words & _LONGITUDES) - bool(words & _LATITUDES)
