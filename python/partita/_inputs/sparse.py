"""The entries of a SciPy sparse matrix of any format."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError
from .._messages import argument


def canonical_rows(matrix: Any, name: str) -> Any:
    """A sparse matrix as sorted CSR, where repeated entries add up, as SciPy means them to.

    Stored zeros stay, except in formats that fill diagonals or blocks with zeros of their own.
    """
    rows = matrix.tocsr()
    is_padded = matrix.format == "dia" or getattr(matrix, "blocksize", (1, 1)) != (1, 1)
    if is_padded or not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    if matrix.dtype.kind in "iu" and matrix.format != "dia" and rows.nnz < matrix.nnz:
        _ensure_sums_fit(matrix, rows, name)
    if is_padded:
        rows.eliminate_zeros()
    return rows


def dense_rows(matrix: Any, name: str) -> NDArray[Any]:
    _core.ensure_memory(math.prod(matrix.shape) * matrix.dtype.itemsize, f"making {name} dense")
    may_overflow = matrix.dtype.kind in "iu" and matrix.ndim == 2
    return np.asarray((canonical_rows(matrix, name) if may_overflow else matrix).toarray())


def _ensure_sums_fit(matrix: Any, rows: Any, name: str) -> None:
    """SciPy adds repeated integers in their own type, where a sum wraps around."""
    # The copy is needed, since ``astype`` would add them up first.
    floats = matrix.tocoo(copy=True)
    floats.data = floats.data.astype(np.float64)
    errors = (floats.tocsr() - rows.astype(np.float64)).tocoo()
    wrapped = np.flatnonzero(np.abs(errors.data) > 2.0 ** (8 * matrix.dtype.itemsize - 1))
    if len(wrapped):
        raise InputError(
            argument(name)
            + f" repeats the entry ({errors.row[wrapped[0]]}, {errors.col[wrapped[0]]}), "
            f"whose sum overflows {matrix.dtype}; build the matrix from a wider type"
        )
