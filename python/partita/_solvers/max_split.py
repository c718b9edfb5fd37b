"""Maximum-split clustering."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .._errors import InputError
from .._inputs.arrays import check_flag, count
from .._inputs.scale import in_steps, scaled
from .._inputs.sizes import check_bounds, check_weights
from .._inputs.space import Metric, check_space, name_of
from .._messages import say
from .._progress import Progress, Reporter
from .._results.partition import Partition
from .._runtime import RandomState, Run
from ._problem import solve

if TYPE_CHECKING:
    from concurrent.futures import Executor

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
    refine: bool = True,
    time_limit: float | None = None,
    random_state: RandomState = 0,
    executor: Executor | None = None,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Partition:
    """Maximise the smallest distance between two rows in different clusters.

    That distance is called the *split*, and a large one means well separated clusters. The size
    bounds always hold, and the result's ``bound`` is proven. The cost is one
    `minimum_spanning_tree` and a few bin packings, which are NP-hard but nearly always quick.

    Parameters
    ----------
    X : array-like, sparse matrix or Graph
        Points of shape (n, d), as an array, a data frame or sparse rows; or values of shape (n,).
        A column of vectors, `Bits`, RDKit's bit vectors, and times or decimals serve too.
        With ``metric="precomputed"``: a symmetric square matrix of distances, a condensed vector,
        or a sparse matrix or `Graph` whose missing pairs are infinitely far.
    n_clusters : int, optional
        The exact number of clusters. Among optimal answers, even sizes are preferred.
    max_clusters : int, optional
        In place of ``n_clusters``: from 2 to this many clusters. With neither count there are at
        least 2; without ``min_size``, they are the largest single-linkage clusters that fit.
    min_size, max_size : number or sequence, optional
        Inclusive bounds on a cluster's size, which is the total weight of its rows. Whole weights
        compare exactly with any bound; with other weights, a size within one part in 10⁹ of a bound
        counts as on it. With ``n_clusters``, either may hold one bound for each cluster; label
        ``i`` then meets bound ``i``.
    weights : array-like, shape (n,), optional
        Each row's weight, which is not negative; 1 by default.
    metric : str or callable, default "euclidean"
        The distance between two rows: ``euclidean``, ``sqeuclidean``, ``manhattan``
        (``cityblock``), ``chebyshev``, ``cosine``, ``correlation`` or ``hamming``, as in SciPy;
        ``jaccard`` (``tanimoto``) for rows of 0 and 1; ``haversine`` for latitude and longitude in
        radians, or ``great_circle`` for degrees, which gives kilometres; ``precomputed``, or
        ``precomputed_lower`` for a list in the order d10, d20, d21, ...; or a function of two rows
        or of any two objects, such as strings, which is slow and takes quadratic memory.
    refine : bool, default True
        Whether to choose, among the very many answers with the same split, one whose rows lie far
        from the other clusters, so that the clusters look like regions. It applies with a count or
        with ``min_size``. Sizes stay as even as without it, give or take 1 % of their mean.
    time_limit : float, optional
        Seconds from the start of the call until the search stops, or ``math.inf`` to search until
        proof. None, the default, does not mean unlimited: the search stops after a fixed amount of
        counted work, usually a second or two, so that the answer repeats. The polynomial part of
        the work always runs to its end.
    random_state : int, Generator or None, default 0
        The seed of the heuristics. None takes a fresh seed for each call.
    executor : concurrent.futures.Executor, optional
        Runs the pass over all pairs in blocks, such as on a Dask cluster, with the same result.
        ``n_jobs`` then also counts the threads of each task, on its worker. Few dimensions, the
        sphere, given distances and a callable metric are handled in this process all the same.
    n_jobs : int, optional
        The number of threads. None uses all usable cores, capped by ``PARTITA_NUM_THREADS`` or else
        ``OMP_NUM_THREADS``. -1 uses all cores, -2 all but one, and so on.
    progress : bool or callable, default False
        True shows a bar. A function is called now and then with ``(phase, best, bound)``, where
        ``best`` and ``bound`` are None until they are known.

    Returns
    -------
    Partition
        ``objective`` is the split: the smallest distance between clusters, or ``inf`` if there is
        none. No partition within the size bounds has a split above ``bound``, and ``optimal`` says
        whether ``objective`` has reached it.

    Raises
    ------
    InputError
        If an argument is malformed, such as an ``X`` that holds NaN.
    InfeasibleError
        If it is proven that no partition meets the size bounds.
    SearchLimitError
        If the search ends with no partition found and none ruled out.
    MemoryError
        If the work would not fit in memory.

    See Also
    --------
    make_folds : Folds for cross-validation, with groups, classes and a least distance.
    nearest_outside : Each row's distance to another cluster.
    min_diameter : Clusters of least diameter, for a given count.

    References
    ----------
    Hansen, Jaumard and Musitu (1990), Weight constrained maximum split clustering.

    Examples
    --------
    >>> from partita import max_split
    >>> result = max_split([0, 1, 2, 10, 14, 15, 40], 2, max_size=4)
    >>> result
    Partition(n_clusters=2, objective=8, optimal=True, sizes=[3, 4])
    >>> result.labels.tolist()
    [0, 0, 0, 1, 1, 1, 1]
    """
    with Run(n_jobs, progress, time_limit, random_state) as run:
        describe = prepare(n_clusters, max_clusters, min_size, max_size, weights, metric, refine)
        return solve(describe, X, run, executor)


def prepare(
    n_clusters: Any,
    max_clusters: Any,
    min_size: Any,
    max_size: Any,
    weights: Any,
    metric: Any,
    refine: Any,
) -> Describer:
    if n_clusters is not None and max_clusters is not None:
        raise InputError(
            say("{n_clusters} and {max_clusters} exclude each other; pass one of them")
        )
    n_clusters = None if n_clusters is None else count(n_clusters, "n_clusters", 1)
    max_clusters = None if max_clusters is None else count(max_clusters, "max_clusters", 2)
    bounds = check_bounds(min_size, max_size, n_clusters)
    weights = None if weights is None else check_weights(weights)
    refine = check_flag(refine, "refine")

    def describe(X: Any, reporter: Reporter | None) -> Problem:
        X, scale = in_steps(X, metric)
        problem: Problem = {
            "solver": "max_split",
            "data": check_space(X, metric, reporter),
            "n_clusters": n_clusters,
            "max_clusters": max_clusters,
            "weights": weights,
            "bounds": bounds,
            "refine": refine,
            "metric": name_of(metric),
            "to_result": Partition._from_answer,
        }
        return scaled(problem, scale, "objective", "bound")

    return describe
