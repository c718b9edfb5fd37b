"""The library's own exceptions."""


class PartitaError(Exception):
    """The base of every error that partita raises, other than ``MemoryError``."""


class InputError(PartitaError, ValueError):
    """An argument is malformed. The message names it, the row, and how to mend it."""


class InfeasibleError(PartitaError, ValueError):
    """It is proven that no partition meets the limits. The message says what would work."""


class SearchLimitError(PartitaError, RuntimeError):
    """The search ended with no solution found and none ruled out."""
