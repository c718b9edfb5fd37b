"""Latitude and longitude, told apart by the names of their columns."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Sequence

from .._errors import warn

_LATITUDES = {"lat", "lats", "latitude", "latitudes"}
_LONGITUDES = {"lon", "lons", "lng", "long", "longitude", "longitudes"}
_EASTINGS = {"x", "xs", "xcoord", "xcoordinate", "coordx", "pointx", "east", "easting", "eastings"}
_NORTHINGS = {word.replace("x", "y").replace("east", "north") for word in _EASTINGS}
#: A word ends at anything but a letter, and where a capital follows a small letter.
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")


def is_spherical(metric: object) -> bool:
    return isinstance(metric, str) and metric in ("great_circle", "haversine")


def is_longitude_first(names: Sequence[object] | None) -> bool:
    """Whether there are two columns, and their names put the latitude last."""
    return names is not None and len(names) == 2 and _rank(names[0]) > _rank(names[1])


def is_x_first(names: Sequence[object] | None) -> bool:
    """Whether two columns are named as a map's x and y, and so will be read the wrong way round."""
    if names is None or len(names) != 2 or any(map(_rank, names)):
        return False
    first, second = map(_words, names)
    return (first, second) == ({"e"}, {"n"}) or bool(
        (first - second) & _EASTINGS and (second - first) & _NORTHINGS
    )


def x_first_warning(names: Sequence[object], remedy: str) -> str:
    return (
        f"the columns {names[0]!r} and {names[1]!r} are read as latitude and then longitude, but "
        f"{names[0]!r} is usually the longitude; if so, {remedy}, and if not, name them lat and "
        "lon (projected coordinates, such as metres, need the euclidean metric)"
    )


def warn_of_x_first(names: Sequence[object] | None, metric: object) -> None:
    if names is not None and is_spherical(metric) and is_x_first(names):
        swapped = json.dumps(names[::-1], ensure_ascii=False, default=str)
        warn(x_first_warning(names, f"pass them in the order {swapped}, as by df[{swapped}]"))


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


def _words(name: object) -> set[str]:
    text = _text(name)
    return {word.casefold() for word in (text, *_WORD.findall(text))}


def _rank(name: object) -> int:
    """-1 for a latitude, 1 for a longitude, and 0 if the name says neither or both."""
    words = _words(name)
    return bool(words & _LONGITUDES) - bool(words & _LATITUDES)
