"""Warnings about folds that keep every limit, and would still give a misleading score."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InfeasibleError, SearchLimitError, message_of, warn
from .._messages import argument, say
from .._results.folds import Folds
from .._trial import solve_apart

if TYPE_CHECKING:
    from .._records import Answer, MakeFolds

#: A larger share of dropped rows, or of dropped weight, draws a warning.
_MOST_DROPPED = 0.25
#: A ``class_balance`` that is loose enough to cost little, and keeps a class out of no fold.
_USUAL_CLASS_BALANCE = 0.5


@dataclass(frozen=True)
class Classes:
    """Each row's class, and how a message names it."""

    numbers: NDArray[np.uint32]
    #: Each row's label. Without them, a class is named by its first row.
    labels: NDArray[Any] | None = None

    def name(self, number: int) -> str:
        row = int((self.numbers == number).argmax())
        return say("of {:row}", row) if self.labels is None else repr(str(self.labels[row]))


def reviewed(problem: MakeFolds, labels: NDArray[Any] | None, answer: Answer) -> Folds:
    """The result of a ``problem``, with its warnings. Its classes may have ``labels``."""
    folds = Folds._from_answer(answer)
    if problem["min_split"] is not None and (message := _much_dropped(problem, folds)):
        warn(message)
    if problem["classes"] is not None:
        spread = ClassSpread(problem, folds, Classes(problem["classes"], labels))
        if message := spread.unevenness():
            warn(message)
    return folds


def _much_dropped(problem: MakeFolds, folds: Folds) -> str | None:
    rows, dropped = len(folds.labels), len(folds.dropped)
    weight = float(folds.objective) + float(folds.sizes.astype(float).sum())
    if dropped > _MOST_DROPPED * rows:
        loss = f"{dropped:,} of the {rows:,} rows were dropped"
    elif folds.objective > _MOST_DROPPED * weight:
        loss = f"{folds.objective / weight:.0%} of the weight was dropped"
    else:
        return None
    obstacle = _obstacle(problem, problem["classes"], problem["class_balance"])
    cause = (
        say(
            "the distance is too large for rows that lie this close together, so lower "
            "{min_split}, or pass that distance as {leak_below} with {min_split=}0, which drops "
            "none"
        )
        if obstacle is None
        else "at any distance, " + obstacle
    )
    return f"{loss}, so a score on these folds may not hold for all the data; " + cause


def _obstacle(
    problem: MakeFolds, classes: NDArray[np.uint32] | None, class_balance: float | None
) -> str | None:
    """Why the limits are not met with all rows, however far apart. It names values that work."""
    if problem["groups"] is None and problem["weights"] is None:
        return None
    trial = problem.copy()
    trial["classes"] = None if class_balance is None else classes
    trial["class_balance"] = class_balance
    trial["min_split"] = trial["leak_below"] = None
    try:
        solve_apart(trial)
    except (InfeasibleError, SearchLimitError) as error:
        return message_of(error)
    return None


