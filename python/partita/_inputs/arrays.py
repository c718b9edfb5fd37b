"""Array-likes and numbers from callers, read without loss or refused."""

from __future__ import annotations

import datetime as dt
import numbers
import operator
import sys
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .. import _core
from .._errors import InputError
from .._messages import argument, say, setting
from .columns import (
    NullError,
    column_names,
    columns_of,
    is_column,
    is_uniform,
    native,
    read_column,
)
from .geometries import GEOMETRY_ADVICE, is_geometry

#: Every integer up to this magnitude is a float64.
EXACT_INTEGERS = 2**53
TIMES = dt.date | dt.timedelta | np.datetime64 | np.timedelta64
_TEXT_ADVICE = ", or pass a callable metric that compares two strings"
#: The types that the core reads in place, by kind and width. All others become float64.
_NATIVE = {
    ("b", 1): np.uint8,
    ("u", 1): np.uint8,
    ("i", 1): np.int8,
    ("u", 2): np.uint16,
    ("i", 2): np.int16,
    ("i", 4): np.int32,
    ("f", 2): np.float32,
    ("f", 4): np.float32,
}


def shown(value: object) -> str:
    """A value for a message, in a few words however large it is."""
    if isinstance(value, np.ndarray | list | tuple) and (length(value) or 0) > 4:
        return f"a vector of {length(value)} entries"
    text = " ".join(repr(value).splitlines())
    return text if len(text) <= 80 else text[:77] + "..."


def _position(index: int, shape: tuple[int, ...]) -> str:
    """Name the entry at a flat ``index``."""
    if len(shape) != 2:
        return say("{:row}", index)
    return say("{:row}, column {}", *divmod(index, shape[1]))


def holds(name: str, entry: object, index: int, shape: tuple[int, ...]) -> str:
    """Say that an argument has an ``entry`` at a flat ``index``."""
    return say("{} holds {} at {}", argument(name), entry, _position(index, shape))


def is_sparse(value: object) -> bool:
    # A SciPy matrix can exist only if its caller has imported SciPy.
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def is_sequence(value: object) -> bool:
    """Whether NumPy has to guess one type for the entries of ``value``."""
    return isinstance(value, Sequence) and not isinstance(value, str | bytes | memoryview)


def is_real(value: object) -> bool:
    # NumPy counts a timedelta as an integer.
    real = isinstance(value, numbers.Real | Decimal | np.bool_)
    return real and not isinstance(value, np.timedelta64)


def as_array(value: Any, name: str) -> NDArray[Any]:
    """Any array-like as an array of any type, with nothing masked, null or changed.

    Entries that no one type of NumPy's holds exactly come as objects.
    """
    if type(value) is np.ndarray:
        return value
    if is_sequence(value):
        return _from_sequence(value, name)
    if is_sparse(value):
        raise InputError(argument(name) + " cannot be a sparse matrix; pass a dense array")
    value = native(value)
    if column_names(value) and not is_uniform(value):
        columns = enumerate(columns_of(value))
        return side_by_side(
            [_from_column(column, name, f", column {at}") for at, column in columns]
        )
    if is_column(value):
        return _from_column(value, name, "")
    array = _converted(value, name)
    _ensure_unmasked([value], array.shape, name)
    return array


def _converted(value: Any, name: str) -> NDArray[Any]:
    try:
        return np.asarray(value)
    except (TypeError, ValueError) as error:
        raise InputError(
            argument(name) + f" is not a rectangular array of numbers: {error}"
        ) from error


def _from_column(column: Any, name: str, place: str) -> NDArray[Any]:
    try:
        array = read_column(column)
    except NullError as null:
        raise InputError(
            argument(name)
            + say(" has a missing value at {:row}{}; drop that row or fill it in", null.row, place)
        ) from None
    if place and array.ndim != 1:
        raise InputError(
            argument(name) + say(" holds arrays at {:row}{}; pass that column alone", 0, place)
        )
    return array


def _from_sequence(items: Any, name: str) -> NDArray[Any]:
    kinds = set(map(type, items))
    if not kinds <= {float, int, list, tuple, np.ndarray}:
        samples = dict(zip(map(type, items), items, strict=True)).values()
        if any(map(is_column, samples)):
            items = [
                _from_column(item, argument(name) + f"[{index}]", "") if is_column(item) else item
                for index, item in enumerate(items)
            ]
    array = _converted(items, name)
    if any(hasattr(kind, "mask") for kind in kinds):
        _ensure_unmasked(items, array.shape, name)
    if array.dtype.kind == "f" and kinds != {float}:
        # NumPy makes floats of integers beside a float, and of those that span int64 and uint64.
        if not float(np.abs(array).max(initial=0)) < EXACT_INTEGERS:
            objects = np.array(items, object)
            large = objects[np.abs(array) >= np.float64(EXACT_INTEGERS)]
            if not all(isinstance(entry, float | np.floating) for entry in large):
                return objects
    elif array.dtype.kind in "mM":
        # NumPy makes a duration of a number beside one, and lets times overflow a finer unit.
        entries = list(items)
        for _ in range(array.ndim - 1):
            entries = [entry for part in entries for entry in part]
        if any(getattr(entry, "dtype", None) != array.dtype for entry in entries):
            return np.fromiter(entries, object).reshape(array.shape)
    return array


