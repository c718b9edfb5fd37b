"""Checks of one-dimensional values, which may be times."""

from __future__ import annotations

import datetime as dt
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._messages import argument, say
from .arrays import TIMES, amount, as_array, flat, holds, real_array, shown

_FLOAT = np.dtype(np.float64)
_SECOND = 10**18
#: Each of NumPy's units of time in attoseconds, or in months where it has no fixed length.
_FIXED_UNITS = {
    "W": 604_800 * _SECOND,
    "D": 86_400 * _SECOND,
    "h": 3600 * _SECOND,
    "m": 60 * _SECOND,
    **{
        unit: _SECOND // 1000**step
        for step, unit in enumerate(["s", "ms", "us", "ns", "ps", "fs", "as"])
    },
}
_CALENDAR_UNITS = {"Y": 12, "M": 1}


class Values(NamedTuple):
    #: As float64, int64 or uint64, which the core takes.
    wide: NDArray[Any]
    dtype: np.dtype[Any]

    def restore(self, bits: NDArray[np.uint64]) -> NDArray[Any]:
        """Values that the core returned, in the caller's type."""
        return bits.view(self.wide.dtype).astype(self.dtype)


def value_array(values: Any, name: str) -> NDArray[Any]:
    """Numbers or times of any shape."""
    array = as_array(values, name)
    if array.dtype.kind == "O" and array.size and isinstance(array.flat[0], TIMES):
        array = _times(array, name)
    return array if array.dtype.kind in "mM" else real_array(array, name)


def check_values(values: Any, name: str) -> Values:
    # The usual input needs none of the checks below, which take longer than a small problem.
    if type(values) is np.ndarray and values.ndim == 1 and values.dtype is _FLOAT:
        flags = values.flags
        if flags.aligned and flags.c_contiguous:
            return Values(values.view(), _FLOAT)
    array = value_array(values, name)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise InputError(
            argument(name) + f" must hold one value a row, but has shape {array.shape}"
        )
    kind = array.dtype.kind
    if kind in "mM":
        wide = flat(array, array.dtype.newbyteorder("=")).view(np.int64)
        if wide.min(initial=0) == np.iinfo(np.int64).min:
            raise InputError(
                holds(name, "NaT", int(wide.argmin()), wide.shape)
                + "; drop that row or fill in a time"
            )
    else:
        wide = flat(array, {"f": np.float64, "i": np.int64}.get(kind, np.uint64))
    if array.itemsize > 8 and (rounded := (wide != array) & np.isfinite(array)).any():
        raise InputError(
            holds(name, "a number", int(rounded.argmax()), wide.shape)
            + " that float64 cannot hold exactly; pass "
            + argument(name)
            + ".astype(float) to accept the rounding"
        )
    return Values(wide, array.dtype)


def _times(array: NDArray[Any], name: str) -> NDArray[Any]:
    """Python's and pandas' time objects as NumPy's; those with a zone in UTC."""
    entries = array.ravel().tolist()

    def kind(entry: Any) -> tuple[bool, bool]:
        return isinstance(entry, dt.timedelta | np.timedelta64), getattr(
            entry, "tzinfo", None
        ) is None

    for index, entry in enumerate(entries):
        if not isinstance(entry, TIMES) or kind(entry) != kind(entries[0]):
            raise InputError(
                holds(name, shown(entry), index, array.shape)
                + ", which is not a time of the same kind as the first entry; drop it or convert it"
            )
    try:
        times = [_time(entry) for entry in entries]
    except (OverflowError, ValueError) as error:
        raise InputError(
            argument(name) + f" holds a time that NumPy cannot hold: {error}"
        ) from error
    types = {time.dtype for time in times}
    if len(types) == 1:
        return np.array(times).reshape(array.shape)
    places = [np.flatnonzero([time.dtype == dtype for time in times]) for dtype in types]
    parts = in_one_unit([np.array([times[at] for at in positions]) for positions in places], name)
    return np.concatenate(parts)[np.concatenate(places).argsort()].reshape(array.shape)


def in_one_unit(arrays: list[NDArray[Any]], name: str) -> list[NDArray[Any]]:
    """Times in the finest of their units, in which NumPy would let them overflow."""
    try:
        finest = np.result_type(*{array.dtype for array in arrays})
        converted = [array.astype(finest) for array in arrays]
        if all(
            old.dtype == finest or ((new.astype(old.dtype) == old) | np.isnat(old)).all()
            for old, new in zip(arrays, converted, strict=True)
        ):
            return converted
    except (TypeError, OverflowError):
        pass
    raise InputError(
        say("no one unit holds all the times of {}; convert them to a coarser one", argument(name))
    )


def _time(entry: Any) -> Any:
    if hasattr(entry, "to_numpy"):
        return entry.to_numpy()
    if isinstance(entry, dt.timedelta):
        return np.timedelta64(entry // dt.timedelta(microseconds=1), "us")
    if isinstance(entry, dt.datetime) and entry.tzinfo is not None:
        entry = entry.astimezone(dt.UTC).replace(tzinfo=None)
    return np.datetime64(entry) if isinstance(entry, dt.date) else entry


def check_width(width: Any, name: str, dtype: np.dtype[Any]) -> int | float:
    """A limit on differences of values of ``dtype``, in their own unit."""
    if dtype.kind not in "mM":
        return amount(width, name)
    return min(int(ticks_in(width, name, dtype)), 2**64)


def ticks_in(width: Any, name: str, dtype: np.dtype[Any]) -> Fraction:
    """A timedelta in the unit of some times."""
    if isinstance(width, np.ndarray) and width.ndim == 0:
        width = width[()]
    if not isinstance(width, dt.timedelta | np.timedelta64):
        raise InputError(
            "the values are times, so "
            + argument(name)
            + f' must be a timedelta, such as np.timedelta64(5, "m"), not {width!r}'
        )
    if type(width) is dt.timedelta:
        ticks = width // dt.timedelta(microseconds=1)
        unit = "us"
        step = 1
    else:
        width = _time(width)
        ticks = int(width.astype(np.int64))
        unit, step = np.datetime_data(width.dtype)
    if ticks < 0:
        raise InputError(
            argument(name) + f" is {width}, but must be a timedelta that is not negative"
        )
    value_unit, value_step = np.datetime_data(dtype)
    if "generic" in (unit, value_unit):
        return Fraction(ticks)
    for units in (_FIXED_UNITS, _CALENDAR_UNITS):
        if unit in units and value_unit in units:
            return Fraction(ticks * step * units[unit], value_step * units[value_unit])
    raise InputError(
        argument(name)
        + f" is in {unit} and the values are in {value_unit}, but months and years have no "
        "fixed length; convert both to days"
    )


def duration_text(ticks: int, dtype: np.dtype[Any]) -> str:
    """So many of the unit of some times, in the largest unit that they fill."""
    unit, step = np.datetime_data(dtype)
    if unit not in _FIXED_UNITS:
        return f"{ticks * step}{unit}"
    length = ticks * step * _FIXED_UNITS[unit]
    unit = next(name for name, size in _FIXED_UNITS.items() if name != "W" and length % size == 0)
    return f"{length // _FIXED_UNITS[unit]}{({'D': 'd', 'm': 'min'}).get(unit, unit)}"
