"""Range clustering of values."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np

from .._errors import InputError
from .._inputs.arrays import amount, count
from .._inputs.norms import Norm, check_norm
from .._inputs.scale import Decimals, Scale, read_exactly, scaled
from .._inputs.sizes import check_common_bounds
from .._inputs.values import check_values
from .._progress import Progress, Reporter
from .._results.partition import RangePartition
from .._runtime import Run
from ._problem import solve

if TYPE_CHECKING:
    from .._records import Answer, Describer, Problem, RangeAnswer


def min_range(
    values: Any,
    n_clusters: int,
    *,
    objective: Literal["max", "sum", "normalized"] = "max",
    norm: Norm | None = None,
    gamma: float | None = None,
    min_size: float | None = None,
    max_size: float | None = None,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> RangePartition:
    """Group values into clusters of least range, a cluster's range being its max minus its min.

    The result is always optimal. ``max`` and ``sum`` cost about one sort: ``max`` bisects on the
    range, with Megiddo's selection as its guard against the worst case, and ``sum`` cuts at the
    largest gaps. ``normalized`` is a dynamic program of O(nk) memory and O(n²k) time at worst,
    though pruning usually leaves little of that.

    Parameters
    ----------
    values : array-like, shape (n,)
        Numbers or times, in any order. Integers and times are solved exactly.
    n_clusters : int
        The exact number of clusters. Equal values share one unless the count, the sizes or the
        optimum need otherwise.
    objective : {"max", "sum", "normalized"}, default "max"
        The largest range, the sum of ranges, or the sum of each range over ``norm(count)``.
    norm : {"linear", "sqrt", "log"} or callable, optional
        For ``normalized``, the function of a cluster's count that divides its range: ``linear`` by
        default, and ``log`` is log(1 + count). A callable is called once with each possible count,
        and must be positive and never fall.
    gamma : float in (0, 1], optional
        For ``sum`` and two clusters: either one's range counts only ``gamma`` times.
    min_size, max_size : number, optional
        Inclusive bounds on a cluster's count, for ``max``, and for ``sum`` without ``gamma``.
    n_jobs : int, optional
        The number of threads. None uses all usable cores, capped by ``PARTITA_NUM_THREADS`` or else
        ``OMP_NUM_THREADS``. -1 uses all cores, -2 all but one, and so on.
    progress : bool or callable, default False
        True shows a bar. A function is called now and then with ``(phase, best, bound)``, where
        ``best`` and ``bound`` are None until they are known.

    Returns
    -------
    RangePartition
        Labels ascend with the values. ``low`` and ``high`` hold each cluster's ends, in the dtype
        of ``values``. For times, ``objective`` is in the dtype's own unit.

    Raises
    ------
    InputError
        If an argument is malformed, or does not apply to the ``objective``.
    InfeasibleError
        If no partition meets the size bounds.
    MemoryError
        If the work would not fit in memory.

    See Also
    --------
    fewest_clusters : The fewest clusters within a given diameter.
    min_range_cut : Clusters of values that also follow a graph.
    partita.sklearn.RangeDiscretizer : These clusters as the bins of a transformer.

    References
    ----------
    Hochbaum, Algorithms and complexity of range clustering.

    Examples
    --------
    >>> from partita import min_range
    >>> result = min_range([12, 1, 30, 4, 9, 33], 3)
    >>> result.labels.tolist(), result.objective
    ([1, 0, 2, 0, 1, 2], 3)
    >>> result.low.tolist(), result.high.tolist()
    ([1, 9, 30], [4, 12, 33])
    """
    with Run(n_jobs, progress) as run:
        describe = prepare(n_clusters, objective, norm, gamma, min_size, max_size)
        return cast("RangePartition", solve(describe, values, run))


def prepare(
    n_clusters: Any, objective: Any, norm: Any, gamma: Any, min_size: Any, max_size: Any
) -> Describer:
    n_clusters = count(n_clusters, "n_clusters", 1)
    bounds = check_common_bounds(min_size, max_size)

    def describe(values: Any, _: Reporter | None) -> Problem:
        values = read_exactly(values, "values")
        decimals = values if isinstance(values, Decimals) else None
        checked = check_values(values if decimals is None else decimals.steps, "values")
        _check_objective(objective, norm, gamma)
        largest_count = len(checked.wide) - n_clusters + 1

        def to_result(answer: Answer) -> RangePartition:
            ends = cast("RangeAnswer", answer)
            result = RangePartition._from_answer(answer)
            low = checked.restore(ends["low"])
            high = checked.restore(ends["high"])
            if decimals is not None:
                low, high = decimals.floats_at(np.stack([low, high]))
            result._set(low=low, high=high)
            return result

        problem: Problem = {
            "solver": "min_range",
            "data": checked.wide,
            "n_clusters": n_clusters,
            "objective": objective,
            "norm": check_norm(norm, largest_count) if objective == "normalized" else None,
            "gamma": None if gamma is None else float(amount(gamma, "gamma")),
            "bounds": bounds,
            "to_result": to_result,
        }
        scale = None if decimals is None else Scale(decimals.step)
        return scaled(problem, scale, "objective", "bound")

    return describe


def _check_objective(name: Any, norm: Any, gamma: Any) -> None:
    if not isinstance(name, str) or name not in ("max", "sum", "normalized"):
        raise InputError(f"objective={name!r} is unknown; use max, sum or normalized")
    if norm is not None and name != "normalized":
        raise InputError('norm goes only with objective="normalized"')
    if gamma is not None and name != "sum":
        raise InputError('gamma goes only with objective="sum"')
