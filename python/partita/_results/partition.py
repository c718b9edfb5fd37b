"""The result of every solver."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from .._inputs.arrays import exact_array
from .._stored import Stored

if TYPE_CHECKING:
    from .._records import Answer


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Partition(Stored):
    """Clusters, the value that they have, and a proven bound.

    The solvers return a partition; you do not build one yourself. It is frozen, compares by
    value, and can be pickled.

    Attributes
    ----------
    labels : ndarray of int64, shape (n,)
        Each row's cluster, from 0 to ``n_clusters - 1``. No cluster is empty.
    sizes : ndarray, shape (n_clusters,)
        Each cluster's total weight: integers, unless the weights were floats.
    objective : float or int
        The value that these labels reach in what the solver optimises, such as their diameter.
    bound : float or int
        No partition that meets the constraints does better than this.
    metric : str or None
        The name of the metric that the solver was given. It is None for a function, for a solver
        that takes no metric, and for a pickle that did not store it. Equality ignores it.
    n_clusters : int
        The number of clusters.
    optimal : bool
        Whether ``bound`` equals ``objective``, which proves that no partition does better.
    gap : float
        How far from optimal the result can be: the difference of ``objective`` and ``bound``,
        divided by the larger; 1 if that is infinite.

    See Also
    --------
    RangePartition : The result of `min_range`, with each cluster's ends.
    score : The value of any labels under an objective.

    Examples
    --------
    >>> from partita import max_split
    >>> result = max_split([0, 1, 9], 2)
    >>> result.labels.tolist(), result.objective, result.bound, result.optimal
    ([0, 0, 1], 8.0, 8.0, True)
    """

    labels: NDArray[np.int64]
    sizes: NDArray[Any]
    objective: float
    bound: float
    metric: str | None = field(default=None, compare=False, kw_only=True)

    @classmethod
    def _from_answer(cls, answer: Answer) -> Self:
        # The record itself becomes the attributes, since a copy would slow a small problem.
        result = object.__new__(cls)
        object.__setattr__(result, "__dict__", answer)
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
        """List the rows of each cluster.

        Returns
        -------
        list of ndarray
            For each label in turn, its row indices, ascending. Labels of several dimensions are
            counted in C order.

        See Also
        --------
        Partition : Its ``labels`` give the same clusters row by row.

        Examples
        --------
        >>> from partita import max_split
        >>> [rows.tolist() for rows in max_split([0, 9, 1], 2).clusters()]
        [[0, 2], [1]]
        """
        labels = self.labels.ravel()
        # The rows of no cluster, whose label is -1, come first.
        ends = np.cumsum(np.bincount(labels + 1))
        return np.split(np.argsort(labels, kind="stable"), ends[:-1])[1:]

    def __repr__(self) -> str:
        return f"Partition({self._summary()})"

    def _summary(self) -> str:
        sizes = [short(size) for size in self.sizes[:8].tolist()] + ["..."] * (self.n_clusters > 8)
        proof = "" if self.optimal else f", bound={short(self.bound)}, gap={self.gap:.2g}"
        return (
            f"n_clusters={self.n_clusters}, objective={short(self.objective)}, "
            f"optimal={self.optimal}{proof}, sizes=[{', '.join(sizes)}]"
        )


@dataclass(frozen=True, init=False, repr=False, eq=False)
class RangePartition(Partition):
    """A `Partition` of values, whose labels ascend with them.

    `min_range` makes these. They have every attribute of a `Partition`, and two more.

    Attributes
    ----------
    low, high : ndarray, shape (n_clusters,)
        Each cluster's least and greatest value, in the dtype of the values.

    See Also
    --------
    min_range : Clusters of least range, for values on a line.
    Partition : The result of a solver.

    Examples
    --------
    >>> from partita import min_range
    >>> result = min_range([9, 1, 2, 7], 2)
    >>> result.low.tolist(), result.high.tolist()
    ([1, 7], [2, 9])
    """

    low: NDArray[Any]
    high: NDArray[Any]


def short(number: float) -> str:
    return str(number) if isinstance(number, int) else f"{number:.6g}"
