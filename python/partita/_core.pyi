from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._partition import Fields
from ._range import Objective
from ._runtime import Settings
from ._sizes import Bounds, Weights
from ._space import Space

__all__ = [
    "__version__",
    "ensure_memory",
    "fewest_ranges",
    "max_split",
    "min_range",
    "minimum_spanning_tree",
    "pack_bins",
    "usable_cores",
]

__version__: str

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
