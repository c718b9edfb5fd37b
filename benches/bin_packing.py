"""``pack_bins`` on standard instances, and ``max_split`` on the design of the paper's Table 2."""

import argparse
import json
import time
from collections.abc import Iterable
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

import numpy as np

import partita
from harness import describe, header, row
from inputs import add_data_option, added_files, triplets

#: Each cap of Hansen, Jaumard and Musitu's Table 2, with its limits on the count.
TABLE_2 = {
    10_000: [25, 26],
    20_000: [12, 15],
    30_000: [7, 8, 9, 10],
    40_000: [7, 8],
    50_000: [5, 6],
}


class Instance(NamedTuple):
    name: str
    weights: np.ndarray
    capacity: int
    optimum: int | None = None


class Run(NamedTuple):
    instance: Instance
    result: partita.Partition
    seconds: float


def drawn(sizes: Iterable[int], low: int, high: int, capacity: int, draws: int) -> list[Instance]:
    """Instances of each size with uniform weights. Their optima are not known."""
    return [
        Instance(
            f"{items} items of {low} to {high}, seed {seed}",
            np.random.default_rng(seed).integers(low, high, items, endpoint=True),
            capacity,
        )
        for items in sizes
        for seed in range(draws)
    ]


def generated() -> dict[str, list[Instance]]:
    """Fresh draws by the recipes of Falkenauer, and of Scholl, Klein and Jürgens."""
    return {
        "triplets": [
            Instance(f"{bins} triplets, seed {seed}", triplets(bins, seed), 1000, bins)
            for bins in (20, 40, 83, 167)
            for seed in range(20)
        ],
        "uniform": drawn([120, 250, 500, 1000], 20, 100, 150, draws=20),
        "wide_range": drawn([200], 20_000, 35_000, 100_000, draws=10),
    }


def read_family(path: Path) -> list[Instance]:
    return [
        Instance(line["name"], np.array(line["weights"]), line["capacity"], line["optimum"])
        for line in map(json.loads, path.read_text().splitlines())
    ]


def checked_run(instance: Instance, method: str, seconds: float | None) -> Run:
    name, weights, capacity, optimum = instance
    start = time.perf_counter()
    result = partita.pack_bins(weights, capacity, method=method, time_limit=seconds)
    elapsed = time.perf_counter() - start
    assert np.bincount(result.labels, weights).max() <= capacity, name
    assert optimum is None or result.bound <= optimum <= result.objective, name
    assert result.objective == len(set(result.labels)), name
    return Run(instance, result, elapsed)


def report(name: str, runs: list[Run]) -> None:
    known = [run for run in runs if run.instance.optimum is not None]
    reached = sum(run.result.objective == run.instance.optimum for run in known)
    found = reached if len(known) == len(runs) else f"{reached} of {len(known)} known"
    times = [run.seconds for run in runs]
    spread = [f"{1000 * np.median(times):.2f}", f"{max(times):.2f}", f"{sum(times):.1f}"]
    proven = sum(run.result.optimal for run in runs)
    row([name, len(runs), found if known else "-", proven, *spread])


def library(families: dict[str, list[Instance]], method: str, seconds: float | None) -> None:
    header("family", "instances", "optimum found", "proven", "median, ms", "worst, s", "total, s")
    all_runs = []
    for name, instances in families.items():
        runs = [checked_run(instance, method, seconds) for instance in instances]
        report(name, runs)
        all_runs += runs
    report("all", all_runs)
    unproven = [run.instance.name for run in all_runs if not run.result.optimal]
    print("\nNot proven:", "; ".join(unproven) or "none")


def table_2(draws: int = 20) -> None:
    header("max_size", "max_clusters", "optimal", "infeasible", "open", "worst, ms")
    for cap, counts in TABLE_2.items():
        for count in counts:
            outcomes, worst = [], 0.0
            for rng in map(np.random.default_rng, range(draws)):
                distances, weights = rng.random(500 * 499 // 2), rng.integers(1, 1001, 500)
                options = {"max_size": cap, "weights": weights, "metric": "precomputed"}
                start = time.perf_counter()
                try:
                    result = partita.max_split(distances, max_clusters=count, **options)
                    outcomes.append("optimal" if result.optimal else "open")
                except partita.InfeasibleError:
                    outcomes.append("infeasible")
                except partita.SearchLimitError:
                    outcomes.append("open")
                worst = max(worst, time.perf_counter() - start)
            tally = map(outcomes.count, ["optimal", "infeasible", "open"])
            row([cap, count, *tally, f"{1000 * worst:.1f}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser, "binpacking/FAMILY.jsonl")
    parser.add_argument("--family", default="*", help="a pattern of the names of families")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seconds", type=float, default=10, help="0 for the default budget")
    arguments = parser.parse_args()
    chosen = {
        name: family for name, family in generated().items() if fnmatch(name, arguments.family)
    }
    files = added_files(arguments.data, f"binpacking/{arguments.family}.jsonl")
    if not chosen and not files:
        parser.error(f"no family is called {arguments.family}")
    describe()
    for families in filter(None, [chosen, {path.stem: read_family(path) for path in files}]):
        library(families, arguments.method, arguments.seconds or None)
    table_2()
