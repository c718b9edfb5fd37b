"""The value of any labels under a named objective."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._inputs.labels import check_labels
from .._inputs.objectives import Name, check_named
from .._inputs.space import Metric
from .._runtime import Run
from ._advice import advising


def score(X: Any, labels: ArrayLike, objective: Name, *, metric: Metric = "euclidean") -> float:
    """The value of any ``labels`` under a named objective of `split_ordering`.

    Every distinct label is a cluster, -1 included. Distances are pruned where that is safe, so in
    a few dimensions the cost is about that of a sort.

    Examples
    --------
    >>> from partita import score
    >>> score([[0, 0], [3, 4], [10, 0]], ["a", "a", "b"], "max_diameter")
    5.0
    """
    with Run(None, False) as run:
        objective_input = check_named(X, objective, metric, None)
        with advising(objective):
            return float(_core.score(objective_input, check_labels(labels), run.settings()))
