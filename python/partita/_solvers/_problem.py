"""A checked call as a plain value, so that one problem and many run through the same code."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from .. import _core
from .._errors import InputError
from .._progress import Reporter
from .._results.partition import Partition
from .._runtime import Run
from ._advice import advised

_Result = TypeVar("_Result", bound=Partition, covariant=True)

#: The core's name for a solver, its arguments, and what makes a result of its answer.
Problem: TypeAlias = tuple[str, tuple[Any, ...], Callable[[Any], _Result]]
#: Checks a solver's first argument. Each solver's ``prepare`` makes one from the other arguments.
Describer: TypeAlias = Callable[[Any, Reporter | None], Problem[_Result]]
#: The seconds and the seed of one problem among many.
Allowance: TypeAlias = tuple[float | None, int]


def solve(describe: Describer[_Result], first: Any, run: Run) -> _Result:
    problem = describe(first, run.reporter)
    try:
        answer = _core.solve(problem, run.settings())
    except InputError as error:
        failure(error, problem)
        raise
    return problem[2](answer)


def failure(error: Exception, problem: Problem[Any]) -> Exception:
    """The core's error for a problem, with advice that is safe for that problem."""
    solver, arguments, _ = problem
    return advised(error, arguments[0][0] if solver == "split_ordering" else solver)
