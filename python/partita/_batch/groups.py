"""Solves each group of a table on its own."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError, PartitaError
from .._inputs.places import is_longitude_first, is_spherical
from .._inputs.table import Table
from .._results.partition import Partition
from .._runtime import Run
from .outcomes import outcomes_of
from .registry import find_solver

#: The solvers for which the core can take each group's rows from one array.
_GROUPED_IN_CORE = ("max_split", "min_diameter", "fewest_clusters", "min_range", "pack_bins")


class Grouped:
    """One solver, applied to some columns in each group of a table."""

    def __init__(
        self, table: Table, function: object, columns: Any, weights: Any, options: dict[str, Any]
    ) -> None:
        self._table = table
        self._solver = find_solver(function)
        self._options = options = dict(options)
        self._executor = options.pop("executor", None)
        self._n_jobs = options.pop("n_jobs", None)
        self._progress = options.pop("progress", False)
        self._solver.ensure_known(options | ({} if weights is None else {"weights": weights}))
        self._solver.ensure_complete(options)
        names = table.names(columns)
        if is_spherical(options.get("metric")) and is_longitude_first(names):
            names.reverse()
        if not names or (len(names) > 1 and self._solver.data_name != "X"):
            wanted = "a column or more" if self._solver.data_name == "X" else "one column"
            raise InputError(f"{self._solver.name} takes {wanted}, not {names}")
        if weights is not None and len(table.names(weights)) != 1:
            raise InputError("weights must be the name of one column")
        #: The solver's first argument, for all groups one after another.
        self.data = table.matrix(names)
        #: Its other arguments that have an entry for each row, in the same order.
        self._by_row = (
            {}
            if weights is None
            else {"weights": table.column(table.names(weights)[0], is_weight=True)}
        )
        for name in ("groups", "stratify"):
            if options.get(name) is not None:
                self._by_row[name] = table.labels(options.pop(name), name)
        takes_times = self._solver.data_name != "X" or self._solver.name == "fewest_clusters"
        if self.data.dtype.kind in "mM" and not takes_times:
            self.data = self.data.view(np.int64)

    def results(self) -> list[Partition]:
        """Each group's result."""
        arrays = {self._solver.data_name: self.data} | self._by_row
        problems = [
            {name: array[start:end] for name, array in arrays.items()}
            for start, end in pairwise(self._table.starts.tolist())
        ]
        if len(problems) == 1 and self._executor is None:
            # The solver's own progress says more than a count of one.
            try:
                return [
                    self._solver.function(
                        **problems[0], **self._options, n_jobs=self._n_jobs, progress=self._progress
                    )
                ]
            except PartitaError as error:
                raise self._table.error_in_group(error, 0) from None
        outcomes = outcomes_of(
            self._solver.function,
            problems,
            self._options,
            self._executor,
            continue_on_error=False,
            n_jobs=self._n_jobs,
            progress=self._progress,
        )
        if outcomes and isinstance(outcomes[-1], Exception):
            raise self._table.error_in_group(outcomes[-1], len(outcomes) - 1)
        return [outcome for outcome in outcomes if isinstance(outcome, Partition)]

    def labels(self) -> NDArray[np.int64]:
        """Each row's label, without the cost of a result for each group where that can be."""
        labels = self._labels_from_core() if self._can_group_in_core() else None
        if labels is None:
            labels = np.concatenate(
                [np.empty(0, np.int64), *(each.labels for each in self.results())]
            )
        return self._table.in_frame_order(labels)

    def _can_group_in_core(self) -> bool:
        options = self._solver.defaults | self._options
        return (
            self._solver.name in _GROUPED_IN_CORE
            and self._executor is None
            and len(self._table.starts) > 2
            and type(options.get("random_state", 0)) is int
            and options.get("metric") != "precomputed"
            and not any(map(callable, self._options.values()))
        )

    def _labels_from_core(self) -> NDArray[np.int64] | None:
        prepared = self._solver.prepare(self._options | self._by_row)
        try:
            problem = prepared.describe(self.data, None)
        except InputError:
            # What fails for the whole table may hold in each group. If not, solving
            # the groups one by one lets the error name its group.
            return None
        starts = self._table.starts
        with Run(self._n_jobs, self._progress) as run:
            settings = run.batch_settings(0, len(starts) - 1, is_last=True)
            answer = _core.solve_groups(problem, starts, prepared.search_settings(), settings)
        if (failure := answer["failure"]) is not None:
            raise self._table.error_in_group(failure["error"], failure["group"])
        return answer["labels"]
