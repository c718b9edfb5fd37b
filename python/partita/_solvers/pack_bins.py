"""Bin packing."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from .._inputs.arrays import amount, check_name
from .._inputs.sizes import check_weights
from .._progress import Progress, Reporter
from .._results.partition import Partition
from .._runtime import RandomState, Run
from ._problem import solve

if TYPE_CHECKING:
    from .._records import Describer, Problem


def pack_bins(
    weights: ArrayLike,
    capacity: float,
    *,
    method: Literal["auto", "first_fit_decreasing", "branch_and_bound", "profiles"] = "auto",
    time_limit: float | None = None,
    random_state: RandomState = 0,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Partition:
    """Pack weights into the fewest bins of one capacity.

    The capacity always holds, and ``bound`` is proven in integer arithmetic. The problem is
    NP-hard: a first packing takes O(n log n), and the search runs within ``time_limit``.

    Parameters
    ----------
    weights : array-like, shape (n,)
        One number an item, not negative.
    capacity : number
        The most that a bin may hold.
    method : str, default "auto"
        ``auto`` takes turns among all bounds and searches. ``first_fit_decreasing`` does not
        search. ``branch_and_bound`` is Martello and Toth's. ``profiles`` enumerates the loads of
        the bins, and raises ``MemoryError`` when there are too many.
    time_limit, random_state, n_jobs, progress
        As for `max_split`.

    Returns
    -------
    Partition
        ``objective`` is the number of bins, and ``sizes`` are their loads.

    Raises
    ------
    InfeasibleError
        If an item is heavier than ``capacity``.

    References
    ----------
    Martello and Toth (1990), Lower bounds and reduction procedures for the bin packing problem.

    Examples
    --------
    >>> from partita import pack_bins
    >>> pack_bins([4, 3, 3, 2, 2, 2, 2, 2, 2, 2], 8)
    Partition(n_clusters=3, objective=3, optimal=True, sizes=[8, 8, 8])
    """
    with Run(n_jobs, progress, time_limit, random_state) as run:
        return solve(prepare(capacity, method), weights, run)


def prepare(capacity: Any, method: Any) -> Describer:
    check_name(method, "method")
    capacity = amount(capacity, "capacity")

    def describe(weights: Any, _: Reporter | None) -> Problem:
        return {
            "solver": "pack_bins",
            "data": check_weights(weights),
            "capacity": capacity,
            "method": method,
            "to_result": Partition._from_answer,
        }

    return describe
