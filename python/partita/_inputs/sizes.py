"""Checks of ``weights``, ``min_size`` and ``max_size``."""

from __future__ import annotations

from collections.abc import Mapping, Set
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._messages import argument, say
from .arrays import amount, ensure_not_negative, flat, length, real_array
from .columns import column_names

if TYPE_CHECKING:
    from .._records import Bounds, Weights


def check_weights(weights: ArrayLike) -> Weights:
    array = real_array(weights, "weights")
    if array.ndim != 1:
        raise InputError(f"weights must hold one number a row, but has shape {array.shape}")
    ensure_not_negative(array, "weights")
    return flat(array, np.float64 if array.dtype.kind == "f" else np.uint64)


def check_common_bounds(min_size: Any, max_size: Any) -> Bounds:
    return {
        "min_size": None if min_size is None else amount(min_size, "min_size"),
        "max_size": None if max_size is None else amount(max_size, "max_size"),
    }


def check_bounds(min_size: Any, max_size: Any, n_clusters: int | None) -> list[Bounds]:
    """One pair for all clusters, or one for each."""
    if min_size is None and max_size is None:
        return [{"min_size": None, "max_size": None}]
    lows = _per_cluster(min_size, "min_size", n_clusters)
    highs = _per_cluster(max_size, "max_size", n_clusters)
    if len(lows) < len(highs):
        lows *= len(highs)
    elif len(highs) < len(lows):
        highs *= len(lows)
    return [{"min_size": low, "max_size": high} for low, high in zip(lows, highs, strict=True)]


def _per_cluster(bound: Any, name: str, n_clusters: int | None) -> list[float | None]:
    if bound is None:
        return [None]
    is_sequence = length(bound) is not None and not isinstance(bound, str | bytes | Mapping | Set)
    if not is_sequence:
        return [amount(bound, name)]
    if column_names(bound) is not None:
        raise InputError(argument(name) + " is a table; pass the one column that holds the bounds")
    if n_clusters is None:
        raise InputError(argument(name) + say(" can be a sequence only together with {n_clusters}"))
    if len(bound) != n_clusters:
        raise InputError(
            argument(name)
            + say(" has {} entries, but {n_clusters=}{}; ", len(bound), n_clusters)
            + "give one for each cluster"
        )
    entries = bound.to_pylist() if hasattr(bound, "to_pylist") else bound
    return [
        None if entry is None else amount(entry, f"{name}[{index}]")
        for index, entry in enumerate(entries)
    ]
