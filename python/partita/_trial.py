"""A quick test of a problem's limits, whatever its distances."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from . import _core
from ._inputs.space import rows_of
from ._runtime import Run

if TYPE_CHECKING:
    from ._records import MakeFolds, MaxSplit


def solve_apart(problem: MaxSplit | MakeFolds) -> None:
    """Raises what the solver would if all rows were infinitely far apart, with no time to search.

    That takes no pass over the pairs. Limits that such rows cannot meet, no rows can.
    """
    trial = problem.copy()
    trial["data"] = {
        "kind": "graph",
        "ends": np.empty(0, np.int64),
        "distances": np.empty(0),
        "n_rows": rows_of(problem["data"]),
    }
    trial["refine"] = False
    _core.solve(trial, Run(1, False, time_limit=0).settings())
