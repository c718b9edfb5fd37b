"""Pictures of results. They need the ``plot`` extra."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._errors import InputError, requires_extra
from ._inputs.arrays import as_array, flat, is_sparse, real_array
from ._inputs.places import is_spherical
from ._inputs.space import Metric, check_space, is_named, latitude_first
from ._inputs.sparse import dense_rows
from ._inputs.values import value_array
from ._results.partition import Partition
from ._runtime import Run
from ._solvers.minimum_spanning_tree import minimum_spanning_tree

with requires_extra("plot", "partita.plot"):
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes

__all__ = ["clusters", "ranges", "segmentation"]

#: Tried in turn when no metric is named.
_METRICS = (
    "euclidean",
    "great_circle",
    "haversine",
    "manhattan",
    "chebyshev",
    "sqeuclidean",
    "cosine",
    "correlation",
    "jaccard",
    "hamming",
)


class _MarkedPair(NamedTuple):
    metric: Metric
    caption: str
    rows: list[int]


def clusters(
    X: Any, result: Partition, *, metric: Metric | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the rows in the colours of their clusters, and mark the pair that sets the objective.

    That is the widest pair within a cluster, or the closest between two. With a count as objective,
    the widest pair is marked. Rows of more than two columns are projected on their principal plane.

    Parameters
    ----------
    X : array-like or sparse matrix
        The points (n, d) or values (n,) that were clustered.
    result : Partition
        A solver's result for ``X``.
    metric : str or callable, optional
        The metric that the solver used, such as ``"euclidean"`` or ``"great_circle"``, but not
        ``"precomputed"``. By default, the named metrics are tried until one gives the objective.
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
    ranges : Draw clusters of values.
    segmentation : Draw the clusters of an image.

    Examples
    --------
    >>> from partita import min_diameter, plot
    >>> X = [[0, 0], [3, 4], [20, 0]]
    >>> plot.clusters(X, min_diameter(X, 2)).get_title()
    '2 clusters, objective 5, proven optimal'
    """
    if is_named(metric, "precomputed"):
        raise InputError("clusters draws coordinates; pass those as X, without a metric")
    points = dense_rows(X, "X") if is_sparse(X) else as_array(X, "X")
    _ensure_match(points.shape[:1], result, "X")
    pair = _pair(X, points, result, metric)
    metric = metric if pair is None else pair.metric
    ax = _axes(ax, result)
    plane = latitude_first(points, X, metric).reshape(len(points), -1).astype(float)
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
    ax.scatter(plane[:, 0], plane[:, 1], size, _colours(result)[result.labels], linewidths=0)
    if pair is not None:
        ends = plane[pair.rows]
        ax.plot(
            ends[:, 0], ends[:, 1], "ko-", markerfacecolor="none", markersize=10, label=pair.caption
        )
        is_high = ends[:, 1].mean() > (plane[:, 1].min() + plane[:, 1].max()) / 2
        ax.legend(loc="lower right" if is_high else "upper right")
    return ax


def ranges(values: ArrayLike, result: Partition, *, ax: Axes | None = None) -> Axes:
    """Draw a histogram of the values, with each cluster's range shaded behind it.

    Parameters
    ----------
    values : array-like, shape (n,)
        The numbers or times that were clustered.
    result : Partition
        A solver's result for ``values``.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on; by default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with the count, the objective and the gap as their title.

    Raises
    ------
    InputError
        If ``values`` does not have the rows of ``result``, or is too large to draw.

    See Also
    --------
    partita.min_range : Clusters of least range, for values on a line.
    clusters : Draw points by cluster.

    Examples
    --------
    >>> from partita import min_range, plot
    >>> values = [1, 2, 7, 9]
    >>> plot.ranges(values, min_range(values, 2)).get_title()
    '2 clusters, objective 2, proven optimal'
    """
    array = value_array(values, "values").ravel()
    _ensure_match(array.shape, result, "values")
    ax = _axes(ax, result)
    if array.dtype.kind == "m":
        array = array / np.timedelta64(1, "s")
        ax.set_xlabel("seconds")
    elif array.dtype.kind != "M":
        array = array.astype(float)
        if not (np.abs(array) < 1e300).all():
            raise InputError("values must be finite and below 1e300 to be drawn")
    for rows, colour in zip(result.clusters(), _colours(result), strict=True):
        ax.axvspan(array[rows].min(), array[rows].max(), color=colour, alpha=0.4)
    bins: Any = int(np.clip(2 * len(array) ** 0.5, 30, 120))
    if array.dtype.kind == "f":
        # Large values that lie close together leave no room for so many bars.
        margin = 0.0 if np.ptp(array) > 1e-12 * abs(array[0]) else max(0.5, 1e-6 * abs(array[0]))
        bins = np.unique(np.linspace(array.min() - margin, array.max() + margin, bins + 1))
    ax.hist(array, bins=bins, color="0.25", zorder=2)
    ax.set_ylabel("rows")
    if array.dtype.kind == "M":
        ax.tick_params("x", labelrotation=30)
    return ax


