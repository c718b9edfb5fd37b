"""The result of every solver."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from .._inputs.arrays import exact_array
from .._stored import Stored

if TYPE_CHECKING:
    from .._records import Answer


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Partition(Stored):
    """Clusters, the value that they have, and a proven bound. Solvers make these.

    Attributes
    ----------
    labels : ndarray of int64, shape (n,)
        Each row's cluster, from 0 to ``n_clusters - 1``. No cluster is empty.
    sizes : ndarray, shape (n_clusters,)
        Each cluster's total weight: integers, unless the weights were floats.
    objective : float or int
        The value that these labels have.
    bound : float or int
        No partition that meets the constraints does better than this.
    """

    labels: NDArray[np.int64]
    sizes: NDArray[Any]
    objective: float
    bound: float

    @classmethod
    def _from_answer(cls, answer: Answer) -> Self:
        # This skips `_set`, which takes longer than a small problem.
        result = object.__new__(cls)
        result.__dict__.update(answer)
        if type(sizes := answer["sizes"]) is list:
            result._set(sizes=exact_array(sizes))
        return result

    @property
    def n_clusters(self) -> int:
        """The number of clusters."""
        return len(self.sizes)

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no partition does better."""
        return self.objective == self.bound

    @property
    def gap(self) -> float:
        """The difference of objective and bound over the larger; 1 if that is infinite."""
        if self.optimal:
            return 0.0
        larger = max(abs(self.objective), abs(self.bound))
        return 1.0 if larger == math.inf else abs(self.objective - self.bound) / larger

    def clusters(self) -> list[NDArray[np.intp]]:
        """Each cluster's row indices, ascending."""
        labels = self.labels.ravel()
        return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])

    def __repr__(self) -> str:
        sizes = [_short(size) for size in self.sizes[:8].tolist()] + ["..."] * (self.n_clusters > 8)
        proof = "" if self.optimal else f", bound={_short(self.bound)}, gap={self.gap:.2g}"
        return (
            f"Partition(n_clusters={self.n_clusters}, objective={_short(self.objective)}, "
            f"optimal={self.optimal}{proof}, sizes=[{', '.join(sizes)}])"
        )


@dataclass(frozen=True, init=False, repr=False, eq=False)
class RangePartition(Partition):
    """A `Partition` of values, whose labels ascend with them.

    Attributes
    ----------
    low, high : ndarray, shape (n_clusters,)
        Each cluster's least and greatest value, in the dtype of the values.
    """

    low: NDArray[Any]
    high: NDArray[Any]


def _short(number: float) -> str:
    return str(number) if isinstance(number, int) else f"{number:.6g}"
