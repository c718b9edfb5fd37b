"""Hands problems to the core in chunks of bounded size, and checks one while another is solved."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from numpy import ndarray

from .. import _core
from .._errors import InputError
from .._inputs.arrays import is_sparse
from .._results.partition import Partition
from .._runtime import Run, check_seed
from .._solvers._problem import Allowance, Problem, failure
from .registry import Solver

Outcome: TypeAlias = Partition | Exception

#: A chunk ends at so many problems or numbers, but not before each thread has a few problems.
_PROBLEMS, _NUMBERS = 384, 2**24


class _Chunk(NamedTuple):
    #: The problems that pass their checks.
    checked: list[Problem[Partition]]
    allowances: list[Allowance]
    #: The places and errors of those that do not.
    refusals: list[tuple[int, Exception]]


def holds_arguments(problem: object) -> bool:
    """Whether a problem is a dict of arguments. Some arrays are mappings too, such as a DOK one."""
    kind = type(problem)
    if kind is ndarray or kind is list:
        return False
    return kind is dict or (
        isinstance(problem, Mapping) and not (is_sparse(problem) or hasattr(kind, "__array__"))
    )


def local_outcomes(
    solver: Solver,
    problems: Iterable[Any],
    options: Mapping[str, Any],
    goes_on: bool,
    run: Run,
    total: int | None,
) -> list[Outcome]:
    outcomes: list[Outcome] = []
    chunks = _chunks(solver, problems, options, goes_on, run.threads)
    done = 0
    ahead: list[_Chunk | Exception | None] = []
    solved: list[tuple[_Chunk, list[Any]]] = []

    def gather() -> None:
        if solved:
            outcomes.extend(_outcomes(*solved.pop(), goes_on))

    def read_ahead() -> None:
        gather()
        try:
            ahead.append(next(chunks, None))
        except Exception as error:
            # A failure among the problems before it comes first.
            ahead.append(error)

    while True:
        if not ahead:
            read_ahead()
        if (chunk := ahead.pop()) is None:
            break
        if isinstance(chunk, Exception):
            raise chunk
        settings = run.counting(done, total)
        answers = _core.solve_many(chunk.checked, chunk.allowances, goes_on, read_ahead, settings)
        solved.append((chunk, answers))
        done += len(chunk.checked) + len(chunk.refusals)
        errors = [answer for answer in answers if type(answer) is not tuple]
        for error in errors:
            # Ctrl-C may have struck in a function of the caller's.
            if not isinstance(error, Exception):
                raise error
        if errors and not goes_on:
            break
    gather()
    return outcomes


def _outcomes(chunk: _Chunk, answers: list[Any], goes_on: bool) -> list[Outcome]:
    outcomes = [
        problem[2](answer) if type(answer) is tuple else failure(answer, problem)
        for problem, answer in zip(chunk.checked, answers, strict=False)
    ]
    has_failed = bool(outcomes) and isinstance(outcomes[-1], Exception)
    for index, error in chunk.refusals if goes_on or not has_failed else ():
        outcomes.insert(index, error)
    return outcomes


def _chunks(
    solver: Solver, problems: Iterable[Any], options: Mapping[str, Any], goes_on: bool, threads: int
) -> Iterator[_Chunk]:
    remaining, shared, most = iter(problems), None, max(_PROBLEMS, 32 * threads)
    while True:
        checked: list[Problem[Partition]] = []
        allowances, refusals, numbers = [], [], 0
        for index, problem in enumerate(remaining):
            try:
                if holds_arguments(problem):
                    own = {**options, **problem}
                    if solver.first not in own:
                        raise InputError(
                            f"{solver.name} needs {solver.first}; a problem that is a dict "
                            f"holds arguments by name, as in {{{solver.first!r}: ...}}"
                        )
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
        yield _Chunk(checked, allowances, refusals)
        if refusals and not goes_on:
            return


def _size(described: Any) -> int:
    """About how many numbers the description of a first argument holds."""
    if type(described) is tuple:
        return _size(described[1])
    return getattr(described, "size", 0)
