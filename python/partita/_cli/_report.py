"""The result for people, and as JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._inputs.table import Table
from .._results.partition import Partition
from ._sheet import counted
from ._times import spelled

#: What each objective is called, and how those of groups add up.
_OBJECTIVES: dict[str, tuple[str, Callable[..., Any]]] = {
    "max-split": ("Smallest distance between clusters", min),
    "min-diameter": ("Largest distance within a cluster", max),
    "fewest-clusters": ("Number of clusters", sum),
    "max": ("Largest range", max),
    "sum": ("Sum of ranges", sum),
    "normalized": ("Sum of ranges, each over its count", sum),
}
_SHOWN = 12


class Report(NamedTuple):
    table: Table
    results: list[Partition]
    #: The command, or the objective of min-range.
    objective: str
    #: The objective's unit, if it is known.
    unit: str | None
    #: For times, the seconds in one of the solver's ticks.
    tick: Fraction | None

    def whole(self) -> Partition:
        """All groups as one result, with their labels one after another."""
        combine = _OBJECTIVES[self.objective][1]
        return Partition._from_fields(
            labels=np.concatenate([result.labels for result in self.results]),
            sizes=np.concatenate([result.sizes for result in self.results]),
            objective=combine(result.objective for result in self.results),
            bound=combine(result.bound for result in self.results),
        )

    def group_name(self, index: int) -> str:
        return self.table.group_name(self.table.row(self.table.starts[index]))

    def summary(self, columns: list[str]) -> list[str]:
        whole = self.whole()
        title = _OBJECTIVES[self.objective][0]
        groups = f" in {counted(len(self.results), 'group')}" * bool(self.table.key(0))
        lines = [f"{counted(len(whole.labels), 'row')}{groups}, measured on {', '.join(columns)}."]
        if not groups:
            return [*lines, self._sizes(whole) + ".", f"{title}: {self.value(whole)}."]
        for index, result in enumerate(self.results[:_SHOWN]):
            lines.append(f"  {self.group_name(index)}: {self._sizes(result)}; {self.value(result)}")
        proven = sum(result.optimal for result in self.results)
        return [
            *lines,
            *["  ..."] * (len(self.results) > _SHOWN),
            f"{counted(whole.n_clusters, 'cluster')} in all; "
            f"{proven:,} of {counted(len(self.results), 'group')} proven optimal.",
            f"{title}, over all groups: {self._amount(whole.objective)}.",
        ]

    def _sizes(self, result: Partition) -> str:
        sizes = [
            f"{size:.6g}" if isinstance(size, float) else str(size)
            for size in result.sizes[:_SHOWN].tolist()
        ]
        listed = (
            ", ".join(sizes)
            if result.n_clusters <= _SHOWN
            else f"{result.sizes.min():.10g} to {result.sizes.max():.10g}"
        )
        return f"{counted(result.n_clusters, 'cluster')} of size {listed}"

    def _amount(self, value: float) -> str:
        if self.tick is not None and value < math.inf:
            return spelled(Fraction(value) * self.tick)
        return (str(value) if isinstance(value, int) else f"{value:.6g}") + (
            f" {self.unit}" if self.unit else ""
        )

    def value(self, result: Partition) -> str:
        side = "most" if self.objective == "max-split" else "least"
        gap = (
            f"gap {100 * result.gap:.2g}%: the best possible is at {side} "
            f"{self._amount(result.bound)}"
        )
        return f"{self._amount(result.objective)}, {'proven optimal' if result.optimal else gap}"

    def json(self, labels: NDArray[np.int64]) -> str:
        out = {"labels": labels.tolist(), **self._figures(self.whole()), "unit": self.unit}
        out["optimal"] = all(result.optimal for result in self.results)
        if self.table.key(0):
            keys = (self.table.key(self.table.row(start)) for start in self.table.starts[:-1])
            out["groups"] = [
                {
                    "key": {name: value if value == value else None for name, value in key.items()},
                    **self._figures(result),
                }
                for key, result in zip(keys, self.results, strict=True)
            ]
        return json.dumps(out, default=str) + "\n"

    def _figures(self, result: Partition) -> dict[str, Any]:
        def number(value: float) -> float | None:
            if value == math.inf or self.tick is None:
                return value if value < math.inf else None
            seconds = Fraction(value) * self.tick
            return int(seconds) if seconds.denominator == 1 else float(seconds)

        return {
            "n_clusters": result.n_clusters,
            "sizes": result.sizes.tolist(),
            "objective": number(result.objective),
            "bound": number(result.bound),
            "optimal": result.optimal,
        }
