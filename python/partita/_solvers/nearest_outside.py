"""Each row's distance to another cluster."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._errors import InputError
from .._inputs.labels import check_labels
from .._inputs.scale import in_steps
from .._inputs.space import Metric, check_space, rows_of
from .._messages import say
from .._progress import Progress
from .._results.partition import Partition
from .._runtime import Run
from ._advice import advising

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: The core's label for a row that belongs to no cluster.
DROPPED = 2**32 - 1


def nearest_outside(
    X: Any,
    labels: ArrayLike | Partition,
    *,
    metric: Metric = "euclidean",
    executor: Executor | None = None,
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
        A column of vectors, `Bits`, RDKit's bit vectors, and times or decimals serve too.
        With ``metric="precomputed"``: a symmetric square matrix of distances, a condensed vector,
        or a sparse matrix or `Graph` whose missing pairs are infinitely far.
    labels : array-like of shape (n,), or Partition
        Each row's cluster, or a solver's result. In an array every distinct label is a cluster, -1
        included, so ``folds.labels`` makes one more cluster of the dropped rows. Pass the `Folds`
        themselves to leave those rows out: no distance is then measured to them.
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
    ndarray of float64, shape (n,)
        The distances; ``inf`` for a row that has none to another cluster, and for a dropped row.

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
    >>> from partita import make_folds
    >>> X = [0, 1, 3, 5, 6]
    >>> nearest_outside(X, make_folds(X, 2, min_split=4)).tolist()
    [5.0, 4.0, inf, 4.0, 5.0]
    """
    with Run(n_jobs, progress) as run, advising("nearest_outside"):
        numbers = cluster_numbers(labels, "labels")
        X, scale = in_steps(X, metric)
        space = check_space(X, metric, run.reporter)
        ensure_one_a_row(numbers, rows_of(space), "labels")
        distances = None
        if executor is not None:
            from .._blocks.passes import distances_outside

            kept = np.flatnonzero(numbers != DROPPED)
            distances = distances_outside(space, numbers, kept, executor, run)
        if distances is None:
            distances = _core.nearest_outside(space, numbers, run.settings())
        return distances if scale is None else scale.distances(distances)


def cluster_numbers(labels: Any, name: str) -> NDArray[np.uint32]:
    """Each row's cluster as a number. Only a result has rows that are `DROPPED`."""
    if not isinstance(labels, Partition):
        return check_labels(labels, name)
    numbers = check_labels(labels.labels, name)
    numbers[labels.labels < 0] = DROPPED
    return numbers


def ensure_one_a_row(numbers: NDArray[np.uint32], rows: int, name: str) -> None:
    # The core has the better message for an ``X`` without rows or columns.
    if rows and len(numbers) != rows:
        raise InputError(
            f"{name} has {len(numbers)} entries, but "
            + say("{X} has {} rows; give one label a row", rows)
        )
