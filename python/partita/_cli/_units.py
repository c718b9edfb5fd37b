"""The unit of distances, in flags and in reports."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from .._errors import InputError
from ._arguments import number
from ._times import duration, spelled

_OF_METRICS = {"great_circle": "km", "haversine": "radians"}
_TICKS = {"ms": Fraction(1, 10**3), "us": Fraction(1, 10**6), "ns": Fraction(1, 10**9)}


class Unit(NamedTuple):
    #: What it is called, if that is known.
    name: str | None = None
    #: For times, the seconds in one of the solver's ticks.
    tick: Fraction | None = None

    @classmethod
    def of_column(cls, dtype: pl.DataType, metric: str | None) -> Self:
        tick = Fraction(86_400) if dtype == pl.Date else _TICKS.get(getattr(dtype, "time_unit", ""))
        if tick is None:
            return cls(_OF_METRICS.get(metric or ""))
        if metric not in (None, "euclidean"):
            raise InputError(f"--metric {metric} does not suit these columns")
        return cls("seconds", tick)

    def limit(self, text: str, flag: str) -> float | np.timedelta64:
        """A distance that was given as the value of a flag."""
        if self.tick is not None:
            if (span := duration(text)) is None:
                raise InputError(
                    f"the column holds times, so {flag} needs a duration such as 5min, 2h or 1d, "
                    f"not {text!r}"
                )
            return span
        try:
            value = number(text.removesuffix(self.name or ""))
        except ValueError:
            raise InputError(
                f"the columns hold numbers, so {flag} needs a number, not {text!r}"
            ) from None
        if not value >= 0:
            raise InputError(f"{flag} is {text}, but must be a number that is not negative")
        return value

    def in_ticks(self, limit: float | np.timedelta64) -> float:
        """A limit as the number with which the solver's distances compare."""
        if not isinstance(limit, np.timedelta64):
            return limit
        seconds = _TICKS[np.datetime_data(limit.dtype)[0]]
        return float(int(limit.astype(np.int64)) * seconds / (self.tick or 1))

    def spelled(self, value: float) -> str:
        if self.tick is not None and value < math.inf:
            return spelled(Fraction(value) * self.tick)
        digits = str(value) if isinstance(value, int) else f"{value:.6g}"
        return f"{digits} {self.name}" if self.name else digits

    def number(self, value: float) -> float | None:
        """A distance for JSON, which has no infinity. Times are in seconds."""
        if not value < math.inf or self.tick is None:
            return value if value < math.inf else None
        seconds = Fraction(value) * self.tick
        return int(seconds) if seconds.denominator == 1 else float(seconds)
