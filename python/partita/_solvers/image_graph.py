"""The graph of an image."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._errors import InputError
from .._inputs.arrays import amount, count, ensure_exact_floats, flat, real_array
from .._inputs.graph import Graph
from .._runtime import Run


def image_graph(
    image: ArrayLike, *, sigma: float | None = None, strength: float = 1.0, connectivity: int = 1
) -> Graph:
    """Join neighbouring pixels with the weight ``strength * exp(-Δ² / (2 * sigma²))``.

    This makes the graph with which `min_range_cut` segments an image. Δ is the difference of the
    two pixels' values, so it costs little to cut between unlike pixels. The vertices are the pixels
    in C order.

    Parameters
    ----------
    image : array-like, 2-D or 3-D
        One value a pixel. A third axis is depth, not colour.
    sigma : float, optional
        By default, the root mean square of all Δ.
    strength : float, default 1.0
        The weight between equal pixels, in the unit of the values.
    connectivity : int, default 1
        In how many axes at once neighbours may differ: 1 gives 4 neighbours in 2-D, 2 gives 8.

    Returns
    -------
    Graph
        An undirected graph, with one edge for each pair of neighbours.

    Raises
    ------
    InputError
        If an argument is malformed, such as an ``image`` that is not 2-D or 3-D.
    MemoryError
        If the work would not fit in memory.

    See Also
    --------
    min_range_cut : Clusters of values that also follow a graph.
    min_cut : One minimum cut.

    Examples
    --------
    >>> from partita import image_graph
    >>> graph = image_graph([[0, 0], [0, 2]], sigma=1)
    >>> graph.edges.tolist(), graph.weights.round(3).tolist()
    ([[0, 1], [0, 2], [1, 3], [2, 3]], [1.0, 1.0, 0.135, 0.135])
    """
    array = real_array(image, "image")
    if array.ndim not in (2, 3):
        raise InputError(f"image must have 2 or 3 dimensions, not the shape {array.shape}")
    connectivity = count(connectivity, "connectivity", 1)
    if connectivity > array.ndim:
        raise InputError(
            f"connectivity={connectivity} must be at most the {array.ndim} axes of image"
        )
    ensure_exact_floats(array, "image")
    edge_list = _core.image_graph(
        flat(array, np.float64),
        (1, *array.shape)[-3:],
        connectivity,
        None if sigma is None else amount(sigma, "sigma"),
        amount(strength, "strength"),
        Run(None, False).settings(),
    )
    return Graph._from_edge_list(edge_list)
