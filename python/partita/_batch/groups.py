"""Solves each group of a table on its own."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError, PartitaError
from .._inputs.fingerprints import SparseBits
from .._inputs.labels import NamedClasses
from .._inputs.places import is_longitude_first, is_spherical, warn_of_x_first
from .._inputs.precomputed import is_precomputed
from .._inputs.scale import measures_differences
from .._inputs.table import Table
from .._results.partition import Partition
from .._runtime import Run
from .._solvers._problem import with_advice
from .outcomes import outcomes_of
from .registry import find_solver

#: The solvers for which the core can take each group's rows from one array.
_GROUPED_IN_CORE = ("max_split", "min_diameter", "fewest_clusters", "min_range", "pack_bins")
_LIMITED_BY_TIMEDELTAS = ("fewest_clusters", "make_folds")


class Grouped:
    """One solver, applied to some columns in each group of a table."""

    def __init__(
        self,
        table: Table,
        function: object,
        columns: Any,
        weights: Any,
        options: dict[str, Any],
        parts: list[Any] | None = None,
    ) -> None:
        """In place of ``columns``, ``parts`` may give each group's first argument."""
        self._parts = parts
        self._table = table
        self._solver = find_solver(function)
        self._options = options = dict(options)
        self._executor = options.pop("executor", None)
        self._n_jobs = options.pop("n_jobs", None)
        self._progress = options.pop("progress", False)
        self._solver.ensure_known(options | ({} if weights is None else {"weights": weights}))
        self._solver.ensure_complete(options)
        if weights is not None and len(table.names(weights)) != 1:
            raise InputError("weights must be the name of one column")
        #: The solver's first argument, for all groups one after another.
        self.data: Any = self._read(columns) if parts is None else None
        #: Its other arguments that have an entry for each row, in the same order.
        self._by_row: dict[str, Any] = (
            {}
            if weights is None
            else {"weights": table.column(table.names(weights)[0], is_weight=True)}
        )
        for name in ("groups", "stratify"):
            if options.get(name) is not None:
                self._by_row[name] = table.labels(options.pop(name), name)
        if "stratify" in self._by_row:
            self._by_row["stratify"] = NamedClasses(self._by_row["stratify"])

    def _read(self, columns: Any) -> Any:
        solver = self._solver
        names = self._table.names(columns)
        metric = self._options.get("metric", "euclidean")
        warn_of_x_first(names, metric)
        if is_spherical(metric) and is_longitude_first(names):
            names.reverse()
        if not names or (len(names) > 1 and solver.data_name != "X"):
            wanted = "a column or more" if solver.data_name == "X" else "one column"
            raise InputError(f"{solver.name} takes {wanted}, not {names}")
        data = self._table.matrix(names, takes_objects=callable(metric))
        takes_times = solver.data_name != "X" or solver.name in _LIMITED_BY_TIMEDELTAS
        takes_times |= measures_differences(metric) and solver.name != "split_ordering"
        has_times = isinstance(data, np.ndarray) and data.dtype.kind in "mM"
        return data.view(np.int64) if has_times and not takes_times else data

    def results(self) -> list[Partition]:
        """Each group's result."""
        spans = list(pairwise(self._table.starts.tolist()))
        parts = self._parts or [self.data[start:end] for start, end in spans]
        problems = [
            {self._solver.data_name: part}
            | {name: array[start:end] for name, array in self._by_row.items()}
            for part, (start, end) in zip(parts, spans, strict=True)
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
            and not isinstance(self.data, SparseBits)
            and len(self._table.starts) > 2
            and type(options.get("random_state", 0)) is int
            and not is_precomputed(options.get("metric"))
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
            raise self._table.error_in_group(
                with_advice(failure["error"], problem), failure["group"]
            )
        return answer["labels"]
