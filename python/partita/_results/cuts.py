"""The results of `min_cut` and `parametric_cut`."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._inputs.arrays import integer
from .._stored import Stored


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Cut(Stored):
    """A minimum cut, as `min_cut` returns it.

    Attributes
    ----------
    value : int or float
        Its capacity; an exact int if all capacities are integers.
    source_side : ndarray of bool, shape (n,)
        The smallest source side of any minimum cut.

    See Also
    --------
    min_cut : One minimum cut.
    Cuts : The result of `parametric_cut`.

    Examples
    --------
    >>> from partita import Graph, min_cut
    >>> min_cut(Graph([(0, 1), (1, 2)], [5, 2]), 0, 2)
    Cut(value=2, 2 of 3 on the source side)
    """

    value: float
    source_side: NDArray[np.bool_]

    def __repr__(self) -> str:
        side = self.source_side
        return f"Cut(value={self.value}, {side.sum()} of {len(side)} on the source side)"


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Cuts(Stored):
    """A series of nested minimum cuts, in O(n) storage.

    `parametric_cut` makes these. Their ``len`` is the number of parameters.

    Attributes
    ----------
    parameters : ndarray, shape (q,)
        The parameters as given, the breakpoints of an interval, or the numbers of the steps.
    values : ndarray, shape (q,)
        The capacity of each cut; exact integers if all inputs are integers.

    See Also
    --------
    parametric_cut : A series of nested minimum cuts.
    Cut : The result of `min_cut`.

    Examples
    --------
    >>> from partita import Graph, parametric_cut
    >>> cuts = parametric_cut(Graph([(0, 1)], [1]), 0, [2, 7], [0, 4, 8], source_slope=1)
    >>> len(cuts), cuts.values.tolist()
    (3, [0, 7, 9])
    """

    parameters: NDArray[Any]
    values: NDArray[Any]
    #: The first step at which each vertex is on the source side.
    _entries: NDArray[np.uint32]
    #: Whether one more step, the end of an interval, follows the last parameter.
    _has_end: bool

    def source_side(self, i: int) -> NDArray[np.bool_]:
        """Give the smallest source side of a minimum cut at ``parameters[i]``.

        At a breakpoint, that is the cut before the change.

        Parameters
        ----------
        i : int
            An index of ``parameters``; a negative one counts from the end. For an interval,
            ``len(parameters)`` gives the cut after the last breakpoint.

        Returns
        -------
        ndarray of bool, shape (n,)
            Whether each vertex is on the source side.

        Raises
        ------
        InputError
            If ``i`` is not an integer.
        IndexError
            If ``i`` is out of range.

        See Also
        --------
        parametric_cut : A series of nested minimum cuts.

        Examples
        --------
        >>> from partita import Graph, parametric_cut
        >>> cuts = parametric_cut(Graph([(0, 1)], [1]), 0, [2, 7], [0, 4, 8], source_slope=1)
        >>> [cuts.source_side(i).tolist() for i in range(3)]
        [[False, False], [True, False], [True, True]]
        """
        step = integer(i, "i")
        count = len(self)
        if not -count <= step < count + self._has_end:
            raise IndexError(f"i={step} is out of range for {count} parameters")
        step += count * (step < 0)
        # Where the value is infinite, every cut is least, and the empty side is the smallest.
        is_finite = step == count or self.values[step] != math.inf
        return (self._entries <= step) & bool(is_finite)

    def __len__(self) -> int:
        return len(self.parameters)

    def __repr__(self) -> str:
        return f"Cuts({len(self)} parameters, {len(self._entries)} vertices)"
