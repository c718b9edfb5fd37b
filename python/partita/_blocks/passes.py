"""Each pass over all pairs, combined from its blocks to the very result of one machine.

Whatever is not worth sharing, or was given up, is left to the calling process.
"""

from __future__ import annotations

from concurrent.futures import Executor
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import SearchLimitError
from .._executors import check_executor
from .._inputs.space import rows_of
from .._progress import report_share
from .._runtime import Run
from .._trial import solve_apart
from . import tasks
from .pair_lists import NearPairs, distinct, joined, restored
from .pool import Pool

if TYPE_CHECKING:
    from .._records import BlockPlan, EdgeList, MakeFolds, MaxSplit, Settings, Space


def with_tree(space: Space, executor: Executor, run: Run) -> Space:
    """The same rows, with the pairs of their spanning tree."""
    planned = _planned(space, executor, run)
    return space if planned is None else _searched(*planned, n_neighbours=0, below=0)


def with_pairs(problem: MaxSplit | MakeFolds, executor: Executor, run: Run) -> Space:
    """The problem's rows, with all pairs that its solver will ask for."""
    planned = _planned(problem["data"], executor, run)
    if planned is None:
        return problem["data"]
    pool, plan = planned
    # Limits that cannot be met are refused before the long pass.
    with suppress(SearchLimitError):
        solve_apart(problem)
    if problem["solver"] == "make_folds":
        wants_neighbours, below = _core.pairs_for_folds(problem)
    else:
        wants_neighbours, below = problem["refine"], 0
    return _searched(pool, plan, plan["n_neighbours"] if wants_neighbours else 0, below)


def distances_outside(
    space: Space, labels: NDArray[np.uint32], kept: NDArray[np.int64], executor: Executor, run: Run
) -> NDArray[np.float64] | None:
    """Each row's distance to another label, where only the ``kept`` rows count."""
    planned = _planned(space, executor, run)
    if planned is None:
        return None
    least = np.full(len(labels), np.inf)

    def collect(block: NDArray[np.int64], distances: NDArray[np.float64]) -> bool:
        least[block] = np.minimum(least[block], distances)
        return True

    if not planned[0].complete("measuring", kept, tasks.distances_outside, labels.take, collect):
        return None
    report_share(run.reporter, "done", None)
    return least


def _planned(space: Space, executor: Executor, run: Run) -> tuple[Pool, BlockPlan] | None:
    """Checks all rows here, so that an error names the true row."""
    executor = check_executor(executor)
    # To send given distances takes longer than to read them.
    if space["kind"] == "matrix" or space["kind"] == "graph" or space["kind"] == "searched":
        return None
    report_share(run.reporter, "reading", None)
    plan = _core.plan_blocks(space, _silent(run))
    return None if plan is None else (Pool(executor, space, run), plan)


def _silent(run: Run) -> Settings:
    """The settings for one step of a call, which must not report that the call is done."""
    return {**run.settings(), "progress": None}


def _searched(pool: Pool, plan: BlockPlan, n_neighbours: int, below: float) -> Space:
    n_rows = rows_of(pool.space)
    near = NearPairs(n_rows, n_neighbours, _silent(pool.run))
    rows = plan["rows"].astype(np.int64)
    if not pool.complete("spanning tree", rows, tasks.near_pairs, lambda _: n_neighbours, near.add):
        return pool.space
    return {
        "kind": "searched",
        "space": pool.space,
        "n_rows": n_rows,
        "near": joined([near.merged(), plan["repeats"]], n_rows),
        "close": _close_pairs(pool, below, plan["most_close_pairs"]) if below > 0 else None,
        "below": below,
    }


def _close_pairs(pool: Pool, below: float, most: int) -> EdgeList | None:
    """All pairs that are nearer than ``below``, unless they are more than the solver would list."""
    n_rows = rows_of(pool.space)
    lists: list[EdgeList] = []

    def held() -> int:
        return sum(len(pairs["weights"]) for pairs in lists)

    def fits() -> bool:
        lists[:] = [distinct(joined(lists, n_rows))]
        return held() <= most

    def collect(block: NDArray[np.int64], pairs: EdgeList) -> bool:
        lists.append(restored(pairs, block, n_rows))
        # Some pairs come from several blocks, so the count has to leave room for repeats.
        return held() <= most + most // 2 or fits()

    rows = np.arange(n_rows)
    is_complete = pool.complete("near pairs", rows, tasks.close_pairs, lambda _: below, collect)
    return lists[0] if is_complete and fits() else None
