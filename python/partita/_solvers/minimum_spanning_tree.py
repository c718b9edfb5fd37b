"""Minimum spanning trees."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import _core
from .._inputs.graph import Graph
from .._inputs.scale import in_steps
from .._inputs.space import Metric, check_space
from .._progress import Progress
from .._runtime import Run
from ._advice import advising

if TYPE_CHECKING:
    from concurrent.futures import Executor


def minimum_spanning_tree(
    X: Any,
    *,
    metric: Metric = "euclidean",
    executor: Executor | None = None,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Graph:
    """Connect all rows by edges of the least total distance.

    The tree is exact, and the same for any number of threads. It takes about O(n log n) time
    in a few dimensions and on the sphere, one pass over all pairs otherwise, and linear memory.

    Parameters
    ----------
    X : array-like, sparse matrix or Graph
        Points of shape (n, d), as an array, a data frame or sparse rows; or values of shape (n,).
        A column of vectors, `Bits`, RDKit's bit vectors, and times or decimals serve too.
        With ``metric="precomputed"``: a symmetric square matrix of distances, a condensed vector,
        or a sparse matrix or `Graph` whose missing pairs are infinitely far.
    metric : str or callable, default "euclidean"
        The distance between two rows: ``euclidean``, ``sqeuclidean``, ``manhattan``
        (``cityblock``), ``chebyshev``, ``cosine``, ``correlation`` or ``hamming``, as in SciPy;
        ``jaccard`` (``tanimoto``) for rows of 0 and 1; ``haversine`` for latitude and longitude in
        radians, or ``great_circle`` for degrees, which gives kilometres; ``precomputed``, or
        ``precomputed_lower`` for a list in the order d10, d20, d21, ...; or a function of two rows
        or of any two objects, such as strings, which is slow and takes quadratic memory.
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
    Graph
        The edges in ascending order of weight; a forest if ``X`` is a disconnected graph.

    Raises
    ------
    InputError
        If an argument is malformed, such as an ``X`` that holds NaN.
    MemoryError
        If the work would not fit in memory.

    See Also
    --------
    max_split : Clusters that lie as far apart as possible.
    Graph : Vertices joined by weighted edges.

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
        X, scale = in_steps(X, metric)
        space = check_space(X, metric, run.reporter)
        if executor is not None:
            from .._blocks.passes import with_tree

            space = with_tree(space, executor, run)
        tree = _core.minimum_spanning_tree(space, run.settings())
        if scale is not None:
            tree["weights"] = scale.distances(tree["weights"])
        return Graph._from_edge_list(tree)
