"""The fewest clusters within a diameter."""

from __future__ import annotations

from datetime import timedelta
from typing import Any

import numpy as np

from . import _core
from ._partition import Partition
from ._runtime import Progress, RandomState, Run
from ._sizes import check_common_bounds
from ._values import check_values, check_width


def fewest_clusters(
    X: Any,
    max_diameter: float | timedelta | np.timedelta64,
    *,
    min_size: float | None = None,
    max_size: float | None = None,
    time_limit: float | None = None,
    random_state: RandomState = 0,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Partition:
    """Group values into the fewest clusters in which no two lie over ``max_diameter`` apart.

    The result is always optimal, and costs about one sort.

    Parameters
    ----------
    X : array-like, shape (n,)
        Numbers or times, in any order.
    max_diameter : number or timedelta
        The inclusive limit; a timedelta where ``X`` holds times.
    min_size, max_size : number, optional
        Inclusive bounds on a cluster's count.
    time_limit, random_state, n_jobs, progress
        As for `max_split`. Values need no search, so the first two change nothing.

    Returns
    -------
    Partition
        ``objective`` is the number of clusters.

    Raises
    ------
    InfeasibleError
        If the size bounds cannot be met within ``max_diameter``.

    References
    ----------
    Hochbaum, Algorithms and complexity of range clustering, section 7.2.

    Examples
    --------
    >>> from partita import fewest_clusters
    >>> fewest_clusters([12, 1, 30, 4, 9, 33], 5).labels.tolist()
    [0, 1, 2, 1, 0, 2]
    """
    with Run(n_jobs, progress, time_limit, random_state) as run:
        values = check_values(X, "X")
        width = check_width(max_diameter, "max_diameter", values.dtype)
        bounds = check_common_bounds(min_size, max_size)
        return Partition._of(_core.fewest_ranges(values.wide, width, bounds, run.settings()))
