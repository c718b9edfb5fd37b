"""The order of the Fiedler vector. SciPy solves the eigenproblem."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError, requires_extra
from .._inputs.hypergraph import Hypergraph
from .._inputs.network import check_similarities

with requires_extra("spectral", 'method="spectral"'):
    from scipy import linalg, sparse
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh, splu

#: Components up to this size are solved as dense matrices.
_DENSE = 300


def spectral_order(X: Any) -> NDArray[np.int64]:
    """Each component in turn, by its first vertex, along its own Fiedler vector."""
    pins, weights = _nets(X)
    n_vertices = pins.shape[1]
    if n_vertices == 0:
        raise InputError("X has no vertices")
    stars = sparse.bmat([[None, pins.T], [pins, None]]) if pins.shape[0] else pins.T @ pins
    owners = connected_components(stars, directed=False)[1]
    order, nets = (np.argsort(part, kind="stable") for part in np.split(owners, [n_vertices]))
    pins = pins[nets][:, order]
    weights = weights[nets]
    vertex_ends, net_ends = (
        np.cumsum([0, *np.bincount(part, minlength=owners.max() + 1)])
        for part in np.split(owners, [n_vertices])
    )
    for index in np.flatnonzero(np.diff(vertex_ends) > 2):
        vertex_span = slice(*vertex_ends[index : index + 2])
        net_span = slice(*net_ends[index : index + 2])
        vector = _fiedler(pins[net_span, vertex_span], weights[net_span] / weights[net_span].max())
        order[vertex_span] = order[vertex_span][
            np.argsort(vector if vector[0] <= 0 else -vector, kind="stable")
        ]
    return order.astype(np.int64)


def _nets(X: Any) -> tuple[Any, NDArray[np.float64]]:
    """Which vertices each net joins, and the weight of each pair in it: w / (pins - 1)."""
    if isinstance(X, Hypergraph):
        pins = X._pins
        starts = X._starts
        weights = X.net_weights
        n_vertices = X.n_vertices
    else:
        network = check_similarities(X, "X")
        pins = network["ends"]
        weights = network["weights"]
        n_vertices = network["n_vertices"]
        starts = np.arange(0, len(pins) + 1, 2)
        if not np.isfinite(weights).all():
            raise InputError("X has an infinite weight, but the spectral order needs finite ones")
    _core.ensure_memory(200 * (n_vertices + len(pins)), "the spectral order")
    shape = (len(weights), n_vertices)
    incidence = sparse.csr_array((np.ones(len(pins)), pins, starts), shape=shape, copy=True)
    incidence.sum_duplicates()
    incidence.data[:] = 1
    sizes = np.diff(incidence.indptr)
    kept = np.flatnonzero((sizes > 1) & (weights > 0))
    return incidence[kept], np.maximum(
        weights[kept] / weights.max(initial=0) / (sizes[kept] - 1), 1e-300
    )


def _fiedler(pins: Any, weights: NDArray[np.float64]) -> Any:
    """The second eigenvector of the Laplacian of a connected hypergraph."""
    count = pins.shape[1]
    sizes = np.diff(pins.indptr)
    weighted = sparse.diags(weights) @ pins
    degrees = weighted.T @ sizes
    if count <= _DENSE:
        laplacian = np.diag(degrees) - (pins.T @ weighted).toarray()
        # Lifting the constant vector keeps it apart from a second eigenvalue near zero.
        return linalg.eigh(laplacian + 2 * degrees.max() / count, subset_by_index=[0, 0])[1][:, 0]

    def largest(product: Any, **options: Any) -> Any:
        def centred(vector: Any) -> Any:
            image = product(vector - vector.mean())
            return image - image.mean()

        operator = LinearOperator((count, count), centred, dtype=float)
        start = np.random.default_rng(0).random(count)
        return eigsh(operator, 1, which="LA", v0=start, tol=1e-10, **options)[1][:, 0]

    # Plain Lanczos steps are quick where the graph is well knit, and a factorisation would fill
    # in. Long, thin graphs are the other way round.
    try:
        rest = 1.01 * degrees.max() - degrees
        return largest(lambda x: rest * x + pins.T @ (weighted @ x), ncv=40, maxiter=40)
    except ArpackNoConvergence:
        pass
    # A net is a star here; eliminating its centre gives its clique, so large nets stay sparse.
    small = np.flatnonzero(sizes <= 8)
    large = np.flatnonzero(sizes > 8)
    near = sparse.diags(degrees * (1 + 1e-13) + 1e-15) - pins[small].T @ weighted[small]
    centres = sparse.diags(weights[large], shape=(len(large),) * 2)
    whole = sparse.bmat([[near, -weighted[large].T], [-weighted[large], centres]], format="csc")
    factors = splu(whole, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return largest(lambda x: factors.solve(np.concatenate([x, np.zeros(len(large))]))[:count])