def _ensure_unmasked(parts: Any, shape: tuple[int, ...], name: str) -> None:
    masked = sys.modules.get("numpy.ma")
    if masked is not None and any(isinstance(part, masked.MaskedArray) for part in parts):
        mask = np.array([masked.getmaskarray(part) for part in parts])
        if mask.dtype == bool and mask.any():
            where = _position(int(mask.argmax()), shape)
            raise InputError(
                argument(name) + " is masked at " + where + "; drop that row or fill it in"
            )


def side_by_side(columns: list[NDArray[Any]]) -> NDArray[Any]:
    """Columns as one array; of objects if their common type would change a value."""
    types = {column.dtype for column in columns}
    if len(types) == 1 or (
        all(dtype.kind in "biuf" for dtype in types)
        and (
            np.result_type(*types).kind != "f"
            or all(_rounded(column) is None for column in columns)
        )
    ):
        return np.stack(columns).T
    # A cast to objects would make integers of some times.
    return np.stack(
        [
            np.fromiter(column, object) if column.dtype.kind in "mM" else column.astype(object)
            for column in columns
        ]
    ).T


def real_array(value: Any, name: str) -> NDArray[Any]:
    """Any array-like as an array of bools, integers or floats."""
    array = as_array(value, name)
    if array.dtype.kind in "biuf":
        return array
    if array.dtype.kind != "O":
        advice = _TEXT_ADVICE * (name == "X" and array.dtype.kind in "UST")
        raise InputError(
            argument(name) + f" must hold real numbers, not {array.dtype}; convert it first{advice}"
        )
    if array.ndim == 0:
        raise InputError(
            argument(name) + f" must be an array of numbers, not a {type(array[()]).__name__}"
        )
    entries = array.ravel().tolist()
    samples = {type(entry): entry for entry in entries}.values()
    if not all(map(is_real, samples)):
        index = next(index for index, entry in enumerate(entries) if not is_real(entry))
        advice = (
            "drop the times, or convert them to numbers in a unit that suits the other values"
            if isinstance(entries[index], TIMES)
            else GEOMETRY_ADVICE
            if is_geometry(entries[index])
            else "drop that row or column, or fill in a number"
        )
        advice += _TEXT_ADVICE * (name == "X" and isinstance(entries[index], str))
        raise InputError(
            holds(name, shown(entries[index]), index, array.shape)
            + f", which is not a number; {advice}"
        )
    if not (entries and all(isinstance(entry, numbers.Integral) for entry in samples)):
        try:
            floats = array.astype(np.float64)
        except (OverflowError, ValueError) as error:
            raise InputError(
                argument(name) + f" holds a number that does not fit a float64: {error}"
            ) from error
        large = np.flatnonzero(np.abs(floats) >= EXACT_INTEGERS).tolist()
        rounded = next((index for index in large if _is_rounded(entries[index])), None)
        if rounded is None:
            return floats
        if not all(map(is_whole, entries)):
            raise _rounding(name, rounded, array.shape)
    whole = list(map(int, entries))
    low = min(whole)
    high = max(whole)
    if low < -(2**63) or high >= (2**63 if low < 0 else 2**64):
        raise InputError(
            argument(name)
            + " holds integers beyond 64 bits; convert it to floats to accept the rounding"
        )
    return np.array(whole, np.int64 if high < 2**63 else np.uint64).reshape(array.shape)


def unwrapped(value: Any) -> Any:
    """What a caller's function returned, with an array of one entry as that entry."""
    return value.item() if isinstance(value, np.ndarray) and value.size == 1 else value


def is_whole(value: Any) -> bool:
    try:
        return is_real(value) and bool(int(value) == value)
    except (OverflowError, ValueError):
        return False


def _is_rounded(number: Any) -> bool:
    """Whether ``number`` is an integer that float64 cannot hold."""
    return is_whole(number) and float(number) != int(number)