class ClassSpread:
    """How the rows of each class lie in the folds."""

    def __init__(self, problem: MakeFolds, folds: Folds, classes: Classes) -> None:
        self._problem, self._classes = problem, classes
        shares = np.array(problem["shares"]) / max(problem["shares"])
        self._shares = shares / shares.sum()
        self._totals = np.bincount(classes.numbers)
        is_kept = folds.labels >= 0
        cells = classes.numbers[is_kept].astype(np.int64) * len(shares) + folds.labels[is_kept]
        #: The rows of each class in each fold.
        self._counts = np.bincount(cells, minlength=len(self._totals) * len(shares)).reshape(
            -1, len(shares)
        )
        self._kept = self._counts.sum(axis=1)
        self._most = self._counts.max(axis=1)

    def unevenness(self) -> str | None:
        """The worst way in which a class of ``stratify`` is unevenly spread, if any is."""
        share = self._shares[self._counts.argmax(axis=1)]
        fraction = self._most / np.maximum(self._kept, 1)
        is_crowded = (self._most > np.ceil(share * self._kept)) & (fraction > 0.5)
        # That is over half in one of five equal folds, and over four fifths in one of two.
        is_crowded &= 1 - fraction < 0.8 * (1 - share) ** 2
        is_lacking = self._counts.min(axis=1) == 0
        faults = (self._kept == 0, is_crowded & (fraction == 1), is_crowded, is_lacking)
        is_faulty = next((fault for fault in faults if fault.any()), None)
        if is_faulty is None:
            return None
        number = self._smallest(is_faulty)
        counts = self._counts[number]
        held = (
            f"fold {counts.argmin()} has no row"
            if is_lacking[number]
            else f"fold {counts.argmax()} has {counts.max():,} rows"
        )
        message = say("{} of {}; {}", held, self._described(number), self._remedy(number))
        if self._kept[number] == 0:
            message += ". No model is trained or tested on that class"
        elif is_crowded[number]:
            extent, few = ("All", "none") if fraction[number] == 1 else ("Most", "few")
            message += (
                f". {extent} of its rows are in fold {counts.argmax()}, because "
                f"{self._cause(number)}, so a model gets {few} of them either to learn from or to "
                "be tested on"
            )
        return message + _others(is_faulty)

    def absence(self, option: str, tested: Sequence[int], *, is_certain: bool) -> str | None:
        """A class of several rows that the training set of a ``tested`` fold lacks.

        The folds were made without the classes, which ``option`` would give them. Unless it
        ``is_certain`` that they are not the values of a regression, chance explains a few lacks.
        """
        least = 2 if is_certain else max(5, len(self._shares))
        is_absent = (self._counts[:, tested].max(axis=1) == self._kept) & (self._totals >= least)
        if self._totals[is_absent].sum() <= (0 if is_certain else 0.01 * self._totals.sum()):
            return None
        number = self._smallest(is_absent)
        fold = self._counts[number].argmax()
        which = f" for fold {fold}" * (len(tested) > 1)
        described = self._described(number)
        lack = (
            say(
                "the training set{} has no row of {}, because {}",
                which,
                described,
                self._cause(number),
            )
            if self._kept[number]
            else "no fold has a row of " + described
        )
        if self._groups_of(number) == 1:
            remedy = "merge that class with another, or leave it out"
        elif self._problem["min_split"]:
            remedy = f"pass {option}, and if that is not enough, " + self._trade(number)
        else:
            remedy = f"pass {option} and " + self._limit(number)
            remedy += say(
                "; or pass {} and a small {min_split}, which keeps only near duplicates together",
                option,
            )
        others = _others(is_absent)
        return say(
            "{}{}. If these are classes to predict, the score is misleading: {}",
            lack,
            others,
            remedy,
        )

    def _smallest(self, is_chosen: NDArray[np.bool_]) -> int:
        """The chosen class of fewest rows, whose remedy serves the others too."""
        return int(np.where(is_chosen, self._totals, np.inf).argmin())

    def _described(self, number: int) -> str:
        total, dropped = self._totals[number], self._totals[number] - self._kept[number]
        of_them = f", {dropped} of them dropped" if dropped else ""
        return say(
            "the class {}, which has {} in all{}", self._classes.name(number), total, of_them
        )

    def _groups_of(self, number: int) -> int:
        """The number of groups that hold a class. Without groups, each row is one."""
        groups = self._problem["groups"]
        if groups is None:
            return int(self._totals[number])
        return len(np.unique(groups[self._classes.numbers == number]))

    def _cause(self, number: int) -> str:
        if self._groups_of(number) == 1:
            return "they all share a group"
        together = "share groups or " * (self._problem["groups"] is not None)
        return f"they {together}lie close together"

    def _remedy(self, number: int) -> str:
        """How to get a class of ``stratify`` into every fold."""
        if self._kept[number] == 0:
            cause = argument("min_split") if self._problem["min_split"] else "balancing the folds"
            if self._totals[number] == 1:
                return cause + " has cost its only row, so merge rare classes"
            return cause + " has cost all its rows, so " + self._trade(number)
        if self._totals[number] * self._shares.min() < 1 - 1e-12:
            return say(
                "that is too few for {class_balance} to put one into every fold, so merge rare "
                "classes"
            )
        if (groups := self._groups_of(number)) < len(self._shares):
            return say(
                "it is in only {} of the groups, too few for {class_balance} to put it into "
                "every fold, so merge rare classes",
                groups,
            )
        if self._problem["min_split"]:
            return say(
                "under {min_split}, {class_balance} may be met by dropping rows of the class, so "
            ) + self._trade(number)
        if obstacle := self._class_obstacle(number):
            return "a limit on the classes needs more room: " + obstacle
        return say(
            "{class_balance=}{:g} or less asks for one in every fold", self._tolerance(number)
        )

    def _trade(self, number: int) -> str:
        """How to get an even class by giving up the guaranteed distance."""
        limit = self._limit(number)
        return say("pass that distance as {leak_below} instead, with {min_split=}0 and {}", limit)

    def _limit(self, number: int) -> str:
        obstacle = self._class_obstacle(number)
        return (
            say("{class_balance=}{:g}", self._tolerance(number))
            if obstacle is None
            else say("a limit on the classes ({})", obstacle)
        )

    def _class_obstacle(self, number: int) -> str | None:
        return _obstacle(self._problem, self._classes.numbers, self._tolerance(number))

    def _tolerance(self, number: int) -> float:
        """A ``class_balance`` that leaves every fold a row of a class, and none most of them."""
        least_share = self._totals[number] * self._shares.min()
        loosest = math.floor(100 * (1 - 1 / max(least_share, 1)) + 1e-9) / 100
        return min(loosest, _USUAL_CLASS_BALANCE)


def _others(is_faulty: NDArray[np.bool_]) -> str:
    others = int(is_faulty.sum()) - 1
    return f". The same goes for {others:,} more of the {len(is_faulty):,} classes" * (others > 0)
