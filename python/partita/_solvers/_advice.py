"""The remedies that suit each solver. The core checks distances before it knows their purpose."""

from __future__ import annotations

from .._errors import rewording
from .._messages import Wording, say, typed

_SHORTER = {
    "symmetrize": say("pass np.minimum({X}, {X}.T), so that the split holds in both directions")
}
_LONGER = {
    "symmetrize": say(
        "pass np.maximum({X}, {X}.T), so that each diameter holds in both directions"
    ),
    "finite_objective": say(
        "rescale {X}, or if a cluster has to hold a pair at distance inf, make that finite"
    ),
}
#: For each solver, or objective of ``split_ordering``, the words of each remedy that differs.
_REMEDIES = {
    "max_split": _SHORTER,
    "make_folds": _SHORTER,
    "minimum_spanning_tree": _SHORTER,
    "nearest_outside": _SHORTER,
    "split": _SHORTER,
    "min_diameter": _LONGER,
    "max_diameter": _LONGER,
    "sum_diameters": _LONGER,
    "fewest_clusters": _LONGER | {"rescale": say("rescale {X} and {max_diameter} alike")},
}


def remedies(name: str) -> Wording:
    """The new words are still a remedy, so that the command can tell which it is."""
    words = _REMEDIES.get(name, {})
    return lambda remedy: typed("remedy", remedy, words[remedy]) if remedy in words else None


def advising(name: str) -> rewording:
    """Gives an error that leaves the block the remedies of the solver or objective ``name``."""
    return rewording(remedy=remedies(name))
