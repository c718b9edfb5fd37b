"""A list of weighted edges."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .._stored import Stored
from .arrays import as_array, check_flag, copied_weights, count, ensure_not_negative, real_array
from .names import numbered_ends

if TYPE_CHECKING:
    from .._records import EdgeList


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Graph(Stored):
    """Vertices joined by weighted edges.

    The arguments are copied, and exposed as read-only attributes.

    Parameters
    ----------
    edges : array-like of int, shape (m, 2)
        The two ends of each edge, counted from 0. Parallel edges are allowed.
    weights : array-like, shape (m,)
        Each edge's weight, which is not negative. Integers stay exact.
    n_vertices : int, optional
        The number of vertices; by default, one more than the largest end.
    directed : bool, default False
        Whether an edge leads only from its first end to its second.

    Raises
    ------
    InputError
        If an end is not a vertex, a weight is negative or NaN, or the shapes do not match.

    See Also
    --------
    Hypergraph : Vertices joined by nets of any size.
    minimum_spanning_tree : The shortest edges that connect all rows.
    min_cut : One minimum cut.

    Examples
    --------
    >>> from partita import Graph
    >>> Graph([(0, 1), (1, 2)], [0.5, 2.0], n_vertices=4)
    Graph(n_vertices=4, n_edges=2, directed=False)
    """

    edges: NDArray[np.int64]
    weights: NDArray[Any]
    n_vertices: int
    directed: bool

    def __init__(
        self,
        edges: ArrayLike,
        weights: ArrayLike,
        n_vertices: int | None = None,
        directed: bool = False,
    ) -> None:
        ends = as_array(edges, "edges")
        if any(isinstance(end, str) for end in ends.flat[:2]):
            raise InputError(
                "edges must hold vertex numbers; for ends given by name, use Graph.from_pairs"
            )
        ends = real_array(ends, "edges")
        values = real_array(weights, "weights")
        if ends.shape == (0,):
            ends = ends.reshape(0, 2)
        if ends.ndim != 2 or ends.shape[1] != 2:
            raise InputError(f"edges must have shape (m, 2), not {ends.shape}")
        if values.shape != (len(ends),):
            raise InputError(
                f"weights has shape {values.shape}, but there are {len(ends)} edges; "
                "give one weight an edge"
            )
        directed = check_flag(directed, "directed")
        ensure_not_negative(values, "weights")
        limit = 2**62 if n_vertices is None else count(n_vertices, "n_vertices", 0)
        numbers = ends.astype(np.float64) if ends.dtype.kind in "bf" else ends
        # Read as unsigned, a negative end is too large, so one pass finds both faults.
        is_plain = numbers.dtype == np.int64
        largest = (numbers.view(np.uint64) if is_plain else numbers).max() if ends.size else -1
        is_whole = ends.dtype.kind != "f" or (numbers == np.floor(numbers)).all()
        if not (is_whole and largest < limit and (is_plain or numbers.min(initial=0) >= 0)):
            valid = (numbers >= 0) & (numbers < limit) & (numbers == np.floor(numbers))
            edge = int(valid.all(axis=1).argmin())
            below = "" if n_vertices is None else f" to n_vertices - 1 = {limit - 1}"
            raise InputError(
                f"edges[{edge}] is {ends[edge].tolist()}, "
                f"but vertices are whole numbers from 0{below}"
            )
        ends = np.array(ends, dtype=np.int64, order="C")
        self._set(
            edges=ends,
            weights=copied_weights(values),
            n_vertices=int(largest) + 1 if n_vertices is None else limit,
            directed=directed,
        )

    @classmethod
    def from_pairs(
        cls, first: Any, second: Any, weights: ArrayLike, *, names: Any = None
    ) -> tuple[Self, NDArray[Any]]:
        """Build an undirected graph from pairs of names, as a search for similar rows lists them.

        Each pair becomes one edge. As distances, with ``metric="precomputed"``, a pair may be
        listed in one direction or in both: of repeats the nearest counts, a name paired with itself
        is ignored, and a pair that is not listed is infinitely far.

        Parameters
        ----------
        first, second : array-like, shape (m,)
            The names of each pair's two ends: strings, numbers or other hashable values.
        weights : array-like, shape (m,)
            Each pair's weight, which is not negative. Where distances are wanted, turn similarities
            into distances first, as by ``100 - identity``.
        names : array-like, shape (n,), optional
            The vertices and their order. Pass the names of all your rows, so that rows without a
            pair are kept. By default, the names in the order in which they appear in the pairs.

        Returns
        -------
        graph : Graph
            The pairs as edges.
        names : ndarray, shape (n,)
            The name of each vertex, and so of each row of a result.

        Raises
        ------
        InputError
            If a name is missing, is not among ``names`` or stands there twice; if a weight is
            negative or NaN; or if the lengths differ.

        See Also
        --------
        partita.make_folds : Folds that lie as far apart as possible.
        partita.fewest_clusters : The fewest clusters within a diameter.

        Examples
        --------
        >>> from partita import Graph
        >>> graph, names = Graph.from_pairs(["b", "c"], ["a", "b"], [0.1, 0.4], names=list("abcd"))
        >>> graph.edges.tolist(), names.tolist()
        ([[1, 0], [2, 1]], ['a', 'b', 'c', 'd'])
        """
        edges, vertices = numbered_ends(first, second, names)
        return cls(edges, weights, len(vertices)), vertices

    @classmethod
    def _from_edge_list(cls, graph: EdgeList) -> Self:
        return cls._from_fields(
            edges=graph["ends"].reshape(-1, 2),
            weights=graph["weights"],
            n_vertices=graph["n_vertices"],
            directed=False,
        )

    def __repr__(self) -> str:
        return (
            f"Graph(n_vertices={self.n_vertices}, n_edges={len(self.edges)}, "
            f"directed={self.directed})"
        )
