"""The records that pass between Python and the extension, `partita._core`.

A record is a dict with fixed keys, which costs little more than a tuple. Each has a struct with
the same fields in ``rust/bindings``. Arrays are flat and in C order. Only type checkers import
this module.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from ._progress import Reporter

#: The types of coordinates and distances that the core reads in place.
Numbers: TypeAlias = NDArray[
    np.float64 | np.float32 | np.int32 | np.int16 | np.uint16 | np.int8 | np.uint8
]
Values: TypeAlias = NDArray[np.float64 | np.int64 | np.uint64]
Weights: TypeAlias = NDArray[np.float64 | np.uint64]
#: A norm's name, or its value for each count from 1 on.
NormValues: TypeAlias = str | NDArray[np.float64]


# Settings


class SearchSettings(TypedDict):
    """What each problem of a batch has for itself."""

    #: Seconds from the start of the search, or None for the work budget.
    time_limit: float | None
    seed: int


class Settings(SearchSettings):
    """How one call runs."""

    threads: int
    progress: Reporter | None
    #: Whether ``progress`` takes the share of a pass that is done as a fourth argument.
    reports_share: bool


class Bounds(TypedDict):
    min_size: float | None
    max_size: float | None


# The kinds of ``X``


class DenseRows(TypedDict):
    kind: Literal["dense"]
    numbers: Numbers
    n_columns: int
    metric: str


class BitRows(TypedDict):
    """Rows of ``n_bytes`` each, which hold ``n_bits`` bits in any order and zeros for the rest."""

    kind: Literal["bits"]
    packed: NDArray[np.uint8]
    n_bytes: int
    n_bits: int
    metric: str


class SparseRows(TypedDict):
    """Rows in the CSR format."""

    kind: Literal["sparse"]
    starts: NDArray[np.int64]
    columns: NDArray[np.uint32]
    numbers: NDArray[np.float64]
    n_columns: int
    metric: str


class DistanceMatrix(TypedDict):
    kind: Literal["matrix"]
    distances: Numbers
    n_rows: int
    condensed: bool


class DistanceGraph(TypedDict):
    """Distances for some pairs only."""

    kind: Literal["graph"]
    #: The two rows of each pair in turn.
    ends: NDArray[np.int64]
    distances: NDArray[np.float64]
    n_rows: int


class SearchedRows(TypedDict):
    """Rows whose passes over all pairs were made on an executor."""

    kind: Literal["searched"]
    space: FeatureRows
    n_rows: int
    #: The pairs of the spanning tree, and of each row with its nearest rows.
    near: EdgeList
    #: All pairs that are nearer than ``below``, if they were listed.
    close: EdgeList | None
    below: float


FeatureRows: TypeAlias = DenseRows | BitRows | SparseRows
Space: TypeAlias = FeatureRows | DistanceMatrix | DistanceGraph | SearchedRows


class Network(TypedDict):
    """A graph of capacities or of similarities."""

    #: The two ends of each edge in turn.
    ends: NDArray[np.int64]
    weights: Weights
    n_vertices: int
    directed: bool


# The objectives of `split_ordering` and `score`, with what they measure


class OfDistances(TypedDict):
    kind: Literal["distances"]
    name: str
    space: Space


class OfNets(TypedDict):
    kind: Literal["nets"]
    name: str
    n_vertices: int
    #: Net ``i`` is ``pins[starts[i] : starts[i + 1]]``.
    starts: NDArray[np.int64]
    pins: NDArray[np.int64]
    net_weights: Weights


class OfLoads(TypedDict):
    kind: Literal["loads"]
    loads: Values


class CostFunction(TypedDict):
    kind: Literal["function"]
    n_rows: int
    cost: Callable[[NDArray[np.int64]], float]
    combine: str


ObjectiveInput: TypeAlias = OfDistances | OfNets | OfLoads | CostFunction


# Problems. In each, ``data`` is the solver's first argument.


class _Problem(TypedDict):
    """The core reads none of these."""

    #: Makes the caller's `Partition` of the core's answer.
    to_result: Callable[[Answer], Any]
    #: The metric's name, for the result.
    metric: NotRequired[str | None]
    #: Where distances go to the core in steps, this words one in the caller's unit.
    distance_text: NotRequired[Callable[[float], str]]


class MaxSplit(_Problem):
    solver: Literal["max_split"]
    data: Space
    n_clusters: int | None
    max_clusters: int | None
    weights: Weights | None
    #: One entry for all clusters, or one for each.
    bounds: list[Bounds]
    refine: bool


class MakeFolds(_Problem):
    solver: Literal["make_folds"]
    data: Space
    weights: Weights | None
    shares: list[float]
    balance: float
    groups: NDArray[np.uint32] | None
    classes: NDArray[np.uint32] | None
    class_balance: float | None
    min_split: float | None
    leak_below: float | None
    refine: bool


class MinDiameter(_Problem):
    solver: Literal["min_diameter"]
    data: Space
    n_clusters: int
    weights: Weights | None
    bounds: Bounds
    method: str
    refine: bool


class FewestClusters(_Problem):
    solver: Literal["fewest_clusters"]
    data: Space
    max_diameter: float
    weights: Weights | None
    bounds: Bounds
    refine: bool


class FewestRanges(_Problem):
    """`fewest_clusters` for values without weights."""

    solver: Literal["fewest_ranges"]
    data: Values
    max_range: float
    bounds: Bounds
    refine: bool


class MinRange(_Problem):
    solver: Literal["min_range"]
    data: Values
    n_clusters: int
    objective: str
    norm: NormValues | None
    gamma: float | None
    bounds: Bounds


class MinRangeCut(_Problem):
    solver: Literal["min_range_cut"]
    data: Values
    graph: Network
    n_clusters: int
    #: None unless the ranges are normalized.
    norm: NormValues | None
    #: Empty if no vertex is pinned.
    seeds: NDArray[np.int64]


class PackBins(_Problem):
    solver: Literal["pack_bins"]
    data: Weights
    capacity: float
    method: str


class SplitOrdering(_Problem):
    solver: Literal["split_ordering"]
    data: ObjectiveInput
    n_clusters: int
    order: NDArray[np.int64] | None
    cyclic: bool
    weights: Weights | None
    bounds: Bounds


Problem: TypeAlias = (
    MaxSplit
    | MakeFolds
    | MinDiameter
    | FewestClusters
    | FewestRanges
    | MinRange
    | MinRangeCut
    | PackBins
    | SplitOrdering
)
#: Checks a solver's first argument. Each solver's ``prepare`` makes one from the other arguments.
Describer: TypeAlias = Callable[[Any, Reporter | None], Problem]


class Terminals(TypedDict):
    """Each vertex's capacities in a cut: all int64, or all float64.

    Without slopes, ``source`` and ``sink`` hold one row a step.
    """

    source: NDArray[np.int64 | np.float64]
    sink: NDArray[np.int64 | np.float64]
    source_slope: NDArray[np.int64 | np.float64] | None
    sink_slope: NDArray[np.int64 | np.float64] | None
    parameters: NDArray[np.int64 | np.float64] | None


# Answers


class Answer(TypedDict):
    """The fields of a `Partition`, with read-only arrays."""

    labels: NDArray[np.int64]
    #: A list if a size is beyond int64.
    sizes: NDArray[np.int64 | np.float64] | list[int]
    objective: float
    bound: float
    #: Python adds this.
    metric: NotRequired[str | None]


class RangeAnswer(Answer):
    """With each cluster's least and greatest value, as the bits of the values' own type."""

    low: NDArray[np.uint64]
    high: NDArray[np.uint64]


class GroupFailure(TypedDict):
    group: int
    error: Exception


class GroupLabels(TypedDict):
    labels: NDArray[np.int64]
    #: The first group that failed.
    failure: GroupFailure | None


class EdgeList(TypedDict):
    #: The two ends of each edge in turn.
    ends: NDArray[np.int64]
    weights: NDArray[np.float64]
    n_vertices: int


class BlockPlan(TypedDict):
    """How to share a pass over all pairs."""

    #: The rows whose pairs the spanning tree needs, ascending.
    rows: NDArray[np.uint32]
    #: The edges that join all other rows to an equal one of those.
    repeats: EdgeList
    #: How many nearest rows of each row refinement wants.
    n_neighbours: int
    #: The most pairs below a threshold that a solver lists.
    most_close_pairs: int


class CutSeries(TypedDict):
    #: Each vertex's first step on the source side.
    entries: NDArray[np.uint32]
    values: list[float]


class Breakpoints(TypedDict):
    parameters: NDArray[np.float64]
    cuts: CutSeries


class Pair(TypedDict):
    distance: float
    rows: list[int]
