"""Limits on distances that no two rows can reach, which suggests another unit."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from .._errors import warn
from .._messages import say, setting
from .arrays import amount

if TYPE_CHECKING:
    from .._records import Space

_EARTH_RADIUS = 6371.0088
#: The greatest distance under each metric that has one.
_GREATEST = {
    "hamming": 1,
    "jaccard": 1,
    "tanimoto": 1,
    "cosine": 2,
    "correlation": 2,
    "haversine": math.pi,
    "great_circle": math.pi * _EARTH_RADIUS,
}
_UNITS = {"haversine": " radians", "great_circle": " km"}


def warn_of_limits(space: Space, **limits: Any) -> None:
    """Warns of each of the ``limits``, by its argument's name, that the metric cannot reach."""
    if space["kind"] == "bits":
        warn_of_limits_under(space["metric"], space["n_bits"], limits)
    elif space["kind"] == "dense" or space["kind"] == "sparse":
        warn_of_limits_under(space["metric"], space["n_columns"], limits)


def warn_of_limits_under(metric: str, n_columns: int, limits: dict[str, Any]) -> None:
    if metric not in _GREATEST:
        return
    greatest = _GREATEST[metric]
    for name, given in limits.items():
        # Infinity is how a caller says that every pair is meant.
        if given is not None and greatest < (limit := amount(given, name)) < math.inf:
            warn(
                setting(name)
                + f"{limit:.15g} is beyond {greatest:.7g}{_UNITS.get(metric, '')}, the "
                f"greatest {metric} distance, so all rows count as near each other; "
                + _advice(setting(name), limit, metric, n_columns)
            )


def _advice(assignment: str, limit: float, metric: str, n_columns: int) -> str:
    """The value that was probably meant, after an ``assignment`` such as ``min_split=``."""
    given = f"{limit:.15g}"
    if metric == "hamming" and limit <= n_columns:
        # Fewer digits could leave out the pairs that lie exactly at the limit.
        return (
            f"it is a fraction of the {n_columns} bits or columns, so for {given}/{n_columns} "
            + say("pass {}{!r}", assignment, limit / n_columns)
        )
    if metric == "haversine" and limit <= _GREATEST["great_circle"]:
        return say("for {} km, pass {}{:.6g}", given, assignment, limit / _EARTH_RADIUS)
    if metric == "great_circle" and limit <= 1000 * _GREATEST["great_circle"]:
        return say("for {} metres, pass {}{:.15g}", given, assignment, limit / 1000)
    if metric == "haversine" and limit <= 1000 * _GREATEST["great_circle"]:
        return say("for {} metres, pass {}{:.6g}", given, assignment, limit / 1000 / _EARTH_RADIUS)
    if limit <= 100:
        return say("for a distance of {}%, pass {}{:.15g}, ", given, assignment, limit / 100) + say(
            "and for a similarity of {}%, pass {}{:.15g}", given, assignment, (100 - limit) / 100
        )
    return say("pass a smaller value, or {}inf if that is what you mean", assignment)
