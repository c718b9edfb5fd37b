"""Solves one problem. A checked call is a plain record, so that a batch runs the same code."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .. import _core
from .._errors import PartitaError, reword
from .._results.partition import Partition
from .._runtime import Run
from ._advice import remedies

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .._records import Answer, Describer, Problem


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
    return result_of(problem, answer)


def result_of(problem: Problem, answer: Answer) -> Partition:
    answer["metric"] = problem.get("metric")
    result: Partition = problem["to_result"](answer)
    return result


def with_advice(error: Exception, problem: Problem) -> Exception:
    """The core's error for a problem, with that problem's remedies and unit of distance."""
    name: str = problem["solver"]
    if problem["solver"] == "split_ordering" and problem["data"]["kind"] == "distances":
        name = problem["data"]["name"]
    return reword(error, remedy=remedies(name), distance=problem.get("distance_text"))
