from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ._records import (
    Answer,
    BlockPlan,
    Breakpoints,
    CutSeries,
    EdgeList,
    GroupLabels,
    MakeFolds,
    Network,
    ObjectiveInput,
    Pair,
    Problem,
    SearchSettings,
    Settings,
    Space,
    Terminals,
)

__all__ = [
    "__version__",
    "close_pairs",
    "cut_breakpoints",
    "ensure_memory",
    "image_graph",
    "merge_near_pairs",
    "min_cut",
    "minimum_spanning_tree",
    "near_pairs",
    "nearest_outside",
    "number_names",
    "ordering",
    "override_for_tests",
    "pairs_for_folds",
    "parametric_cut",
    "plan_blocks",
    "score",
    "solve",
    "solve_groups",
    "solve_many",
    "stages_for_tests",
    "usable_cores",
    "widest_pair",
]

__version__: str

def ensure_memory(bytes: int, work: str) -> None: ...
def usable_cores() -> int: ...
def minimum_spanning_tree(space: Space, settings: Settings) -> EdgeList: ...
def plan_blocks(space: Space, settings: Settings) -> BlockPlan | None: ...
def near_pairs(space: Space, n_neighbours: int, settings: Settings) -> EdgeList: ...
def merge_near_pairs(pairs: EdgeList, n_neighbours: int, settings: Settings) -> EdgeList: ...
def close_pairs(space: Space, below: float, settings: Settings) -> EdgeList | None: ...
def pairs_for_folds(problem: MakeFolds) -> tuple[bool, float]: ...
def min_cut(graph: Network, source: int, sink: int, settings: Settings) -> CutSeries: ...
def parametric_cut(graph: Network, terminals: Terminals, settings: Settings) -> CutSeries: ...
def cut_breakpoints(
    graph: Network, terminals: Terminals, interval: list[float], settings: Settings
) -> Breakpoints: ...
def image_graph(
    image: NDArray[np.float64],
    shape: tuple[int, ...],
    connectivity: int,
    sigma: float | None,
    strength: float,
    settings: Settings,
) -> EdgeList: ...
def number_names(hashes: list[NDArray[np.uint64]]) -> NDArray[np.uint32]: ...
def ordering(space: Space, method: str, settings: Settings) -> NDArray[np.int64]: ...
def score(objective: ObjectiveInput, labels: NDArray[np.uint32], settings: Settings) -> float: ...
def solve(problem: Problem, settings: Settings) -> Answer: ...
def solve_many(
    problems: list[Problem],
    searches: list[SearchSettings],
    continue_on_error: bool,
    while_solving: Callable[[], None],
    settings: Settings,
) -> list[Answer | BaseException]: ...
def solve_groups(
    problem: Problem, starts: NDArray[np.int64], search: SearchSettings, settings: Settings
) -> GroupLabels: ...
def nearest_outside(
    space: Space, labels: NDArray[np.uint32], settings: Settings
) -> NDArray[np.float64]: ...
def widest_pair(space: Space, labels: NDArray[np.uint32], settings: Settings) -> Pair: ...
def override_for_tests(
    *,
    work: int | None = None,
    deadline: int | None = None,
    lowering: int | None = None,
    without: Sequence[str] | None = None,
) -> None: ...
def stages_for_tests() -> list[str]: ...
