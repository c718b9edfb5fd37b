"""The value of any labels under a named objective."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._inputs.labels import check_labels
from .._inputs.objectives import Name, check_named, is_of_distances
from .._inputs.scale import in_steps
from .._inputs.space import Metric
from .._runtime import Run
from ._advice import advising


def score(X: Any, labels: ArrayLike, objective: Name, *, metric: Metric = "euclidean") -> float:
    """Compute the value of any labels under a named objective.

    Use this to compare clusters from any source with those of a solver. Pairs that cannot matter
    are skipped, so in a few dimensions the cost is about that of a sort.

    Parameters
    ----------
    X : array-like, sparse matrix or Hypergraph
        What the objective measures. For distances: points of shape (n, d), as an array, a data
        frame or sparse rows; or values of shape (n,). With ``metric="precomputed"``: a dense,
        symmetric square matrix of distances or a condensed vector, which need not obey the triangle
        inequality. For nets: a `Hypergraph`. For ``max_sum``: one load for each row.
    labels : array-like, shape (n,)
        Each row's cluster. Every distinct label is a cluster, -1 included.
    objective : str
        Of distances: ``max_diameter`` and ``sum_diameters``, the largest and the sum of the
        clusters' diameters; or ``split``, the least distance between clusters. Of nets: ``cut``,
        the weight of the nets that each cluster cuts, summed over the clusters; ``scaled_cost``,
        the same with each term divided by the cluster's count and the sum by n(k - 1); or
        ``absorption``, the weighted sum of (pins inside - 1) / (pins - 1) over each cluster's nets.
        Of loads: ``max_sum``, the largest total.
    metric : str or callable, default "euclidean"
        The distance between two rows: ``euclidean``, ``sqeuclidean``, ``manhattan``
        (``cityblock``), ``chebyshev``, ``cosine``, ``correlation`` or ``hamming``, as in SciPy;
        ``jaccard`` (``tanimoto``) for rows of 0 and 1; ``haversine`` for latitude and longitude in
        radians, or ``great_circle`` for degrees, which gives kilometres; ``precomputed``, or
        ``precomputed_lower`` for a list in the order d10, d20, d21, ...; or a function of two rows
        or of any two objects, such as strings, which is slow and takes quadratic memory.

    Returns
    -------
    float
        The value of the objective for these labels.

    Raises
    ------
    InputError
        If an argument is malformed, or ``X`` does not suit the ``objective``.
    MemoryError
        If the work would not fit in memory.

    See Also
    --------
    split_ordering : The best intervals of a given order.
    nearest_outside : Each row's distance to another cluster.

    Examples
    --------
    >>> from partita import score
    >>> score([[0, 0], [3, 4], [10, 0]], ["a", "a", "b"], "max_diameter")
    5.0
    """
    with Run(None, False) as run:
        X, scale = in_steps(X, metric) if is_of_distances(objective) else (X, None)
        objective_input = check_named(X, objective, metric, None)
        with advising(objective):
            value = float(_core.score(objective_input, check_labels(labels), run.settings()))
        return value if scale is None else scale.distance(value)
