"""Warns where given values or limits are valid, but probably on another scale or reversed."""

from __future__ import annotations

from argparse import Namespace

import numpy as np

from .._errors import warn
from ._arguments import LIMITS
from ._given import SLACK, TINY, Given, greatest, similarity_flag
from ._titles import are_high_identities, kind_named, words
from ._units import Unit


def warn_of_doubts(given: Given, title: str, subject: str, arguments: Namespace) -> None:
    """Warns of values named ``title``, which are called ``subject`` in the warning."""
    if given.is_self.all():
        return
    if doubt := _doubt_of_values(given, title, subject, arguments.similarity):
        warn(f"{doubt}. Until that is settled, do not rely on this result")
        return
    for name in LIMITS:
        if (text := getattr(arguments, name, None)) is not None:
            flag = "--" + name.replace("_", "-")
            limit = Unit().in_ticks(Unit().limit(text, flag))
            if doubt := _doubt_of_limit(given, title, limit, flag, arguments.similarity):
                warn(f"{flag} {text} {doubt}")


def _doubt_of_values(given: Given, title: str, subject: str, most: float | None) -> str | None:
    top = greatest(given.written)
    # Rows at no distance from themselves settle both the scale and the direction.
    slack = TINY if most is None else SLACK * abs(most)
    if (np.abs(given.distances[given.is_self]) <= slack).any():
        return None
    kind = kind_named(title)
    clue = "" if f"column {title} " in subject else f" ({title})"
    if most is None:
        if not title and len(given.written) > 2 and are_high_identities(given.written):
            kind, clue = "similarity", " (all from 70 to 100)"
        if kind != "similarity":
            return None
        flag = similarity_flag(top, title)
        return (
            f"{subject} seems to hold similarities{clue}, but is read as distances, so the "
            f"most similar rows count as the farthest apart; pass {flag}, or if these are "
            "distances, give them a header that says so"
        )
    if kind == "distance":
        return (
            f"{subject} seems to hold distances{clue}, but is read as similarities, so the "
            "nearest rows count as the farthest apart; leave out --similarity, or if these are "
            "similarities, give them a header that says so"
        )
    if most >= 10 and 0 < top <= 1 + SLACK:
        return (
            f"no value in {subject} is above {top:.6g}, so with --similarity {most} no two rows "
            f"are nearer than {most - top:.6g}; if these are fractions, pass --similarity 1, and "
            "any limit on that scale"
        )
    if top > most + SLACK * abs(most):
        return (
            f"{subject} gives a row a similarity of {top:.6g} to itself, above --similarity "
            f"{most}, which should be the largest possible value; pass {similarity_flag(top)}"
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
        if limit <= max(end, greatest(given.distances)):
            return None
        advice = in_per_cent if most <= 1 < limit <= 100 else f"pass a limit below {end}"
        return (
            f"is beyond {end}, the greatest distance with --similarity {most}, so it takes in "
            f"every given pair; a limit is a distance, {most} minus the similarity, so {advice}"
        )
    # Whole numbers are counts, and no fractions.
    may_be_fractions = most is None and 1 < limit <= 100 and (apart % 1).any()
    if may_be_fractions and (top := greatest(given.distances)) <= 1:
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
