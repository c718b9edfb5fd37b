"""The core's advice on distances, made safe for the problem at hand.

The core checks distances before it knows what they are for.
"""

from __future__ import annotations

from typing import TypeVar

from .._errors import InputError

_Error = TypeVar("_Error", bound=BaseException)

_ASYMMETRY = "pass np.minimum(X, X.T) or (X + X.T) / 2"
_OVERFLOW = "the objective overflows float64; rescale X"

_SHORTER = {_ASYMMETRY: "pass np.minimum(X, X.T), so that the split holds in both directions"}
_ALL_PAIRS = {
    _OVERFLOW: _OVERFLOW + ", or if a cluster has to hold a pair at distance inf, make that finite"
}
_LONGER = _ALL_PAIRS | {
    _ASYMMETRY: "pass np.maximum(X, X.T), so that each diameter holds in both directions"
}
#: For each solver, or objective of ``split_ordering``, the words to replace and their replacements.
_REPLACEMENTS = {
    "max_split": _SHORTER,
    "make_folds": _SHORTER,
    "minimum_spanning_tree": _SHORTER,
    "nearest_outside": _SHORTER,
    "split": _SHORTER,
    "min_diameter": _LONGER,
    "max_diameter": _LONGER,
    "sum_diameters": _LONGER,
    "fewest_clusters": _LONGER | {"rescale X": "rescale X and max_diameter alike"},
}


def advised(error: _Error, name: str) -> _Error:
    """The same error, with advice that suits the solver or objective called ``name``."""
    if isinstance(error, InputError):
        for general, own in _REPLACEMENTS.get(name, {}).items():
            error.args = (str(error).replace(general, own),)
    return error


class advising:
    """Applies `advised` to an error that leaves the block."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if error is not None:
            advised(error, self._name)
