"""Minimum-diameter clustering."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from .._inputs.arrays import check_name, count
from .._inputs.sizes import check_common_bounds, check_weights
from .._inputs.space import Metric, check_complete_space
from .._progress import Progress, Reporter
from .._results.partition import Partition
from .._runtime import RandomState, Run
from ._problem import solve

if TYPE_CHECKING:
    from .._records import Describer, Problem


def min_diameter(
    X: Any,
    n_clusters: int,
    *,
    min_size: float | None = None,
    max_size: float | None = None,
    weights: ArrayLike | None = None,
    metric: Metric = "euclidean",
    method: Literal["auto", "dp_rp", "complete", "divisive", "farthest_first"] = "auto",
    time_limit: float | None = None,
    random_state: RandomState = 0,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Partition:
    """Minimise the largest distance between two rows in one cluster.

    The size bounds always hold, and ``bound`` is proven. The problem is NP-hard: clustered data
    is usually proven at once, while evenly spread data ends with a gap. Memory is linear, except
    under ``complete``.

    Parameters
    ----------
    X, metric
        As for `minimum_spanning_tree`, but a precomputed ``X`` must be dense or condensed. It
        need not obey the triangle inequality.
    n_clusters : int
        Exactly this many clusters.
    min_size, max_size : number, optional
        Inclusive bounds on a cluster's total weight.
    weights : array-like, shape (n,), optional
        One number a row, not negative; 1 by default.
    method : str, default "auto"
        ``auto`` searches for better clusters and for a proof. The others are heuristics with the
        farthest-first bound: ``dp_rp`` takes the best `split_ordering` of the orderings that suit
        the input; ``complete`` (linkage), ``divisive`` and ``farthest_first`` take no size bounds.
    time_limit, random_state, n_jobs, progress
        As for `max_split`.

    Returns
    -------
    Partition
        ``objective`` is the exact diameter of the widest cluster.

    Raises
    ------
    InfeasibleError
        If it is proven that no partition meets the bounds.
    SearchLimitError
        If the search ends with no partition found and none ruled out.

    References
    ----------
    Alpert and Kahng (1997), Splitting an ordering into a partition to minimize diameter.

    Examples
    --------
    >>> from partita import min_diameter
    >>> min_diameter([[0, 0], [3, 4], [0, 4], [20, 0]], 2)
    Partition(n_clusters=2, objective=5, optimal=True, sizes=[3, 1])
    """
    with Run(n_jobs, progress, time_limit, random_state) as run:
        return solve(prepare(n_clusters, min_size, max_size, weights, metric, method), X, run)


def prepare(
    n_clusters: Any, min_size: Any, max_size: Any, weights: Any, metric: Any, method: Any
) -> Describer:
    n_clusters = count(n_clusters, "n_clusters", 1)
    bounds = check_common_bounds(min_size, max_size)
    check_name(method, "method")
    weights = None if weights is None else check_weights(weights)

    def describe(X: Any, reporter: Reporter | None) -> Problem:
        return {
            "solver": "min_diameter",
            "data": check_complete_space(X, metric, reporter),
            "n_clusters": n_clusters,
            "weights": weights,
            "bounds": bounds,
            "method": method,
            "to_result": Partition._from_answer,
        }

    return describe
