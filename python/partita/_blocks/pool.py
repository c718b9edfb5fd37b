"""Runs one task for each block on an executor, in memory linear in the rows."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, Future
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._executors import abandon, error_of, has_ended, submit
from .._progress import report_share
from .._runtime import Run
from .layout import Layout
from .tasks import block_of

if TYPE_CHECKING:
    from .._records import FeatureRows

_Result = TypeVar("_Result")

#: The blocks that are under way together hold at most this many copies of all rows.
_COPIES_UNDER_WAY = 4


class Pool(NamedTuple):
    """An executor, with the rows whose pairs it measures."""

    executor: Executor
    space: FeatureRows
    run: Run

    def complete(
        self,
        phase: str,
        rows: NDArray[np.int64],
        task: Callable[..., _Result | None],
        argument: Callable[[NDArray[np.int64]], Any],
        collect: Callable[[NDArray[np.int64], _Result], bool],
    ) -> bool:
        """Gives ``collect`` each block of the ``rows`` with its result, as the results come.

        The ``task`` gets a block, ``n_jobs`` and the ``argument`` for that block. The pass is given
        up, and the result is False, if a task returns None or ``collect`` returns False.
        """
        layout = Layout(rows)
        blocks = (block for block in layout if len(block) > 1)
        pending: dict[Future[_Result | None], NDArray[np.int64]] = {}
        collected = 0
        error = None
        try:
            while True:
                report_share(self.run.reporter, phase, collected / len(layout))
                for block in islice(blocks, _COPIES_UNDER_WAY * layout.order - len(pending)):
                    arguments = block_of(self.space, block), self.run.n_jobs, argument(block)
                    pending[submit(self.executor, task, *arguments)] = block
                if not pending:
                    return True
                # Any task may end first, and so make room for the next.
                future = next((each for each in pending if each.done()), next(iter(pending)))
                if not has_ended(future, 0.02):
                    continue
                error = error_of(future, "a block of the pass over all pairs")
                # All rows were checked, so a distance has overflowed. Only a pass over all rows can
                # tell whether that matters, and name the rows.
                if isinstance(error, InputError):
                    return False
                if error is not None:
                    raise error
                result = future.result()
                if result is None or not collect(pending.pop(future), result):
                    return False
                collected += 1
        finally:
            abandon(pending, error)
