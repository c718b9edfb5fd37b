"""Clusters of values, behind a histogram."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._errors import InputError
from .._inputs.values import value_array
from .._results.partition import Partition
from ._style import colours_of, ensure_match, titled_axes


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
    ensure_match(array.shape, result, "values")
    ax = titled_axes(ax, result)
    if array.dtype.kind == "m":
        array = array / np.timedelta64(1, "s")
        ax.set_xlabel("seconds")
    elif array.dtype.kind != "M":
        array = array.astype(float)
        if not (np.abs(array) < 1e300).all():
            raise InputError("values must be finite and below 1e300 to be drawn")
    for rows, colour in zip(result.clusters(), colours_of(result)[:-1], strict=True):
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
