"""Orders in which near rows follow each other."""

from __future__ import annotations

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError
from .._inputs.arrays import check_name, is_sparse
from .._inputs.fingerprints import SparseBits
from .._inputs.graph import Graph
from .._inputs.hypergraph import Hypergraph
from .._inputs.scale import in_steps
from .._inputs.space import Metric, check_complete_space, is_named
from .._progress import Progress
from .._runtime import RandomState, Run
from ._advice import advising


def ordering(
    X: Any,
    method: Literal[
        "lin_kernighan",
        "three_opt",
        "three_opt_linear",
        "sierpinski",
        "sierpinski_three_opt",
        "pca",
        "spectral",
    ] = "lin_kernighan",
    *,
    metric: Metric = "euclidean",
    time_limit: float | None = None,
    random_state: RandomState = 0,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> NDArray[np.int64]:
    """Order the rows so that near ones follow each other, for `split_ordering`.

    These are heuristics, and prove nothing. All take linear memory. Tours take about n log n
    time in a few dimensions, and n² otherwise; the curve and the axis cost about a sort.

    Parameters
    ----------
    X : array-like, sparse matrix, Graph or Hypergraph
        Points of shape (n, d), as an array, a data frame or sparse rows; or values of shape (n,).
        A column of vectors, `Bits`, RDKit's bit vectors, and times or decimals serve too.
        With ``metric="precomputed"``: a dense, symmetric square matrix of distances or a condensed
        vector, which need not obey the triangle inequality. For ``spectral``: a `Hypergraph`, or
        similarities as a `Graph`, a symmetric sparse matrix, or a dense one with
        ``metric="precomputed"``.
    method : str, default "lin_kernighan"
        ``lin_kernighan`` and ``three_opt`` give short tours. ``three_opt_linear`` gives a short
        path between the two rows that are farthest apart. ``sierpinski`` follows a closed
        space-filling curve, and ``sierpinski_three_opt`` shortens that tour. ``pca`` follows the
        principal axis, and ``spectral`` the Fiedler vector, which needs SciPy.
    metric : str or callable, default "euclidean"
        The distance between two rows: ``euclidean``, ``sqeuclidean``, ``manhattan``
        (``cityblock``), ``chebyshev``, ``cosine``, ``correlation`` or ``hamming``, as in SciPy;
        ``jaccard`` (``tanimoto``) for rows of 0 and 1; ``haversine`` for latitude and longitude in
        radians, or ``great_circle`` for degrees, which gives kilometres; ``precomputed``, or
        ``precomputed_lower`` for a list in the order d10, d20, d21, ...; or a function of two rows
        or of any two objects, such as strings, which is slow and takes quadratic memory.
    time_limit : float, optional
        Seconds for which ``lin_kernighan`` goes on shortening its tour; they must be finite. With
        None, the default, it stops after a fixed amount of counted work, so that the order repeats.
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
    ndarray of int64, shape (n,)
        A permutation of the rows.

    Raises
    ------
    InputError
        If an argument is malformed, or ``X`` does not suit the ``method``.
    ModuleNotFoundError
        If ``spectral`` is asked for and SciPy is not installed.
    MemoryError
        If the work would not fit in memory.

    See Also
    --------
    split_ordering : The best intervals of a given order.
    min_diameter : Clusters of least diameter, for a given count.

    References
    ----------
    Alpert and Kahng (1997), Splitting an ordering into a partition to minimize diameter.

    Examples
    --------
    >>> from partita import ordering
    >>> ordering([[0, 0], [9, 9], [3, 4], [6, 5]], "pca").tolist()
    [0, 2, 3, 1]
    """
    with Run(n_jobs, progress, time_limit, random_state) as run, advising("ordering"):
        check_name(method, "method")
        if time_limit == math.inf:
            raise InputError(
                "time_limit must be finite, because an ordering is never proven optimal"
            )
        if method == "spectral":
            from ._spectral import spectral_order

            if not (
                isinstance(X, Graph | Hypergraph) or is_sparse(X) or is_named(metric, "precomputed")
            ):
                raise InputError(
                    'method="spectral" takes a Graph of similarities, a Hypergraph, or a matrix '
                    'of similarities with metric="precomputed"; for points, use "pca"'
                )
            report = run.reporter or (lambda *_: None)
            report("ordering", None, None)
            order = spectral_order(X)
            report("done", None, None)
            return order
        if isinstance(X, Graph | Hypergraph):
            raise InputError(
                f'X is a {type(X).__name__}, so pass method="spectral", which reads its weights as '
                "similarities, not as distances"
            )
        if method in ("sierpinski", "pca") and is_named(metric, "hamming", "jaccard", "tanimoto"):
            metric = "euclidean"
        X = in_steps(X, metric)[0]
        if isinstance(X, SparseBits) and method.startswith(("sierpinski", "pca")):
            X = np.asarray(X)
        space = check_complete_space(X, metric, run.reporter)
        return _core.ordering(space, method, run.settings())
