"""Finds the pair of rows that sets a diameter or a split."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError
from .._inputs.arrays import flat
from .._inputs.precomputed import is_precomputed
from .._inputs.scale import in_steps
from .._inputs.space import Metric, check_space, latitude_first
from .._results.folds import Folds
from .._results.partition import Partition
from .._runtime import Run
from .._solvers.minimum_spanning_tree import minimum_spanning_tree
from .._solvers.nearest_outside import nearest_outside

#: Tried in turn when neither the caller nor the result names a metric of coordinates.
_METRICS = (
    "euclidean",
    "great_circle",
    "haversine",
    "manhattan",
    "chebyshev",
    "sqeuclidean",
    "cosine",
    "correlation",
    "jaccard",
    "hamming",
)


class MarkedPair(NamedTuple):
    caption: str
    rows: list[int]


def marked_pair(
    X: Any, points: NDArray[Any], result: Partition, metric: Metric | None
) -> tuple[MarkedPair | None, Metric | None]:
    """The pair to mark, if any gives the objective, and the metric. ``points`` is ``X`` as read."""

    def under(metric: Metric) -> MarkedPair | None:
        rows = latitude_first(points, X, metric)
        if isinstance(result, Folds):
            return _closest(rows, result, metric, result.split)
        return _widest(rows, result, metric) or _closest(rows, result, metric, result.objective)

    if metric is not None:
        return under(metric), metric
    if result.metric is not None and not is_precomputed(result.metric):
        # The caller may draw other coordinates than were clustered, such as an embedding.
        with suppress(InputError):
            return under(result.metric), result.metric
    for name in _METRICS:
        try:
            if pair := under(name):
                return pair, name
        except InputError:
            if name == _METRICS[0]:
                raise
    return None, None


def _widest(points: NDArray[Any], result: Partition, metric: Metric) -> MarkedPair | None:
    steps, scale = in_steps(points, metric)
    widest = _core.widest_pair(
        check_space(steps, metric, None),
        flat(result.labels, np.uint32),
        Run(None, False).settings(),
    )
    if scale is not None:
        widest["distance"] = scale.distance(widest["distance"])
    is_count = isinstance(result.objective, int)
    if is_count or widest["distance"] == result.objective:
        return MarkedPair(f"widest pair: {widest['distance']:.6g}", widest["rows"])
    return None


def _closest(
    points: NDArray[Any], result: Partition, metric: Metric, split: float
) -> MarkedPair | None:
    distances = nearest_outside(points, result, metric=metric)
    if distances.min() != split or split == np.inf:
        return None
    # The closest pair between two clusters is an edge of the tree of any rows that include it.
    rows = np.flatnonzero(distances == split)
    edges = rows[minimum_spanning_tree(points[rows], metric=metric).edges]
    first = np.not_equal(*result.labels[edges.T]).argmax()
    return MarkedPair(f"closest pair: {split:.6g}", edges[first].tolist())
