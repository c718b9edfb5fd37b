from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._inputs.network import Network
from ._inputs.objectives import Subject
from ._inputs.space import Space
from ._runtime import Settings
from ._solvers._problem import Allowance, Problem

__all__ = [
    "__version__",
    "balance_classes",
    "cut_breakpoints",
    "ensure_memory",
    "image_graph",
    "min_cut",
    "minimum_spanning_tree",
    "nearest_outside",
    "ordering",
    "parametric_cut",
    "score",
    "solve",
    "solve_groups",
    "solve_many",
    "usable_cores",
    "widest_pair",
]

__version__: str

_CutFields: TypeAlias = tuple[NDArray[np.uint32], list[float]]

def ensure_memory(bytes: int, work: str) -> None: ...
def usable_cores() -> int: ...
def minimum_spanning_tree(
    space: Space, settings: Settings
) -> tuple[NDArray[np.int64], NDArray[Any], int]: ...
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
def ordering(space: Space, method: str, settings: Settings) -> NDArray[np.int64]: ...
def score(goal: Subject, labels: NDArray[np.uint32], settings: Settings) -> float: ...
def solve(description: Problem[Any], settings: Settings) -> Any: ...
def solve_many(
    descriptions: list[Problem[Any]],
    allowances: list[Allowance],
    goes_on: bool,
    chore: Callable[[], None],
    settings: Settings,
) -> list[Any]: ...
def solve_groups(
    description: Problem[Any], starts: NDArray[np.int64], allowance: Allowance, settings: Settings
) -> tuple[NDArray[np.int64], tuple[int, Exception] | None]: ...
def nearest_outside(
    space: Space, labels: NDArray[np.uint32], settings: Settings
) -> NDArray[np.float64]: ...
def balance_classes(
    space: Space,
    labels: NDArray[np.uint32],
    samples: NDArray[np.uint32],
    windows: list[tuple[int, int]],
    settings: Settings,
) -> NDArray[np.uint32]: ...
def widest_pair(
    space: Space, labels: NDArray[np.uint32], settings: Settings
) -> tuple[float, list[int]]: ...
def override_for_tests(
    *, work: int | None = None, deadline: int | None = None, lowering: int | None = None
) -> None: ...
