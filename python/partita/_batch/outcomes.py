"""Runs a batch, in this process or on an executor, and reports its progress."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from copy import copy
from typing import TYPE_CHECKING, Any

import numpy as np

from .._inputs.arrays import is_sparse, length
from .._inputs.bits import Bits
from .._progress import Progress
from .._runtime import Run
from .chunks import Outcome, holds_arguments, local_outcomes
from .registry import find_solver

if TYPE_CHECKING:
    from concurrent.futures import Executor


def outcomes_of(
    function: object,
    problems: Iterable[Any],
    options: dict[str, Any],
    executor: Executor | None,
    continue_on_error: bool,
    n_jobs: int | None,
    progress: Progress,
) -> list[Outcome]:
    """Each result or exception. Without ``continue_on_error``, the first exception is last."""
    solver = find_solver(function)
    solver.ensure_known(options)
    total = length(problems)
    if not isinstance(problems, list | tuple | np.ndarray):
        problems = map(_snapshot, problems)
    with Run(n_jobs, progress) as run:
        if run.reporter is not None:
            run.reporter("problems", 0, total)
        if executor is None:
            outcomes = local_outcomes(solver, problems, options, continue_on_error, run, total)
        else:
            from .executors import ExecutorBatch

            batch = ExecutorBatch(executor, solver, options, continue_on_error, n_jobs or 1)
            outcomes = batch.outcomes(problems, run, total)
        if run.reporter is not None:
            run.reporter("done", len(outcomes), total or len(outcomes))
    return outcomes


def _snapshot(problem: Any) -> Any:
    """An iterator may fill the same container again before the problem in it is solved."""
    if isinstance(problem, np.ndarray):
        return problem.copy()
    if isinstance(problem, Bits):
        return Bits(problem.packed.copy(), problem.n_bits)
    if holds_arguments(problem):
        return {name: _snapshot(value) for name, value in problem.items()}
    if type(problem) in (list, tuple):
        is_nested = len(problem) > 0 and hasattr(problem[0], "__len__")
        return type(problem)(map(_snapshot, problem) if is_nested else problem)
    if isinstance(problem, array | dict) and not is_sparse(problem):
        return copy(problem)
    # Frames and sparse matrices copy themselves. A function or a random generator stays shared.
    is_data = hasattr(problem, "__len__") and not callable(problem)
    return problem.copy() if is_data and hasattr(type(problem), "copy") else problem
