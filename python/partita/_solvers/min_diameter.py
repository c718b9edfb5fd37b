"""Minimum-diameter clustering."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from .._inputs.arrays import check_flag, check_name, count
from .._inputs.scale import in_steps, scaled
from .._inputs.sizes import check_common_bounds, check_weights
from .._inputs.space import Metric, check_complete_space, name_of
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
    refine: bool = True,
    time_limit: float | None = None,
    random_state: RandomState = 0,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Partition:
    """Minimise the largest distance between two rows in one cluster.

    That distance is called the *diameter*, and a small one means compact clusters. The size bounds
    always hold, and the result's ``bound`` is proven. The problem is NP-hard: clustered data is
    usually proven optimal at once, while evenly spread data ends with a gap between ``objective``
    and ``bound``. Clusters of at most two rows are solved exactly. Memory is linear in the rows,
    except with ``method="complete"``.

    Parameters
    ----------
    X : array-like or sparse matrix
        Points of shape (n, d), as an array, a data frame or sparse rows; or values of shape (n,).
        A column of vectors, `Bits`, RDKit's bit vectors, and times or decimals serve too.
        With ``metric="precomputed"``: a dense, symmetric square matrix of distances or a condensed
        vector, which need not obey the triangle inequality.
    n_clusters : int
        The exact number of clusters, from 1 to the number of rows.
    min_size, max_size : number, optional
        Inclusive bounds on a cluster's size, which is the total weight of its rows. Whole weights
        compare exactly with any bound; with other weights, a size within one part in 10⁹ of a bound
        counts as on it.
    weights : array-like, shape (n,), optional
        Each row's weight, which is not negative; 1 by default.
    metric : str or callable, default "euclidean"
        The distance between two rows: ``euclidean``, ``sqeuclidean``, ``manhattan``
        (``cityblock``), ``chebyshev``, ``cosine``, ``correlation`` or ``hamming``, as in SciPy;
        ``jaccard`` (``tanimoto``) for rows of 0 and 1; ``haversine`` for latitude and longitude in
        radians, or ``great_circle`` for degrees, which gives kilometres; ``precomputed``, or
        ``precomputed_lower`` for a list in the order d10, d20, d21, ...; or a function of two rows
        or of any two objects, such as strings, which is slow and takes quadratic memory.
    method : str, default "auto"
        ``auto`` searches for better clusters and for a proof. The others are heuristics, which
        report only a quick bound. ``dp_rp`` puts the rows in several orders that suit the input,
        and takes the best way to cut one of them into intervals. ``complete`` (linkage),
        ``divisive`` and ``farthest_first`` take no size bounds.
    refine : bool, default True
        Whether to choose, among the very many answers of one diameter, one with little spread in
        the clusters, so that they look compact. That is the sum of squares, or without coordinates
        a like measure; under size bounds, rows count by weight. Only ``method="auto"`` refines.
    time_limit : float, optional
        Seconds from the start of the call until the search stops, or ``math.inf`` to search until
        proof. None, the default, does not mean unlimited: the search stops after a fixed amount of
        counted work, about a second and a few for thousands of clusters, so that the answer
        repeats. The polynomial part of the work always runs to its end.
    random_state : int, Generator or None, default 0
        The seed of the heuristics. None takes a fresh seed for each call.
    n_jobs : int, optional
        The number of threads. None uses all usable cores, capped by ``PARTITA_NUM_THREADS`` or else
        ``OMP_NUM_THREADS``. -1 uses all cores, -2 all but one, and so on.
    progress : bool or callable, default False
        True shows a bar. A function is called now and then with ``(phase, best, bound)``, where
        ``best`` and ``bound`` are None until they are known.

    Returns
    -------
    Partition
        ``objective`` is the exact diameter of the widest cluster. No partition within the size
        bounds has a diameter below ``bound``, and ``optimal`` says whether ``objective`` has
        reached it.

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
    fewest_clusters : The fewest clusters within a given diameter.
    min_range : Clusters of least range, for values on a line.
    max_split : Clusters that lie as far apart as possible.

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
        describe = prepare(n_clusters, min_size, max_size, weights, metric, method, refine)
        return solve(describe, X, run)


def prepare(
    n_clusters: Any,
    min_size: Any,
    max_size: Any,
    weights: Any,
    metric: Any,
    method: Any,
    refine: Any,
) -> Describer:
    n_clusters = count(n_clusters, "n_clusters", 1)
    bounds = check_common_bounds(min_size, max_size)
    check_name(method, "method")
    refine = check_flag(refine, "refine")
    weights = None if weights is None else check_weights(weights)

    def describe(X: Any, reporter: Reporter | None) -> Problem:
        X, scale = in_steps(X, metric)
        problem: Problem = {
            "solver": "min_diameter",
            "data": check_complete_space(X, metric, reporter),
            "n_clusters": n_clusters,
            "weights": weights,
            "bounds": bounds,
            "method": method,
            "refine": refine,
            "metric": name_of(metric),
            "to_result": Partition._from_answer,
        }
        return scaled(problem, scale, "objective", "bound")

    return describe
