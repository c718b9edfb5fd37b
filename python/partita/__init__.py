"""Clustering with hard guarantees: every answer carries a proven bound."""

from ._core import __version__
from ._errors import InfeasibleError, InputError, PartitaError, SearchLimitError
from ._fewest import fewest_clusters
from ._flow import min_cut, parametric_cut
from ._graph import Graph
from ._mst import minimum_spanning_tree
from ._packing import pack_bins
from ._partition import Partition
from ._range import min_range
from ._range_cut import image_graph, min_range_cut
from ._split import max_split

__all__ = [
    "Graph",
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
    "min_range",
    "min_range_cut",
    "minimum_spanning_tree",
    "pack_bins",
    "parametric_cut",
]

# Pickles and tracebacks then name the public path, so the private modules are free to move.
for _public in (Graph, InfeasibleError, InputError, PartitaError, Partition, SearchLimitError):
    _public.__module__ = __name__
