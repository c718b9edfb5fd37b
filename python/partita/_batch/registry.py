"""The solvers as a table, for callers that hold arguments by name."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from .._inputs.arrays import amount
from .._results.partition import Partition
from .._runtime import RandomState, check_seed
from .._solvers import (
    fewest_clusters,
    make_folds,
    max_split,
    min_diameter,
    min_range,
    min_range_cut,
    pack_bins,
    split_ordering,
)

if TYPE_CHECKING:
    from .._records import Describer, SearchSettings


class Prepared:
    """A solver with all its arguments but the first."""

    def __init__(
        self, describe: Describer, time_limit: float | None, random_state: RandomState
    ) -> None:
        self.describe = describe
        self._time_limit = time_limit
        self._random_state = random_state
        is_fixed = type(random_state) is int and random_state >= 0
        #: The settings that all problems share, if the seed is fixed.
        self.fixed_search = self.search_settings() if is_fixed else None

    def search_settings(self) -> SearchSettings:
        """The settings for one problem. A generator gives each call another seed."""
        return {"time_limit": self._time_limit, "seed": check_seed(self._random_state)}


class Solver:
    def __init__(
        self, function: Callable[..., Partition], prepare: Callable[..., Describer]
    ) -> None:
        self.function = function
        self.name = function.__name__
        self._prepare = prepare
        first, *others = inspect.signature(function).parameters.values()
        #: The name of the first argument, which holds the data.
        self.data_name = first.name
        self.defaults = {other.name: other.default for other in others}
        del self.defaults["n_jobs"], self.defaults["progress"]
        # In a batch, an executor gets whole problems.
        self.defaults.pop("executor", None)

    def ensure_known(self, options: Mapping[Any, Any]) -> None:
        if unknown := [name for name in options if name not in self.defaults]:
            known = ", ".join([self.data_name, *self.defaults])
            raise InputError(f"{unknown[0]!r} is no option of {self.name} here; it takes {known}")

    def ensure_complete(self, options: Mapping[str, Any]) -> None:
        for name, default in self.defaults.items():
            if default is inspect.Parameter.empty and name not in options:
                raise InputError(f"{self.name} needs {name}")

    def prepare(self, options: Mapping[str, Any]) -> Prepared:
        """Checks all arguments but the first."""
        self.ensure_known(options)
        self.ensure_complete(options)
        arguments = {**self.defaults, **options}
        time_limit = arguments.pop("time_limit", None)
        time_limit = None if time_limit is None else amount(time_limit, "time_limit")
        random_state = arguments.pop("random_state", 0)
        return Prepared(self._prepare(**arguments), time_limit, random_state)


_SOLVERS = [
    Solver(max_split.max_split, max_split.prepare),
    Solver(make_folds.make_folds, make_folds.prepare),
    Solver(min_diameter.min_diameter, min_diameter.prepare),
    Solver(fewest_clusters.fewest_clusters, fewest_clusters.prepare),
    Solver(split_ordering.split_ordering, split_ordering.prepare),
    Solver(min_range.min_range, min_range.prepare),
    Solver(min_range_cut.min_range_cut, min_range_cut.prepare),
    Solver(pack_bins.pack_bins, pack_bins.prepare),
]


def find_solver(function: object) -> Solver:
    for solver in _SOLVERS:
        if solver.function is function:
            return solver
    names = ", ".join(solver.name for solver in _SOLVERS)
    raise InputError(f"solver must be one of partita's own functions {names}, not {function!r}")
