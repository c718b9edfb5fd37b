"""Checks of ``norm``, the function of a cluster's count that divides its range."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .arrays import is_real, unwrapped

Norm: TypeAlias = Literal["linear", "sqrt", "log"] | Callable[[int], float]


def check_norm(norm: Any, largest_count: int) -> str | NDArray[np.float64]:
    """A norm's name, or its values from 1 on."""
    if norm is None:
        return "linear"
    if isinstance(norm, str) and norm in ("linear", "sqrt", "log"):
        return norm
    if not callable(norm):
        raise InputError(f"norm={norm!r} is unknown; use linear, sqrt, log or a callable")

    def divisor(size: int) -> float:
        value = unwrapped(norm(size))
        if not (is_real(value) and 0 < value <= np.finfo(float).max.item()):
            raise InputError(f"norm({size}) is {value!r}, but must be a positive, finite number")
        return float(value)

    return np.fromiter(map(divisor, range(1, largest_count + 1)), np.float64)
