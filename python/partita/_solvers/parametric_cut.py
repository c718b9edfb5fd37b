"""Minimum cuts, alone and in parametric series."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import count, ensure_exact_floats, exact_array, flat, real_array
from ._cuts import Cut, Cuts
from ._errors import InputError
from ._network import Network, check_network
from ._runtime import Progress, Run


def min_cut(
    graph: Any,
    source: int | ArrayLike,
    sink: int | ArrayLike,
    *,
    n_jobs: int | None = None,
    progress: Progress = False,
) -> Cut:
    """Separate a source from a sink by arcs of the least total capacity.

    Integer capacities are exact, whatever their size, and ``inf`` is allowed. The method is
    Hochbaum's pseudoflow algorithm: O(n²m) at worst, and close to linear on images.

    Parameters
    ----------
    graph : Graph, sparse matrix or square array
        Entry ``(i, j)`` of a matrix is the capacity of the arc from ``i`` to ``j``.
    source, sink : int or array-like of shape (n,)
        Two vertices; or each vertex's capacity from the source and to the sink.
    n_jobs, progress
        As for `minimum_spanning_tree`.

    Returns
    -------
    Cut
        Its ``value``, and as ``source_side`` the smallest source side of any minimum cut.

    References
    ----------
    Hochbaum (2008), The pseudoflow algorithm: a new algorithm for the maximum-flow problem.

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
            first, last = count(source, "source", 0), count(sink, "sink", 0)
            entries, (value,) = _core.min_cut(network, first, last, run.settings())
        elif any(are_vertices):
            raise InputError("source and sink must be two vertex numbers, or two arrays")
        else:
            named = {"source": source, "sink": sink}
            arrays = {name: _each_vertex(end, name, network) for name, end in named.items()}
            entries, (value,) = _core.parametric_cut(*_alike(network, arrays), run.settings())
    # Where the value is infinite, every cut is least, and the source alone is the smallest.
    side = (entries == 0) & (value != math.inf)
    if all(are_vertices):
        side[first] = True
    return Cut._made(value=value, source_side=side)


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

    At parameter λ the capacities are ``max(0, source + λ * source_slope)`` and
    ``max(0, sink - λ * sink_slope)``. The cuts are nested, and a sweep of q steps costs about
    one cut plus O(qn), because the pseudoflow carries over from step to step.

    Parameters
    ----------
    graph
        As for `min_cut`.
    source, sink : array-like, shape (n,) or (q, n)
        Each vertex's capacities at λ = 0. With neither ``parameters`` nor ``interval``: one row a
        step, where ``source`` never falls and ``sink`` never rises.
    parameters : array-like, shape (q,), optional
        The values of λ, ascending.
    interval : (low, high), optional
        In place of ``parameters``: find every λ in it at which the cut changes.
    source_slope, sink_slope : number or array-like of shape (n,), default 0
        Not negative.
    n_jobs, progress
        As for `minimum_spanning_tree`.

    Returns
    -------
    Cuts
        With ``parameters``, ``values`` and ``source_side(i)``.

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
            arrays = _steps(named, network)
            steps = np.arange(len(arrays["source"]))
        else:
            arrays = {name: _each_vertex(value, name, network) for name, value in named.items()}
        if parameters is not None:
            steps = arrays["parameters"] = real_array(parameters, "parameters").copy()
            if steps.ndim != 1:
                raise InputError(f"parameters must be a sequence, not of shape {steps.shape}")
        if interval is None:
            entries, values = _core.parametric_cut(*_alike(network, arrays), run.settings())
        else:
            ends = real_array(interval, "interval")
            if ends.shape != (2,):
                raise InputError(f"interval must be (low, high), not {interval!r}")
            floats = _alike(network.with_floats(), arrays)
            steps, (entries, values) = _core.cut_breakpoints(*floats, ends.tolist(), run.settings())
    return Cuts._made(
        parameters=steps,
        values=exact_array(values),
        _entries=entries,
        _has_end=interval is not None,
    )


def _each_vertex(value: ArrayLike, name: str, network: Network) -> NDArray[Any]:
    array = real_array(value, name)
    if array.shape not in ((), (network.n_vertices,)):
        raise InputError(
            f"{name} has shape {array.shape}, but the graph has {network.n_vertices} vertices; "
            "give one number a vertex, in C order"
        )
    return np.broadcast_to(array, network.n_vertices)


def _steps(named: dict[str, ArrayLike], network: Network) -> dict[str, NDArray[Any]]:
    source, sink, *slopes = (real_array(value, name) for name, value in named.items())
    if any(slope.any() for slope in slopes):
        raise InputError("source_slope and sink_slope need parameters or interval")
    if source.shape != sink.shape or source.shape[1:] != (network.n_vertices,):
        raise InputError(
            f"without parameters or interval, source and sink must both have shape (steps, "
            f"{network.n_vertices}), not {source.shape} and {sink.shape}"
        )
    return {"source": source, "sink": sink}


def _alike(network: Network, arrays: dict[str, NDArray[Any]]) -> tuple[Network, list[NDArray[Any]]]:
    """Everything as integers if it all is, and else as floats."""
    if network.is_whole and all(array.dtype.kind != "f" for array in arrays.values()):
        for name, array in arrays.items():
            if array.dtype.kind == "u" and int(array.max(initial=0)) >= 2**63:
                raise InputError(
                    f"{name} holds integers beyond int64; convert it to floats to accept "
                    "the rounding"
                )
        return network, [flat(array, np.int64) for array in arrays.values()]
    for name, array in arrays.items():
        ensure_exact_floats(array, name)
    return network.with_floats(), [flat(array, np.float64) for array in arrays.values()]
