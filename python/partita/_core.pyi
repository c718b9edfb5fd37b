from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._network import Network
from ._objectives import Subject
from ._partition import Fields
from ._range import Objective
from ._runtime import Settings
from ._sizes import Bounds, Weights
from ._space import Space

__all__ = [
    "__version__",
    "cut_breakpoints",
    "ensure_memory",
    "fewest_clusters",
    "fewest_ranges",
    "image_graph",
    "max_split",
    "min_cut",
    "min_diameter",
    "min_range",
    "min_range_cut",
    "minimum_spanning_tree",
    "ordering",
    "pack_bins",
    "parametric_cut",
    "score",
    "split_ordering",
    "usable_cores",
]

__version__: str

_CutFields: TypeAlias = tuple[NDArray[np.uint32], list[float]]

def ensure_memory(bytes: int, work: str) -> None: ...
def usable_cores() -> int: ...
def minimum_spanning_tree(
    space: Space, settings: Settings
) -> tuple[NDArray[np.int64], NDArray[Any], int]: ...
def max_split(
    space: Space,
    n_clusters: int | None,
    max_clusters: int | None,
    weights: Weights | None,
    bounds: list[Bounds],
    settings: Settings,
) -> Fields: ...
def pack_bins(weights: Weights, capacity: float, method: str, settings: Settings) -> Fields: ...
def min_range(
    values: NDArray[Any], n_clusters: int, objective: Objective, bounds: Bounds, settings: Settings
) -> tuple[Fields, NDArray[np.uint64], NDArray[np.uint64]]: ...
def fewest_ranges(
    values: NDArray[Any], max_range: float, bounds: Bounds, settings: Settings
) -> Fields: ...
def min_cut(graph: Network, source: int, sink: int, settings: Settings) -> _CutFields: ...
def parametric_cut(
    graph: Network, arrays: list[NDArray[Any]], settings: Settings
) -> _CutFields: ...
def cut_breakpoints(
    graph: Network, arrays: list[NDArray[Any]], interval: list[float], settings: Settings
) -> tuple[NDArray[Any], _CutFields]: ...
def image_graph(
    image: NDArray[np.float64],
    shape: tuple[int, ...],
    connectivity: int,
    sigma: float | None,
    strength: float,
    settings: Settings,
) -> tuple[NDArray[np.int64], NDArray[np.float64]]: ...
def min_range_cut(
    values: NDArray[Any],
    graph: Network,
    n_clusters: int,
    norm: str | NDArray[np.float64] | None,
    seeds: NDArray[np.int64],
    settings: Settings,
) -> Fields: ...
def ordering(space: Space, method: str, settings: Settings) -> NDArray[np.int64]: ...
def split_ordering(
    objective: Subject,
    n_clusters: int,
    order: tuple[NDArray[np.int64] | None, bool],
    weights: Weights | None,
    bounds: Bounds,
    settings: Settings,
) -> Fields: ...
def score(objective: Subject, labels: NDArray[np.uint32], settings: Settings) -> float: ...
def min_diameter(
    space: Space,
    n_clusters: int,
    weights: Weights | None,
    bounds: Bounds,
    method: str,
    settings: Settings,
) -> Fields: ...
def fewest_clusters(
    space: Space, max_diameter: float, weights: Weights | None, bounds: Bounds, settings: Settings
) -> Fields: ...
