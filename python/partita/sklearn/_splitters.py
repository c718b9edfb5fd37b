"""Folds that lie as far apart as possible, in the forms that scikit-learn has."""

from __future__ import annotations

import numbers
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.model_selection import BaseCrossValidator
from sklearn.utils import _safe_indexing, indexable

from .._errors import InputError, rewording
from .._inputs.arrays import check_flag, count, is_sparse
from .._inputs.graph import Graph
from .._inputs.labels import check_classes
from .._inputs.precomputed import condensed_rows, is_precomputed
from .._inputs.space import Metric, count_rows
from .._inputs.sparse import canonical_rows
from .._inputs.vectors import read_rows
from .._progress import Progress
from .._results.folds import Folds
from .._runtime import RandomState, Run
from .._solvers._problem import solve_described
from .._solvers.make_folds import check_fraction, prepare
from ._features import as_input_error
from ._target import check_target

if TYPE_CHECKING:
    from .._records import MakeFolds


class MaxSplitKFold(BaseCrossValidator):
    """K folds of about equal size whose rows lie as far from the other folds' as possible.

    Use this in place of ``KFold`` where similar rows must not be in both the training set and the
    test set. It maximises the *split*, which is the least distance between two folds.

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
        radians, or ``great_circle`` for degrees, which gives kilometres; ``precomputed``, or
        ``precomputed_lower`` for a list in the order d10, d20, d21, ...; or a function of two rows
        or of any two objects, such as strings, which is slow and takes quadratic memory.
    distances : array-like, sparse matrix or Graph, optional
        What to measure on in place of the model's features, with the same rows: other points; or
        with ``metric="precomputed"``, a symmetric square matrix, a condensed vector, or a sparse
        matrix or `partita.Graph` whose missing pairs are infinitely far.
    stratify : bool, default False
        Whether to even out the classes of ``y``, as far as that leaves the folds as far apart.
    class_balance : float, optional
        A hard limit for ``stratify``: each class's count in each fold strays at most this fraction
        from its share, rounded outwards. The split comes down as far as that needs.
    min_split : float, optional
        In place of the largest split: no two kept rows of different folds are nearer than this, and
        as few rows as possible are dropped to get there. Shares are then of what is kept.
    leak_below : float, optional
        What refinement minimises: the number of rows that have a row of another fold nearer than
        this. Without it, refinement keeps near neighbours together and needs no threshold.
    refine : bool, default True
        Whether to choose, among the very many answers that are equally good, one whose rows lie far
        from the other folds. It never worsens the split, and breaks no limit.
    require_groups : bool, default False
        Whether `split` raises an error if it gets no groups, as ``GroupKFold`` does. Use it in the
        inner loop of a nested search, to which scikit-learn passes groups only by metadata routing.
    time_limit : float, optional
        Seconds from the start of the call until the search stops, or ``math.inf`` to search until
        proof. None, the default, does not mean unlimited: the search stops after a fixed amount of
        counted work, so that the answer repeats. That is about a second for a few hundred rows, and
        a few seconds with ``min_split`` or ``leak_below`` on more. The polynomial part of the work
        always runs to its end, and takes 10 to 30 seconds for those two on a million rows.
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
        If ``n_splits``, ``balance``, ``stratify`` or ``require_groups`` is malformed. `split`
        checks the others.

    See Also
    --------
    train_test_split : A training and a test part that lie as far apart as possible.
    partita.make_folds : The solver behind these folds, whose result also holds their proof.
    partita.nearest_outside : Each row's distance to another cluster.

    Examples
    --------
    >>> from partita.sklearn import MaxSplitKFold
    >>> folds = MaxSplitKFold(2).split([[0], [9], [1], [8]])
    >>> sorted(test.tolist() for _, test in folds)
    [[0, 2], [1, 3]]
    """

    __metadata_request__split: ClassVar[dict[str, bool]] = {"groups": True}
    # A splitter that was pickled without these parameters gets their defaults.
    class_balance: float | None = None
    min_split: float | None = None
    leak_below: float | None = None
    refine = True
    require_groups = False

    def __init__(
        self,
        n_splits: int = 5,
        *,
        balance: float = 0.05,
        metric: Metric = "euclidean",
        distances: Any = None,
        stratify: bool = False,
        class_balance: float | None = None,
        min_split: float | None = None,
        leak_below: float | None = None,
        refine: bool = True,
        require_groups: bool = False,
        time_limit: float | None = None,
        random_state: RandomState = 0,
        n_jobs: int | None = None,
        progress: Progress = False,
    ) -> None:
        if not isinstance(stratify, bool | np.bool_):
            raise InputError("stratify must be True or False; the classes are the y of split")
        check_fraction(balance, "balance")
        check_flag(require_groups, "require_groups")
        self.n_splits = count(n_splits, "n_splits", 2)
        self.balance = balance
        self.metric = metric
        self.distances = distances
        self.stratify = stratify
        self.class_balance = class_balance
        self.min_split = min_split
        self.leak_below = leak_below
        self.refine = refine
        self.require_groups = require_groups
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
            The classes, which ``stratify=True`` needs. Otherwise they do not change the folds.
        groups : array-like, shape (n_samples,), optional
            Each row's group. Rows of one group share a fold.

        Yields
        ------
        train : ndarray of int
            The rows of the other folds, ascending. A dropped row is on neither side.
        test : ndarray of int
            The rows of the fold, ascending.

        Raises
        ------
        InputError
            If an argument is malformed, there are fewer rows or groups than folds, or required
            groups are missing.
        InfeasibleError
            If it is proven that the limits cannot be met. The message says what would work.
        SearchLimitError
            If no way to meet the limits is found, and none is ruled out.

        Warns
        -----
        UserWarning
            If a training set lacks a class of ``y``, and wherever `partita.make_folds` warns.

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
        if self.require_groups and groups is None:
            raise InputError(
                "require_groups=True, but split got no groups; pass groups, and in a nested search "
                "call sklearn.set_config(enable_metadata_routing=True) and give the outer loop "
                'params={"groups": groups}'
            )
        rows = count_rows(X)
        if self.n_splits > rows:
            raise InputError(f"n_splits={self.n_splits} is more than the {rows} rows of X")
        classes = _classes(y, "y", rows) if self.stratify else None
        problem, folds = self._folds(X, "X", self.n_splits, groups, classes)
        if classes is None:
            check_target(problem, folds, y, option="stratify=True", tested=range(self.n_splits))
        yield from folds.splits()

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

    def _folds(
        self, X: Any, name: str, parts: Any, groups: Any, classes: Any
    ) -> tuple[MakeFolds, Folds]:
        """The problem and the folds of the rows of ``X``, which the caller calls by ``name``."""
        source, source_name = (X, name) if self.distances is None else (self.distances, "distances")
        describe = prepare(
            parts=parts,
            balance=self.balance,
            groups=groups,
            stratify=classes,
            class_balance=self.class_balance,
            min_split=self.min_split,
            leak_below=self.leak_below,
            weights=None,
            metric=self.metric,
            refine=self.refine,
        )
        self._ensure_same_rows(X, name, source, source_name)
        with (
            Run(self.n_jobs, self.progress, self.time_limit, self.random_state) as run,
            _calling_x(source_name),
        ):
            problem = describe(source, run.reporter)
            return cast("MakeFolds", problem), cast("Folds", solve_described(problem, run))

    def _ensure_same_rows(self, X: Any, name: str, source: Any, source_name: str) -> None:
        with _calling_x(source_name):
            is_dense = not (is_sparse(source) or isinstance(source, Graph))
            may_be_condensed = is_dense and is_precomputed(self.metric)
            is_condensed = may_be_condensed and read_rows(source).ndim == 1
            rows = condensed_rows(len(source)) if is_condensed else count_rows(source)
        if rows == count_rows(X):
            return
        if self.distances is None:
            raise InputError(
                f"{name} is a condensed matrix, which has no rows to split; pass it as distances"
            )
        raise InputError(
            f"distances has {rows} rows, but {name} has {count_rows(X)}; in a nested search, "
            f"measure on columns of {name} instead"
        )


