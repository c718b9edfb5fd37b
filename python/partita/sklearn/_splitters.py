"""Folds that lie as far apart as possible."""

from __future__ import annotations

import heapq
import math
import numbers
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.model_selection import BaseCrossValidator
from sklearn.utils import _safe_indexing, indexable

from .. import _core
from .._errors import InfeasibleError, InputError, SearchLimitError
from .._inputs.arrays import amount, count, flat, is_sparse
from .._inputs.graph import Graph
from .._inputs.labels import check_labels, label_array
from .._inputs.space import Metric, check_space, count_rows
from .._inputs.sparse import canonical_rows
from .._progress import Progress
from .._runtime import RandomState, Run
from .._solvers.max_split import max_split
from .._solvers.minimum_spanning_tree import minimum_spanning_tree
from ._features import as_input_error

#: The solvers' name for what they measure on, unless it is a quoted value.
_X = re.compile(r"(?<!')\bX\b(?!')")


class MaxSplitKFold(BaseCrossValidator):
    """K folds of about equal size whose rows lie as far from the other folds' as possible.

    Parameters
    ----------
    n_splits : int, default 5
        The number of folds, at least 2.
    balance : float, default 0.05
        How far a fold's size may stray from its share, as a fraction of that share, rounded
        outwards to whole rows.
    metric : str or callable, default "euclidean"
        The distance between two rows: ``euclidean``, ``sqeuclidean``, ``manhattan``
        (``cityblock``), ``chebyshev``, ``cosine``, ``correlation`` or ``hamming``, as in SciPy;
        ``jaccard`` (``tanimoto``) for rows of 0 and 1; ``haversine`` for latitude and longitude in
        radians, or ``great_circle`` for degrees, which gives kilometres; ``precomputed``; or a
        function of two rows, which is slow and takes quadratic memory.
    distances : array-like, sparse matrix or Graph, optional
        What to measure on in place of the model's features, with the same rows: other points; or
        with ``metric="precomputed"``, a symmetric square matrix, a condensed vector, or a sparse
        matrix or `partita.Graph` whose missing pairs are infinitely far.
    stratify : bool, default False
        Whether to even out the classes of ``y``, as far as that leaves the folds as far apart.
    time_limit : float, optional
        Seconds for the search that follows the spanning tree, or ``math.inf`` to search until
        proof. None, the default, does not mean unlimited: the search stops after a fixed amount of
        counted work, about a second at most, so that the answer repeats.
    random_state : int, Generator or None, default 0
        The seed of the heuristics. None takes a fresh seed for each call.
    n_jobs : int, optional
        The number of threads. None uses all usable cores, capped by ``PARTITA_NUM_THREADS`` or else
        ``OMP_NUM_THREADS``. -1 uses all cores, -2 all but one, and so on.
    progress : bool or callable, default False
        True shows a bar. A function is called now and then with ``(phase, best, bound)``, where
        ``best`` and ``bound`` are None until they are known.

    Raises
    ------
    InputError
        If ``n_splits``, ``balance`` or ``stratify`` is malformed. `split` checks the others.

    See Also
    --------
    train_test_split : A training and a test part that lie as far apart as possible.
    partita.max_split : The solver behind these folds.
    partita.nearest_outside : Each row's distance to another cluster.

    Examples
    --------
    >>> from partita.sklearn import MaxSplitKFold
    >>> folds = MaxSplitKFold(2).split([[0], [9], [1], [8]])
    >>> sorted(test.tolist() for _, test in folds)
    [[0, 2], [1, 3]]
    """

    __metadata_request__split: ClassVar[dict[str, bool]] = {"groups": True}

    def __init__(
        self,
        n_splits: int = 5,
        *,
        balance: float = 0.05,
        metric: Metric = "euclidean",
        distances: Any = None,
        stratify: bool = False,
        time_limit: float | None = None,
        random_state: RandomState = 0,
        n_jobs: int | None = None,
        progress: Progress = False,
    ) -> None:
        if not isinstance(stratify, bool | np.bool_):
            raise InputError("stratify must be True or False; the classes are the y of split")
        _fraction(balance, "balance")
        self.n_splits = count(n_splits, "n_splits", 2)
        self.balance = balance
        self.metric = metric
        self.distances = distances
        self.stratify = stratify
        self.time_limit = time_limit
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress

    def split(
        self, X: Any, y: ArrayLike | None = None, groups: ArrayLike | None = None
    ) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
        """Yield the training and test rows of each fold.

        Parameters
        ----------
        X : array-like or sparse matrix
            The rows to split. They are measured on, unless the splitter has ``distances``.
        y : array-like, shape (n_samples,), optional
            The classes, which ``stratify=True`` needs. Otherwise it is ignored.
        groups : array-like, shape (n_samples,), optional
            Each row's group. Rows of one group share a fold.

        Yields
        ------
        train : ndarray of int
            The rows outside the fold, ascending.
        test : ndarray of int
            The rows of the fold, ascending.

        Raises
        ------
        InputError
            If an argument is malformed, or there are fewer rows or groups than folds.
        InfeasibleError
            If it is proven that the groups cannot meet ``balance``. The message names a ``balance``
            that they meet.
        SearchLimitError
            If no way to meet ``balance`` is found, and none is ruled out.

        See Also
        --------
        train_test_split : A training and a test part that lie as far apart as possible.

        Examples
        --------
        >>> from partita.sklearn import MaxSplitKFold
        >>> folds = MaxSplitKFold(2).split([[0], [9], [1], [8]], groups=["a", "a", "b", "b"])
        >>> sorted(test.tolist() for _, test in folds)
        [[0, 1], [2, 3]]
        """
        if self.stratify and y is None:
            raise InputError("stratify=True needs y")
        rows = count_rows(X)
        if self.n_splits > rows:
            raise InputError(f"n_splits={self.n_splits} is more than the {rows} rows of X")
        classes = _classes(y, "y", rows) if self.stratify else None
        labels = self._parts(
            X, "X", [Fraction(rows, self.n_splits)] * self.n_splits, groups, classes
        )
        for fold in range(self.n_splits):
            yield np.flatnonzero(labels != fold), np.flatnonzero(labels == fold)

    def get_n_splits(self, X: object = None, y: object = None, groups: object = None) -> int:
        """Give the number of folds.

        Parameters
        ----------
        X, y, groups : object, optional
            Ignored; they are here for scikit-learn's interface.

        Returns
        -------
        int
            The splitter's ``n_splits``.

        See Also
        --------
        split : The rows of each fold.

        Examples
        --------
        >>> from partita.sklearn import MaxSplitKFold
        >>> MaxSplitKFold(3).get_n_splits()
        3
        """
        return self.n_splits

    def _parts(
        self,
        X: Any,
        name: str,
        shares: list[Fraction],
        groups: Any,
        classes: NDArray[np.uint32] | None,
    ) -> NDArray[Any]:
        """Each row's part, for parts of about so many rows. The caller calls ``X`` by ``name``."""
        rows = count_rows(X)
        deviation = _fraction(self.balance, "balance")
        size_bounds = [
            (
                max(1, math.floor(share * (1 - deviation))),
                min(rows, math.ceil(share * (1 + deviation))),
            )
            for share in shares
        ]
        group_of_row = (
            np.arange(rows, dtype=np.uint32) if groups is None else _labels(groups, "groups", rows)
        )
        sizes = np.bincount(group_of_row)
        if len(sizes) < len(shares):
            raise InputError(f"there are {len(sizes)} groups, too few for {len(shares)} parts")
        tree = self._tree(X, name)
        # The shortest pair between two sets of groups is still an edge of the rows' tree.
        graph = Graph(group_of_row[tree.edges], tree.weights, len(sizes))
        try:
            labels = max_split(
                graph,
                len(shares),
                min_size=[least for least, _ in size_bounds],
                max_size=[most for _, most in size_bounds],
                weights=sizes,
                metric="precomputed",
                time_limit=self.time_limit,
                random_state=self.random_state,
                n_jobs=self.n_jobs,
                progress=self.progress,
            ).labels
        except InfeasibleError:
            raise InfeasibleError(
                f"the groups, of up to {sizes.max()} rows, do not fit balance={self.balance}; "
                f"balance={_enough_balance(sizes, shares)} would work"
            ) from None
        except SearchLimitError:
            raise SearchLimitError(
                f"no way to fit the groups within balance={self.balance} was found, and none was "
                f"ruled out; raise time_limit, or pass balance={_enough_balance(sizes, shares)}"
            ) from None
        if classes is None:
            return labels[group_of_row]
        with Run(self.n_jobs, self.progress, None, self.random_state) as run:
            space = check_space(graph, "precomputed", None)
            samples = np.column_stack([group_of_row, classes])
            return _core.balance_classes(
                space, flat(labels, np.uint32), samples.ravel(), size_bounds, run.settings()
            )[group_of_row]

    def _tree(self, X: Any, name: str) -> Graph:
        """The minimum spanning tree of what the splitter measures on."""
        source, own = (X, name) if self.distances is None else (self.distances, "distances")
        try:
            tree = minimum_spanning_tree(
                source, metric=self.metric, n_jobs=self.n_jobs, progress=self.progress
            )
        except InputError as error:
            error.args = (_X.sub(own, str(error)),)
            raise
        if tree.n_vertices == count_rows(X):
            return tree
        if self.distances is None:
            raise InputError(
                f"{name} is a condensed matrix, which has no rows to split; pass it as distances"
            )
        raise InputError(
            f"distances has {tree.n_vertices} rows, but {name} has {count_rows(X)}; in a nested "
            f"search, measure on columns of {name} instead"
        )


