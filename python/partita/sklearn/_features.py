"""An estimator's ``X``, held to scikit-learn's conventions but read without loss."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

import numpy as np
from sklearn.utils.validation import check_array, validate_data

from .._errors import InputError
from .._inputs.arrays import TIMES, as_array, is_sparse
from .._inputs.geometries import GEOMETRY_ADVICE, is_geometry
from .._inputs.values import value_array


class InputTypeError(InputError, TypeError):
    """Bad input for which scikit-learn's conventions ask for a ``TypeError``."""


@contextmanager
def as_input_error(name: str) -> Iterator[None]:
    """Turns scikit-learn's complaints about an argument into this library's."""
    try:
        yield
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        kind = InputTypeError if isinstance(error, TypeError) else InputError
        raise kind(f"{name} is not valid: {error}") from error


def check_features(
    estimator: Any, X: Any, *, reset: bool, accept_sparse: bool, rows: Any = None
) -> Any:
    """``X`` as an array, or as the sparse matrix that it is. Notes or compares its column names.

    What scikit-learn converts ``X`` to is not used: it rounds integers and drops stored zeros.
    ``rows`` is ``X`` as the caller has read it, with any vectors spread over columns.
    """
    features = rows if rows is not None else X if is_sparse(X) else as_array(X, "X")
    if features.dtype.kind == "O" and _holds(features, TIMES):
        features = value_array(features, "X")
    if features.dtype.kind == "O" and any(map(is_geometry, features[:1].flat)):
        raise InputTypeError(f"X holds geometries, not numbers; {GEOMETRY_ADVICE}")
    with as_input_error("X"):
        # A change of columns is the likelier cause, so it is reported before any value.
        if features.ndim == 2:
            is_spread = getattr(X, "shape", features.shape) != features.shape
            validate_data(
                estimator, features if is_spread else X, reset=reset, skip_check_array=True
            )
        check_array(
            features,
            accept_sparse=accept_sparse,
            ensure_all_finite=not is_sparse(X),
            estimator=estimator,
            input_name="X",
        )
    if features.dtype.kind == "O" and _holds(features, str):
        # scikit-learn takes numbers that are spelled out.
        return np.frompyfunc(lambda x: Decimal(x) if isinstance(x, str) else x, 1, 1)(features)
    return features


def _holds(objects: Any, kind: Any) -> bool:
    return any(issubclass(held, kind) for held in set(map(type, objects.flat)))