def flat(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    """The entries in C order, as the core borrows them; a copy only if it takes one."""
    if array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned:
        return array.reshape(-1)
    _core.ensure_memory(array.size * np.dtype(dtype).itemsize, "a copy of the input")
    copy = np.empty(array.shape, dtype)
    # Copying in slices lets Ctrl-C through. What overflows is refused later, as infinite.
    step = max(1, len(array) * 2**20 // max(array.size, 1))
    with np.errstate(over="ignore"):
        for start in range(0, len(array), step):
            copy[start : start + step] = array[start : start + step]
    return copy.reshape(-1)


def core_numbers(array: NDArray[Any], name: str) -> NDArray[Any]:
    """Coordinates or distances, flat and in a type that the core reads."""
    ensure_exact_floats(array, name)
    if array.dtype.kind == "b" and array.flags.c_contiguous:
        view = array.view(np.uint8)
        # A bool that came from raw bytes may hold any nonzero byte.
        array = view if view.max(initial=0) <= 1 else view != 0
    return flat(array, _NATIVE.get((array.dtype.kind, array.itemsize), np.float64))


def core_floats(values: NDArray[Any], name: str) -> NDArray[Any]:
    """The same as float64."""
    values = real_array(values, name)
    ensure_exact_floats(values, name)
    return flat(values, np.float64)


def ensure_exact_floats(array: NDArray[Any], name: str, remedy: str | None = None) -> None:
    """Refuse integers that float64 would round."""
    if (index := _rounded(array)) is not None:
        raise _rounding(name, index, array.shape, remedy)


def _rounded(array: NDArray[Any]) -> int | None:
    """The flat index of the first integer that float64 would round."""
    if not exceeds_floats(array):
        return None
    with np.errstate(invalid="ignore"):
        floats = array.astype(np.float64)
        rounded = (floats.astype(array.dtype) != array) | (
            floats >= float(np.iinfo(array.dtype).max)
        )
    return int(rounded.argmax()) if rounded.any() else None


def _rounding(
    name: str, index: int, shape: tuple[int, ...], remedy: str | None = None
) -> InputError:
    fault = holds(name, "an integer", index, shape) + " that float64 cannot hold exactly; "
    return InputError(fault + (remedy or accept_rounding(name)))


def accept_rounding(name: str) -> str:
    return say("convert {} to floats to accept the rounding", argument(name))


def exceeds_floats(array: NDArray[Any]) -> bool:
    """Whether ``array`` has integers so large that some of their neighbours are no float64."""
    if array.dtype.kind not in "iu" or array.itemsize < 8 or array.size == 0:
        return False
    return max(int(array.max()), -int(array.min())) > EXACT_INTEGERS


def ensure_not_negative(array: NDArray[Any], name: str) -> None:
    """Refuse negative entries and NaN."""
    if array.size and not array.min() >= 0:
        index = int((array >= 0).argmin())
        raise InputError(
            holds(name, array.flat[index], index, array.shape)
            + "; it must hold numbers that are not negative"
        )


def exact_array(numbers: list[Any]) -> NDArray[Any]:
    """Floats, or ints that are not negative; those beyond int64 stay Python ints."""
    is_huge = bool(numbers) and isinstance(numbers[0], int) and max(numbers) >= 2**63
    return np.array(numbers, dtype=object if is_huge else None)


def copied_weights(weights: NDArray[Any]) -> NDArray[Any]:
    """A copy as float64, or as int64, or as uint64 if it takes that."""
    if weights.dtype.kind == "u" and int(weights.max(initial=0)) >= 2**63:
        return weights.astype(np.uint64)
    return weights.astype(np.float64 if weights.dtype.kind == "f" else np.int64)


def check_name(value: Any, name: str) -> str:
    """The name of a method or a metric, which the core looks up."""
    if not (isinstance(value, str) and value.isascii()):
        raise InputError(setting(name) + f"{value!r} is unknown; it must be a name")
    return value


def check_flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(argument(name) + f" must be True or False, not {value!r}")
    return bool(value)


def length(items: object) -> int | None:
    """``len``, where there is one. Some arrays and matrices claim one and then refuse."""
    try:
        return len(items)  # type: ignore[arg-type]
    except TypeError:
        return None


def integer(value: Any, name: str) -> int:
    """An int, from any integer type but a bool."""
    try:
        if not isinstance(value, bool | np.bool_):
            return operator.index(value)
    except TypeError:
        pass
    raise InputError(argument(name) + f" must be an integer, not {shown(value)}")


def count(value: Any, name: str, least: int) -> int:
    """An int from ``least`` up."""
    number = integer(value, name)
    if number < least:
        raise InputError(setting(name) + f"{number} must be {least} or more")
    if number > sys.maxsize:
        raise InputError(setting(name) + f"{number} is too large")
    return number


def amount(value: Any, name: str) -> int | float:
    """A number that is not negative; an int stays exact."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if not is_real(value) or isinstance(value, bool | np.bool_):
        raise InputError(argument(name) + f" must be a number, not {shown(value)}")
    try:
        is_integer = isinstance(value, numbers.Integral) or (
            not isinstance(value, float) and _is_rounded(value)
        )
        number = int(value) if is_integer else float(value)
        if number >= 0:
            return number if number < 2**127 else float(number)
    except (OverflowError, ValueError) as error:
        raise InputError(argument(name) + f" does not fit a float64: {error}") from error
    raise InputError(argument(name) + f" is {value}, but must be a number that is not negative")
