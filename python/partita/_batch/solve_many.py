"""Many problems in one call."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from ._arrays import is_sparse, length
from ._chunks import Outcome, holds_arguments, local_outcomes
from ._errors import InputError, blamed
from ._partition import Partition
from ._runtime import Progress, Run
from ._solvers import find_solver

if TYPE_CHECKING:
    from concurrent.futures import Executor


@overload
def solve_many(
    solver: Callable[..., Partition],
    problems: Iterable[Any],
    *,
    executor: Executor | None = None,
    on_error: Literal["raise"] = "raise",
    n_jobs: int | None = None,
    progress: Progress = False,
    **options: Any,
) -> list[Partition]: ...
@overload
def solve_many(
    solver: Callable[..., Partition],
    problems: Iterable[Any],
    *,
    executor: Executor | None = None,
    on_error: Literal["return"],
    n_jobs: int | None = None,
    progress: Progress = False,
    **options: Any,
) -> list[Outcome]: ...
def solve_many(
    solver: Callable[..., Partition],
    problems: Iterable[Any],
    *,
    executor: Executor | None = None,
    on_error: Literal["raise", "return"] = "raise",
    n_jobs: int | None = None,
    progress: Progress = False,
    **options: Any,
) -> list[Any]:
    """Solve many problems on all cores. Each result equals that of the single call.

    Parameters
    ----------
    solver : function
        `max_split`, `min_diameter`, `fewest_clusters`, `split_ordering`, `min_range`,
        `min_range_cut` or `pack_bins`.
    problems : iterable
        Each is the solver's first argument, or a dict of arguments that overrides ``options``.
        A generator is read a chunk at a time.
    executor : concurrent.futures.Executor, optional
        Runs the chunks elsewhere, such as on a Dask cluster.
    on_error : {"raise", "return"}, default "raise"
        Whether the first problem that fails raises, with its index in the message, or each
        leaves its exception in its place.
    n_jobs : int, optional
        As for `minimum_spanning_tree`. With an ``executor``, the threads for each chunk, by
        default one.
    progress : bool or callable, default False
        A callable gets ``("problems", done, total)``; ``total`` is None for a generator.
    **options
        The solver's other arguments. ``time_limit`` is for each problem.

    Examples
    --------
    >>> from partita import min_range, solve_many
    >>> problems = [[1, 2, 9], {"values": [1, 2, 9, 20], "n_clusters": 3}]
    >>> [result.labels.tolist() for result in solve_many(min_range, problems, n_clusters=2)]
    [[0, 0, 1], [0, 0, 1, 2]]
    """
    if not isinstance(on_error, str) or on_error not in ("raise", "return"):
        raise InputError(f"on_error={on_error!r} is unknown; use raise or return")
    dimensions = getattr(problems, "ndim", 1)
    is_iterable = isinstance(problems, Iterable) and dimensions > 0
    # A pandas frame, like a mapping, yields its keys and none of its values.
    yields_keys = isinstance(problems, Mapping) or (dimensions == 2 and hasattr(problems, "keys"))
    if not is_iterable or yields_keys or is_sparse(problems) or isinstance(problems, str | bytes):
        raise InputError(f"problems must be a list of problems, not a {type(problems).__name__}")
    outcomes = outcomes_of(
        solver, problems, options, executor, on_error == "return", n_jobs, progress
    )
    if on_error == "raise" and outcomes and isinstance(outcomes[-1], Exception):
        raise blamed(outcomes[-1], f"problem {len(outcomes) - 1}")
    return outcomes


def outcomes_of(
    function: object,
    problems: Iterable[Any],
    options: dict[str, Any],
    executor: Executor | None,
    goes_on: bool,
    n_jobs: int | None,
    progress: Progress,
) -> list[Outcome]:
    """Each result or exception. Unless it ``goes_on``, the list ends with the first exception."""
    solver = find_solver(function)
    solver.ensure_known(options)
    total = length(problems)
    if not isinstance(problems, list | tuple | np.ndarray):
        problems = map(_snapshot, problems)
    with Run(n_jobs, progress) as run:
        if run.reporter is not None:
            run.reporter("problems", 0, total)
        if executor is None:
            outcomes = local_outcomes(solver, problems, options, goes_on, run, total)
        else:
            from ._remote import Remote

            remote = Remote(executor, solver, options, goes_on, n_jobs or 1)
            outcomes = remote.outcomes(problems, run, total)
        if run.reporter is not None:
            run.reporter("done", len(outcomes), total or len(outcomes))
    return outcomes


def _snapshot(problem: Any) -> Any:
    """An iterator may fill the same container again before the problem in it is solved."""
    if isinstance(problem, np.ndarray):
        return problem.copy()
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
