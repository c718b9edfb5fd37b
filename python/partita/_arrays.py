"""Array-likes and numbers from callers, read without loss or refused."""

from __future__ import annotations

import numbers
import operator
import sys
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _core
from ._errors import InputError

#: Every integer up to this magnitude is a float64.
EXACT_INTEGERS = 2**53


def position(index: int, shape: tuple[int, ...]) -> str:
    """Name the entry at a flat ``index``."""
    if len(shape) != 2:
        return f"row {index}"
    return "row {}, column {}".format(*divmod(index, shape[1]))


def is_sparse(value: object) -> bool:
    # A SciPy matrix can exist only if its caller has imported SciPy.
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(value))


def canonical_rows(matrix: Any) -> Any:
    """A sparse matrix as sorted CSR, where repeated entries add up, as SciPy means them to."""
    rows = matrix.tocsr()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    return rows


def is_real(value: object) -> bool:
    # NumPy counts a timedelta as an integer.
    real = isinstance(value, numbers.Real | Decimal | np.bool_)
    return real and not isinstance(value, np.timedelta64)


def as_array(value: Any, name: str) -> NDArray[Any]:
    """Any array-like as an array of any type, with nothing masked."""
    if type(value) is np.ndarray:
        return value
    if is_sparse(value):
        raise InputError(f"{name} cannot be a sparse matrix; pass a dense array")
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not a rectangular array of numbers: {error}") from error
    masked = sys.modules.get("numpy.ma")
    if masked is not None:
        parts = value if isinstance(value, list | tuple) else [value]
        if any(issubclass(kind, masked.MaskedArray) for kind in set(map(type, parts))):
            mask = np.array([masked.getmaskarray(part) for part in parts])
            if mask.any():
                where = position(int(mask.argmax()), array.shape)
                raise InputError(f"{name} is masked at {where}; drop that row or fill it in")
    # NumPy rounds Python ints to floats when they span both int64 and uint64.
    is_float_list = isinstance(value, list | tuple) and array.dtype.kind == "f"
    if is_float_list and array.max(initial=0) >= 2.0**63:
        return np.array(value, dtype=object)
    return array


def real_array(value: Any, name: str) -> NDArray[Any]:
    """Any array-like as an array of bools, integers or floats."""
    array = as_array(value, name)
    if array.dtype.kind in "biuf":
        return array
    if array.dtype.kind != "O":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}; convert it first")
    if array.ndim == 0:
        raise InputError(f"{name} must be an array of numbers, not a {type(value).__name__}")
    entries = array.ravel().tolist()
    samples = {type(entry): entry for entry in entries}.values()
    if not all(map(is_real, samples)):
        index = next(index for index, entry in enumerate(entries) if not is_real(entry))
        raise InputError(
            f"{name} holds {entries[index]!r} at {position(index, array.shape)}, which is not a "
            "number; drop that row or column, or fill in a number"
        )
    if entries and all(isinstance(entry, numbers.Integral) for entry in samples):
        low, high = int(min(entries)), int(max(entries))
        if low < -(2**63) or high >= (2**63 if low < 0 else 2**64):
            raise InputError(f"{name} holds integers beyond 64 bits; convert it to floats")
        return array.astype(np.int64 if high < 2**63 else np.uint64)
    try:
        return array.astype(np.float64)
    except (OverflowError, ValueError) as error:
        raise InputError(f"{name} holds a number that is no float64: {error}") from error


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


def ensure_exact_floats(array: NDArray[Any], name: str) -> None:
    """Refuse integers that float64 would round."""
    if not exceeds_floats(array):
        return
    with np.errstate(invalid="ignore"):
        floats = array.astype(np.float64)
        rounded = (floats.astype(array.dtype) != array) | (
            floats > int(np.iinfo(array.dtype).max) - 1
        )
    if rounded.any():
        raise InputError(
            f"{name} holds an integer at {position(int(rounded.argmax()), array.shape)} that "
            f"float64 cannot hold exactly; pass {name}.astype(float) to accept the rounding"
        )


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
            f"{name} holds {array.flat[index]} at {position(index, array.shape)}; "
            "it must hold numbers that are not negative"
        )


def exact_array(numbers: list[Any]) -> NDArray[Any]:
    """Floats, or ints that are not negative; those beyond int64 stay Python ints."""
    is_huge = bool(numbers) and isinstance(numbers[0], int) and max(numbers) >= 2**63
    return np.array(numbers, dtype=object if is_huge else None)


def own_weights(weights: NDArray[Any]) -> NDArray[Any]:
    """A copy as float64, or as int64, or as uint64 if it takes that."""
    if weights.dtype.kind == "u" and int(weights.max(initial=0)) >= 2**63:
        return weights.astype(np.uint64)
    return weights.astype(np.float64 if weights.dtype.kind == "f" else np.int64)


def check_labels(labels: Any, name: str = "labels") -> NDArray[np.uint32]:
    """Labels of any sortable kind, numbered from 0."""
    array = as_array(labels, name)
    if array.dtype.kind in "US" and isinstance(labels, list | tuple):
        # NumPy would turn 1 beside "1" into the same text.
        array = np.array(labels, object)
    if array.ndim != 1:
        raise InputError(f"{name} must hold one label a row, but has shape {array.shape}")
    try:
        missing = array != array
        if not missing.any():
            return np.unique(array, return_inverse=True)[1].astype(np.uint32)
    except TypeError as error:
        raise InputError(f"{name} holds a missing label, or labels of several kinds") from error
    raise InputError(f"{name} holds {array[missing][0]} at row {missing.argmax()}; fill it in")


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def check_name(value: Any, name: str) -> str:
    """The name of a method or a metric, which the core looks up."""
    if not (isinstance(value, str) and value.isascii()):
        raise InputError(f"{name}={value!r} is unknown; it must be a name")
    return value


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
    raise InputError(f"{name} must be an integer, not {value!r}")


def count(value: Any, name: str, least: int) -> int:
    """An int from ``least`` up."""
    number = integer(value, name)
    if number < least:
        raise InputError(f"{name}={number} must be {least} or more")
    if number > sys.maxsize:
        raise InputError(f"{name}={number} is too large")
    return number


def amount(value: Any, name: str) -> int | float:
    """A number that is not negative; an int stays exact."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if not is_real(value) or isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be a number, not {value!r}")
    try:
        number = int(value) if isinstance(value, numbers.Integral) else float(value)
        if number >= 0:
            return number if number < 2**127 else float(number)
    except (OverflowError, ValueError) as error:
        raise InputError(f"{name} is no float64: {error}") from error
    raise InputError(f"{name} is {value}, but must be a number that is not negative")
