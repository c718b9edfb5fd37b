"""The types of ``progress``, and a reporter that draws a tqdm bar."""

from __future__ import annotations

import atexit
import os
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from tqdm import tqdm

#: Called with the phase, the best objective so far and the bound; either may be None.
Reporter: TypeAlias = Callable[[str, float | None, float | None], object]
Progress: TypeAlias = bool | Reporter


class _Terminal:
    """Keeps daemon threads from drawing once Python begins to exit.

    Python aborts if it has ended a thread that holds the lock of a buffered ``sys.stderr``.
    """

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self._exiting_thread: int | None = None
        atexit.register(self._reserve)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._renew_lock)

    def is_open(self) -> bool:
        return self._exiting_thread in (None, threading.get_ident())

    def _reserve(self) -> None:
        self._exiting_thread = threading.get_ident()
        # This waits for a bar that is being drawn, but not for ever on a blocked stream.
        if self.lock.acquire(timeout=5):
            self.lock.release()

    def _renew_lock(self) -> None:
        self.lock = threading.RLock()


_TERMINAL = _Terminal()


class _Pace:
    """Tells the time that a pass has left from its pace since it was first seen."""

    def __init__(self, phase: str, share: float) -> None:
        self._phase = phase
        self._first_share = self._share = share
        self._first_time = time.monotonic()

    def continues(self, phase: str, share: float) -> bool:
        # Threads may report slightly out of order, but a new pass begins near zero.
        return phase == self._phase and share >= self._share / 2

    def seconds_left(self, share: float) -> float | None:
        self._share = share
        if share <= self._first_share:
            return None
        return (time.monotonic() - self._first_time) * (1 - share) / (share - self._first_share)


class Bar:
    """Shows the phase, the best value and the bound; or for a batch, how many problems are done.

    Unlike a caller's own reporter, it also takes the share that is done of a pass over all pairs.
    """

    def __init__(self, **options: Any) -> None:
        self._options = options
        self._bar: tqdm[Any] | None = None
        self._counts = False
        self._pace: _Pace | None = None

    def __call__(
        self, phase: str, best: float | None, bound: float | None, share: float | None = None
    ) -> None:
        with _TERMINAL.lock:
            if _TERMINAL.is_open():
                self._draw(phase, best, bound, share)

    def _draw(
        self, phase: str, best: float | None, bound: float | None, share: float | None
    ) -> None:
        if self._bar is None:
            from tqdm.auto import tqdm

            self._counts = phase == "problems"
            layout = None if self._counts else "{desc} [{elapsed}{postfix}]"
            total = bound if self._counts else None
            self._bar = tqdm(
                desc=phase, total=total, bar_format=layout, miniters=0, **self._options
            )
        if self._counts:
            self._bar.update((best or 0) - self._bar.n)
            return
        known = {"best": best, "bound": bound}.items()
        values = ", ".join(f"{name}={value:.6g}" for name, value in known if value is not None)
        if share is None or share == 1:
            self._pace = None
        else:
            if self._pace is None or not self._pace.continues(phase, share):
                self._pace = _Pace(phase, share)
            left = self._pace.seconds_left(share)
            phase += f" {int(100 * share)}%"
            phase += "" if left is None else f", {self._bar.format_interval(left)} left"
        self._bar.set_description_str(phase, refresh=False)
        self._bar.set_postfix_str(values, refresh=False)
        self._bar.update(0)

    def close(self) -> None:
        if self._bar is not None:
            with _TERMINAL.lock:
                # A disabled bar writes nothing, not even when it is collected.
                if not _TERMINAL.is_open():
                    self._bar.disable = True
                self._bar.close()


def report_share(reporter: Reporter | None, phase: str, share: float | None) -> None:
    """Reports a phase without an objective. Only a `Bar` is told the ``share`` that is done."""
    if type(reporter) is Bar:
        reporter(phase, None, None, share)
    elif reporter is not None:
        reporter(phase, None, None)
