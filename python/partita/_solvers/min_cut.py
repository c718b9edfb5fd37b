"""A minimum cut."""

from __future__ import annotations

import math
from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._errors import InputError
from .._inputs.arrays import count
from .._inputs.network import check_network
from .._inputs.terminals import check_per_vertex, in_one_type
from .._progress import Progress
from .._results.cuts import Cut
from .._runtime import Run


def min_cut(
    graph: Any,
    source: int | ArrayLike,
    sink: int | ArrayLike,
    *,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Cut:
    """Separate a source from a sink by arcs of the least total capacity.

    Integer capacities are exact, whatever their size, and ``inf`` is allowed. The methods are
    Boykov and Kolmogorov's search trees, and Hochbaum's pseudoflow algorithm. The time is O(n²m) at
    worst, and close to linear on images.

    Parameters
    ----------
    graph : Graph, sparse matrix or square array
        The capacities, which are not negative. Entry ``(i, j)`` of a matrix is the arc from ``i``
        to ``j``. An edge of an undirected `Graph` has its capacity in both directions.
    source, sink : int or array-like of shape (n,)
        Two vertices; or each vertex's capacity from the source and to the sink. Bools are refused:
        ``np.where(mask, np.inf, 0)`` keeps the vertices of a mask on that side.
    n_jobs : int, optional
        The number of threads. None uses all usable cores, capped by ``PARTITA_NUM_THREADS`` or else
        ``OMP_NUM_THREADS``. -1 uses all cores, -2 all but one, and so on.
    progress : bool or callable, default False
        True shows a bar. A function is called now and then with ``(phase, best, bound)``, where
        ``best`` and ``bound`` are None until they are known.

    Returns
    -------
    Cut
        Its ``value``, and as ``source_side`` the smallest source side of any minimum cut.

    Raises
    ------
    InputError
        If an argument is malformed, such as a ``source`` that is also the ``sink``.
    MemoryError
        If the work would not fit in memory.

    See Also
    --------
    parametric_cut : A series of nested minimum cuts.
    Cut : The result of `min_cut`.

    References
    ----------
    Hochbaum (2008), The pseudoflow algorithm: a new algorithm for the maximum-flow problem.

    Boykov and Kolmogorov (2004), An experimental comparison of min-cut/max-flow algorithms for
    energy minimization in vision.

    Examples
    --------
    >>> from partita import Graph, min_cut
    >>> cut = min_cut(Graph([(0, 1), (1, 2), (2, 3)], [5, 2, 2]), 0, 3)
    >>> cut.value, cut.source_side.tolist()
    (2, [True, True, False, False])
    """
    with Run(n_jobs, progress) as run:
        network = check_network(graph)
        are_vertices = [
            not hasattr(end, "__len__") or getattr(end, "ndim", 1) == 0 for end in (source, sink)
        ]
        if all(are_vertices):
            source_vertex = count(source, "source", 0)
            sink_vertex = count(sink, "sink", 0)
            cuts = _core.min_cut(network, source_vertex, sink_vertex, run.settings())
        elif any(are_vertices):
            raise InputError("source and sink must be two vertex numbers, or two arrays")
        else:
            named = {"source": source, "sink": sink}
            arrays = {
                name: check_per_vertex(end, name, network["n_vertices"])
                for name, end in named.items()
            }
            cuts = _core.parametric_cut(*in_one_type(network, arrays), run.settings())
    (value,) = cuts["values"]
    # Where the value is infinite, every cut is least, and the source alone is the smallest.
    side = (cuts["entries"] == 0) & (value != math.inf)
    if all(are_vertices):
        side[source_vertex] = True
    return Cut._from_fields(value=value, source_side=side)
