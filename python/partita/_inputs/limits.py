"""Limits on distances that no two rows can reach, which suggests another unit."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from .._errors import warn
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
                f"{name}={limit:.15g} is beyond {greatest:.7g}{_UNITS.get(metric, '')}, the "
                f"greatest {metric} distance, so all rows count as near each other; "
                f"{_advice(name, limit, metric, n_columns)}"
            )


def _advice(name: str, limit: float, metric: str, n_columns: int) -> str:
    """The value that was probably meant."""
    given = f"{limit:.15g}"
    if metric == "hamming" and limit <= n_columns:
        # Fewer digits could leave out the pairs that lie exactly at the limit.
        return (
            f"it is a fraction of the {n_columns} bits or columns, so for {given}/{n_columns} "
            f"pass {name}={limit / n_columns!r}"
        )
    if metric == "haversine" and limit <= _GREATEST["great_circle"]:
        return f"for {given} km, pass {name}={limit / _EARTH_RADIUS:.6g}"
    if metric == "great_circle" and limit <= 1000 * _GREATEST["great_circle"]:
        return f"for {given} metres, pass {name}={limit / 1000:.15g}"
    if metric == "haversine" and limit <= 1000 * _GREATEST["great_circle"]:
        return f"for {given} metres, pass {name}={limit / 1000 / _EARTH_RADIUS:.6g}"
    if limit <= 100:
        return (
            f"for a distance of {given}%, pass {name}={limit / 100:.15g}, and for a similarity "
            f"of {given}%, pass {name}={(100 - limit) / 100:.15g}"
        )
    return f"pass a smaller value, or {name}=inf if that is what you mean"
