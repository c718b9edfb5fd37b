"""Clustering with hard guarantees: every answer carries a proven bound."""

from ._batch import solve_many
from ._core import __version__
from ._diameter import min_diameter
from ._errors import InfeasibleError, InputError, PartitaError, SearchLimitError
from ._fewest import fewest_clusters
from ._flow import min_cut, parametric_cut
from ._graph import Graph
from ._hypergraph import Hypergraph
from ._mst import minimum_spanning_tree
from ._ordering import ordering
from ._packing import pack_bins
from ._partition import Partition
from ._range import min_range
from ._range_cut import image_graph, min_range_cut
from ._restricted import score, split_ordering
from ._split import max_split, nearest_outside

__all__ = [
    "Graph",
    "Hypergraph",
    "InfeasibleError",
    "InputError",
    "PartitaError",
    "Partition",
    "SearchLimitError",
    "__version__",
    "fewest_clusters",
    "image_graph",
    "max_split",
    "min_cut",
    "min_diameter",
    "min_range",
    "min_range_cut",
    "minimum_spanning_tree",
    "nearest_outside",
    "ordering",
    "pack_bins",
    "parametric_cut",
    "score",
    "solve_many",
    "split_ordering",
]

# Pickles and tracebacks then name the public path, so the private modules are free to move.
for _public in map(globals().get, __all__):
    if isinstance(_public, type):
        _public.__module__ = __name__


def __getattr__(name: str) -> object:
    """The modules that need other packages load on first use."""
    if name in ("frames", "plot", "sklearn"):
        from importlib import import_module

        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
