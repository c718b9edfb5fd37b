"""Submits tasks to any executor, and waits for them without hanging."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import Any, TypeVar
from uuid import uuid4

from ._errors import InputError

_Result = TypeVar("_Result")


def check_executor(executor: Executor) -> Executor:
    if not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    # A Dask client has an executor, but is none itself.
    return getattr(executor, "get_executor", lambda: executor)()


def submit(executor: Executor, task: Callable[..., _Result], *arguments: Any) -> Future[_Result]:
    """If the executor refuses the task, the future holds that error."""
    try:
        return executor.submit(_run, uuid4().hex, task, *arguments)
    except Exception as error:
        future: Future[_Result] = Future()
        future.set_exception(error)
        return future


def _run(token: str, task: Callable[..., _Result], *arguments: Any) -> _Result:
    """The unique ``token`` keeps an executor from answering with the result of another task.

    Dask names a task by a hash of its arguments, which is the same for a matrix and its transpose.
    """
    return task(*arguments)


def has_ended(future: Future[Any], seconds: float) -> bool:
    """Waits that long at most. Unlike `concurrent.futures.wait`, this notices any cancellation."""
    try:
        future.exception(timeout=seconds)
    except CancelledError:
        pass
    except TimeoutError:
        return False
    return True


def error_of(future: Future[Any], task: str) -> BaseException | None:
    """The exception of a future that has ended, if it has one."""
    if future.cancelled():
        return CancelledError(f"the executor cancelled {task}")
    return future.exception()


def abandon(futures: Iterable[Future[Any]], last_outcome: object) -> None:
    """Cancels the futures that are left when a call ends early."""
    # A broken pool is failing its futures, and in Python 3.11 a cancelled one stops it before it
    # has ended its processes.
    if not isinstance(last_outcome, BrokenExecutor):
        for future in futures:
            future.cancel()
