"""The library's own exceptions."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any, TypeVar

from ._messages import Message, Wording, joined, reworded

_Error = TypeVar("_Error", bound=BaseException)

#: Libraries that call partita's estimators and splitters on the caller's behalf.
_GO_BETWEENS = ("sklearn.", "joblib.")
_held: ContextVar[list[str] | None] = ContextVar("held", default=None)


class PartitaError(Exception):
    """The base of every error that partita raises, other than ``MemoryError``.

    See Also
    --------
    InputError : An argument is malformed.
    InfeasibleError : It is proven that there is no solution.
    SearchLimitError : No solution was found, and none ruled out.

    Examples
    --------
    >>> import partita
    >>> try:
    ...     partita.max_split([0, 1], 3)
    ... except partita.PartitaError as error:
    ...     print(type(error).__name__)
    InputError
    """

    def __reduce__(self) -> str | tuple[Any, ...]:
        # The pickle holds plain values only, so it opens in any version.
        if self.args and isinstance(message := self.args[0], Message):
            return type(self), (str(message),), {**vars(self), "_parts": message.parts}
        return super().__reduce__()


class InputError(PartitaError, ValueError):
    """An argument is malformed.

    The message names the argument, the row, and how to mend it. This is also a ``ValueError``.

    See Also
    --------
    PartitaError : The base of this library's errors.
    InfeasibleError : It is proven that there is no solution.

    Examples
    --------
    >>> import partita
    >>> try:
    ...     partita.max_split([0, 1], 0)
    ... except partita.InputError as error:
    ...     print(error)
    n_clusters=0 must be 1 or more
    """


class InfeasibleError(PartitaError, ValueError):
    """It is proven that no partition meets the limits.

    The message says what would work. This is also a ``ValueError``.

    See Also
    --------
    PartitaError : The base of this library's errors.
    SearchLimitError : No solution was found, and none ruled out.

    Examples
    --------
    >>> import partita
    >>> try:
    ...     partita.min_range([1, 2, 3], 2, max_size=1)
    ... except partita.InfeasibleError as error:
    ...     print(str(error).split("; ")[-1])
    max_size=2 would work
    """


class SearchLimitError(PartitaError, RuntimeError):
    """The search ended with no solution found and none ruled out.

    A longer ``time_limit``, looser size bounds or another method may find one. This is also a
    ``RuntimeError``.

    See Also
    --------
    PartitaError : The base of this library's errors.
    InfeasibleError : It is proven that there is no solution.

    Examples
    --------
    If a heuristic finds no clusters within the size bounds, the full search still may:

    >>> import partita
    >>> problem = dict(X=[0, 1, 2, 3], n_clusters=2, weights=[1, 1, 3, 3], max_size=4)
    >>> try:
    ...     result = partita.min_diameter(**problem, method="dp_rp")
    ... except partita.SearchLimitError:
    ...     result = partita.min_diameter(**problem)
    >>> result.sizes.tolist()
    [4, 4]
    """


def message_of(error: BaseException) -> str:
    """The text of an error or a warning, with its typed parts."""
    if error.args and isinstance(error.args[0], Message):
        return error.args[0]
    unpickled = joined(vars(error).get("_parts", ()))
    return unpickled if unpickled == str(error) else str(error)


def reword(error: _Error, **vocabulary: Wording | None) -> _Error:
    """The same error, with the wording that the ``vocabulary`` has for each kind of part."""
    if isinstance(error, PartitaError) and isinstance(message := message_of(error), Message):
        error.args = (reworded(message, **vocabulary),)
    return error


class rewording:
    """Applies `reword` to an error that leaves the block."""

    def __init__(self, **vocabulary: Wording) -> None:
        self._vocabulary = vocabulary

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if error is not None:
            reword(error, **self._vocabulary)


def with_context(error: Exception, context: str) -> Exception:
    """The same error, saying which of many problems it comes from."""
    if isinstance(error, PartitaError) or type(error) is MemoryError:
        error.args = (f"{context}: " + message_of(error),)
    else:
        error.add_note(f"This was raised for {context}.")
    return error


def warn(message: str) -> None:
    """Warns at the caller's own line, however deep in this package the cause lies."""
    if (held := _held.get()) is not None:
        held.append(message)
        return
    package = os.path.dirname(__file__) + os.sep
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and (
        frame.f_code.co_filename.startswith(package)
        or str(frame.f_globals.get("__name__")).startswith(_GO_BETWEENS)
    ):
        frame = frame.f_back
        level += 1
    warnings.warn(message, UserWarning, stacklevel=level)


@contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Keeps the messages of `warn`, for a worker to hand back to the caller."""
    messages: list[str] = []
    token = _held.set(messages)
    try:
        yield messages
    finally:
        _held.reset(token)


@contextmanager
def requires_extra(extra: str, feature: str) -> Iterator[None]:
    """Says how to install an ``extra`` if an import fails."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"{feature} needs the package {error.name}; install the extra partita[{extra}], as by "
            f'pip install ".[{extra}]" in a clone',
            name=error.name,
        ) from error
