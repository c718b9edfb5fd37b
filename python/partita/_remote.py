"""Hands problems to an executor in chunks."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, Future, wait
from itertools import count, islice
from typing import Any

from ._chunks import Outcome, local_outcomes
from ._errors import InputError
from ._runtime import Run, check_seed
from ._solvers import Solver, find_solver

#: The most problems in a chunk, and the most chunks under way: for a list, and for a generator.
_CHUNK, _UNDER_WAY, _READ_AHEAD = 256, 1024, 32


def _solve_chunk(
    function: object, problems: list[Any], options: dict[str, Any], goes_on: bool, n_jobs: int
) -> list[Outcome]:
    return local_outcomes(
        find_solver(function), problems, options, goes_on, Run(n_jobs, False), None
    )


class Remote:
    def __init__(
        self,
        executor: Executor,
        solver: Solver,
        options: dict[str, Any],
        goes_on: bool,
        n_jobs: int,
    ) -> None:
        if not callable(getattr(executor, "submit", None)):
            raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
        # A Dask client has an executor, but is none itself.
        self._executor = getattr(executor, "get_executor", lambda: executor)()
        self._solver, self._goes_on, self._n_jobs = solver, goes_on, n_jobs
        self._options = {name: value for name, value in options.items() if name != "random_state"}
        self._state = options.get("random_state", 0)

    def outcomes(self, problems: Iterable[Any], run: Run, total: int | None) -> list[Outcome]:
        chunks, outcomes = self._chunks(iter(problems), total), list[Outcome]()
        pending: deque[tuple[list[Any], Future[list[Outcome]]]] = deque()
        try:
            while True:
                room = (_READ_AHEAD if total is None else _UNDER_WAY) - len(pending)
                pending.extend((chunk, self._submit(chunk)) for chunk in islice(chunks, room))
                if not pending:
                    return outcomes
                while True:
                    if run.reporter is not None:
                        run.reporter("problems", len(outcomes), total)
                    if wait([pending[0][1]], timeout=0.1).done:
                        break
                outcomes += self._collect(*pending.popleft())
                if not self._goes_on and isinstance(outcomes[-1], Exception):
                    return outcomes
        finally:
            for _, future in pending:
                future.cancel()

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
        own = problem if isinstance(problem, dict) else {self._solver.first: problem}
        state = own.get("random_state", self._state)
        if state is None or hasattr(state, "bytes"):
            state = check_seed(state)
        return problem if type(state) is int and state == 0 else {**own, "random_state": state}

    def _submit(self, chunk: list[Any]) -> Future[list[Outcome]]:
        arguments = self._solver.function, chunk, self._options, self._goes_on, self._n_jobs
        try:
            future: Future[list[Outcome]] = self._executor.submit(_solve_chunk, *arguments)
        except Exception as error:
            future = Future()
            future.set_exception(error)
        return future

    def _collect(self, chunk: list[Any], future: Future[list[Outcome]]) -> list[Outcome]:
        try:
            return future.result()
        except Exception as error:
            if len(chunk) == 1:
                return [error]
        # One problem that cannot be sent must not cost the others their results.
        outcomes: list[Outcome] = []
        for problem in chunk:
            outcomes += self._collect([problem], self._submit([problem]))
            if not self._goes_on and isinstance(outcomes[-1], Exception):
                break
        return outcomes
