"""Minimum spanning trees."""

from __future__ import annotations

from typing import Any

from .. import _core
from .._inputs.graph import Graph
from .._inputs.space import Metric, check_space
from .._progress import Progress
from .._runtime import Run
from ._advice import advising


def minimum_spanning_tree(
    X: Any,
    *,
    metric: Metric = "euclidean",
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Graph:
    """Connect all rows by edges of the least total distance.

    The tree is exact, and the same for any number of threads. It takes about O(n log n) time
    in a few dimensions and on the sphere, one pass over all pairs otherwise, and linear memory.

    Parameters
    ----------
    X : array-like, sparse matrix or Graph
        Points ``(n, d)`` or values ``(n,)``. With ``metric="precomputed"``: a square matrix,
        a condensed vector, or a sparse matrix or `Graph` whose missing pairs are infinitely far.
    metric : str or callable, default "euclidean"
        ``euclidean``, ``sqeuclidean``, ``manhattan`` (``cityblock``), ``chebyshev``, ``cosine``,
        ``correlation``, ``hamming``, ``jaccard`` (``tanimoto``), ``haversine``, ``great_circle``,
        ``precomputed``, or a function of two rows.
    n_jobs : int, optional
        Threads; all usable cores by default. Negative values count as in joblib.
    progress : bool or callable, default False
        True for a bar, or a function of ``(phase, best, bound)``.

    Returns
    -------
    Graph
        The edges in ascending order of weight; a forest if ``X`` is a disconnected graph.

    References
    ----------
    Gower and Ross (1969), Minimum spanning trees and single linkage cluster analysis.

    Examples
    --------
    >>> from partita import minimum_spanning_tree
    >>> tree = minimum_spanning_tree([[0, 0], [3, 4], [3, 5]])
    >>> tree.edges.tolist(), tree.weights.tolist()
    ([[1, 2], [0, 1]], [1.0, 5.0])
    """
    with Run(n_jobs, progress) as run, advising("minimum_spanning_tree"):
        space = check_space(X, metric, run.reporter)
        return Graph._from_edge_list(_core.minimum_spanning_tree(space, run.settings()))
