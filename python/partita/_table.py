"""The columns and groups of a data frame, as arrays."""

from __future__ import annotations

import re
from collections.abc import Callable
from numbers import Real
from typing import Any

import narwhals as nw
import numpy as np
from numpy.typing import NDArray

from ._arrays import ensure_exact_floats, real_array
from ._errors import InputError, PartitaError, blamed

_ROWS = re.compile(r"\brows? (\d+)(?: and (\d+))?")


def names_of(names: Any) -> list[Any]:
    names = names.tolist() if hasattr(names, "tolist") else names
    return list(names) if isinstance(names, list | tuple | range) else [names]


class Table:
    """A frame whose rows are gathered by group. Groups come in order of first appearance."""

    def __init__(self, df: Any, by: Any, place: Callable[[int], str] = "row {}".format) -> None:
        """``place`` names a row of the frame in messages."""
        try:
            self.frame = nw.from_native(df, eager_only=True)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"df must be a pandas, Polars or PyArrow table, and not lazy: {error}"
            ) from error
        self._keys, self._place = [] if by is None else names_of(by), place
        rows = len(self.frame)
        #: The row at each place, unless the groups are in order as they stand.
        self.order: NDArray[np.int64] | None = None
        self.starts = np.array([0, rows] if rows else [0], np.int64)
        keys = [self._series(key).alias(f"key {index}") for index, key in enumerate(self._keys)]
        if keys and rows:
            firsts = _first_rows(keys)
            if (firsts[1:] < firsts[:-1]).any():
                packed = np.sort(firsts << 31 | np.arange(rows))
                firsts, self.order = packed >> 31, packed & (2**31 - 1)
            self.starts = np.concatenate(
                [[0], np.flatnonzero(firsts[1:] != firsts[:-1]) + 1, [rows]]
            )

    def _series(self, name: Any) -> nw.Series[Any]:
        is_name = isinstance(name, str | Real | tuple) and not isinstance(
            name, bool | np.timedelta64
        )
        if not is_name or name not in self.frame.columns:
            raise InputError(f"df has no column {name!r}; it has {self.frame.columns}")
        series: nw.Series[Any] = self.frame.get_column(name)
        return series

    def column(self, name: Any, *, is_weight: bool = False) -> NDArray[Any]:
        """Finite numbers or times, gathered."""
        series = self._series(name)
        if series.null_count():
            raise self._refusal(name, series.is_null().to_numpy(), "is empty")
        array = _array(series)
        if array is None or (is_weight and array.dtype.kind in "mM"):
            wanted = "numbers" if is_weight else "numbers or times"
            raise InputError(
                f"column {name!r} holds {series.dtype}, not {wanted}; convert it first"
            )
        if array.dtype.kind == "f" and not np.isfinite(array).all():
            raise self._refusal(name, ~np.isfinite(array), "is not a finite number")
        if is_weight and array.min(initial=0) < 0:
            raise self._refusal(name, array < 0, "is negative")
        return array if self.order is None else array[self.order]

    def matrix(self, names: list[Any]) -> NDArray[Any]:
        """One column as it is, or several of numbers side by side."""
        arrays = [self.column(name) for name in names]
        if len(arrays) == 1:
            return arrays[0]
        for name, array in zip(names, arrays, strict=True):
            if array.dtype.kind in "mM":
                raise InputError(f"column {name!r} holds times, which go with no other column")
        if np.result_type(*arrays).kind == "f":
            for name, array in zip(names, arrays, strict=True):
                ensure_exact_floats(array, f"df[{name!r}]")
        return np.column_stack(arrays)

    def scattered(self, gathered: NDArray[np.int64]) -> NDArray[np.int64]:
        if self.order is None:
            return gathered
        by_row = np.empty_like(gathered)
        by_row[self.order] = gathered
        return by_row

    def row(self, place: int) -> int:
        return int(place if self.order is None else self.order[place])

    def key(self, row: int) -> dict[Any, Any]:
        """The group of a row."""
        return {
            name: self.frame.get_column(name)[row : row + 1].to_list()[0] for name in self._keys
        }

    def group_name(self, row: int) -> str:
        return "group " + ", ".join(f"{name}={value!r}" for name, value in self.key(row).items())

    def blamed(self, error: Exception, group: int) -> Exception:
        """A group's error, with its name, and its row numbers as the frame's."""
        start, end = self.starts[group : group + 2].tolist()

        def renamed(match: re.Match[str]) -> str:
            places = [start + int(number) for number in match.groups() if number is not None]
            if max(places) >= end:
                return match[0]
            return " and ".join(self._place(self.row(place)) for place in places)

        if isinstance(error, PartitaError):
            error.args = (_ROWS.sub(renamed, str(error)),)
        return blamed(error, self.group_name(self.row(start))) if self._keys else error

    def _refusal(self, name: Any, faults: NDArray[Any], fault: str) -> InputError:
        row = int(faults.argmax())
        group = f", in {self.group_name(row)}" if self._keys else ""
        return InputError(
            f"column {name!r} {fault} at {self._place(row)}{group}; drop that row or fill it in"
        )


def _first_rows(keys: list[nw.Series[Any]]) -> NDArray[np.int64]:
    """For each row, the first with the same keys. Missing keys are alike."""
    try:
        frame = keys[0].to_frame().with_columns(map(_plain_key, keys))
        firsts = frame.with_row_index("row").select(nw.col("row").min().over(frame.columns))["row"]
    except Exception as error:
        raise InputError(f"the rows cannot be grouped by these columns: {error}") from error
    if firsts.null_count():
        raise InputError("the rows cannot be grouped by these columns; convert them to text")
    return np.array(firsts.to_numpy(), dtype=np.int64)


def _plain_key(key: nw.Series[Any]) -> nw.Series[Any]:
    """Arrow cannot group missing categories, and only pandas takes NaN as missing."""
    if key.implementation.is_pandas_like():
        return key
    if key.dtype == nw.Categorical:
        return key.cast(nw.String)
    return key.fill_nan(None) if key.dtype.is_float() else key


def _array(series: nw.Series[Any]) -> NDArray[Any] | None:
    dtype = series.dtype
    if isinstance(dtype, nw.Datetime) and dtype.time_zone is not None:
        series = series.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    if dtype == nw.Date:
        return np.asarray(series.to_numpy(), "datetime64[D]")
    if isinstance(dtype, nw.Datetime | nw.Duration):
        kind = "datetime64" if isinstance(dtype, nw.Datetime) else "timedelta64"
        return np.asarray(series.to_numpy(), f"{kind}[{dtype.time_unit}]")
    if dtype in (nw.Decimal, nw.Int128, nw.UInt128):
        numbers = series.to_list()
        is_whole = all(number == int(number) for number in numbers)
        return real_array(
            np.array(list(map(int, numbers)) if is_whole else numbers, object),
            f"df[{series.name!r}]",
        )
    if dtype == nw.Boolean:
        return np.asarray(series.to_numpy(), bool)
    return series.to_numpy() if dtype.is_numeric() else None