def segmentation(image: ArrayLike, result: Partition, *, ax: Axes | None = None) -> Axes:
    """Draw an image in grey, tinted and outlined by cluster.

    Parameters
    ----------
    image : array-like, 2-D or 3-D
        One value for each pixel. Of a volume, the middle slice is drawn.
    result : Partition
        A solver's result, with one label for each pixel.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on; by default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with the count, the objective and the gap as their title.

    Raises
    ------
    InputError
        If ``image`` is not 2-D or 3-D, or does not have one pixel for each label.

    See Also
    --------
    partita.min_range_cut : Clusters of values that also follow a graph.
    clusters : Draw points by cluster.

    Examples
    --------
    >>> from partita import image_graph, min_range_cut, plot
    >>> image = [[0, 0, 90], [0, 0, 90]]
    >>> result = min_range_cut(image, image_graph(image, sigma=1))
    >>> plot.segmentation(image, result).get_title()
    '2 clusters, objective 0, proven optimal'
    """
    pixels = real_array(image, "image")
    labels = _labels(result)
    if pixels.ndim not in (2, 3) or pixels.size != labels.size:
        raise InputError(f"image has shape {pixels.shape}, but the labels have {labels.shape}")
    labels = labels.reshape(pixels.shape)
    ax = _axes(ax, result)
    if pixels.ndim == 3:
        pixels = pixels[len(pixels) // 2]
        labels = labels[len(labels) // 2]
    tint = _colours(result)[labels]
    tint[..., 3] = 0.3
    is_border = np.zeros(labels.shape, bool)
    is_border[1:] |= labels[1:] != labels[:-1]
    is_border[:, 1:] |= labels[:, 1:] != labels[:, :-1]
    # On a small image, a border of one pixel would hide too much.
    tint[is_border & (min(labels.shape) >= 64)] = (1, 1, 0, 1)
    ax.imshow(pixels, cmap="gray")
    ax.imshow(tint)
    ax.set_axis_off()
    return ax


def _labels(result: Partition) -> NDArray[np.int64]:
    if not isinstance(result, Partition):
        raise InputError(f"result must be a solver's Partition, not a {type(result).__name__}")
    return result.labels


def _ensure_match(shape: tuple[int, ...], result: Partition, name: str) -> None:
    if shape != _labels(result).shape:
        raise InputError(
            f"{name} has rows of shape {shape}, but the labels have {result.labels.shape}"
        )


def _axes(ax: Axes | None, result: Partition) -> Axes:
    ax = plt.subplots(layout="constrained")[1] if ax is None else ax
    proof = "proven optimal" if result.optimal else f"gap {result.gap:.1%}"
    ax.set_title(f"{result.n_clusters:,} clusters, objective {result.objective:.6g}, {proof}")
    return ax


def _colours(result: Partition) -> NDArray[np.float64]:
    numbers = np.arange(result.n_clusters)
    # Steps of the golden ratio keep neighbouring numbers apart in hue.
    colours = (
        plt.get_cmap("tab10")(numbers)
        if len(numbers) <= 10
        else plt.get_cmap("turbo")(numbers * 0.618034 % 1)
    )
    return np.asarray(colours)


def _pair(
    X: Any, points: NDArray[Any], result: Partition, metric: Metric | None
) -> _MarkedPair | None:
    """The pair to mark, if any metric gives the objective. ``points`` is ``X`` as read."""
    labels = flat(result.labels, np.uint32)
    is_count = isinstance(result.objective, int)
    for name in _METRICS if metric is None else [metric]:
        rows = latitude_first(points, X, name)
        try:
            widest = _core.widest_pair(
                check_space(rows, name, None), labels, Run(None, False).settings()
            )
            if is_count or widest["distance"] == result.objective:
                return _MarkedPair(name, f"widest pair: {widest['distance']:.6g}", widest["rows"])
            tree = minimum_spanning_tree(rows, metric=name)
        except InputError:
            if metric is None and name != _METRICS[0]:
                continue
            raise
        for edge in np.flatnonzero(np.not_equal(*labels[tree.edges.T]))[:1]:
            if tree.weights[edge] == result.objective:
                caption = f"closest pair: {result.objective:.6g}"
                return _MarkedPair(name, caption, tree.edges[edge].tolist())
    return None
