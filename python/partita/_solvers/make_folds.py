"""Folds for cross-validation that lie as far apart as possible."""

from __future__ import annotations

import math
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._inputs.arrays import amount, as_array, check_flag, count, is_real
from .._inputs.labels import NamedClasses, check_classes, check_column_of_labels
from .._inputs.limits import warn_of_limits
from .._inputs.scale import Scale, in_steps, scaled
from .._inputs.sizes import check_weights
from .._inputs.space import Metric, check_space, name_of, rows_of
from .._messages import argument, say
from .._progress import Progress, Reporter
from .._results.folds import Folds
from .._runtime import RandomState, Run
from ._fold_warnings import reviewed
from ._problem import solve

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .._records import Describer, MakeFolds, Problem


def make_folds(
    X: Any,
    parts: int | ArrayLike = 5,
    *,
    balance: float = 0.05,
    groups: ArrayLike | None = None,
    stratify: ArrayLike | None = None,
    class_balance: float | None = None,
    min_split: float | timedelta | np.timedelta64 | None = None,
    leak_below: float | timedelta | np.timedelta64 | None = None,
    weights: ArrayLike | None = None,
    metric: Metric = "euclidean",
    refine: bool = True,
    time_limit: float | None = None,
    random_state: RandomState = 0,
    executor: Executor | None = None,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Folds:
    """Divide rows into folds that lie as far apart as possible, so that little leaks between them.

    By default no row is dropped, and the *split*, which is the least distance between two folds, is
    made as large as it can be. With ``min_split`` the split is given, and as little as possible is
    dropped to reach it. Every limit always holds, and ``bound`` is proven. With ``min_split`` or
    ``leak_below`` the search improves with time, and uses most of a ``time_limit``.

    Parameters
    ----------
    X : array-like, sparse matrix or Graph
        Points of shape (n, d), as an array, a data frame or sparse rows; or values of shape (n,).
        A column of vectors, `Bits`, RDKit's bit vectors, and times or decimals serve too.
        With ``metric="precomputed"``: a symmetric square matrix of distances, a condensed vector,
        or a sparse matrix or `Graph` whose missing pairs are infinitely far.
    parts : int or sequence of float, default 5
        A count of equal folds, or their shares, such as ``[0.8, 0.1, 0.1]`` or ``[80, 10, 10]``.
        Label ``i`` has share ``i``. Equal folds are numbered by first appearance, counting round
        from an integer ``random_state``.
    balance : float, default 0.05
        How far a fold's size may stray from its share, as a fraction of that share. With whole
        weights, that is rounded outwards.
    groups : array-like, shape (n,), optional
        Each row's group. The kept rows of one group share a fold.
    stratify : array-like, shape (n,), optional
        Each row's class. The classes are evened out as far as that leaves the objective as it is.
    class_balance : float, optional
        A hard limit for ``stratify``: each class's count in each fold strays at most this fraction
        from its share, rounded outwards. The split comes down as far as that needs.
    min_split : float or timedelta, optional
        In place of the largest split: no two kept rows of different folds are nearer than this, and
        as little weight as possible is dropped to get there. Shares are then of what is kept.
    leak_below : float or timedelta, optional
        What refinement minimises: the number of rows that have a row of another fold nearer than
        this. Without it, refinement keeps near neighbours together and needs no threshold.
    weights : array-like, shape (n,), optional
        Each row's weight, which is not negative; 1 by default.
    metric : str or callable, default "euclidean"
        The distance between two rows: ``euclidean``, ``sqeuclidean``, ``manhattan``
        (``cityblock``), ``chebyshev``, ``cosine``, ``correlation`` or ``hamming``, as in SciPy;
        ``jaccard`` (``tanimoto``) for rows of 0 and 1; ``haversine`` for latitude and longitude in
        radians, or ``great_circle`` for degrees, which gives kilometres; ``precomputed``, or
        ``precomputed_lower`` for a list in the order d10, d20, d21, ...; or a function of two rows
        or of any two objects, such as strings, which is slow and takes quadratic memory.
    refine : bool, default True
        Whether to choose, among the very many answers that are equally good, one whose rows lie far
        from the other folds. It never worsens the objective, and breaks no limit.
    time_limit : float, optional
        Seconds from the start of the call until the search stops, or ``math.inf`` to search until
        proof. None, the default, does not mean unlimited: the search stops after a fixed amount of
        counted work, so that the answer repeats. That is about a second for a few hundred rows, and
        a few seconds with ``min_split`` or ``leak_below`` on more. The polynomial part of the work
        always runs to its end, and takes 10 to 30 seconds for those two on a million rows.
    random_state : int, Generator or None, default 0
        With ``refine``, another seed gives other folds wherever there is a choice. None takes a
        fresh seed.
    executor : concurrent.futures.Executor, optional
        Runs the pass over all pairs in blocks, such as on a Dask cluster, with the same result.
        ``n_jobs`` then also counts the threads of each task, on its worker. Few dimensions, the
        sphere, given distances and a callable metric are handled in this process all the same.
    n_jobs : int, optional
        The number of threads. None uses all usable cores, capped by ``PARTITA_NUM_THREADS`` or else
        ``OMP_NUM_THREADS``. -1 uses all cores, -2 all but one, and so on.
    progress : bool or callable, default False
        True shows a bar. A function is called now and then with ``(phase, best, bound)``, where
        ``best`` and ``bound`` are None until they are known.

    Returns
    -------
    Folds
        ``labels`` holds each row's fold, or -1 if it is dropped. ``objective`` is the split, and no
        valid folds have one above ``bound``. With ``min_split``, ``objective`` is the dropped
        weight, and no valid folds drop less than ``bound``.

    Raises
    ------
    InputError
        If an argument is malformed, or there are fewer rows or groups than folds.
    InfeasibleError
        If it is proven that no folds meet the limits. The message says what would work.
    SearchLimitError
        If the search ends with no folds found and none ruled out.
    MemoryError
        If the work would not fit in memory.

    Warns
    -----
    UserWarning
        If over a quarter of the rows or of the weight is dropped; or if a class of ``stratify`` is
        missing from a fold, or lies mostly in one.

    See Also
    --------
    max_split : Clusters that lie as far apart as possible, under any size bounds.
    nearest_outside : Each row's distance to another fold.
    partita.sklearn.MaxSplitKFold : These folds as a scikit-learn splitter.
    partita.plot.leakage : Draw the share of rows that lie near another fold.

    Examples
    --------
    >>> from partita import make_folds
    >>> make_folds([0, 1, 2, 10, 11, 12], 2)
    Folds(n_clusters=2, objective=8, optimal=True, sizes=[3, 3], split=8, dropped=0)
    >>> make_folds([0, 1, 3, 5, 6], 2, min_split=3).labels.tolist()
    [0, 0, -1, 1, 1]
    """
    with Run(n_jobs, progress, time_limit, random_state) as run:
        describe = prepare(
            parts=parts,
            balance=balance,
            groups=groups,
            stratify=stratify,
            class_balance=class_balance,
            min_split=min_split,
            leak_below=leak_below,
            weights=weights,
            metric=metric,
            refine=refine,
        )
        return cast("Folds", solve(describe, X, run, executor))


def prepare(
    *,
    parts: Any,
    balance: Any,
    groups: Any,
    stratify: Any,
    class_balance: Any,
    min_split: Any,
    leak_below: Any,
    weights: Any,
    metric: Any,
    refine: Any,
) -> Describer:
    parts = _check_parts(parts)
    balance = check_fraction(balance, "balance")
    if class_balance is not None:
        class_balance = check_fraction(class_balance, "class_balance")
    groups = None if groups is None else check_column_of_labels(groups, "groups")
    class_labels = None
    if isinstance(stratify, NamedClasses):
        stratify = class_labels = stratify.labels
    classes = None if stratify is None else check_classes(stratify, "stratify")
    weights = None if weights is None else check_weights(weights)
    refine = check_flag(refine, "refine")

    def describe(X: Any, reporter: Reporter | None) -> Problem:
        X, scale = in_steps(X, metric)
        space = check_space(X, metric, reporter)
        warn_of_limits(space, min_split=min_split, leak_below=leak_below)
        rows = rows_of(space)
        for name, labels in (("groups", groups), ("stratify", classes)):
            if labels is not None and len(labels) != rows:
                raise InputError(
                    argument(name) + f" has {len(labels)} entries, but there are {rows} rows"
                )
        if isinstance(parts, int) and parts > rows > 0:
            raise InputError(say("{parts=}{} is more than the {} rows of {X}", parts, rows))
        shares = [1.0] * min(parts, rows) if isinstance(parts, int) else parts
        problem: MakeFolds = {
            "solver": "make_folds",
            "data": space,
            "weights": weights,
            "shares": shares,
            "balance": balance,
            "groups": groups,
            "classes": classes,
            "class_balance": class_balance,
            "min_split": _check_distance(min_split, "min_split", scale),
            "leak_below": _check_distance(leak_below, "leak_below", scale),
            "refine": refine,
            "metric": name_of(metric),
            "to_result": Folds._from_answer,
        }
        problem["to_result"] = partial(reviewed, problem.copy(), class_labels)
        if min_split is None:
            return scaled(problem, scale, "split", "objective", "bound")
        return scaled(problem, scale, "split")

    return describe


def check_fraction(value: Any, name: str) -> float:
    number = amount(value, name)
    if number == math.inf:
        raise InputError(argument(name) + " must be finite")
    return float(number)


def _check_distance(value: Any, name: str, scale: Scale | None) -> float | None:
    """The least float that is not below the value, so that "nearer than this" stays exact."""
    if value is None:
        return None
    number = amount(value, name) if scale is None else scale.steps_in(value, name, math.ceil)
    return math.nextafter(number, math.inf) if float(number) < number else float(number)


def _check_parts(parts: Any) -> int | list[float]:
    shares = None if is_real(parts) else as_array(parts, "parts")
    if shares is None or shares.ndim == 0:
        return count(parts, "parts", 2)
    if shares.ndim != 1 or len(shares) < 2:
        raise InputError(
            f"parts must be a count, or two shares or more, but has shape {shares.shape}"
        )
    return [check_fraction(share, f"parts[{index}]") for index, share in enumerate(shares)]
