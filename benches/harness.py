"""What the benchmarks share: timing, memory and table output."""

import os
import platform
import signal
import time
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path

import numpy as np

import partita


def race(*calls: Callable[[], object], rounds: int = 3) -> list[float]:
    """The best time of each call. They take turns, so that noise hits all alike."""
    best = [float("inf")] * len(calls)
    for turn in range(rounds):
        for index, call in enumerate(calls):
            # One run of a slow call is steady enough.
            if turn == 0 or best[index] < 10:
                start = time.perf_counter()
                call()
                best[index] = min(best[index], time.perf_counter() - start)
    return best


def watched(call: Callable[[], object]) -> tuple[object, float, float]:
    """The result, the time, and the longest stretch in which no signal handler could run."""
    moments = [time.perf_counter()]
    signal.signal(signal.SIGALRM, lambda *_: moments.append(time.perf_counter()))
    signal.setitimer(signal.ITIMER_REAL, 0.005, 0.005)
    try:
        result = call()
    except partita.PartitaError as error:
        result = error
    signal.setitimer(signal.ITIMER_REAL, 0)
    moments.append(time.perf_counter())
    return result, moments[-1] - moments[0], np.diff(moments).max()


def peak_memory(call: Callable[[], object]) -> int:
    """Bytes by which ``call`` raises the resident size of this process, on Linux.

    Freed memory that the allocator kept hides a rise, so measure in a fresh process.
    """

    def read(field: str) -> int:
        lines = Path("/proc/self/status").read_text().splitlines()
        return next(1024 * int(line.split()[1]) for line in lines if line.startswith(field))

    Path("/proc/self/clear_refs").write_text("5")
    before = read("VmRSS")
    call()
    return read("VmHWM") - before


def describe(*packages: str) -> None:
    versions = ", ".join(f"{name} {version(name)}" for name in ("partita", "numpy", *packages))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(versions)


def header(*titles: str) -> None:
    print()
    row(titles)
    print("|" + "---|" * len(titles))


def row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
