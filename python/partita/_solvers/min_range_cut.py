"""Range clustering with a graph cut."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .._inputs.arrays import check_flag, count, flat, real_array
from .._inputs.network import check_similarities
from .._inputs.norms import Norm, check_norm
from .._inputs.values import check_values, value_array
from .._progress import Progress, Reporter
from .._results.partition import Partition
from .._runtime import RandomState, Run
from ._problem import solve

if TYPE_CHECKING:
    from .._records import Answer, Describer, Problem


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


def prepare(graph: Any, n_clusters: Any, normalized: Any, norm: Any, seeds: Any) -> Describer:
    n_clusters = count(n_clusters, "n_clusters", 1)
    network = check_similarities(graph)
    normalized = check_flag(normalized, "normalized")
    if norm is not None and not normalized:
        raise InputError("norm applies only with normalized=True")

    def describe(values: Any, _: Reporter | None) -> Problem:
        array = value_array(values, "values")
        if array.ndim == 0:
            raise InputError("values must be an array, not one number")
        flat_values = check_values(array.ravel(), "values").wide
        flat_seeds = _check_seeds(seeds, array.shape)
        largest_count = len(flat_values) - n_clusters + 1

        def to_result(answer: Answer) -> Partition:
            answer["labels"] = answer["labels"].reshape(array.shape)
            return Partition._from_answer(answer)

        return {
            "solver": "min_range_cut",
            "data": flat_values,
            "graph": network,
            "n_clusters": n_clusters,
            "norm": check_norm(norm, largest_count) if normalized else None,
            "seeds": flat_seeds,
            "to_result": to_result,
        }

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
        raise InputError(
            f"seeds holds {array.flat[vertex]} at vertex {vertex}, which is not a label; "
            "use whole numbers, and -1 for a free vertex"
        )
    return labels
