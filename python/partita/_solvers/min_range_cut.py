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

    This divides an image or a graph into regions of similar values, along weak edges. A cluster's
    range is its greatest value minus its least. To segment a photograph, pin some pixels to their
    clusters with ``seeds``, since the optimum without them cuts off about one pixel.

    Two clusters without ``normalized`` are solved by parametric cuts, in polynomial time. That
    usually ends with a proof, but leaves a gap if the work budget or ``time_limit`` runs out first.
    More clusters, or normalized ranges, are NP-hard: small graphs are proven, and large ones get a
    good partition and a bound.

    Parameters
    ----------
    values : array-like of any shape
        One number or time for each vertex, in C order.
    graph : Graph, or symmetric sparse matrix or array
        The undirected similarities between vertices, in the unit of the values. `image_graph` makes
        them for an image.
    n_clusters : int, default 2
        The exact number of clusters.
    normalized : bool, default False
        Whether each range is divided by ``norm(count)``.
    norm : {"linear", "sqrt", "log"} or callable, optional
        With ``normalized=True``, the function of a cluster's count that divides its range:
        ``linear`` by default, and ``log`` is log(1 + count). A callable is called once with each
        possible count, and must be positive and never fall.
    seeds : array-like of int, shaped like ``values``, optional
        The label to which each vertex is pinned, or -1 to leave it free.
    time_limit : float, optional
        Seconds from the start of the call until the search stops, or ``math.inf`` to search until
        proof. None, the default, does not mean unlimited: the search stops after a fixed amount of
        counted work, usually a second or two, so that the answer repeats. The polynomial part of
        the work always runs to its end.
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
    Partition
        ``labels`` has the shape of ``values``, and ``clusters()`` counts vertices in C order. No
        partition that keeps the seeds does better than ``bound``, and ``optimal`` says whether
        ``objective`` has reached it.

    Raises
    ------
    InputError
        If an argument is malformed, such as a matrix that is not symmetric.
    InfeasibleError
        If ``seeds`` leaves too few free vertices for the labels that have no seed.
    MemoryError
        If the work would not fit in memory.

    See Also
    --------
    image_graph : The graph of an image's neighbouring pixels.
    min_range : Clusters of least range, for values on a line.
    min_cut : One minimum cut.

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
        raise InputError("norm goes only with normalized=True")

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
