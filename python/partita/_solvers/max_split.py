"""Maximum-split clustering."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .._errors import InputError
from .._inputs.arrays import count
from .._inputs.sizes import check_bounds, check_weights
from .._inputs.space import Metric, check_space
from .._progress import Progress, Reporter
from .._results.partition import Partition
from .._runtime import RandomState, Run
from ._problem import solve

if TYPE_CHECKING:
    from .._records import Describer, Problem


def max_split(
    X: Any,
    n_clusters: int | None = None,
    *,
    max_clusters: int | None = None,
    min_size: ArrayLike | None = None,
    max_size: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    metric: Metric = "euclidean",
    time_limit: float | None = None,
    random_state: RandomState = 0,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Partition:
    """Maximise the smallest distance between two rows in different clusters.

    The size bounds always hold, and ``bound`` is proven. The cost is one
    `minimum_spanning_tree` and a few bin packings, which are NP-hard but nearly always quick.

    Parameters
    ----------
    X, metric
        As for `minimum_spanning_tree`.
    n_clusters : int, optional
        Exactly this many clusters. Among optimal answers, even sizes are preferred.
    max_clusters : int, optional
        From 2 to this many. With neither count there are at least 2: without ``min_size``, the
        largest single-linkage clusters that fit.
    min_size, max_size : number or sequence, optional
        Inclusive bounds on a cluster's total weight. With ``n_clusters``, either may hold one
        bound a cluster; label ``i`` then meets bound ``i``.
    weights : array-like, shape (n,), optional
        One number a row, not negative; 1 by default.
    time_limit : float, optional
        Seconds until the search gives up, or ``math.inf``. By default it gives up after a fixed
        amount of work, so that the answer repeats.
    random_state : int, Generator or None, default 0
        Seeds the packing heuristics.
    n_jobs, progress
        As for `minimum_spanning_tree`.

    Returns
    -------
    Partition
        ``objective`` is the smallest distance between clusters, or ``inf`` if there is none.

    Raises
    ------
    InfeasibleError
        If it is proven that no partition meets the bounds.
    SearchLimitError
        If the search ends with no partition found and none ruled out.

    References
    ----------
    Hansen, Jaumard and Musitu (1990), Weight constrained maximum split clustering.

    Examples
    --------
    >>> from partita import max_split
    >>> result = max_split([0, 1, 2, 10, 14, 15, 40], 2, max_size=4)
    >>> result
    Partition(n_clusters=2, objective=8, optimal=True, sizes=[4, 3])
    >>> result.labels.tolist()
    [0, 0, 0, 1, 1, 1, 0]
    """
    with Run(n_jobs, progress, time_limit, random_state) as run:
        return solve(prepare(n_clusters, max_clusters, min_size, max_size, weights, metric), X, run)


def prepare(
    n_clusters: Any, max_clusters: Any, min_size: Any, max_size: Any, weights: Any, metric: Any
) -> Describer:
    if n_clusters is not None and max_clusters is not None:
        raise InputError("n_clusters and max_clusters exclude each other; pass one of them")
    n_clusters = None if n_clusters is None else count(n_clusters, "n_clusters", 1)
    max_clusters = None if max_clusters is None else count(max_clusters, "max_clusters", 2)
    bounds = check_bounds(min_size, max_size, n_clusters)
    weights = None if weights is None else check_weights(weights)

    def describe(X: Any, reporter: Reporter | None) -> Problem:
        return {
            "solver": "max_split",
            "data": check_space(X, metric, reporter),
            "n_clusters": n_clusters,
            "max_clusters": max_clusters,
            "weights": weights,
            "bounds": bounds,
            "to_result": Partition._from_answer,
        }

    return describe
