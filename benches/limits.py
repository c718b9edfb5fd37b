"""Whether deadlines, Ctrl-C, thread counts and memory caps hold, also at ten times the usual size.

Each call runs in a process of its own, on Linux.
"""

import argparse
import os
import pickle
import resource
import time
from collections.abc import Callable, Iterator
from functools import partial
from inspect import signature
from pathlib import Path

import numpy as np

import partita
from harness import describe, header, peak_memory, row, watched
from inputs import clustered, low_rank_embeddings, uniform

#: The seconds that a search is given beyond the work that always runs to its end.
SEARCH_SECONDS = 1


def calls(scale: int) -> Iterator[tuple[str, partial]]:
    rng, rows = np.random.default_rng(0), 100_000 * scale
    plane, name = uniform(rows, 2), f"{rows:,} x 2"
    spacing = rows**-0.5
    folds = partial(partita.make_folds, plane)
    yield f"folds, {name}", folds
    yield f"folds of groups, {name}", partial(folds, groups=rng.integers(rows // 2, size=rows))
    many = {"parts": 50, "stratify": rng.integers(50, size=rows), "class_balance": 0.1}
    yield f"50 folds of 50 classes, {name}", partial(folds, **many)
    yield f"folds with `leak_below`, {name}", partial(folds, leak_below=2 * spacing)
    yield f"folds with `min_split`, {name}", partial(folds, min_split=2 * spacing)
    yield f"folds with a wide `min_split`, {name}", partial(folds, min_split=10 * spacing)
    diameter = partial(partita.min_diameter, plane)
    yield f"100 clusters, {name}", partial(diameter, 100)
    yield f"clusters of five, {name}", partial(diameter, rows // 5, min_size=5, max_size=5)
    yield f"pairs, {name}", partial(diameter, rows // 2, max_size=2)
    weighted = {"weights": rng.lognormal(size=rows), "max_size": rows / 25}
    yield f"50 weighted clusters, {name}", partial(diameter, 50, **weighted)
    blobs = clustered(rows, 3)
    yield f"fewest clusters, {rows:,} x 3", partial(partita.fewest_clusters, blobs, 0.5)
    tails = rng.integers(rows, size=10 * rows)
    ends = np.column_stack([tails, (tails + rng.integers(1, 50, len(tails))) % rows])
    listed = {"X": partita.Graph(ends, rng.random(len(ends)), rows), "metric": "precomputed"}
    name = f"{len(ends):,} listed pairs"
    yield f"folds with `min_split`, {name}", partial(partita.make_folds, **listed, min_split=0.5)
    yield f"fewest clusters, {name}", partial(partita.fewest_clusters, **listed, max_diameter=0.5)
    count = 5000 * scale
    vectors = {"X": low_rank_embeddings(count, 64), "metric": "cosine"}
    name = f"{count:,} x 64"
    yield f"folds with `min_split`, {name}", partial(partita.make_folds, **vectors, min_split=0.4)
    yield f"fewest clusters, {name}", partial(partita.fewest_clusters, **vectors, max_diameter=0.5)
    bits = partita.Bits(np.packbits(rng.random((count, 512)) < 0.05, axis=1))
    yield f"folds, {count:,} x 512 bits", partial(partita.make_folds, bits, metric="tanimoto")
    side = round(500 * scale**0.5)
    image = rng.normal(size=(side, side)) + np.add.outer(np.arange(side), np.arange(side)) / side
    cut, pixels = partial(partita.min_cut, partita.image_graph(image, strength=2)), image.ravel()
    yield f"a cut, {side:,} x {side:,}", partial(cut, pixels.clip(0), 0 * pixels + 1)
    seeds = np.zeros((2, side, side))
    seeds[0, side // 2, side // 2 :][:20] = seeds[1, 0] = np.inf
    yield f"a cut with seeds, {side:,} x {side:,}", partial(cut, *seeds.reshape(2, -1))


def in_child(work: Callable[[], object]) -> object:
    """What ``work`` returns in a forked process, or "crashed"."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            os.write(writing, pickle.dumps(work()))
        finally:
            os._exit(0)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        answer = pipe.read()
    os.waitpid(child, 0)
    return pickle.loads(answer) if answer else "crashed"


def plain(call: partial) -> tuple[float, float, int]:
    """The seconds, the longest wait for Ctrl-C, and the peak memory."""
    runs = []
    memory = peak_memory(lambda: runs.append(watched(call)))
    return *runs[0][1:], memory


def overrun(call: partial) -> tuple[str, str]:
    """The seconds with no search at all, and those by which a later deadline is passed."""
    if "time_limit" not in signature(call.func).parameters:
        return "-", "-"
    least = watched(partial(call, time_limit=0))[1]
    limit = least + SEARCH_SECONDS
    return f"{least:.2f}", f"{max(0, watched(partial(call, time_limit=limit))[1] - limit):.2f}"


def threads_started(call: partial) -> int:
    """The most threads that run beside the caller's in the first seconds of ``n_jobs=1``."""
    counts, start = [len(os.listdir("/proc/self/task"))], time.perf_counter()

    def look(*_: object) -> None:
        counts.append(len(os.listdir("/proc/self/task")))
        if time.perf_counter() > start + 2:
            raise partita.PartitaError

    watched(partial(call, n_jobs=1, progress=look))
    return max(counts) - counts[0]


def capped(call: partial, room: int) -> str:
    """How the call ends if its address space may grow by only so many bytes."""
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + room, used + room))
    try:
        watched(partial(call, n_jobs=1))
    except MemoryError:
        return "MemoryError"
    return "solved"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a part of a case's name")
    parser.add_argument("--scales", type=int, nargs="+", default=[1, 10])
    arguments = parser.parse_args()
    describe()
    header(
        "call",
        "seconds",
        "Ctrl-C, s",
        "without search, s",
        "overrun, s",
        "extra threads",
        "peak, MB",
        "under 80 % of it",
    )
    for scale in arguments.scales:
        for name, call in calls(scale):
            if arguments.only in name:
                seconds, wait, memory = in_child(partial(plain, call))
                row(
                    [
                        name,
                        f"{seconds:.2f}",
                        f"{wait:.2f}",
                        *in_child(partial(overrun, call)),
                        in_child(partial(threads_started, call)),
                        round(memory / 1e6),
                        in_child(partial(capped, call, memory * 4 // 5)),
                    ]
                )
