"""The best partition into intervals of an order."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .._inputs.arrays import check_flag, count, flat, real_array
from .._inputs.hypergraph import Hypergraph
from .._inputs.objectives import ClusterCost, Name, check_function, check_named, is_of_distances
from .._inputs.scale import in_steps, scaled
from .._inputs.sizes import check_common_bounds, check_weights
from .._inputs.space import Metric, name_of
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

    Each cluster is an unbroken stretch of the order, and the result is always optimal for that
    order. The objectives ``max_diameter``, ``split`` and ``max_sum`` take a bisection, and suit
    millions of rows. The others take O(nk) memory and O(knU) time for n rows and k clusters, where
    U is the most rows in a cluster. With ``cyclic=True`` they take U times as long.

    Parameters
    ----------
    X : array-like, sparse matrix or Hypergraph
        What the objective measures. For distances: points of shape (n, d), as an array, a data
        frame or sparse rows; or values of shape (n,). With ``metric="precomputed"``: a dense,
        symmetric square matrix of distances or a condensed vector, which need not obey the triangle
        inequality. For nets: a `Hypergraph`. For ``max_sum``: one load for each row.
    n_clusters : int
        The exact number of intervals.
    order : array-like of int, shape (n,), optional
        A permutation, as from `ordering`. By default, the rows as they stand.
    cyclic : bool, default False
        Whether an interval may run from the end of the order on into its beginning.
    objective : str or callable, default "max_diameter"
        Of distances: ``max_diameter`` and ``sum_diameters``, the largest and the sum of the
        clusters' diameters; or ``split``, the least distance between clusters. Of nets: ``cut``,
        the weight of the nets that each cluster cuts, summed over the clusters; ``scaled_cost``,
        the same with each term divided by the cluster's count and the sum by n(k - 1); or
        ``absorption``, the weighted sum of (pins inside - 1) / (pins - 1) over each cluster's nets.
        Of loads: ``max_sum``, the largest total. ``split`` and ``absorption`` are maximised, and
        the others minimised. A callable gets a cluster's row indices, in order, and returns its
        cost.
    combine : {"sum", "max"}, default "sum"
        How a callable's costs make up the objective.
    min_size, max_size : number, optional
        Inclusive bounds on a cluster's size, which is the total weight of its rows. Whole weights
        compare exactly with any bound; with other weights, a size within one part in 10⁹ of a bound
        counts as on it.
    weights : array-like, shape (n,), optional
        Each row's weight, which is not negative. By default 1, or the ``vertex_weights`` of a
        `Hypergraph`.
    metric : str or callable, default "euclidean"
        The distance between two rows: ``euclidean``, ``sqeuclidean``, ``manhattan``
        (``cityblock``), ``chebyshev``, ``cosine``, ``correlation`` or ``hamming``, as in SciPy;
        ``jaccard`` (``tanimoto``) for rows of 0 and 1; ``haversine`` for latitude and longitude in
        radians, or ``great_circle`` for degrees, which gives kilometres; ``precomputed``, or
        ``precomputed_lower`` for a list in the order d10, d20, d21, ...; or a function of two rows
        or of any two objects, such as strings, which is slow and takes quadratic memory.
    n_jobs : int, optional
        The number of threads. None uses all usable cores, capped by ``PARTITA_NUM_THREADS`` or else
        ``OMP_NUM_THREADS``. -1 uses all cores, -2 all but one, and so on.
    progress : bool or callable, default False
        True shows a bar. A function is called now and then with ``(phase, best, bound)``, where
        ``best`` and ``bound`` are None until they are known.

    Returns
    -------
    Partition
        The optimum among the splits of this order. Clusters are numbered along the order, from the
        one that holds its first row.

    Raises
    ------
    InputError
        If an argument is malformed, or ``X`` does not suit the ``objective``.
    InfeasibleError
        If no intervals of the order meet the size bounds.
    MemoryError
        If the work would not fit in memory.

    See Also
    --------
    ordering : An order in which near rows follow each other.
    score : The value of any labels under an objective.
    min_diameter : Clusters of least diameter, for a given count.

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
        raise InputError("combine goes only with a callable objective; leave it out")
    order = None if order is None else _check_order(order)
    weights = None if weights is None else check_weights(weights)

    def describe(X: Any, reporter: Reporter | None) -> Problem:
        X, scale = in_steps(X, metric) if is_of_distances(objective) else (X, None)
        if callable(objective):
            data = check_function(X, objective, combine, metric)
        else:
            data = check_named(X, objective, metric, reporter)
        uses_vertex_weights = weights is None and isinstance(X, Hypergraph)
        problem: Problem = {
            "solver": "split_ordering",
            "data": data,
            "n_clusters": n_clusters,
            "order": order,
            "cyclic": cyclic,
            "weights": check_weights(X.vertex_weights) if uses_vertex_weights else weights,
            "bounds": bounds,
            "metric": name_of(metric) if is_of_distances(objective) else None,
            "to_result": Partition._from_answer,
        }
        return scaled(problem, scale, "objective", "bound")

    return describe


def _check_order(order: ArrayLike) -> NDArray[np.int64]:
    array = real_array(order, "order")
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(
            f"order must be a list of row numbers, not {array.dtype} of shape {array.shape}"
        )
    return flat(array, np.int64)
