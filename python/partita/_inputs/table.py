"""The columns and groups of a data frame, as arrays."""

from __future__ import annotations

from collections.abc import Callable
from numbers import Real
from typing import Any, TypeVar

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, reword, with_context
from .arrays import TIMES, is_real
from .callables import objects_in
from .columns import NullError, is_column, read_column
from .fingerprints import from_rdkit
from .geometries import GEOMETRY_ADVICE, is_geometry
from .keys import first_rows
from .labels import label_array
from .scale import Decimals
from .values import value_array
from .vectors import VectorError, holds_rdkit_vectors, joined, vectors_of

_Rows = TypeVar("_Rows")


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
        self._keys = [] if by is None else self.names(by)
        self._place = place
        rows = len(self.frame)
        #: The row at each place, unless the groups are in order as they stand.
        self.order: NDArray[np.int64] | None = None
        self.starts = np.array([0, rows] if rows else [0], np.int64)
        keys = [self._series(key) for key in self._keys]
        if keys and rows:
            firsts = first_rows(keys)
            if (firsts[1:] < firsts[:-1]).any():
                packed = np.sort(firsts << 31 | np.arange(rows))
                firsts = packed >> 31
                self.order = packed & (2**31 - 1)
            self.starts = np.concatenate(
                [[0], np.flatnonzero(firsts[1:] != firsts[:-1]) + 1, [rows]]
            )

    def names(self, names: Any) -> list[Any]:
        """One name or several as a list. A tuple is one name if a column has it."""
        names = names.tolist() if hasattr(names, "tolist") else names
        if isinstance(names, tuple) and names in self.frame.columns:
            return [names]
        return list(names) if isinstance(names, list | tuple | range) else [names]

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
        return self._gathered(self._checked(name, self._read(name), is_weight))

    def _gathered(self, rows: _Rows) -> _Rows:
        return rows if self.order is None else rows[self.order]  # type: ignore[index]

    def _read(self, name: Any) -> NDArray[Any]:
        series = self._series(name)
        native = series.to_native()
        try:
            # To pandas, NaN and None are empty cells too.
            if series.implementation.is_pandas_like() and series.null_count():
                raise NullError(series.is_null().to_numpy())
            return read_column(native) if is_column(native) else series.to_numpy()
        except NullError as null:
            raise self._refusal(name, null.row, "is empty") from None

    def _checked(self, name: Any, array: NDArray[Any], is_weight: bool) -> NDArray[Any]:
        is_object = array.dtype.kind == "O" and array.ndim == 1
        if is_object and all(is_real(entry) or isinstance(entry, TIMES) for entry in array[:1]):
            array = value_array(array, f"column {name!r}")
        if is_object and any(map(is_geometry, array[:1])):
            raise InputError(f"column {name!r} holds geometries, not numbers; {GEOMETRY_ADVICE}")
        if array.ndim != 1 or array.dtype.kind not in ("biuf" if is_weight else "biufmM"):
            wanted = "numbers" if is_weight else "numbers or times"
            native = self._series(name).to_native()
            held = native.dtype if hasattr(native, "dtype") else native.type
            raise InputError(f"column {name!r} holds {held}, not {wanted}; convert it first")
        if array.dtype.kind == "f" and not np.isfinite(array).all():
            raise self._refusal(name, int(np.isfinite(array).argmin()), "is not a finite number")
        if is_weight and array.min(initial=0) < 0:
            raise self._refusal(name, int((array < 0).argmax()), "is negative")
        return array

    def labels(self, labels: Any, argument: str) -> NDArray[Any]:
        """A column of labels, or else one label for each row of the frame, gathered."""
        if isinstance(labels, str | Real) or (
            isinstance(labels, tuple) and self.names(labels) == [labels]
        ):
            series = self._series(labels)
            if series.null_count():
                raise self._refusal(labels, int(series.is_null().to_numpy().argmax()), "is empty")
            labels = series.to_native()
        array = label_array(labels, argument)
        if array.shape[:1] != (len(self.frame),):
            raise InputError(
                f"{argument} must name a column, or hold a label for each of the "
                f"{len(self.frame)} rows"
            )
        return self._gathered(array)

    def matrix(self, names: list[Any], *, takes_objects: bool = False) -> Any:
        """A solver's first argument, gathered: one column as it is, or several side by side.

        If it ``takes_objects``, as under a callable metric, they need not hold numbers.
        """
        if takes_objects:
            columns = [self._series(name).to_native() for name in names]
            native = columns[0] if len(names) == 1 else self.frame[:, names].to_native()
            if objects := objects_in(native):
                return self._gathered(np.fromiter(objects, object, len(objects)))
        arrays = []
        for name in names:
            array = self._vectors(name)
            if array is None:
                array = self._read(name)
                if len(names) == 1 and holds_rdkit_vectors(array):
                    return self._gathered(from_rdkit(array, f"column {name!r}"))
                if len(names) == 1 and (decimals := Decimals.of_objects(array)):
                    return self._gathered(decimals)
                array = self._checked(name, array, is_weight=False)
            arrays.append(self._gathered(array))
        if len(arrays) == 1:
            return arrays[0]
        for name, array in zip(names, arrays, strict=True):
            if array.dtype.kind in "mM":
                raise InputError(f"column {name!r} holds times, which go with no other column")
        return joined(arrays)

    def _vectors(self, name: Any) -> NDArray[Any] | None:
        try:
            rows = vectors_of(self._series(name).to_native())
        except VectorError as error:
            raise self._refusal(name, error.row, error.fault) from None
        if rows is not None and rows.dtype.kind == "f" and not np.isfinite(rows).all():
            row = int(np.isfinite(rows).all(axis=1).argmin())
            raise self._refusal(name, row, "has a number that is not finite in the vector")
        return rows

    def in_frame_order(self, gathered: NDArray[Any]) -> NDArray[Any]:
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

    def error_in_group(self, error: Exception, group: int) -> Exception:
        """A group's error, with its name, and its row numbers as the frame's."""
        start, end = self.starts[group : group + 2].tolist()

        def in_frame(rows: tuple[int, ...]) -> str | None:
            if start + max(rows) >= end:
                return None
            return " and ".join(self._place(self.row(start + row)) for row in rows)

        reword(error, rows=in_frame)
        return with_context(error, self.group_name(self.row(start))) if self._keys else error

    def _refusal(self, name: Any, row: int, fault: str) -> InputError:
        group = f", in {self.group_name(row)}" if self._keys else ""
        return InputError(
            f"column {name!r} {fault} at {self._place(row)}{group}; drop that row or fill it in"
        )
