"""How near the rows come to another fold."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._errors import InputError
from .._inputs.labels import label_array
from .._inputs.scale import in_steps
from .._inputs.space import Metric, check_space, is_named, rows_of
from .._progress import Progress
from .._results.partition import Partition
from .._runtime import Run
from .._solvers._advice import advising
from .._solvers.nearest_outside import DROPPED, cluster_numbers, ensure_one_a_row
from ._style import given_or_new


def leakage(
    X: Any,
    labels: ArrayLike | Partition | Mapping[Any, ArrayLike | Partition],
    *,
    metric: Metric | None = None,
    ax: Axes | None = None,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Axes:
    """Draw the share of rows that lie within each distance of another fold.

    The lower a curve, the less its folds leak. It starts to rise at their split, which is the least
    distance between two folds. Dropped rows are not counted. A row that is infinitely far from all
    other folds keeps its curve below 100 %.

    Parameters
    ----------
    X : array-like, sparse matrix or Graph
        Points of shape (n, d), as an array, a data frame or sparse rows; or values of shape (n,).
        A column of vectors, `Bits`, RDKit's bit vectors, and times or decimals serve too.
        With ``metric="precomputed"``: a symmetric square matrix of distances, a condensed vector,
        or a sparse matrix or `Graph` whose missing pairs are infinitely far.
    labels : array-like of shape (n,), Partition or dict
        Each row's fold, where the number -1 marks a dropped row; or a solver's result, such as
        `Folds`. A dict of those gives one curve for each, with its key in the legend.
    metric : str or callable, optional
        The distance between two rows: any metric of `partita.make_folds`, such as ``"cosine"``,
        ``"jaccard"``, ``"great_circle"`` or ``"precomputed"``, or a function of two rows. By
        default it is the ``metric`` of the results among ``labels``, if they agree on one that
        applies to ``X``, and otherwise ``"euclidean"``.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on; by default, those of a new figure.
    n_jobs : int, optional
        The number of threads. None uses all usable cores, capped by ``PARTITA_NUM_THREADS`` or else
        ``OMP_NUM_THREADS``. -1 uses all cores, -2 all but one, and so on.
    progress : bool or callable, default False
        True shows a bar. A function is called now and then with ``(phase, None, None)``.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with one line for each labelling.

    Raises
    ------
    InputError
        If an argument is malformed, or a labelling does not have one entry for each row, or drops
        every row.

    See Also
    --------
    partita.nearest_outside : The distances that are drawn.
    partita.make_folds : Folds that lie as far apart as possible.

    Examples
    --------
    >>> from partita import make_folds, plot
    >>> X = [0, 1, 2, 10, 11, 12]
    >>> ax = plot.leakage(X, {"alternating": [0, 1, 0, 1, 0, 1], "far apart": make_folds(X, 2)})
    >>> [line.get_label() for line in ax.lines]
    ['alternating', 'far apart']
    """
    if isinstance(labels, Mapping):
        labellings = [
            (str(key), f"labels[{key!r}]", labelling) for key, labelling in labels.items()
        ]
    else:
        labellings = [("", "labels", labels)]
    if not labellings:
        raise InputError("labels is an empty dict; give it one labelling or more")
    if metric is None:
        known = {each.metric for _, _, each in labellings if isinstance(each, Partition)} - {None}
        if len(known) == 1 and known != {"euclidean"}:
            # The caller may measure on other data than was split, such as coordinates for a matrix.
            with suppress(InputError):
                return leakage(
                    X, labels, metric=known.pop(), ax=ax, n_jobs=n_jobs, progress=progress
                )
        metric = "euclidean"
    with Run(n_jobs, progress) as run, advising("nearest_outside"):
        X, scale = in_steps(X, metric)
        space = check_space(X, metric, run.reporter)
        folds = [_folds(labelling, name, rows_of(space)) for _, name, labelling in labellings]
        curves = [
            _core.nearest_outside(space, numbers, run.settings())[numbers != DROPPED]
            for numbers in folds
        ]
    if scale is not None:
        curves = list(map(scale.distances, curves))
    ax = given_or_new(ax)
    end = max(curve.max(initial=0, where=np.isfinite(curve)) for curve in curves) * 1.05 or 1.0
    for (caption, _, _), curve in zip(labellings, curves, strict=True):
        distances, counts = np.unique(curve[np.isfinite(curve)], return_counts=True)
        shares = np.r_[0, counts, 0].cumsum() / len(curve)
        # A legend leaves out a name that begins with an underscore.
        label = " " * caption.startswith("_") + caption
        ax.step(np.r_[0, distances, end], shares, where="post", label=label)
    unit = " (km)" if is_named(metric, "great_circle") else ""
    ax.set(xlabel=f"distance to another fold{unit}", ylabel="rows within that distance")
    ax.set_ylim(-0.02, 1.02)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.grid(alpha=0.3)
    if any(caption for caption, _, _ in labellings):
        for text in ax.legend(loc="best").get_texts():
            text.set_parse_math(False)
    return ax


def _folds(labels: Any, name: str, rows: int) -> NDArray[np.uint32]:
    numbers = cluster_numbers(labels, name)
    ensure_one_a_row(numbers, rows, name)
    if not isinstance(labels, Partition):
        array = label_array(labels, name)
        if array.dtype.kind in "ifO":
            numbers[array == -1] = DROPPED
    if rows and (numbers == DROPPED).all():
        raise InputError(f"{name} is -1 in every row, which drops them all")
    return numbers
