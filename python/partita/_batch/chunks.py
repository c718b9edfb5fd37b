"""Hands problems to the core in chunks of bounded size, and checks one while another is solved."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from numpy import ndarray

from .. import _core
from .._errors import InputError
from .._inputs.arrays import is_sparse
from .._results.partition import Partition
from .._runtime import Run
from .._solvers._problem import result_of, with_advice
from .registry import Solver

if TYPE_CHECKING:
    from .._records import Answer, Problem, SearchSettings

Outcome: TypeAlias = Partition | Exception

#: A chunk ends at so many problems or numbers, but not before each thread has a few problems.
_MOST_PROBLEMS = 384
_MOST_NUMBERS = 2**24


class _Chunk(NamedTuple):
    #: The problems that pass their checks.
    checked: list[Problem]
    searches: list[SearchSettings]
    #: The indices and errors of those that do not.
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
    continue_on_error: bool,
    run: Run,
    total: int | None,
) -> list[Outcome]:
    outcomes: list[Outcome] = []
    chunks = _chunks(solver, problems, options, continue_on_error, run.threads)
    done = 0
    ahead: list[_Chunk | Exception | None] = []
    solved: list[tuple[_Chunk, list[Answer | BaseException]]] = []

    def collect_solved() -> None:
        if solved:
            outcomes.extend(_outcomes(*solved.pop(), continue_on_error))

    def check_next_chunk() -> None:
        collect_solved()
        try:
            ahead.append(next(chunks, None))
        except Exception as error:
            # A failure among the problems before it comes first.
            ahead.append(error)

    while True:
        if not ahead:
            check_next_chunk()
        if (chunk := ahead.pop()) is None:
            break
        if isinstance(chunk, Exception):
            raise chunk
        settings = run.batch_settings(done, total)
        answers = _core.solve_many(
            chunk.checked, chunk.searches, continue_on_error, check_next_chunk, settings
        )
        solved.append((chunk, answers))
        done += len(chunk.checked) + len(chunk.refusals)
        errors = [answer for answer in answers if isinstance(answer, BaseException)]
        for error in errors:
            # Ctrl-C may have struck in a function of the caller's.
            if not isinstance(error, Exception):
                raise error
        if errors and not continue_on_error:
            break
    collect_solved()
    return outcomes


def _outcomes(chunk: _Chunk, answers: list[Any], continue_on_error: bool) -> list[Outcome]:
    outcomes = [
        with_advice(answer, problem)
        if isinstance(answer, Exception)
        else result_of(problem, answer)
        for problem, answer in zip(chunk.checked, answers, strict=False)
    ]
    has_failed = bool(outcomes) and isinstance(outcomes[-1], Exception)
    for index, error in chunk.refusals if continue_on_error or not has_failed else ():
        outcomes.insert(index, error)
    return outcomes


def _chunks(
    solver: Solver,
    problems: Iterable[Any],
    options: Mapping[str, Any],
    continue_on_error: bool,
    threads: int,
) -> Iterator[_Chunk]:
    remaining = iter(problems)
    most = max(_MOST_PROBLEMS, 32 * threads)
    # Problems that have no arguments of their own share one check of the options.
    shared = None
    while True:
        checked: list[Problem] = []
        searches: list[SearchSettings] = []
        refusals: list[tuple[int, Exception]] = []
        numbers = 0
        for index, problem in enumerate(remaining):
            try:
                if holds_arguments(problem):
                    arguments = {**options, **problem}
                    if solver.data_name not in arguments:
                        raise InputError(
                            f"{solver.name} needs {solver.data_name}; a problem that is a dict "
                            f"holds arguments by name, as in {{{solver.data_name!r}: ...}}"
                        )
                    problem = arguments.pop(solver.data_name)
                    prepared = solver.prepare(arguments)
                else:
                    prepared = shared = shared or solver.prepare(options)
                search = prepared.fixed_search or prepared.search_settings()
                record = prepared.describe(problem, None)
                checked.append(record)
                searches.append(search)
                numbers += problem.size if type(problem) is ndarray else _size(record["data"])
            except Exception as error:
                refusals.append((index, error))
                if not continue_on_error:
                    break
            if index + 1 == most or (numbers > _MOST_NUMBERS and index >= 2 * threads):
                break
        if not (checked or refusals):
            return
        yield _Chunk(checked, searches, refusals)
        if refusals and not continue_on_error:
            return


def _size(data: object) -> int:
    """How many numbers an array holds, or all the arrays in a record."""
    if type(data) is not dict:
        return getattr(data, "size", 0)
    size = 0
    for field in data.values():
        if type(field) is ndarray:
            size += field.size
        elif type(field) is dict:
            size += _size(field)
    return size
