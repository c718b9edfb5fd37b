"""Many problems in one call."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, overload

from .._errors import InputError, with_context
from .._inputs.arrays import is_sparse
from .._progress import Progress
from .._results.partition import Partition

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
) -> list[Partition | Exception]: ...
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
    """Solve many problems on all cores.

    Each result equals that of the single call.

    Parameters
    ----------
    solver : function
        `make_folds`, `max_split`, `min_diameter`, `fewest_clusters`, `split_ordering`, `min_range`,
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
        The number of threads. None uses all usable cores, capped by ``PARTITA_NUM_THREADS`` or else
        ``OMP_NUM_THREADS``. -1 uses all cores, -2 all but one, and so on. With an ``executor``, it
        is the threads for each chunk, and None means one.
    progress : bool or callable, default False
        True shows a bar. A function is called now and then with ``("problems", done, total)``,
        where ``total`` is None for a generator.
    **options
        The solver's other arguments. ``time_limit`` is for each problem.

    Returns
    -------
    list of Partition
        One result for each problem, in order. With ``on_error="return"``, a problem that failed has
        its exception in its place.

    Raises
    ------
    InputError
        If ``solver`` or an option's name is unknown, or a problem is malformed.
    InfeasibleError
        If it is proven that a problem has no solution.
    SearchLimitError
        If a problem's search ends with no partition found and none ruled out.

    See Also
    --------
    partita.frames.assign : Clusters as a new column of a table.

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
    # This loads on first use, so that a program with no batch starts sooner.
    from .outcomes import outcomes_of

    outcomes = outcomes_of(
        solver, problems, options, executor, on_error == "return", n_jobs, progress
    )
    if on_error == "raise" and outcomes and isinstance(outcomes[-1], Exception):
        raise with_context(outcomes[-1], f"problem {len(outcomes) - 1}")
    return outcomes
