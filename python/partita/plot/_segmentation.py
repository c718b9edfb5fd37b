"""Clusters of pixels, over their image."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._errors import InputError
from .._inputs.arrays import real_array
from .._results.partition import Partition
from ._style import colours_of, labels_of, titled_axes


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
    labels = labels_of(result)
    if pixels.ndim not in (2, 3) or pixels.size != labels.size:
        raise InputError(f"image has shape {pixels.shape}, but the labels have {labels.shape}")
    labels = labels.reshape(pixels.shape)
    ax = titled_axes(ax, result)
    if pixels.ndim == 3:
        pixels = pixels[len(pixels) // 2]
        labels = labels[len(labels) // 2]
    tint = colours_of(result)[labels]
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
