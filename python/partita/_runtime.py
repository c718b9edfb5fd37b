"""Checks of ``n_jobs``, ``progress``, ``time_limit`` and ``random_state``."""

from __future__ import annotations

import os
import time
from functools import lru_cache
from typing import TYPE_CHECKING, Protocol, Self, TypeAlias

import numpy as np

from . import _core
from ._errors import InputError
from ._inputs.arrays import amount, integer
from ._progress import Bar, Progress, Reporter

if TYPE_CHECKING:
    from ._records import Settings


class Generator(Protocol):
    """A NumPy generator of either kind. Naming those would import ``numpy.random``."""

    def bytes(self, length: int, /) -> bytes: ...


RandomState: TypeAlias = int | Generator | None

_MOST_THREADS = 1024


class Run:
    """The clock, the threads and the progress bar of one call."""

    def __init__(
        self,
        n_jobs: int | None,
        progress: Progress,
        time_limit: float | None = None,
        random_state: RandomState = 0,
    ) -> None:
        self._deadline = None
        if time_limit is not None:
            self._deadline = time.monotonic() + amount(time_limit, "time_limit")
        self.n_jobs = n_jobs
        self.threads = _threads(n_jobs)
        self._seed = check_seed(random_state)
        self._bar: Bar | None = None
        self.reporter: Reporter | None
        if callable(progress):
            self.reporter = progress
        elif progress is None or isinstance(progress, bool | np.bool_):
            self.reporter = self._bar = Bar() if progress else None
        else:
            raise InputError(f"progress must be True, False or a callable, not {progress!r}")

    def settings(self) -> Settings:
        left = None if self._deadline is None else self._deadline - time.monotonic()
        return {
            "threads": self.threads,
            "time_limit": left,
            "seed": self._seed,
            "progress": self.reporter,
            "reports_share": type(self.reporter) is Bar,
        }

    def batch_settings(self, solved: int, total: int | None, *, is_last: bool = False) -> Settings:
        """The settings for a chunk of a batch, whose progress counts on from ``solved`` problems.

        Only a chunk that ``is_last`` reports the end of the call.
        """
        reporter = self.reporter
        if reporter is None:
            return self.settings()

        def report(phase: str, done: float | None, _: float | None) -> None:
            reporter(phase if is_last else "problems", solved + int(done or 0), total)

        report("problems", 0, None)
        return {
            "threads": self.threads,
            "time_limit": None,
            "seed": 0,
            "progress": report,
            "reports_share": False,
        }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()


@lru_cache(maxsize=1)
def _usable_cores(affinity: int, second: int) -> int:
    """The arguments only renew the cache, since both the affinity and a CPU quota can change.

    Reading a container's quota takes longer than solving a small problem.
    """
    return _core.usable_cores()


def _threads(n_jobs: int | None) -> int:
    if n_jobs is not None:
        n_jobs = integer(n_jobs, "n_jobs")
        if n_jobs == 0:
            raise InputError("n_jobs=0 has no meaning; use 1 for one thread or -1 for all cores")
        if n_jobs > 0:
            return min(n_jobs, _MOST_THREADS)
    affinity = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 0
    cores = _usable_cores(affinity, int(time.monotonic()))
    if n_jobs is not None:
        return max(1, cores + 1 + n_jobs)
    if cap := os.environ.get("PARTITA_NUM_THREADS", "").strip():
        if not cap.isdecimal() or int(cap) == 0:
            raise InputError(f"PARTITA_NUM_THREADS={cap!r} must be a positive integer")
        return min(cores, int(cap))
    # OpenMP allows a list, one count for each level. A malformed value is not ours to refuse.
    shared = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return min(cores, int(shared) or cores) if shared.isdecimal() else cores


def check_seed(random_state: RandomState) -> int:
    if type(random_state) is int and 0 <= random_state < 2**64:
        return random_state
    if random_state is None:
        return int.from_bytes(os.urandom(8))
    if hasattr(random_state, "bytes"):
        return int.from_bytes(random_state.bytes(8))
    seed = integer(random_state, "random_state")
    if seed < 0:
        raise InputError(f"random_state={seed} must not be negative")
    return seed % 2**64
