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
    """Each row's distance to the nearest row of another cluster; ``inf`` if there is none.

    This shows how much any split leaks, and its least value is the objective of `max_split`. It
    takes about n log n time in a few dimensions, and n² otherwise.

    Parameters
    ----------
    X, metric, n_jobs, progress
        As for `minimum_spanning_tree`.
    labels : array-like, shape (n,)
        Every distinct label is a cluster.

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
