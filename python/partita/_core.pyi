from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._partition import Fields
from ._runtime import Settings
from ._sizes import Bounds, Weights
from ._space import Space

__all__ = [
    "__version__",
    "ensure_memory",
    "max_split",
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
    bounds: Bounds,
    settings: Settings,
) -> Fields: ...
def pack_bins(weights: Weights, capacity: float, method: str, settings: Settings) -> Fields: ...
