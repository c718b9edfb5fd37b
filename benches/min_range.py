"""``min_range`` against one ``numpy.sort``, and against the paper's recurrence in NumPy."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import ckwrap
import numpy as np

import partita
from harness import describe, header, peak_memory, race, row

SIZE = 10_000_000
SAMPLES = {
    "gaussian": lambda rng, size: rng.normal(size=size),
    "uniform": lambda rng, size: rng.random(size),
    "prices": lambda rng, size: rng.lognormal(3, 1, size).round(2),
    "one outlier": lambda rng, size: np.append(1e9 + rng.random(size - 1), -1e300),
}


def sample(name: str, size: int) -> np.ndarray:
    return SAMPLES[name](np.random.default_rng(0), size)


def peak(name: str, count: int, objective: str) -> float:
    values = sample(name, SIZE)
    return (
        peak_memory(partial(partita.min_range, values, count, objective=objective)) / values.nbytes
    )


def against_sorting() -> None:
    header("10,000,000 doubles", "k", "sort, s", "max / sort", "sum / sort", "peak memory / input")
    for name in SAMPLES:
        values = sample(name, SIZE)
        for count in (10, 10_000):
            calls = [
                partial(partita.min_range, values, count, objective=goal) for goal in ("max", "sum")
            ]
            sort, widest, total = race(partial(np.sort, values), *calls, rounds=5)
            with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
                memory = max(fresh.map(partial(peak, name, count), ["max", "sum"]))
            ratios = [f"{ratio:.1f}" for ratio in (widest / sort, total / sort, memory)]
            row([name, f"{count:,}", f"{sort:.3f}", *ratios])


def recurrence(values: np.ndarray, count: int) -> float:
    """Hochbaum's section 7.4 with the linear norm, one vector expression for each entry."""
    values, size = np.sort(values), len(values)
    counts = np.arange(size, 0, -1.0)
    best = (values - values[0]) / counts[::-1]
    for clusters in range(1, count):
        before, best = best, np.full(size, np.inf)
        for last in range(clusters, size) if clusters + 1 < count else [size - 1]:
            ranges = values[last] - values[1 : last + 1]
            best[last] = (before[:last] + ranges / counts[size - last :]).min()
    return best[-1]


def normalized() -> None:
    header("normalized, n = 50,000, k = 10", "partita, s", "NumPy recurrence, s", "ratio")
    for name in ("gaussian", "uniform", "prices"):
        values, found = sample(name, 50_000), []
        solve = partial(partita.min_range, values, 10, objective="normalized")
        ours, theirs = race(
            solve, lambda values=values, found=found: found.append(recurrence(values, 10))
        )
        np.testing.assert_allclose(solve().objective, found[0], rtol=1e-12)
        row([name, f"{ours:.3f}", f"{theirs:.1f}", round(theirs / ours)])


def others() -> None:
    header("1,000,000 values, seconds", *SAMPLES)
    columns = [other_calls(sample(name, 10**6)) for name in SAMPLES]
    for title in columns[0]:
        row([title, *(f"{race(calls[title], rounds=2)[0]:.3f}" for calls in columns)])


def other_calls(values: np.ndarray) -> dict[str, partial]:
    solve = partial(partita.min_range, values)
    calls = {
        "ckwrap, k = 10 (another objective: least squares)": partial(ckwrap.ckmeans, values, 10)
    }
    for goal in ("max", "sum", "normalized"):
        calls[f"{goal}, k = 10"] = partial(solve, 10, objective=goal)
    for goal in ("max", "sum"):
        for count in (10, 10_000):
            bounds = {"min_size": 0.5e6 / count, "max_size": 2e6 / count}
            calls[f"{goal}, k = {count:,}, sizes within 2x"] = partial(
                solve, count, objective=goal, **bounds
            )
    return calls


if __name__ == "__main__":
    describe("ckwrap")
    against_sorting()
    normalized()
    others()
