"""Hands problems to the core in chunks of bounded size."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from numpy import ndarray

from . import _core
from ._errors import InputError
from ._partition import Partition
from ._problem import Allowance, Problem
from ._runtime import Run, check_seed
from ._solvers import Solver

Outcome: TypeAlias = Partition | Exception

#: A chunk ends at so many problems or numbers, but not before each thread has a few problems.
_PROBLEMS, _NUMBERS = 384, 2**24


def local_outcomes(
    solver: Solver,
    problems: Iterable[Any],
    options: Mapping[str, Any],
    goes_on: bool,
    run: Run,
    total: int | None,
) -> list[Outcome]:
    outcomes: list[Outcome] = []
    for checked, allowances, refusals in _chunks(solver, problems, options, goes_on, run.threads):
        settings = run.counting(len(outcomes), total)
        answers = _core.solve_many(checked, allowances, goes_on, settings)
        chunk = [
            problem[2](answer) if type(answer) is tuple else answer
            for problem, answer in zip(checked, answers, strict=False)
        ]
        has_failed = bool(chunk) and isinstance(chunk[-1], Exception)
        for index, error in refusals if goes_on or not has_failed else ():
            chunk.insert(index, error)
        outcomes += chunk
        for error in (answer for answer in answers if type(answer) is not tuple):
            # Ctrl-C may have struck in a function of the caller's.
            if not isinstance(error, Exception):
                raise error
        if not goes_on and (has_failed or refusals):
            break
    return outcomes


def _chunks(
    solver: Solver, problems: Iterable[Any], options: Mapping[str, Any], goes_on: bool, threads: int
) -> Iterator[tuple[list[Problem[Partition]], list[Allowance], list[tuple[int, Exception]]]]:
    """The problems that pass their checks, and the places and errors of those that do not."""
    remaining, shared, most = iter(problems), None, max(_PROBLEMS, 32 * threads)
    while True:
        checked: list[Problem[Partition]] = []
        allowances, refusals, numbers = [], [], 0
        for index, problem in enumerate(remaining):
            try:
                if isinstance(problem, dict):
                    own = {**options, **problem}
                    if solver.first not in own:
                        raise InputError(f"{solver.name} needs {solver.first}")
                    problem = own.pop(solver.first)
                    describe, seconds, state = solver.prepare(own)
                else:
                    describe, seconds, state = shared = shared or solver.prepare(options)
                seed = state if type(state) is int and 0 <= state < 2**64 else check_seed(state)
                checked.append(describe(problem, None))
                allowances.append((seconds, seed))
                numbers += problem.size if type(problem) is ndarray else _size(checked[-1][1][0])
            except Exception as error:
                refusals.append((index, error))
                if not goes_on:
                    break
            if index + 1 == most or (numbers > _NUMBERS and index >= 2 * threads):
                break
        if not (checked or refusals):
            return
        yield checked, allowances, refusals


def _size(described: Any) -> int:
    """About how many numbers the description of a first argument holds."""
    if type(described) is tuple:
        return _size(described[1])
    return getattr(described, "size", 0)
