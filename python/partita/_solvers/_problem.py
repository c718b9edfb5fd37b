"""Solves one problem. A checked call is a plain record, so that a batch runs the same code."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import _core
from .._errors import PartitaError
from .._results.partition import Partition
from .._runtime import Run
from ._advice import advised

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .._records import Describer, Problem


def solve(describe: Describer, data: Any, run: Run, executor: Executor | None = None) -> Partition:
    """Checks and solves ``data``, which is a solver's first argument."""
    return solve_described(describe(data, run.reporter), run, executor)


def solve_described(problem: Problem, run: Run, executor: Executor | None = None) -> Partition:
    try:
        if executor is not None:
            from .._blocks.passes import with_pairs

            assert problem["solver"] == "max_split" or problem["solver"] == "make_folds"
            problem["data"] = with_pairs(problem, executor, run)
        answer = _core.solve(problem, run.settings())
    except PartitaError as error:
        with_advice(error, problem)
        raise
    return problem["to_result"](answer)


def with_advice(error: Exception, problem: Problem) -> Exception:
    """The core's error for a problem, with advice that is safe for that problem."""
    if "scale" in problem and isinstance(error, PartitaError):
        error.args = (problem["scale"].restated(str(error)),)
    if problem["solver"] == "split_ordering" and problem["data"]["kind"] == "distances":
        return advised(error, problem["data"]["name"])
    return advised(error, problem["solver"])
