"""How near the rows come to another fold, for the summaries of folds and leaks."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._errors import PartitaError
from .._inputs.table import Table
from .._progress import Progress
from .._results.partition import Partition
from .._solvers.nearest_outside import nearest_outside
from ._measure import Measure, taken
from ._sheet import counted

_QUANTILES = (0, 0.01, 0.05, 0.25, 0.5, 0.75, 1)
_QUANTILE_NAMES = {0: "least", 0.5: "median", 1: "greatest"}


class NearPair(NamedTuple):
    distance: float
    #: Their places in the order of the groups.
    first: int
    second: int


class Leakage:
    """Each row's distance to another fold of its group. Rows are in the order of the groups."""

    def __init__(
        self, measure: Measure, table: Table, labels: NDArray[np.int64], progress: Progress
    ) -> None:
        """A row with the label -1 is in no fold."""
        self._measure = measure
        self._starts = table.starts
        self.labels = labels
        self.distances = np.empty(len(labels))
        for group, (start, end) in enumerate(pairwise(table.starts.tolist())):
            try:
                self.distances[start:end] = self._outside(
                    measure.parts[group], labels[start:end], progress
                )
            except PartitaError as error:
                raise table.error_in_group(error, group) from None
        self.distances[labels < 0] = np.nan
        self._kept = self.distances[labels >= 0]

    def _outside(
        self, X: Any, labels: NDArray[np.int64], progress: Progress = False
    ) -> NDArray[np.float64]:
        if (labels < 0).all():
            return np.full(len(labels), np.inf)
        # Only in a result does -1 mean that a row is left out.
        folds = Partition._from_fields(labels=labels)
        return nearest_outside(X, folds, metric=self._measure.metric or "", progress=progress)

    def quantiles(self) -> dict[float, float]:
        values = np.quantile(self._kept, _QUANTILES, method="inverted_cdf")
        return dict(zip(_QUANTILES, values.tolist(), strict=True))

    def leaking(self, below: float) -> NDArray[np.bool_]:
        return self.distances < below

    def summary(self, below: float | None) -> list[str]:
        unit = self._measure.unit
        figures = (
            f"{_QUANTILE_NAMES.get(share, f'{share:.0%}')} {unit.spelled(value)}"
            for share, value in self.quantiles().items()
        )
        lines = [f"Distance to another fold: {', '.join(figures)}."]
        if below is not None:
            count = int(self.leaking(below).sum())
            lines.append(
                f"Leaking: {count:,} of {counted(len(self._kept), 'row')} "
                f"({percent(count, len(self._kept))}) with a row of another fold nearer than "
                f"{unit.spelled(below)}."
            )
        return lines

    def figures(self, below: float | None) -> dict[str, Any]:
        """The same for JSON."""
        number = self._measure.unit.number
        quantiles = {f"{share:g}": number(value) for share, value in self.quantiles().items()}
        if below is None:
            return {"quantiles": quantiles}
        count = int(self.leaking(below).sum())
        return {"quantiles": quantiles, "leaking": count, "leaking_share": count / len(self._kept)}

    def nearest_pairs(self, most: int) -> list[NearPair]:
        """For the rows that lie nearest to another fold, the row there; each pair once."""
        pairs: dict[tuple[int, int], NearPair] = {}
        for pair in self._pairs(np.argsort(self.distances, kind="stable")[: 2 * most]):
            pairs.setdefault(pair[1:], pair)
            if len(pairs) == most:
                break
        return list(pairs.values())

    def _pairs(self, places: NDArray[np.intp]) -> Iterator[NearPair]:
        for place in places[np.isfinite(self.distances[places])].tolist():
            group = int(self._starts.searchsorted(place, "right")) - 1
            start, end = self._starts[group : group + 2].tolist()
            distance = float(self.distances[place])
            # Its partner has another fold, and is itself at least that near to one.
            is_candidate = (self.distances[start:end] <= distance) & (
                self.labels[start:end] != self.labels[place]
            )
            rows = np.concatenate([[place - start], np.flatnonzero(is_candidate)])
            X = taken(self._measure.parts[group], rows, self._measure.metric)
            apart = self._outside(X, np.minimum(np.arange(len(rows)), 1))
            partner = start + int(rows[1 + apart[1:].argmin()])
            yield NearPair(distance, min(place, partner), max(place, partner))


def percent(count: float, total: float) -> str:
    """A share that reads as 0% or 100% only if it is."""
    share = 100 * count / total if total else 0
    return ">99.9%" if 99.9 < share < 100 else f"{share:.3g}%"
