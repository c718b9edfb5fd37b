"""Clustering with hard guarantees: every answer carries a proven bound."""

import sys as _sys

from ._batch import solve_many
from ._core import __version__
from ._errors import InfeasibleError, InputError, PartitaError, SearchLimitError
from ._inputs.bits import Bits
from ._inputs.graph import Graph
from ._inputs.hypergraph import Hypergraph
from ._results.cuts import Cut, Cuts
from ._results.folds import Folds
from ._results.partition import Partition, RangePartition
from ._solvers.fewest_clusters import fewest_clusters
from ._solvers.image_graph import image_graph
from ._solvers.make_folds import make_folds
from ._solvers.max_split import max_split
from ._solvers.min_cut import min_cut
from ._solvers.min_diameter import min_diameter
from ._solvers.min_range import min_range
from ._solvers.min_range_cut import min_range_cut
from ._solvers.minimum_spanning_tree import minimum_spanning_tree
from ._solvers.nearest_outside import nearest_outside
from ._solvers.ordering import ordering
from ._solvers.pack_bins import pack_bins
from ._solvers.parametric_cut import parametric_cut
from ._solvers.score import score
from ._solvers.split_ordering import split_ordering

__all__ = [
    "Bits",
    "Cut",
    "Cuts",
    "Folds",
    "Graph",
    "Hypergraph",
    "InfeasibleError",
    "InputError",
    "PartitaError",
    "Partition",
    "RangePartition",
    "SearchLimitError",
    "__version__",
    "fewest_clusters",
    "image_graph",
    "make_folds",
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
    if callable(_public):
        _public.__module__ = __name__

# Older pickles name the private modules in which these classes and functions were defined then.
for _former in (
    "_cuts",
    "_diameter",
    "_fewest",
    "_flow",
    "_mst",
    "_ordering",
    "_packing",
    "_partition",
    "_range",
    "_range_cut",
    "_restricted",
    "_split",
):
    _sys.modules[f"{__name__}.{_former}"] = _sys.modules[__name__]


def __getattr__(name: str) -> object:
    """The modules that need other packages load on first use."""
    if name in ("frames", "plot", "sklearn"):
        from importlib import import_module

        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