def train_test_split(
    *arrays: Any,
    test_size: float = 0.25,
    balance: float = 0.05,
    metric: Metric = "euclidean",
    distances: Any = None,
    groups: ArrayLike | None = None,
    stratify: ArrayLike | None = None,
    time_limit: float | None = None,
    random_state: RandomState = 0,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> list[Any]:
    """Split arrays into training and test rows that lie as far apart as possible.

    Parameters
    ----------
    *arrays : array-like, data frame or sparse matrix
        The data to split, all with the same rows. The first is measured on, unless there are
        ``distances``.
    test_size : float or int, default 0.25
        The test part's share: a fraction of the rows, or their number.
    balance : float, default 0.05
        How far a part's size may stray from its share, as a fraction of that share, rounded
        outwards to whole rows.
    metric : str or callable, default "euclidean"
        The distance between two rows: ``euclidean``, ``sqeuclidean``, ``manhattan``
        (``cityblock``), ``chebyshev``, ``cosine``, ``correlation`` or ``hamming``, as in SciPy;
        ``jaccard`` (``tanimoto``) for rows of 0 and 1; ``haversine`` for latitude and longitude in
        radians, or ``great_circle`` for degrees, which gives kilometres; ``precomputed``; or a
        function of two rows, which is slow and takes quadratic memory.
    distances : array-like, sparse matrix or Graph, optional
        What to measure on in place of the first array, with the same rows: other points; or with
        ``metric="precomputed"``, a symmetric square matrix, a condensed vector, or a sparse matrix
        or `partita.Graph` whose missing pairs are infinitely far.
    groups : array-like, shape (n,), optional
        Each row's group. Rows of one group stay on one side.
    stratify : array-like, shape (n,), optional
        Classes to even out, as far as that leaves the two parts as far apart.
    time_limit : float, optional
        Seconds for the search that follows the spanning tree, or ``math.inf`` to search until
        proof. None, the default, does not mean unlimited: the search stops after a fixed amount of
        counted work, about a second at most, so that the answer repeats.
    random_state : int, Generator or None, default 0
        The seed of the heuristics. None takes a fresh seed for each call.
    n_jobs : int, optional
        The number of threads. None uses all usable cores, capped by ``PARTITA_NUM_THREADS`` or else
        ``OMP_NUM_THREADS``. -1 uses all cores, -2 all but one, and so on.
    progress : bool or callable, default False
        True shows a bar. A function is called now and then with ``(phase, best, bound)``, where
        ``best`` and ``bound`` are None until they are known.

    Returns
    -------
    list
        The training and the test part of each array, with rows in their order.

    Raises
    ------
    InputError
        If an argument is malformed, or the arrays differ in their rows.
    InfeasibleError
        If it is proven that the groups cannot meet ``balance``. The message names a ``balance``
        that they meet.
    SearchLimitError
        If no way to meet ``balance`` is found, and none is ruled out.

    See Also
    --------
    MaxSplitKFold : K folds that lie as far apart as possible.
    partita.nearest_outside : Each row's distance to another cluster.

    Examples
    --------
    >>> from partita.sklearn import train_test_split
    >>> train_test_split([1, 2, 30, 3], list("abcd"), balance=0)
    [[1, 2, 3], [30], ['a', 'b', 'd'], ['c']]
    """
    if not arrays:
        raise InputError("train_test_split needs an array")
    for index, array in enumerate(arrays):
        if isinstance(array, Graph):
            raise InputError(
                f"arrays[{index}] is a Graph, which has no rows to take; pass it as distances"
            )
    lengths = [count_rows(array, f"arrays[{index}]") for index, array in enumerate(arrays)]
    rows = lengths[0]
    if set(lengths) != {rows}:
        raise InputError(f"the arrays must have the same rows, but have {lengths}")
    share = _fraction(test_size, "test_size") * (
        1 if isinstance(test_size, numbers.Integral) else rows
    )
    if not 0 < share < rows:
        raise InputError(f"test_size={test_size} must leave some of the {rows} rows on each side")
    splitter = MaxSplitKFold(
        balance=balance,
        metric=metric,
        distances=distances,
        time_limit=time_limit,
        random_state=random_state,
        n_jobs=n_jobs,
        progress=progress,
    )
    classes = None if stratify is None else _classes(stratify, "stratify", rows)
    labels = splitter._parts(arrays[0], "arrays[0]", [rows - share, share], groups, classes)
    sides = [np.flatnonzero(labels == side) for side in (0, 1)]
    parts = []
    for index, array in enumerate(arrays):
        with as_input_error(f"arrays[{index}]"):
            # A format that pads its entries with zeros must not hand those on as stored ones.
            (whole,) = (
                [canonical_rows(array, f"arrays[{index}]")]
                if is_sparse(array)
                else indexable(array)
            )
            parts += [_safe_indexing(whole, side) for side in sides]
    return parts


def _enough_balance(sizes: NDArray[Any], shares: list[Fraction]) -> float:
    """A ``balance`` that the groups meet when each, largest first, joins the emptiest part."""
    descending = sorted(sizes.tolist(), reverse=True)
    targets = sorted(map(float, shares), reverse=True)
    # Each part begins with one group, so that none stays empty.
    excesses = [(size - share, share) for size, share in zip(descending, targets, strict=False)]
    heapq.heapify(excesses)
    for size in descending[len(targets) :]:
        heapq.heapreplace(excesses, (excesses[0][0] + size, excesses[0][1]))
    deviation: float = max(abs(excess) / share for excess, share in excesses)
    return math.ceil(1000 * deviation) / 1000


def _fraction(value: Any, name: str) -> Fraction:
    """The fraction that a float was meant to be, so that 0.05 of 100 rows is 5."""
    number = amount(value, name)
    if number == math.inf:
        raise InputError(f"{name} must be finite")
    return Fraction(number).limit_denominator(10**9)


def _labels(labels: Any, name: str, rows: int) -> NDArray[np.uint32]:
    array = label_array(labels, name)
    numbered = check_labels(array[:, 0] if array.shape[1:] == (1,) else array, name)
    if len(numbered) != rows:
        raise InputError(f"{name} has {len(numbered)} entries, but there are {rows} rows")
    return numbered


def _classes(y: Any, name: str, rows: int) -> NDArray[np.uint32]:
    array = label_array(y, name)
    if array.dtype.kind == "f" and (np.isfinite(array) & (array != np.floor(array))).any():
        raise InputError("stratify needs classes, but got continuous values; bin them first")
    if array.ndim == 2 and array.size:
        # Each combination of several labels is a class.
        numbered = np.column_stack([check_labels(column, name) for column in array.T])
        array = np.unique(numbered, axis=0, return_inverse=True)[1].ravel()
    return _labels(array, name, rows)
