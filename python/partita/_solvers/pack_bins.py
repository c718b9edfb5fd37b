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
        Each item's weight, which is not negative.
    capacity : number
        The most that a bin may hold. Whole weights compare exactly with any capacity; with other
        weights, a load within one part in 10⁹ of it still fits.
    method : str, default "auto"
        ``auto`` takes turns among all bounds and searches. ``first_fit_decreasing`` does not
        search. ``branch_and_bound`` is Martello and Toth's. ``profiles`` enumerates the sets of
        loads that the bins can have.
    time_limit : float, optional
        Seconds from the start of the call until the search stops, or ``math.inf`` to search until
        proof. None, the default, does not mean unlimited: the search stops after a fixed amount of
        counted work, usually a second or two, so that the answer repeats. The polynomial part of
        the work always runs to its end.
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
        ``objective`` is the number of bins, and ``sizes`` are their loads. No packing has fewer
        bins than ``bound``, and ``optimal`` says whether ``objective`` has reached it.

    Raises
    ------
    InputError
        If an argument is malformed, such as a negative weight.
    InfeasibleError
        If an item is heavier than ``capacity``.
    MemoryError
        If ``profiles`` meets too many sets of loads.

    See Also
    --------
    fewest_clusters : The fewest clusters within a given diameter.
    split_ordering : The best intervals of a given order.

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
