"""Checks of an ``objective`` together with the ``X`` that it measures."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._progress import Reporter
from .arrays import as_array, is_real, is_sequence, unwrapped
from .hypergraph import Hypergraph
from .precomputed import condensed_rows, is_precomputed
from .sizes import check_weights
from .space import Metric, check_complete_space, count_rows, is_named
from .values import check_values

if TYPE_CHECKING:
    from .._records import ObjectiveInput

Name: TypeAlias = Literal[
    "max_diameter", "sum_diameters", "split", "cut", "scaled_cost", "absorption", "max_sum"
]
ClusterCost: TypeAlias = Callable[[NDArray[np.int64]], float]

_OF_DISTANCES = ("max_diameter", "sum_diameters", "split")
_OF_NETS = ("cut", "scaled_cost", "absorption")


def is_of_distances(objective: object) -> bool:
    return isinstance(objective, str) and objective in _OF_DISTANCES


def check_named(X: Any, name: Any, metric: Metric, reporter: Reporter | None) -> ObjectiveInput:
    names = (*_OF_DISTANCES, *_OF_NETS, "max_sum")
    if not isinstance(name, str) or name not in names:
        raise InputError(f"objective={name!r} is unknown; use one of {', '.join(names)}")
    if isinstance(X, Hypergraph):
        if name not in _OF_NETS:
            raise InputError(
                f"X is a Hypergraph, so objective must be one of {', '.join(_OF_NETS)}"
            )
        return {
            "kind": "nets",
            "name": name,
            "n_vertices": X.n_vertices,
            "starts": X._starts,
            "pins": X._pins,
            "net_weights": check_weights(X.net_weights),
        }
    if name in _OF_NETS:
        raise InputError(f"objective={name!r} needs a Hypergraph as X")
    if name in _OF_DISTANCES:
        return {
            "kind": "distances",
            "name": name,
            "space": check_complete_space(X, metric, reporter),
        }
    if not is_named(metric, "euclidean"):
        raise InputError('objective="max_sum" takes loads as X, and no metric')
    loads = check_values(X, "X")
    if loads.dtype.kind == "M":
        raise InputError("X holds dates, which cannot be added; loads are numbers or timedeltas")
    return {"kind": "loads", "loads": loads.wide}


def check_function(X: Any, function: ClusterCost, combine: str, metric: Metric) -> ObjectiveInput:
    def cost(rows: NDArray[np.int64]) -> float:
        value = unwrapped(function(rows))
        if not is_real(value) or math.inf > abs(value) > np.finfo(float).max.item():
            raise InputError(f"objective gave {value!r}, but must give a float64")
        return float(value)

    rows = X.n_vertices if isinstance(X, Hypergraph) else count_rows(X)
    if is_precomputed(metric) and is_sequence(X):
        X = as_array(X, "X")
    is_condensed = is_precomputed(metric) and np.ndim(X) == 1
    n_rows = condensed_rows(rows) if is_condensed else rows
    return {"kind": "function", "n_rows": n_rows, "cost": cost, "combine": combine}
