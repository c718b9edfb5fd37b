"""The fewest clusters within a diameter."""

from __future__ import annotations

import math
from datetime import timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .._inputs.arrays import EXACT_INTEGERS, amount, check_flag
from .._inputs.limits import warn_of_limits
from .._inputs.scale import Decimals, Scale, measures_differences, read_exactly, scaled
from .._inputs.sizes import check_common_bounds, check_weights
from .._inputs.space import Metric, check_space, name_of
from .._inputs.values import check_values, check_width
from .._messages import say
from .._progress import Progress, Reporter
from .._results.partition import Partition
from .._runtime import RandomState, Run
from ._problem import solve

if TYPE_CHECKING:
    from .._records import Describer, Problem


def fewest_clusters(
    X: Any,
    max_diameter: float | Decimal | timedelta | np.timedelta64,
    *,
    min_size: float | None = None,
    max_size: float | None = None,
    weights: ArrayLike | None = None,
    metric: Metric = "euclidean",
    refine: bool = True,
    time_limit: float | None = None,
    random_state: RandomState = 0,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Partition:
    """Group the rows into the fewest clusters in which no two lie over ``max_diameter`` apart.

    That limit and the size bounds always hold, and the result's ``bound`` is proven. A single
    column without weights is solved exactly after one sort. Otherwise the problem is NP-hard: where
    the near rows form small groups, the result is proven optimal, while large groups end with a gap
    between ``objective`` and ``bound``.

    Parameters
    ----------
    X : array-like, sparse matrix or Graph
        Points of shape (n, d), as an array, a data frame or sparse rows; or values of shape (n,),
        which may be times or `decimal.Decimal`. With ``metric="precomputed"``: a symmetric square
        matrix of distances, a condensed vector, a sparse matrix or a `Graph`. These need not obey
        the triangle inequality, and a missing or infinite pair never shares a cluster.
    max_diameter : number or timedelta
        The largest distance allowed within a cluster, inclusive; a timedelta where ``X`` holds
        times. Floats compare as floats, in which 1.1 - 1.0 is above 0.1; decimals compare exactly.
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
    refine : bool, default True
        Whether to choose, among the very many answers with one count, one with little spread inside
        the clusters, so that they look compact. That is the sum of squares, or without coordinates
        a like measure; under size bounds, rows count by weight.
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
        ``objective`` is the number of clusters. No partition within the limits has fewer than
        ``bound``, and ``optimal`` says whether ``objective`` has reached it.

    Raises
    ------
    InputError
        If an argument is malformed, such as an ``X`` that holds NaN.
    InfeasibleError
        If it is proven that the size bounds cannot be met within ``max_diameter``.
    SearchLimitError
        If no clusters that reach ``min_size`` are found, and none are ruled out.
    MemoryError
        If the work would not fit in memory.

    Warns
    -----
    UserWarning
        If a finite ``max_diameter`` is beyond the greatest distance that the metric has.

    See Also
    --------
    min_diameter : Clusters of least diameter, for a given count.
    pack_bins : The fewest bins for given weights.

    References
    ----------
    Hansen and Delattre (1978), Complete-link cluster analysis by graph coloring.

    Examples
    --------
    >>> from partita import fewest_clusters
    >>> fewest_clusters([12, 1, 30, 4, 9, 33], 5).labels.tolist()
    [0, 1, 2, 1, 0, 2]
    >>> places = [[48.86, 2.35], [48.80, 2.13], [51.51, -0.13]]
    >>> fewest_clusters(places, 30, metric="great_circle").labels.tolist()
    [0, 0, 1]
    """
    with Run(n_jobs, progress, time_limit, random_state) as run:
        return solve(prepare(max_diameter, min_size, max_size, weights, metric, refine), X, run)


def prepare(
    max_diameter: Any, min_size: Any, max_size: Any, weights: Any, metric: Any, refine: Any
) -> Describer:
    bounds = check_common_bounds(min_size, max_size)
    refine = check_flag(refine, "refine")
    weights = None if weights is None else check_weights(weights)

    def describe(X: Any, reporter: Reporter | None) -> Problem:
        limit = max_diameter
        scale = None
        if measures_differences(metric):
            X = read_exactly(X)
            if isinstance(X, Decimals) and weights is not None and not X.fits_floats():
                X = X.floats
            if isinstance(X, Decimals):
                scale = Scale(X.step)
                X = X.steps
                limit = scale.steps_in(limit, "max_diameter", math.floor)
            if isinstance(X, np.ndarray) and (X.ndim == 1 or X.shape[1:] == (1,)):
                values = check_values(X, "X")
                X = values.wide
                limit = check_width(limit, "max_diameter", values.dtype)
                if weights is None:
                    return scaled(of_values(X, limit), scale)
                if X.dtype.kind != "f" and len(X):
                    X, limit = _compressed(X, limit)
        return scaled(of_rows(X, limit, reporter), scale)

    def of_values(values: NDArray[Any], limit: float) -> Problem:
        return {
            "solver": "fewest_ranges",
            "data": values,
            "max_range": limit,
            "bounds": bounds,
            "refine": refine,
            "metric": name_of(metric),
            "to_result": Partition._from_answer,
        }

    def of_rows(X: Any, limit: Any, reporter: Reporter | None) -> Problem:
        limit = amount(limit, "max_diameter")
        # An integer may round upwards, which would let a pair through that is too far apart.
        rounded_down = float(limit) if float(limit) <= limit else math.nextafter(float(limit), 0)
        space = check_space(X, metric, reporter)
        warn_of_limits(space, max_diameter=limit)
        return {
            "solver": "fewest_clusters",
            "data": space,
            "max_diameter": rounded_down,
            "weights": weights,
            "bounds": bounds,
            "refine": refine,
            "metric": name_of(metric),
            "to_result": Partition._from_answer,
        }

    return describe


def _compressed(values: NDArray[Any], limit: float) -> tuple[NDArray[Any], float]:
    """Integers and their limit, made small enough for floats with the same pairs within it."""
    distinct, places = np.unique(values, return_inverse=True)
    gaps = np.diff(distinct.view(np.uint64))
    if int(distinct[-1]) - int(distinct[0]) <= EXACT_INTEGERS:
        return values, limit
    width = int(min(limit, 2**64 - 1))
    step = int(np.gcd.reduce(gaps[gaps <= width], initial=0)) or width + 1
    # How far a gap lies beyond the limit does not matter.
    steps = [gap // step if gap <= width else width // step + 1 for gap in gaps.tolist()]
    if sum(steps) > EXACT_INTEGERS:
        raise InputError(
            say(
                "with weights, the values of {X} can span at most 2**53 times the unit that "
                "divides their differences; round them to a coarser unit"
            )
        )
    return np.cumsum([0, *steps])[places], width // step
