"""The result for people, and as JSON."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._inputs.table import Table
from .._results.partition import Partition
from ._sheet import counted
from ._units import Unit

#: What each objective is called, and how those of groups add up.
_OBJECTIVES: dict[str, tuple[str, Callable[..., Any]]] = {
    "max-split": ("Smallest distance between clusters", min),
    "min-diameter": ("Largest distance within a cluster", max),
    "fewest-clusters": ("Number of clusters", sum),
    "folds": ("Smallest distance between folds", min),
    "rows": ("Rows dropped", sum),
    "weight": ("Weight dropped", sum),
    "max": ("Largest range", max),
    "sum": ("Sum of ranges", sum),
    "normalized": ("Sum of ranges, each over its count", sum),
}
_OF_FOLDS = ("folds", "rows", "weight")
#: The most entries of a list in a summary.
SHOWN = 12


def heading(table: Table, source: str) -> str:
    groups = f" in {counted(len(table.starts) - 1, 'group')}" * bool(table.key(0))
    return f"{counted(len(table.frame), 'row')}{groups}, measured on {source}."


def group_title(table: Table, group: int) -> str:
    """The first line of a picture's title, if the table has groups."""
    return f"{table.group_name(table.row(table.starts[group]))}\n" * bool(table.key(0))


class Report(NamedTuple):
    table: Table
    results: list[Partition]
    #: The command, the objective of min-range, or what folds drop.
    objective: str
    #: The objective's unit.
    unit: Unit

    @property
    def _noun(self) -> str:
        return "fold" if self.objective in _OF_FOLDS else "cluster"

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

    def title(self, index: int) -> str:
        result = self.results[index]
        what = f"{_OBJECTIVES[self.objective][0].lower()} " * (self.objective in _OF_FOLDS)
        count = f"{result.n_clusters:,} {self._noun}s"
        return f"{group_title(self.table, index)}{count}: {what}{self.value(result)}"

    def summary(self, source: str) -> list[str]:
        whole = self.whole()
        title = _OBJECTIVES[self.objective][0]
        lines = [heading(self.table, source)]
        if not self.table.key(0):
            return [*lines, self._sizes(whole) + ".", f"{title}: {self.value(whole)}."]
        for index, result in enumerate(self.results[:SHOWN]):
            lines.append(f"  {self.group_name(index)}: {self._sizes(result)}; {self.value(result)}")
        proven = sum(result.optimal for result in self.results)
        return [
            *lines,
            *["  ..."] * (len(self.results) > SHOWN),
            f"{counted(whole.n_clusters, self._noun)} in all; "
            f"{proven:,} of {counted(len(self.results), 'group')} proven optimal.",
            f"{title}, over all groups: {self.unit.spelled(whole.objective)}.",
        ]

    def _sizes(self, result: Partition) -> str:
        sizes = [
            f"{size:.6g}" if isinstance(size, float) else str(size)
            for size in result.sizes[:SHOWN].tolist()
        ]
        listed = (
            ", ".join(sizes)
            if result.n_clusters <= SHOWN
            else f"{result.sizes.min():.10g} to {result.sizes.max():.10g}"
        )
        return f"{counted(result.n_clusters, self._noun)} of size {listed}"

    def value(self, result: Partition) -> str:
        side = "most" if self.objective in ("max-split", "folds") else "least"
        gap = (
            f"gap {100 * result.gap:.2g}%: the best possible is at {side} "
            f"{self.unit.spelled(result.bound)}"
        )
        return (
            f"{self.unit.spelled(result.objective)}, {'proven optimal' if result.optimal else gap}"
        )

    def figures(self, labels: NDArray[np.int64]) -> dict[str, Any]:
        """For JSON."""
        out = {"labels": labels.tolist(), **self._figures(self.whole()), "unit": self.unit.name}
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
        return out

    def _figures(self, result: Partition) -> dict[str, Any]:
        return {
            "n_clusters": result.n_clusters,
            "sizes": result.sizes.tolist(),
            "objective": self.unit.number(result.objective),
            "bound": self.unit.number(result.bound),
            "optimal": result.optimal,
        }
