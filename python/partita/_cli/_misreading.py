"""Signs that given values are read on the wrong scale or in the wrong direction.

Either mistake voids the guarantee. Values that contradict the flags are refused, and values that
only make a mistake likely draw a warning.
"""

from __future__ import annotations

from argparse import Namespace
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ._arguments import LIMITS
from ._sheet import Sheet
from ._titles import kind_named, words
from ._units import Unit

#: The usual largest similarities: of kinship, of fractions and of per cent.
_SCALES = (0.5, 1, 100)
#: Estimates and masked residues put a row's similarity to itself up to this share off the scale.
_SLACK = 0.25
#: A distance below this is a rounding error, or the E-value of a perfect hit.
_TINY = 1e-6
_SAMPLE = 100_000


class Given(NamedTuple):
    """The values of some pairs."""

    #: As the cells have them.
    written: NDArray[np.float64]
    distances: NDArray[np.float64]
    #: The first row of each pair.
    rows: NDArray[np.uint32]
    #: Marks the pairs of a row with itself.
    is_self: NDArray[np.bool_]

    def sampled(self) -> NDArray[np.intp]:
        """The places of some pairs of two different rows."""
        places = np.arange(0, len(self.rows), len(self.rows) // _SAMPLE + 1)
        return places[~self.is_self[places]]

    def self_hits(self, *, farthest: bool = False) -> NDArray[np.intp]:
        """The place of each row's nearest hit on itself. BLAST also lists partial ones."""
        places = np.flatnonzero(self.is_self)
        order = np.lexsort((self.distances[places] * (-1 if farthest else 1), self.rows[places]))
        return places[order[np.diff(self.rows[places[order]].astype(np.int64), prepend=-1) > 0]]


def ensure_consistent(sheet: Sheet, column: int, given: Given, most: float | None) -> None:
    """Refuses values that contradict ``--similarity``, whose value is ``most``, or its absence."""
    faulty, complaint = _outside_scale(given, most)
    if not faulty.any() and given.is_self.any():
        faulty, advice = _as_distances(given) if most is None else _as_similarities(given, most)
        complaint = f"compares a row with itself; {advice}"
    if faulty.any():
        raise sheet.fault(column, pl.Series(faulty), complaint)


def _outside_scale(given: Given, most: float | None) -> tuple[NDArray[np.bool_], str]:
    is_outside = given.written < 0 if most is None else given.written > most
    if not (faulty := is_outside & ~given.is_self).any():
        return faulty, ""
    top = _greatest(given.written)
    if most is None:
        advice = f"for similarities, pass {_flag(top)}"
        return faulty, f"is negative, which a distance cannot be; {advice}"
    advice = (
        f"if that is a rounding error, lower such values to {most}"
        if top <= most + 0.01 * abs(most)
        else f"pass {_flag(top)}, or leave the flag out for distances"
    )
    return (
        faulty,
        f"is above --similarity {most}, which must be the largest possible value; {advice}",
    )


def _as_distances(given: Given) -> tuple[NDArray[np.bool_], str]:
    """The self hits, if they show that the values are no distances."""
    hits, top = given.self_hits(), _greatest(given.written)
    nearest, farthest = given.written[hits], given.written[given.self_hits(farthest=True)]
    # Partial self hits may lie below all other pairs, but the full ones still top the list.
    is_top = _middle(farthest) >= 0.99 * top and max(0.01 * top, _TINY) < _middle(nearest) < np.inf
    is_wrong = is_top or _is_reversed(given, hits, _TINY)
    return (
        given.is_self & (given.written >= _middle(farthest)) & is_wrong,
        f"these look like similarities, so pass {_flag(top)}",
    )


def _as_similarities(given: Given, most: float) -> tuple[NDArray[np.bool_], str]:
    """The self hits that contradict ``most``, and the remedy."""
    hits = given.self_hits()
    values = given.written[hits]
    typical, top = _middle(values), _greatest(given.written)
    expected = f"with --similarity {most} it should be {most}"
    if most == 100 and top > 1 + _SLACK:
        is_fraction = given.is_self & (given.written >= 1 - _SLACK) & (given.written <= 1)
        if is_fraction.any() and not _is_reversed(given, hits, 0):
            return is_fraction, f"{expected}; the values mix fractions and per cent, so convert one"
    if abs(typical - most) <= _SLACK * abs(most):
        return np.zeros(0, bool), ""
    faulty = np.zeros(len(given.rows), bool)
    faulty[hits[values <= typical if typical < most else values >= typical]] = True
    # Scores such as bit scores differ from row to row, so they name no scale.
    scales = [scale for scale in _SCALES if abs(typical / scale - 1) <= _SLACK]
    is_constant = len(values) > 2 and 0 < values.min() == top
    if is_constant or (scales and scales[0] != most and top <= (1 + _SLACK) * scales[0]):
        scale = top if is_constant else scales[0]
        return faulty, f"{expected}; pass --similarity {scale:.15g}, and any limit on that scale"
    is_wrong = _is_reversed(given, hits, _SLACK * abs(most)) and (
        typical <= _TINY or not given.is_self.all()
    )
    return faulty & is_wrong, f"{expected}; leave that flag out for distances"


def _is_reversed(given: Given, hits: NDArray[np.intp], slack: float) -> bool:
    """Whether rows are mostly no nearer to themselves than to others."""
    to_itself = given.distances[hits]
    if not slack < _middle(to_itself) < np.inf:
        return False
    pairs = given.sampled()
    at = given.rows[hits].searchsorted(given.rows[pairs]).clip(max=len(hits) - 1)
    # Scores and E-values depend on a sequence's length, so each row is compared with its own hit.
    bars = np.where(given.rows[hits[at]] == given.rows[pairs], to_itself[at], _middle(to_itself))
    return bool(2 * (given.distances[pairs] <= bars).sum() >= len(pairs))


def doubts(given: Given, title: str, subject: str, arguments: Namespace) -> list[str]:
    """The warnings on values named ``title``, which are called ``subject`` in them."""
    if given.is_self.all():
        return []
    if doubt := _doubt_of_values(given, title, subject, arguments.similarity):
        return [f"Warning: {doubt}. Until that is settled, do not rely on this result."]
    warnings = []
    for name in LIMITS:
        if (text := getattr(arguments, name, None)) is not None:
            flag = "--" + name.replace("_", "-")
            limit = Unit().in_ticks(Unit().limit(text, flag))
            if doubt := _doubt_of_limit(given, title, limit, flag, arguments.similarity):
                warnings.append(f"Warning: {flag} {text} {doubt}.")
    return warnings


def _doubt_of_values(given: Given, title: str, subject: str, most: float | None) -> str | None:
    top = _greatest(given.written)
    places = np.flatnonzero(given.is_self)[:_SAMPLE]
    # Rows at no distance from themselves settle both the scale and the direction.
    slack = _TINY if most is None else _SLACK * abs(most)
    if (np.abs(given.distances[places]) <= slack).any():
        return None
    kind = kind_named(title)
    if most is None:
        if kind != "similarity":
            return None
        flag = "--similarity 0.5" if "kinship" in words(title) and top <= 0.5 else _flag(top)
        return (
            f"{subject} seems to hold similarities ({title}), but is read as distances, so the "
            f"most similar rows count as the farthest apart; pass {flag}, or if these are "
            "distances, give them a header that says so"
        )
    if kind == "distance":
        return (
            f"{subject} seems to hold distances ({title}), but is read as similarities, so the "
            "nearest rows count as the farthest apart; leave out --similarity, or if these are "
            "similarities, give them a header that says so"
        )
    if most >= 10 and 0 < top <= 1 + _SLACK:
        return (
            f"no value in {subject} is above {top:.6g}, so with --similarity {most} no two rows "
            f"are nearer than {most - top:.6g}; if these are fractions, pass --similarity 1, and "
            "any limit on that scale"
        )
    if top > most + _SLACK * abs(most):
        return (
            f"{subject} gives a row a similarity of {top:.6g} to itself, above --similarity "
            f"{most}, which should be the largest possible value; pass {_flag(top)}"
        )
    return None


def _doubt_of_limit(
    given: Given, title: str, limit: float, flag: str, most: float | None
) -> str | None:
    if not 0 < limit < np.inf:
        return None
    sample = given.distances[given.sampled()]
    apart = sample[(sample > 0) & (sample < np.inf)]
    in_per_cent = f"for a distance of {limit:g} per cent, pass {flag} {limit / 100:g}"
    if most is not None and 0 < most < limit:
        # Correlations and kinship may be negative.
        end = 2 * most if given.written.min(initial=0, where=given.written > -np.inf) < 0 else most
        if limit <= max(end, _greatest(given.distances)):
            return None
        advice = in_per_cent if most <= 1 < limit <= 100 else f"pass a limit below {end}"
        return (
            f"is beyond {end}, the greatest distance with --similarity {most}, so it takes in "
            f"every given pair; a limit is a distance, {most} minus the similarity, so {advice}"
        )
    # Whole numbers are counts, and no fractions.
    may_be_fractions = most is None and 1 < limit <= 100 and (apart % 1).any()
    if may_be_fractions and (top := _greatest(given.distances)) <= 1:
        return f"takes in every given pair, since no distance is above {top:.6g}; {in_per_cent}"
    is_per_cent = most == 100 or bool({"percent", "pct"} & set(words(title).split()))
    if not (is_per_cent and 0.01 <= limit < 1 and len(apart)):
        return None
    share = (apart <= limit).mean()
    # Strains are told apart at an ANI above 99 %, and no ANI below 75 % is reported.
    if share >= 0.05 or ("ani" in words(title).split() and (share > 0 or limit > 0.25)):
        return None
    return (
        f"is read as {limit:g} per cent, like the values, so only nearly identical rows are within "
        f"it; for a distance of {100 * limit:g} per cent, pass {flag} {100 * limit:g}"
    )


def _flag(top: float) -> str:
    """``--similarity`` for values up to ``top``."""
    if top <= 1.01:
        return "--similarity 1"
    if top <= 101:
        return "--similarity 100 for per cent, or else with the largest possible value"
    return f"--similarity with the largest possible value, at least {top:.15g}"


def _greatest(values: NDArray[np.float64]) -> float:
    """The greatest finite value."""
    top = values.max(initial=-np.inf)
    return float(top if top < np.inf else values.max(initial=-np.inf, where=values < np.inf))


def _middle(values: NDArray[np.float64]) -> float:
    """A median that is one of the values."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])
