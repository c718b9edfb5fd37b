"""Hands problems to an executor in chunks."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from itertools import count, islice
from typing import Any, NamedTuple

from .._errors import held_warnings, warn
from .._executors import abandon, check_executor, error_of, has_ended, submit
from .._runtime import Run, check_seed
from .chunks import Outcome, holds_arguments, local_outcomes
from .registry import Solver, find_solver

#: The most problems in a chunk.
_CHUNK = 256
#: The most chunks under way for a list, and for a generator, whose problems take new memory.
_UNDER_WAY = 1024
_READ_AHEAD = 32


class _Solved(NamedTuple):
    outcomes: list[Outcome]
    #: A warning on a worker would not reach the caller.
    warnings: list[str]


def _solve_chunk(
    function: object,
    problems: list[Any],
    options: dict[str, Any],
    continue_on_error: bool,
    n_jobs: int,
) -> _Solved:
    with held_warnings() as messages:
        outcomes = local_outcomes(
            find_solver(function), problems, options, continue_on_error, Run(n_jobs, False), None
        )
    return _Solved(outcomes, list(dict.fromkeys(messages)))


class ExecutorBatch:
    def __init__(
        self,
        executor: Executor,
        solver: Solver,
        options: dict[str, Any],
        continue_on_error: bool,
        n_jobs: int,
    ) -> None:
        self._executor = check_executor(executor)
        self._solver = solver
        self._continue_on_error = continue_on_error
        self._n_jobs = n_jobs
        self._options = {name: value for name, value in options.items() if name != "random_state"}
        self._state = options.get("random_state", 0)

    def outcomes(self, problems: Iterable[Any], run: Run, total: int | None) -> list[Outcome]:
        chunks = self._chunks(iter(problems), total)
        outcomes = list[Outcome]()
        pending: deque[tuple[list[Any], Future[_Solved]]] = deque()

        def report() -> None:
            if run.reporter is not None:
                run.reporter("problems", len(outcomes), total)

        try:
            while True:
                room = (_READ_AHEAD if total is None else _UNDER_WAY) - len(pending)
                pending.extend((chunk, self._submit(chunk)) for chunk in islice(chunks, room))
                if not pending:
                    return outcomes
                outcomes += self._collect(*pending.popleft(), report)
                if not self._continue_on_error and isinstance(outcomes[-1], Exception):
                    return outcomes
        finally:
            abandon((future for _, future in pending), outcomes[-1] if outcomes else None)

    def _chunks(self, problems: Iterator[Any], total: int | None) -> Iterator[list[Any]]:
        for turn in count():
            # A generator may be short, so its chunks begin small.
            length = 1 + turn // 2 if total is None else 1 + total // 128
            chunk = [self._seeded(problem) for problem in islice(problems, min(length, _CHUNK))]
            if not chunk:
                return
            yield chunk

    def _seeded(self, problem: Any) -> Any:
        """Draws any seed here, since a copy of a generator would give every chunk the same."""
        arguments = problem if holds_arguments(problem) else {self._solver.data_name: problem}
        state = arguments.get("random_state", self._state)
        if state is None or hasattr(state, "bytes"):
            state = check_seed(state)
        if type(state) is int and state == 0:
            # Not every kind of mapping can be pickled.
            return dict(arguments) if arguments is problem else problem
        return {**arguments, "random_state": state}

    def _submit(self, chunk: list[Any]) -> Future[_Solved]:
        return submit(
            self._executor,
            _solve_chunk,
            self._solver.function,
            chunk,
            self._options,
            self._continue_on_error,
            self._n_jobs,
        )

    def _collect(
        self, chunk: list[Any], future: Future[_Solved], report: Callable[[], None]
    ) -> list[Outcome]:
        error = self._wait(future, report)
        if error is None or not isinstance(error, Exception):
            solved = future.result()
            for message in solved.warnings:
                warn(message)
            return solved.outcomes
        # To submit the problems again would undo a cancellation.
        if len(chunk) == 1 or isinstance(error, CancelledError):
            return [error] * (len(chunk) if self._continue_on_error else 1)
        # One problem that cannot be sent must not cost the others their results.
        outcomes: list[Outcome] = []
        for problem in chunk:
            outcomes += self._collect([problem], self._submit([problem]), report)
            if not self._continue_on_error and isinstance(outcomes[-1], Exception):
                break
        return outcomes

    def _wait(self, future: Future[_Solved], report: Callable[[], None]) -> BaseException | None:
        """Waits until the future ends, and gives its exception if it has one."""
        try:
            while True:
                report()
                if has_ended(future, 0.1):
                    return error_of(future, "this problem")
        except BaseException:
            future.cancel()
            raise
