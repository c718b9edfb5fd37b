"""The result of `make_folds`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .partition import Partition, short


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Folds(Partition):
    """A `Partition` into folds, in which a dropped row has the label -1 and belongs to no fold.

    `make_folds` makes these. They have every attribute of a `Partition`, and two more. Their
    ``objective`` and ``bound`` are about the split, or with ``min_split`` about the dropped weight.

    Attributes
    ----------
    split : float
        The least distance between two kept rows of different folds.
    dropped : ndarray of int
        The rows that belong to no fold, ascending.

    See Also
    --------
    make_folds : Folds that lie as far apart as possible.
    Partition : The result of a solver.

    Examples
    --------
    >>> from partita import make_folds
    >>> folds = make_folds([0, 1, 3, 5, 6], 2, min_split=3)
    >>> folds.labels.tolist(), folds.split, folds.dropped.tolist()
    ([0, 0, -1, 1, 1], 4.0, [2])
    """

    split: float

    @property
    def dropped(self) -> NDArray[np.intp]:
        """The rows that belong to no fold, ascending."""
        return np.flatnonzero(self.labels < 0)

    def splits(self) -> list[tuple[NDArray[np.intp], NDArray[np.intp]]]:
        """List the training and the test rows for each fold, as scikit-learn's ``cv=`` takes them.

        Returns
        -------
        list of tuple of ndarray
            For each fold in turn, the rows of all other folds and its own, both ascending. A
            dropped row is on neither side.

        See Also
        --------
        Partition.clusters : The rows of each fold alone.

        Examples
        --------
        >>> from partita import make_folds
        >>> train, test = make_folds([0, 1, 3, 5, 6], 2, min_split=3).splits()[0]
        >>> train.tolist(), test.tolist()
        ([3, 4], [0, 1])
        """
        is_kept = self.labels >= 0
        return [
            (np.flatnonzero(is_kept & (self.labels != fold)), test)
            for fold, test in enumerate(self.clusters())
        ]

    def __repr__(self) -> str:
        return f"Folds({self._summary()}, split={short(self.split)}, dropped={len(self.dropped)})"
