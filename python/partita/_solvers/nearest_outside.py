"""Each row's distance to another cluster."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._inputs.labels import check_labels
from .._inputs.space import Metric, check_space
from .._progress import Progress
from .._runtime import Run
from ._advice import advising


def nearest_outside(
    X: Any,
    labels: ArrayLike,
    *,
    metric: Metric = "euclidean",
    n_jobs: int | None = None,
    progress: Progress = False,
) -> NDArray[np.float64]:
    """Measure each row's distance to the nearest row of another cluster.

    This shows how near the parts of any split come to each other, and its least value is the
    objective of `max_split`. It takes about O(n log n) time in a few dimensions, and O(n²)
    otherwise.

    Parameters
    ----------
    X : array-like, sparse matrix or Graph
        Points of shape (n, d), as an array, a data frame or sparse rows; or values of shape (n,).
        With ``metric="precomputed"``: a symmetric square matrix of distances, a condensed vector,
        or a sparse matrix or `Graph` whose missing pairs are infinitely far.
    labels : array-like, shape (n,)
        Each row's cluster. Every distinct label is a cluster, -1 included.
    metric : str or callable, default "euclidean"
        The distance between two rows: ``euclidean``, ``sqeuclidean``, ``manhattan``
        (``cityblock``), ``chebyshev``, ``cosine``, ``correlation`` or ``hamming``, as in SciPy;
        ``jaccard`` (``tanimoto``) for rows of 0 and 1; ``haversine`` for latitude and longitude in
        radians, or ``great_circle`` for degrees, which gives kilometres; ``precomputed``; or a
        function of two rows, which is slow and takes quadratic memory.
    n_jobs : int, optional
        The number of threads. None uses all usable cores, capped by ``PARTITA_NUM_THREADS`` or else
        ``OMP_NUM_THREADS``. -1 uses all cores, -2 all but one, and so on.
    progress : bool or callable, default False
        True shows a bar. A function is called now and then with ``(phase, best, bound)``, where
        ``best`` and ``bound`` are None until they are known.

    Returns
    -------
    ndarray of float64, shape (n,)
        The distances; ``inf`` for a row that has none to another cluster.

    Raises
    ------
    InputError
        If an argument is malformed, or ``labels`` does not have one entry for each row.
    MemoryError
        If the work would not fit in memory.

    See Also
    --------
    max_split : Clusters that lie as far apart as possible.
    score : The value of any labels under an objective.

    Examples
    --------
    >>> from partita import nearest_outside
    >>> nearest_outside([0, 1, 5, 7], ["train", "train", "test", "test"]).tolist()
    [5.0, 4.0, 4.0, 6.0]
    """
    with Run(n_jobs, progress) as run, advising("nearest_outside"):
        numbers = check_labels(labels)
        space = check_space(X, metric, run.reporter)
        return _core.nearest_outside(space, numbers, run.settings())
