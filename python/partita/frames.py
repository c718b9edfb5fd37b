"""Clusters as a column of a pandas, Polars or PyArrow table."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar, cast

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from ._batch.groups import Grouped
from ._errors import InputError
from ._inputs.table import Table
from ._results.partition import Partition

__all__ = ["assign"]

_Frame = TypeVar("_Frame")


def assign(
    df: _Frame,
    solver: Callable[..., Partition],
    columns: Hashable | Sequence[Hashable],
    *,
    by: Hashable | Sequence[Hashable] | None = None,
    weights: Hashable | None = None,
    name: str = "cluster",
    **options: Any,
) -> _Frame:
    """Return ``df`` with one more column, which holds each row's cluster.

    The frame keeps its class, its order, its index and its metadata. All groups are solved in one
    batch.

    Parameters
    ----------
    df : pandas, Polars or PyArrow table
        The rows to cluster. It is not changed.
    solver : function
        One of partita's `make_folds`, `max_split`, `min_diameter`, `fewest_clusters`,
        `split_ordering`, `min_range`, `min_range_cut` or `pack_bins`.
    columns : name or list of names
        The solver's first argument: columns of numbers or of vectors; or one column of times, of
        RDKit's bit vectors, or under a callable metric of any objects. No cell may be empty.
        On the sphere, columns named like longitude and latitude are put in order.
    by : name or list of names, optional
        Each group is solved on its own, with labels from 0. Rows with a missing key form a group.
    weights : name, optional
        The column of weights.
    name : str, default "cluster"
        The new column, which must not exist yet.
    **options
        The solver's other arguments, and an ``executor`` on which to run the groups. ``time_limit``
        is for each group. For `make_folds`, ``groups`` and ``stratify`` may name a column, and a
        dropped row gets the label -1.

    Returns
    -------
    pandas, Polars or PyArrow table
        A table of the same class as ``df``, with the labels as its last column.

    Raises
    ------
    InputError
        If an argument is malformed, a column is missing or has an empty cell, or ``name`` is taken.
    InfeasibleError
        If it is proven that a group has no solution. The message names the group.
    SearchLimitError
        If a group's search ends with no partition found and none ruled out.

    See Also
    --------
    partita.solve_many : Many problems in one call, with their objectives and bounds.

    Examples
    --------
    >>> import pandas as pd
    >>> from partita import frames, min_range
    >>> df = pd.DataFrame({"shop": list("abaabb"), "price": [1, 50, 2, 9, 70, 52]})
    >>> frames.assign(df, min_range, "price", by="shop", n_clusters=2)["cluster"].tolist()
    [0, 0, 0, 1, 1, 0]
    """
    table = Table(df, by)
    if not isinstance(name, str):
        raise InputError(f"name must be a string, not {name!r}")
    # Where columns have several levels, pandas would overwrite all those under this name.
    if any(
        name == (title[0] if isinstance(title, tuple) else title) for title in table.frame.columns
    ):
        raise InputError(f"df has a column {name!r} already; drop it, or pass another name")
    labels = Grouped(table, solver, columns, weights, options).labels()
    return cast("_Frame", _with_column(table.frame, name, labels))


def _with_column(frame: nw.DataFrame[Any], name: str, labels: NDArray[np.int64]) -> Any:
    """Where narwhals would build a new frame, the frame's own methods keep all that it carries."""
    if frame.implementation.is_pandas_like():
        copy = frame.to_native().assign()
        levels = copy.columns.nlevels
        key = (name, *[""] * (levels - 1)) if hasattr(copy.columns, "levels") else name
        copy[key] = np.array(labels)
        return copy
    column = nw.new_series(name, labels, backend=frame.implementation)
    if frame.implementation.is_polars():
        return frame.to_native().hstack([column.to_native()])
    return frame.with_columns(column).to_native()