def train_test_split(
    *arrays: Any,
    test_size: float = 0.25,
    balance: float = 0.05,
    metric: Metric = "euclidean",
    distances: Any = None,
    groups: ArrayLike | None = None,
    stratify: ArrayLike | None = None,
    class_balance: float | None = None,
    min_split: float | None = None,
    leak_below: float | None = None,
    refine: bool = True,
    time_limit: float | None = None,
    random_state: RandomState = 0,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> list[Any]:
    """Split arrays into training and test rows that lie as far apart as possible.

    Use this in place of scikit-learn's function where similar rows must not be on both sides. It
    maximises the *split*, which is the least distance between a training row and a test row.

    Parameters
    ----------
    *arrays : array-like, data frame or sparse matrix
        The data to split, all with the same rows. Distances are measured on the first, unless
        ``distances`` is given.
    test_size : float or int, default 0.25
        The test part's share: a fraction of the rows, or their number.
    balance : float, default 0.05
        How far a part's size may stray from its share, as a fraction of that share, rounded
        outwards to whole rows.
    metric : str or callable, default "euclidean"
        The distance between two rows: ``euclidean``, ``sqeuclidean``, ``manhattan``
        (``cityblock``), ``chebyshev``, ``cosine``, ``correlation`` or ``hamming``, as in SciPy;
        ``jaccard`` (``tanimoto``) for rows of 0 and 1; ``haversine`` for latitude and longitude in
        radians, or ``great_circle`` for degrees, which gives kilometres; ``precomputed``, or
        ``precomputed_lower`` for a list in the order d10, d20, d21, ...; or a function of two rows
        or of any two objects, such as strings, which is slow and takes quadratic memory.
    distances : array-like, sparse matrix or Graph, optional
        What to measure on in place of the first array, with the same rows: other points; or with
        ``metric="precomputed"``, a symmetric square matrix, a condensed vector, or a sparse matrix
        or `partita.Graph` whose missing pairs are infinitely far.
    groups : array-like, shape (n,), optional
        Each row's group. Rows of one group stay on one side.
    stratify : array-like, shape (n,), optional
        Classes to even out, as far as that leaves the two parts as far apart.
    class_balance : float, optional
        A hard limit for ``stratify``: each class's count in each part strays at most this fraction
        from its share, rounded outwards. The split comes down as far as that needs.
    min_split : float, optional
        In place of the largest split: no two kept rows of different parts are nearer than this, and
        as few rows as possible are dropped to get there. Shares are then of what is kept.
    leak_below : float, optional
        What refinement minimises: the number of rows that have a row of another part nearer than
        this. Without it, refinement keeps near neighbours together and needs no threshold.
    refine : bool, default True
        Whether to choose, among the very many answers that are equally good, one whose rows lie far
        from the other parts. It never worsens the split, and breaks no limit.
    time_limit : float, optional
        Seconds from the start of the call until the search stops, or ``math.inf`` to search until
        proof. None, the default, does not mean unlimited: the search stops after a fixed amount of
        counted work, so that the answer repeats. That is about a second for a few hundred rows, and
        a few seconds with ``min_split`` or ``leak_below`` on more. The polynomial part of the work
        always runs to its end, and takes 10 to 30 seconds for those two on a million rows.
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
        The training and the test part of each array, with rows in their order. A dropped row is in
        neither.

    Raises
    ------
    InputError
        If an argument is malformed, or the arrays differ in their rows.
    InfeasibleError
        If it is proven that the limits cannot be met. The message says what would work.
    SearchLimitError
        If no way to meet the limits is found, and none is ruled out.

    Warns
    -----
    UserWarning
        If the second array holds classes and the training part lacks one, and wherever
        `partita.make_folds` warns.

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
    # The fraction that a float was meant to be, so that 0.9999 of 10,000 rows leaves exactly one.
    share = Fraction(check_fraction(test_size, "test_size")).limit_denominator(10**9)
    share *= 1 if isinstance(test_size, numbers.Integral) else rows
    if not 0 < share < rows:
        raise InputError(f"test_size={test_size} must leave some of the {rows} rows on each side")
    splitter = MaxSplitKFold(
        balance=balance,
        metric=metric,
        distances=distances,
        class_balance=class_balance,
        min_split=min_split,
        leak_below=leak_below,
        refine=refine,
        time_limit=time_limit,
        random_state=random_state,
        n_jobs=n_jobs,
        progress=progress,
    )
    classes = None if stratify is None else _classes(stratify, "stratify", rows)
    problem, folds = splitter._folds(
        arrays[0], "arrays[0]", [float(rows - share), float(share)], groups, classes
    )
    if classes is None and len(arrays) > 1 and arrays[1] is not groups:
        check_target(problem, folds, arrays[1], option="stratify=y", tested=[1])
    sides = folds.clusters()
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


def _calling_x(name: str) -> rewording:
    """Puts the caller's ``name`` for what is measured on into an error that leaves the block."""
    return rewording(argument={"X": name}.get)


def _classes(y: Any, name: str, rows: int) -> NDArray[np.uint32]:
    classes = check_classes(y, name)
    if len(classes) != rows:
        raise InputError(f"{name} has {len(classes)} entries, but there are {rows} rows")
    return classes
