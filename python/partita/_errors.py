"""The library's own exceptions."""

from collections.abc import Iterator
from contextlib import contextmanager


class PartitaError(Exception):
    """The base of every error that partita raises, other than ``MemoryError``."""


class InputError(PartitaError, ValueError):
    """An argument is malformed. The message names it, the row, and how to mend it."""


class InfeasibleError(PartitaError, ValueError):
    """It is proven that no partition meets the limits. The message says what would work."""


class SearchLimitError(PartitaError, RuntimeError):
    """The search ended with no solution found and none ruled out."""


def with_context(error: Exception, context: str) -> Exception:
    """The same error, saying which of many problems it comes from."""
    if isinstance(error, PartitaError) or type(error) is MemoryError:
        error.args = (f"{context}: {error}",)
    else:
        error.add_note(f"This was raised for {context}.")
    return error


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
