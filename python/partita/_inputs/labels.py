"""Labels, groups and classes of any sortable kind, as numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._messages import argument, say
from .arrays import as_array, holds, is_sequence


@dataclass(frozen=True)
class NamedClasses:
    """A table's column of classes. Messages name them by their labels, since rows are regrouped."""

    labels: NDArray[Any]

    def __getitem__(self, rows: slice) -> NamedClasses:
        return NamedClasses(self.labels[rows])


def label_array(labels: Any, name: str) -> NDArray[Any]:
    """Labels in any shape."""
    array = as_array(labels, name)
    # NumPy would turn 1 beside "1" into the same text, and NaN into a word.
    return np.array(labels, object) if array.dtype.kind in "US" and is_sequence(labels) else array


def check_labels(labels: Any, name: str = "labels") -> NDArray[np.uint32]:
    """One label a row, numbered from 0."""
    array = label_array(labels, name)
    if array.ndim != 1:
        raise InputError(
            argument(name) + f" must hold one label a row, but has shape {array.shape}"
        )
    try:
        # Some missing values are neither equal nor unequal to themselves.
        missing = np.logical_not(array == array)
        if not missing.any():
            return _numbered(array).astype(np.uint32)
    except (TypeError, ValueError) as error:
        raise InputError(
            argument(name) + " holds a missing label, or labels of several kinds"
        ) from error
    raise InputError(
        holds(name, array[missing][0], int(missing.argmax()), array.shape) + "; fill it in"
    )


def check_column_of_labels(labels: Any, name: str) -> NDArray[np.uint32]:
    """The same for labels that may also come as a table of one column."""
    array = label_array(labels, name)
    return check_labels(array[:, 0] if array.shape[1:] == (1,) else array, name)


def check_classes(classes: Any, name: str) -> NDArray[np.uint32]:
    """One class a row, numbered from 0. With several labels a row, each combination is a class."""
    array = label_array(classes, name)
    if array.dtype.kind == "f" and (np.isfinite(array) & (array != np.floor(array))).any():
        raise InputError(say("{stratify} needs classes, but got continuous values; bin them first"))
    if array.ndim == 2 and array.size:
        numbered = np.column_stack([check_labels(column, name) for column in array.T])
        array = np.unique(numbered, axis=0, return_inverse=True)[1].ravel()
    return check_labels(array, name)


def _numbered(labels: NDArray[Any]) -> NDArray[Any]:
    distinct, numbers = np.unique(labels, return_inverse=True)
    if labels.dtype.kind != "O" or (distinct[:-1] < distinct[1:]).all():
        return numbers
    # Sorting does not bring equal labels together if they are only partly ordered, as sets are.
    seen: dict[Any, int] = {}
    return np.array([seen.setdefault(label, len(seen)) for label in labels])
