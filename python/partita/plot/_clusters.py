"""Points in the colours of their clusters."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._errors import InputError
from .._inputs.arrays import is_sparse
from .._inputs.callables import objects_in
from .._inputs.columns import column_names
from .._inputs.graph import Graph
from .._inputs.places import is_spherical, warn_of_x_first
from .._inputs.precomputed import is_precomputed
from .._inputs.scale import read_exactly
from .._inputs.space import Metric, latitude_first
from .._inputs.sparse import dense_rows
from .._inputs.values import value_array
from .._results.partition import Partition
from ._marked_pair import marked_pair
from ._style import colours_of, ensure_match, titled_axes


def clusters(
    X: Any, result: Partition, *, metric: Metric | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the rows in the colours of their clusters, and mark the pair that sets the objective.

    That is the widest pair within a cluster, or the closest between two. With a count as objective,
    the widest pair is marked. Rows of more than two columns are projected on their principal plane.
    Of `Folds`, the closest pair is marked, and dropped rows are grey crosses.

    Parameters
    ----------
    X : array-like or sparse matrix
        The points (n, d) or values (n,) that were clustered.
    result : Partition
        A solver's result for ``X``.
    metric : str or callable, optional
        The metric that the solver used, such as ``"euclidean"`` or ``"great_circle"``, but not
        ``"precomputed"``. By default it is the result's ``metric``. If that does not apply to
        ``X``, the named metrics are tried until one gives the objective.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on; by default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with the count, the objective and the gap as their title.

    Raises
    ------
    InputError
        If ``X`` does not hold coordinates, or does not have the rows of ``result``.

    See Also
    --------
    leakage : Draw the share of rows that lie near another fold.
    ranges : Draw clusters of values.
    segmentation : Draw the clusters of an image.

    Examples
    --------
    >>> from partita import min_diameter, plot
    >>> X = [[0, 0], [3, 4], [20, 0]]
    >>> plot.clusters(X, min_diameter(X, 2)).get_title()
    '2 clusters, objective 5, proven optimal'
    """
    if is_precomputed(metric) or isinstance(X, Graph) or (callable(metric) and objects_in(X)):
        raise InputError("clusters draws coordinates; pass those as X, without a metric")
    points = dense_rows(X, "X") if is_sparse(X) else read_exactly(X)
    ensure_match(np.shape(points)[:1], result, "X")
    pair, metric = marked_pair(X, points, result, metric)
    warn_of_x_first(column_names(X), metric)
    ax = titled_axes(ax, result)
    array = np.asarray(points)
    array = value_array(array, "X") if array.dtype.kind == "O" and array.ndim == 1 else array
    plane = latitude_first(array, X, metric).reshape(len(points), -1).astype(float)
    if plane.shape[1] == 1:
        plane = np.column_stack([plane, result.labels])
        ax.set(xlabel="value", ylabel="cluster")
        ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    else:
        ax.set_aspect("equal", adjustable="datalim")
        if is_spherical(metric):
            plane = plane[:, ::-1]
            ax.set(xlabel="longitude", ylabel="latitude")
        elif plane.shape[1] > 2:
            plane -= plane.mean(axis=0)
            sample = plane[:: len(plane) // 2000 + 1].repeat(2, axis=0)
            plane = plane @ np.linalg.svd(sample, full_matrices=False)[2][:2].T
            ax.set(xlabel="first principal axis", ylabel="second principal axis")
    size = np.clip(8000 / len(plane), 1, 30)
    colours = colours_of(result)
    is_kept = result.labels >= 0
    x, y = plane.T
    ax.scatter(x[is_kept], y[is_kept], size, colours[result.labels[is_kept]], linewidths=0)
    if not is_kept.all():
        ax.scatter(x[~is_kept], y[~is_kept], 3 * size, colours[-1:], marker="x", label="dropped")
    if pair is not None:
        ends = plane[pair.rows]
        ax.plot(
            ends[:, 0], ends[:, 1], "ko-", markerfacecolor="none", markersize=10, label=pair.caption
        )
        is_high = ends[:, 1].mean() > (plane[:, 1].min() + plane[:, 1].max()) / 2
        ax.legend(loc="lower right" if is_high else "upper right")
    return ax
