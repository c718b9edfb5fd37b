"""A list of nets."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._errors import InputError
from .._stored import Stored
from .arrays import as_array, copied_weights, count, ensure_not_negative, is_sparse, real_array
from .columns import column_names


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Hypergraph(Stored):
    """Vertices joined by nets of any size.

    A *net* is an edge that may join any number of vertices, which are called its *pins*, as in the
    netlist of a circuit. The arguments are copied, and exposed as read-only attributes.

    Parameters
    ----------
    nets : iterable of iterables of int
        The vertices of each net, counted from 0. A vertex repeated in a net counts once, and
        nets of fewer than two vertices count for nothing.
    n_vertices : int, optional
        The number of vertices; by default, the length of ``vertex_weights``, or else one more than
        the largest vertex.
    net_weights, vertex_weights : array-like, optional
        The weight of each net and of each vertex, finite and not negative; 1 by default.
        ``vertex_weights`` are the default ``weights`` of `split_ordering`.

    Raises
    ------
    InputError
        If a net holds what is not a vertex, or the weights are malformed.

    See Also
    --------
    Graph : Vertices joined by weighted edges.
    ordering : An order in which near rows follow each other.
    split_ordering : The best intervals of a given order.

    Examples
    --------
    >>> from partita import Hypergraph
    >>> Hypergraph([(0, 1, 2), (2, 3)], net_weights=[1, 5])
    Hypergraph(n_vertices=4, n_nets=2)
    """

    n_vertices: int
    net_weights: NDArray[Any]
    vertex_weights: NDArray[Any]
    #: Net ``i`` is ``_pins[_starts[i] : _starts[i + 1]]``.
    _pins: NDArray[np.int64]
    _starts: NDArray[np.int64]

    def __init__(
        self,
        nets: Iterable[Iterable[int]],
        n_vertices: int | None = None,
        *,
        net_weights: ArrayLike | None = None,
        vertex_weights: ArrayLike | None = None,
    ) -> None:
        pins, starts = _flattened(nets)
        if n_vertices is None and vertex_weights is not None:
            n_vertices = real_array(vertex_weights, "vertex_weights").size
        limit = 2**62 if n_vertices is None else count(n_vertices, "n_vertices", 0)
        valid = (pins >= 0) & (pins < limit) & (pins == np.floor(pins))
        if not valid.all():
            pin = int(valid.argmin())
            below = "" if n_vertices is None else f" to n_vertices - 1 = {limit - 1}"
            raise InputError(
                f"nets[{starts.searchsorted(pin, 'right') - 1}] holds {pins[pin]}, "
                f"but vertices are whole numbers from 0{below}"
            )
        vertices = limit if n_vertices is not None else int(pins.max()) + 1 if len(pins) else 0
        self._set(
            n_vertices=vertices,
            net_weights=_weights(net_weights, len(starts) - 1, "net"),
            vertex_weights=_weights(vertex_weights, vertices, "vertex"),
            _pins=pins.astype(np.int64),
            _starts=starts,
        )

    @cached_property
    def nets(self) -> tuple[NDArray[np.int64], ...]:
        """The vertices of each net."""
        return tuple(self._pins[start:end] for start, end in pairwise(self._starts.tolist()))

    @classmethod
    def read_hmetis(cls, path: str | os.PathLike[str]) -> Self:
        """Read a file in the hMETIS format, whose vertices count from 1.

        The header holds the numbers of nets and vertices, and optionally 1 if nets begin with a
        weight, 10 if vertex weights follow the nets, or 11 for both. Blank lines, and comments from
        ``%`` on, are skipped.

        Parameters
        ----------
        path : str or path-like
            The file to read.

        Returns
        -------
        Hypergraph
            The nets and weights of the file, with vertices counted from 0.

        Raises
        ------
        InputError
            If the file is malformed. The message names the line.
        OSError
            If the file cannot be read.

        See Also
        --------
        Hypergraph : Vertices joined by nets of any size.

        Examples
        --------
        >>> from pathlib import Path
        >>> from tempfile import TemporaryDirectory
        >>> from partita import Hypergraph
        >>> with TemporaryDirectory() as folder:
        ...     path = Path(folder, "netlist.hgr")
        ...     with path.open("w") as file:
        ...         print("2 4", "1 2 3", "3 4", sep="\\n", file=file)
        ...     netlist = Hypergraph.read_hmetis(path)
        >>> [net.tolist() for net in netlist.nets]
        [[0, 1, 2], [2, 3]]
        """
        from .hmetis import read_hmetis

        nets, n_vertices, net_weights, vertex_weights = read_hmetis(path)
        return cls(nets, n_vertices, net_weights=net_weights, vertex_weights=vertex_weights)

    def __repr__(self) -> str:
        return f"Hypergraph(n_vertices={self.n_vertices}, n_nets={len(self.net_weights)})"


def _flattened(nets: Any) -> tuple[NDArray[Any], NDArray[np.int64]]:
    def listed(items: Any, name: str, of: str) -> list[Any]:
        if isinstance(items, np.ndarray) and items.ndim > 0:
            return list(items.tolist())
        if isinstance(items, str | bytes | Mapping | np.ndarray) or not isinstance(items, Iterable):
            raise InputError(f"{name} must be a list of {of}, not {items!r}")
        return list(items)

    if is_sparse(nets):
        raise InputError(
            "nets cannot be a matrix; for an incidence matrix with one row a net, pass "
            "(nets != 0).tolil().rows"
        )
    if column_names(nets) is not None:
        # Iterating over a frame would give its columns or their names.
        nets = as_array(nets, "nets")
    lists = [
        net if type(net) in (list, tuple) else listed(net, f"nets[{index}]", "vertices")
        for index, net in enumerate(listed(nets, "nets", "nets"))
    ]
    pins = real_array(list(chain.from_iterable(lists)), "nets")
    if pins.ndim != 1 or pins.dtype.kind == "b":
        raise InputError("nets must be a list of lists of vertex numbers")
    return pins, np.cumsum([0, *map(len, lists)], dtype=np.int64)


def _weights(weights: ArrayLike | None, length: int, kind: str) -> NDArray[Any]:
    name = f"{kind}_weights"
    if weights is None:
        _core.ensure_memory(8 * length, "the hypergraph")
        # A view, so that a mistaken count of billions fills no memory.
        return np.broadcast_to(np.int64(1), length)
    array = real_array(weights, name)
    if array.shape != (length,):
        raise InputError(
            f"{name} has shape {array.shape}, not ({length},); give one weight for each {kind}"
        )
    ensure_not_negative(array, name)
    if np.isinf(array).any():
        raise InputError(f"{name} holds inf at row {array.argmax()}; weights must be finite")
    return copied_weights(array)
