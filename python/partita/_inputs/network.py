"""Checks of a ``graph`` argument, which yield a plain description for the core."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError
from .arrays import ensure_exact_floats, flat, is_sparse, real_array
from .graph import Graph
from .sparse import canonical_rows

if TYPE_CHECKING:
    from .._records import Network


def check_network(graph: Any) -> Network:
    """A `Graph`, or a matrix whose entry (i, j) is the arc from i to j."""
    if isinstance(graph, Graph):
        network = _of_graph(graph)
    else:
        tails, heads, weights, count = _entries(graph, "graph")
        network = _described(np.column_stack([tails, heads]), weights, count, True)
    # For a mistaken count of vertices, later checks would read one capacity a trillion times.
    _core.ensure_memory(8 * network["n_vertices"], f"a cut of {network['n_vertices']:,} vertices")
    return network


def with_floats(network: Network) -> Network:
    ensure_exact_floats(network["weights"], "weights")
    return {**network, "weights": flat(network["weights"], np.float64)}


def check_similarities(graph: Any, name: str = "graph") -> Network:
    """An undirected `Graph`, or a symmetric matrix."""
    if isinstance(graph, Graph):
        return _of_graph(graph)
    tails, heads, weights, count = _entries(graph, name)
    pairs, pair = np.unique(
        np.minimum(tails, heads) * count + np.maximum(tails, heads), return_inverse=True
    )
    upper, lower = sides = np.zeros((2, len(pairs)), weights.dtype)
    sides[(tails > heads).astype(np.intp), pair] = weights
    ends = np.column_stack(np.divmod(pairs, max(count, 1)))
    differs = upper != lower
    if weights.dtype.kind == "f":
        rounding = 1e-6 if weights.itemsize >= 8 else 1e-4
        differs &= sides.min(axis=0) < sides.max(axis=0) * (1 - rounding)
    if differs.any():
        index = int(differs.argmax())
        a, b = ends[index]
        # Adding the transpose would double the weights that are given in both directions.
        larger = (
            f"{name}.maximum({name}.T)" if is_sparse(graph) else f"np.maximum({name}, {name}.T)"
        )
        raise InputError(
            f"{name} is not symmetric: entry ({a}, {b}) is {upper[index]} but ({b}, {a}) is "
            f"{lower[index]}; pass {larger} to keep the larger of each pair, or a Graph, which "
            "lists each edge once"
        )
    return _described(ends, sides.min(axis=0), count, False)


def _entries(
    matrix: Any, name: str
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[Any], int]:
    """The nonzero entries off the diagonal, and the number of rows."""
    matrix = matrix if is_sparse(matrix) else real_array(matrix, name)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name} must be a Graph or a square matrix, not of shape {matrix.shape}")
    if is_sparse(matrix):
        entries = canonical_rows(matrix, name).tocoo(copy=False)
        tails = entries.row
        heads = entries.col
        weights = real_array(entries.data, name)
    else:
        tails, heads = matrix.nonzero()
        weights = matrix[tails, heads]
    kept = (tails != heads) & (weights != 0)
    tails = tails[kept].astype(np.int64)
    heads = heads[kept].astype(np.int64)
    weights = weights[kept]
    if not weights.min(initial=0) >= 0:
        index = int((weights >= 0).argmin())
        raise InputError(
            f"{name} holds {weights[index]} at ({tails[index]}, {heads[index]}), but its entries "
            "must be numbers that are not negative"
        )
    return tails, heads, weights, matrix.shape[0]


def _of_graph(graph: Graph) -> Network:
    return _described(graph.edges, graph.weights, graph.n_vertices, graph.directed)


def _described(ends: NDArray[Any], weights: NDArray[Any], count: int, directed: bool) -> Network:
    if weights.dtype.kind == "f":
        weights = flat(weights, np.float64)
    else:
        weights = flat(weights, np.uint64 if weights.dtype.kind == "u" else np.int64).view(
            np.uint64
        )
    return {
        "ends": flat(ends, np.int64),
        "weights": weights,
        "n_vertices": count,
        "directed": directed,
    }
