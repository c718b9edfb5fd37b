"""A single column of decimals or times, measured exactly.

Such a column goes to the core as whole numbers of *steps*, such as hundredths. Its `Scale` turns
the caller's limits into steps, and the core's distances back.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._errors import InputError
from .._messages import say
from .arrays import EXACT_INTEGERS, TIMES, amount, ensure_exact_floats, is_sparse
from .graph import Graph
from .hypergraph import Hypergraph
from .space import read_features
from .values import check_values, duration_text, ticks_in

if TYPE_CHECKING:
    from .._records import Answer, Problem

#: The metrics under which the distance of two values is their difference.
_DIFFERENCE_METRICS = ("euclidean", "manhattan", "cityblock", "chebyshev")
#: Any two decimals of up to 15 digits are different floats.
_DISTINCT = 10**15
#: The last power of ten that is a float.
_MOST_PLACES = 22


def measures_differences(metric: object) -> bool:
    return isinstance(metric, str) and metric in _DIFFERENCE_METRICS


class Scale(NamedTuple):
    #: One step, in the caller's unit.
    step: Fraction
    #: The type of the values, if they are times.
    times: np.dtype[Any] | None = None

    def steps_in(self, limit: Any, name: str, rounded: Callable[[Fraction], int]) -> float:
        """A limit on distances in whole steps. A float stands for the decimal that it prints as."""
        if self.times is not None:
            exact = ticks_in(limit, name, self.times)
        elif amount(limit, name) in (0, math.inf):
            return amount(limit, name)
        else:
            exact = Fraction(str(limit))
        return min(rounded(exact / self.step), 2**64)

    def distance(self, steps: float) -> float:
        return float(Fraction(steps) * self.step) if steps < math.inf else steps

    def distances(self, steps: NDArray[np.float64]) -> NDArray[np.float64]:
        return steps * float(self.step.numerator) / float(self.step.denominator)

    def distance_text(self, steps: float) -> str:
        """A distance for a message, in the caller's unit."""
        value = self.distance(steps)
        if self.times is None or value == math.inf:
            return str(value)
        return duration_text(int(value), self.times)


def scaled(problem: Problem, scale: Scale | None, *distances: str) -> Problem:
    """The problem, set to report in the caller's unit the fields that hold ``distances``."""
    if scale is None:
        return problem
    to_result = problem["to_result"]

    def restored(answer: Answer) -> Any:
        fields: Any = answer
        for name in distances:
            fields[name] = scale.distance(fields[name])
        return to_result(answer)

    problem["to_result"] = restored
    problem["distance_text"] = scale.distance_text
    return problem


@dataclass(frozen=True)
class Decimals:
    """A column of exact decimals. To code that does not know this class, it is their floats."""

    floats: NDArray[np.float64]
    #: Counted from any origin.
    steps: NDArray[np.int64]
    step: Fraction

    dtype = np.dtype(np.float64)

    @classmethod
    def of_objects(cls, array: NDArray[Any]) -> Self | None:
        """None unless this is a column of `Decimal` with fractions, whose steps fit 63 bits."""
        if array.dtype.kind != "O" or array.shape[1:] not in ((), (1,)) or not array.ndim:
            return None
        entries = array.ravel().tolist()
        kinds = set(map(type, entries))
        if Decimal not in kinds or not kinds <= {Decimal, int}:
            return None
        # Beyond these exponents, floats have no room either, and a ratio could take very long.
        is_moderate = (
            entry.is_finite() and abs(entry.adjusted()) < 200 for entry in map(Decimal, entries)
        )
        if not all(is_moderate):
            return None
        ratios = [entry.as_integer_ratio() for entry in entries]
        per_unit = math.lcm(*{denominator for _, denominator in ratios})
        steps = [numerator * (per_unit // denominator) for numerator, denominator in ratios]
        least = min(steps)
        if not 1 < per_unit < 10**300 or max(steps) - least >= 2**63:
            return None
        counted = np.array([step - least for step in steps], np.int64)
        return cls(array.ravel().astype(np.float64), counted, Fraction(1, per_unit))

    @classmethod
    def of_parsed(cls, floats: NDArray[np.float64]) -> Self | None:
        """The decimals that finite ``floats`` were parsed from, if 15 digits hold them all."""
        largest = float(np.abs(floats).max(initial=0))
        sample = floats[:: len(floats) // 1000 + 1]
        for places in range(_MOST_PLACES + 1):
            per_unit = 10.0**places
            if largest * per_unit >= _DISTINCT:
                break
            if all(
                (np.rint(part * per_unit) / per_unit == part).all() for part in (sample, floats)
            ):
                steps = np.rint(floats * per_unit).astype(np.int64)
                return cls(floats, steps, Fraction(1, 10**places))
        return None

    def fits_floats(self) -> bool:
        """Whether floats hold every difference of the steps."""
        return not len(self) or int(np.ptp(self.steps)) <= EXACT_INTEGERS

    def floats_at(self, steps: NDArray[np.int64]) -> NDArray[np.float64]:
        """The values of some ``steps`` that this column holds."""
        wanted = np.unique(steps)
        rows = np.flatnonzero(np.isin(self.steps, wanted))
        floats = np.empty(len(wanted))
        floats[wanted.searchsorted(self.steps[rows])] = self.floats[rows]
        return floats[wanted.searchsorted(steps)]

    def __len__(self) -> int:
        return len(self.steps)

    def __getitem__(self, rows: Any) -> Decimals:
        return Decimals(self.floats[rows], self.steps[rows], self.step)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.floats, dtype) if copy else np.asarray(self.floats, dtype)


def read_exactly(X: Any, name: str = "X") -> Any:
    """``X`` as `Decimals` if it is such a column. Otherwise dense rows come as an array or bits."""
    if type(X) is np.ndarray and X.dtype.kind != "O":
        return X
    if isinstance(X, Decimals | Graph | Hypergraph) or is_sparse(X):
        return X
    rows = read_features(X, name)
    decimals = Decimals.of_objects(rows) if isinstance(rows, np.ndarray) else None
    return rows if decimals is None else decimals


def in_steps(X: Any, metric: object) -> tuple[Any, Scale | None]:
    """``X`` for `check_space`, and its scale if it is now in steps that floats hold exactly."""
    if (type(X) is np.ndarray and X.dtype.kind == "f") or not measures_differences(metric):
        return X, None
    X = read_exactly(X)
    if isinstance(X, Decimals):
        return (X.steps, Scale(X.step)) if X.fits_floats() else (X.floats, None)
    is_column = isinstance(X, np.ndarray) and X.size and X.ndim and X.shape[1:] in ((), (1,))
    if not (is_column and isinstance(X.flat[0], TIMES)):
        return X, None
    times = check_values(X, "X")
    ticks = times.wide.view(np.uint64) - times.wide.min().view(np.uint64)
    # Nanoseconds over a few months are too many for floats, but seldom all in use.
    step = int(np.gcd.reduce(ticks)) if int(ticks.max()) > EXACT_INTEGERS else 1
    steps = ticks // np.uint64(step)
    try:
        ensure_exact_floats(steps, "X")
    except InputError:
        raise InputError(
            say(
                "the times of {X} span more than 2**53 of their unit, which cannot be measured "
                "exactly; round them to a coarser unit, such as milliseconds"
            )
        ) from None
    return steps, Scale(Fraction(step), times.dtype)
