"""A parametric series of minimum cuts."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._errors import InputError
from .._inputs.arrays import exact_array, real_array
from .._inputs.network import check_network, with_floats
from .._inputs.terminals import check_per_vertex, check_steps, in_one_type
from .._progress import Progress
from .._results.cuts import Cuts
from .._runtime import Run


def parametric_cut(
    graph: Any,
    source: ArrayLike,
    sink: ArrayLike,
    parameters: ArrayLike | None = None,
    *,
    interval: tuple[float, float] | None = None,
    source_slope: ArrayLike = 0,
    sink_slope: ArrayLike = 0,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Cuts:
    """Find the minimum cuts as source capacities rise and sink capacities fall.

    At parameter λ the capacities are ``max(0, source + λ * source_slope)`` and ``max(0, sink - λ *
    sink_slope)``. The cuts are nested, and the flow of Hochbaum's pseudoflow algorithm (HPF)
    carries over from step to step, so a sweep of q steps usually costs about one cut plus O(qn).
    HPF's forest carries over too, except that each global relabelling rebuilds it.

    Parameters
    ----------
    graph : Graph, sparse matrix or square array
        The capacities, which are not negative. Entry ``(i, j)`` of a matrix is the arc from ``i``
        to ``j``. An edge of an undirected `Graph` has its capacity in both directions.
    source, sink : array-like, shape (n,) or (q, n)
        Each vertex's capacities at λ = 0. With neither ``parameters`` nor ``interval``: one row a
        step, where ``source`` never falls and ``sink`` never rises. Bools are refused:
        ``np.where(mask, np.inf, 0)`` keeps the vertices of a mask on that side.
    parameters : array-like, shape (q,), optional
        The values of λ, ascending.
    interval : (float, float), optional
        In place of ``parameters``: the least and the greatest λ, between which every change of the
        cut is found.
    source_slope, sink_slope : number or array-like of shape (n,), default 0
        How fast each source capacity rises with λ, and each sink capacity falls; not negative.
    n_jobs : int, optional
        The number of threads. None uses all usable cores, capped by ``PARTITA_NUM_THREADS`` or else
        ``OMP_NUM_THREADS``. -1 uses all cores, -2 all but one, and so on.
    progress : bool or callable, default False
        True shows a bar. A function is called now and then with ``(phase, best, bound)``, where
        ``best`` and ``bound`` are None until they are known.

    Returns
    -------
    Cuts
        Its ``parameters``, each cut's capacity in ``values``, and each cut as ``source_side(i)``.

    Raises
    ------
    InputError
        If an argument is malformed, such as ``parameters`` that do not ascend.
    MemoryError
        If the work would not fit in memory.

    See Also
    --------
    min_cut : One minimum cut.
    Cuts : The result of `parametric_cut`.

    References
    ----------
    Hochbaum (2008), The pseudoflow algorithm: a new algorithm for the maximum-flow problem.

    Examples
    --------
    >>> from partita import Graph, parametric_cut
    >>> pair = Graph([(0, 1)], [1])
    >>> cuts = parametric_cut(pair, [0, 0], [2, 7], interval=(0, 10), source_slope=1)
    >>> cuts.parameters.round(9).tolist(), cuts.source_side(1).tolist()
    ([3.0, 6.0], [True, False])
    """
    with Run(n_jobs, progress) as run:
        network = check_network(graph)
        named = {
            "source": source,
            "sink": sink,
            "source_slope": source_slope,
            "sink_slope": sink_slope,
        }
        if parameters is not None and interval is not None:
            raise InputError("parameters and interval exclude each other; pass one of them")
        if parameters is None and interval is None:
            arrays = check_steps(named, network["n_vertices"])
            steps: NDArray[Any] = np.arange(len(arrays["source"]))
        else:
            arrays = {
                name: check_per_vertex(value, name, network["n_vertices"])
                for name, value in named.items()
            }
        if parameters is not None:
            steps = arrays["parameters"] = real_array(parameters, "parameters").copy()
            if steps.ndim != 1:
                raise InputError(f"parameters must be a sequence, not of shape {steps.shape}")
        if interval is None:
            cuts = _core.parametric_cut(*in_one_type(network, arrays), run.settings())
        else:
            ends = real_array(interval, "interval")
            if ends.shape != (2,):
                raise InputError(f"interval must be (low, high), not {interval!r}")
            floats = in_one_type(with_floats(network), arrays)
            breakpoints = _core.cut_breakpoints(*floats, ends.tolist(), run.settings())
            steps = breakpoints["parameters"]
            cuts = breakpoints["cuts"]
    return Cuts._from_fields(
        parameters=steps,
        values=exact_array(cuts["values"]),
        _entries=cuts["entries"],
        _has_end=interval is not None,
    )
