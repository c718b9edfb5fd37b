"""Range clustering with a graph cut, and the graph of an image."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import amount, count, ensure_exact_floats, flat, real_array
from ._errors import InputError
from ._graph import Graph
from ._network import check_similarities
from ._partition import Partition
from ._problem import Describer, Problem, solve
from ._range import Norm, check_norm
from ._runtime import Progress, RandomState, Reporter, Run
from ._values import check_values, value_array


def min_range_cut(
    values: Any,
    graph: Any,
    n_clusters: int = 2,
    *,
    normalized: bool = False,
    norm: Norm | None = None,
    seeds: ArrayLike | None = None,
    time_limit: float | None = None,
    random_state: RandomState = 0,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Partition:
    """Minimise the sum of the clusters' ranges plus the weight of the edges between clusters.

    Two plain clusters are solved exactly, by a few parametric cuts. More clusters, or normalized
    ranges, are NP-hard: small graphs are proven, and large ones get a good partition and a bound.
    Without ``seeds``, the optimum on a photograph cuts off about one pixel.

    Parameters
    ----------
    values : array-like of any shape
        One number or time a vertex, in C order.
    graph : Graph, or symmetric sparse matrix or array
        Similarities, in the unit of the values. See `image_graph`.
    n_clusters : int, default 2
        Exactly this many clusters.
    normalized : bool, default False
        Whether each range is divided by ``norm(count)``.
    norm : optional
        As for `min_range`.
    seeds : array-like of int, shaped like ``values``, optional
        The label to which each vertex is pinned, or -1 to leave it free.
    time_limit, random_state, n_jobs, progress
        As for `max_split`.

    Returns
    -------
    Partition
        ``labels`` has the shape of ``values``; ``clusters()`` counts vertices in C order.

    References
    ----------
    Hochbaum, Algorithms and complexity of range clustering, sections 5 to 7.

    Examples
    --------
    >>> from partita import Graph, min_range_cut
    >>> result = min_range_cut([1, 5, 8, 11], Graph([(0, 3), (1, 2)], [8, 8]))
    >>> result.labels.tolist(), result.objective
    ([0, 1, 1, 0], 13)
    """
    with Run(n_jobs, progress, time_limit, random_state) as run:
        return solve(prepare(graph, n_clusters, normalized, norm, seeds), values, run)


def prepare(
    graph: Any, n_clusters: Any, normalized: Any, norm: Any, seeds: Any
) -> Describer[Partition]:
    clusters, network = count(n_clusters, "n_clusters", 1), check_similarities(graph)
    if not isinstance(normalized, bool | np.bool_):
        raise InputError(f"normalized must be True or False, not {normalized!r}")
    if norm is not None and not normalized:
        raise InputError("norm goes only with normalized=True")

    def describe(values: Any, _: Reporter | None) -> Problem[Partition]:
        array = value_array(values, "values")
        if array.ndim == 0:
            raise InputError("values must be an array, not one number")
        wide, pins = check_values(array.ravel(), "values").wide, _check_seeds(seeds, array.shape)
        divisor = check_norm(norm, len(wide) - clusters + 1) if normalized else None

        def finish(fields: Any) -> Partition:
            return Partition._of((fields[0].reshape(array.shape), *fields[1:]))

        return "min_range_cut", (wide, network, clusters, divisor, pins), finish

    return describe


def _check_seeds(seeds: ArrayLike | None, shape: tuple[int, ...]) -> NDArray[np.int64]:
    if seeds is None:
        return np.empty(0, np.int64)
    array = real_array(seeds, "seeds")
    if array.shape != shape:
        raise InputError(f"seeds has shape {array.shape}, but values has {shape}")
    if array.dtype.kind == "b":
        raise InputError("seeds must hold labels, and -1 for a free vertex, not bools")
    with np.errstate(invalid="ignore"):
        labels = flat(array, np.int64)
    if (changed := (labels != array.ravel())).any():
        vertex = int(changed.argmax())
        raise InputError(f"seeds holds {array.flat[vertex]} at vertex {vertex}, which is no label")
    return labels


def image_graph(
    image: ArrayLike, *, sigma: float | None = None, strength: float = 1.0, connectivity: int = 1
) -> Graph:
    """Join neighbouring pixels with the weight ``strength * exp(-Δ² / (2 * sigma²))``.

    Δ is the difference of their values. Vertices are the pixels in C order.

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
    reach = count(connectivity, "connectivity", 1)
    if reach > array.ndim:
        raise InputError(f"connectivity={reach} must be at most the {array.ndim} axes of image")
    ensure_exact_floats(array, "image")
    ends, weights = _core.image_graph(
        flat(array, np.float64),
        (1, *array.shape)[-3:],
        reach,
        None if sigma is None else amount(sigma, "sigma"),
        amount(strength, "strength"),
        Run(None, False).settings(),
    )
    return Graph._made(
        edges=ends.reshape(-1, 2), weights=weights, n_vertices=array.size, directed=False
    )
