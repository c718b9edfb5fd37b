"""The best partition into intervals of an order."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .._inputs.arrays import check_flag, count, flat, real_array
from .._inputs.hypergraph import Hypergraph
from .._inputs.objectives import ClusterCost, Name, check_function, check_named
from .._inputs.sizes import check_common_bounds, check_weights
from .._inputs.space import Metric
from .._progress import Progress, Reporter
from .._results.partition import Partition
from .._runtime import Run
from ._problem import solve

if TYPE_CHECKING:
    from .._records import Describer, Problem


def split_ordering(
    X: Any,
    n_clusters: int,
    *,
    order: ArrayLike | None = None,
    cyclic: bool = False,
    objective: Name | ClusterCost = "max_diameter",
    combine: Literal["sum", "max"] = "sum",
    min_size: float | None = None,
    max_size: float | None = None,
    weights: ArrayLike | None = None,
    metric: Metric = "euclidean",
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Partition:
    """Split an order of the rows into the best ``n_clusters`` intervals.

    The result is always optimal for that order. ``max_diameter``, ``split`` and ``max_sum`` take
    a bisection, and suit millions of rows. The others take O(nk) memory and O(knU) time, where U
    is the most rows in a cluster; on a cycle, U times that.

    Parameters
    ----------
    X, metric
        As for `min_diameter`; or a `Hypergraph`; or for ``max_sum``, one load a row.
    n_clusters : int
        Exactly this many intervals.
    order : array-like of int, shape (n,), optional
        A permutation, as from `ordering`. By default, the rows as they stand.
    cyclic : bool, default False
        Whether an interval may run from the end of the order on into its beginning.
    objective : str or callable, default "max_diameter"
        Of distances: ``max_diameter``, ``sum_diameters``, or ``split`` (maximised). Of a
        `Hypergraph`: ``cut``, ``scaled_cost``, or ``absorption`` (maximised). Of loads:
        ``max_sum``. A callable gets a cluster's row indices, in order, and returns its cost.
    combine : {"sum", "max"}, default "sum"
        How a callable's costs make up the objective.
    min_size, max_size, weights
        As for `min_diameter`.
    n_jobs, progress
        As for `minimum_spanning_tree`.

    Returns
    -------
    Partition
        Clusters are numbered along the order, from the one that holds its first row.

    Raises
    ------
    InfeasibleError
        If no intervals of the order meet the size bounds.

    References
    ----------
    Alpert and Kahng (1997), Splitting an ordering into a partition to minimize diameter.

    Examples
    --------
    >>> from partita import split_ordering
    >>> split_ordering([4, 1, 3, 9, 2, 2, 5], 3, objective="max_sum")
    Partition(n_clusters=3, objective=9, optimal=True, sizes=[3, 1, 3])
    """
    with Run(n_jobs, progress) as run:
        return solve(
            prepare(
                n_clusters, order, cyclic, objective, combine, min_size, max_size, weights, metric
            ),
            X,
            run,
        )


def prepare(
    n_clusters: Any,
    order: Any,
    cyclic: Any,
    objective: Any,
    combine: Any,
    min_size: Any,
    max_size: Any,
    weights: Any,
    metric: Any,
) -> Describer:
    n_clusters = count(n_clusters, "n_clusters", 1)
    bounds = check_common_bounds(min_size, max_size)
    cyclic = check_flag(cyclic, "cyclic")
    if not isinstance(combine, str) or combine not in ("sum", "max"):
        raise InputError(f"combine={combine!r} is unknown; use sum or max")
    if (
        combine == "max"
        and isinstance(objective, str)
        and objective not in ("max_diameter", "max_sum")
    ):
        raise InputError("combine applies only to a callable objective; leave it out")
    order = None if order is None else _check_order(order)
    weights = None if weights is None else check_weights(weights)

    def describe(X: Any, reporter: Reporter | None) -> Problem:
        if callable(objective):
            data = check_function(X, objective, combine, metric)
        else:
            data = check_named(X, objective, metric, reporter)
        uses_vertex_weights = weights is None and isinstance(X, Hypergraph)
        return {
            "solver": "split_ordering",
            "data": data,
            "n_clusters": n_clusters,
            "order": order,
            "cyclic": cyclic,
            "weights": check_weights(X.vertex_weights) if uses_vertex_weights else weights,
            "bounds": bounds,
            "to_result": Partition._from_answer,
        }

    return describe


def _check_order(order: ArrayLike) -> NDArray[np.int64]:
    array = real_array(order, "order")
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(
            f"order must be a list of row numbers, not {array.dtype} of shape {array.shape}"
        )
    return flat(array, np.int64)
