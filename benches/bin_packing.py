"""``pack_bins`` on the BPPLIB instances, and ``max_split`` on the design of the paper's Table 2."""

import argparse
import json
import time
from pathlib import Path

import numpy as np

import partita
from harness import describe, header, row

#: Each cap of Hansen, Jaumard and Musitu's Table 2, with its limits on the count.
TABLE_2 = {
    10_000: [25, 26],
    20_000: [12, 15],
    30_000: [7, 8, 9, 10],
    40_000: [7, 8],
    50_000: [5, 6],
}


def family(path: Path, method: str, seconds: float | None) -> tuple[list[float], list[str], int]:
    """The time of each instance, the names of those left open, and how many reach the optimum."""
    times, unproven, reached = [], [], 0
    for instance in map(json.loads, path.read_text().splitlines()):
        weights, capacity = np.array(instance["weights"]), instance["capacity"]
        start = time.perf_counter()
        result = partita.pack_bins(weights, capacity, method=method, time_limit=seconds)
        times.append(time.perf_counter() - start)
        assert np.bincount(result.labels, weights).max() <= capacity, instance["name"]
        assert result.bound <= instance["optimum"] <= result.objective, instance["name"]
        assert result.objective == len(set(result.labels)), instance["name"]
        reached += result.objective == instance["optimum"]
        if not result.optimal:
            unproven.append(instance["name"])
    return times, unproven, reached


def library(paths: list[Path], method: str, seconds: float | None) -> None:
    header("family", "instances", "optimum found", "proven", "median, ms", "worst, s", "total, s")
    all_times, all_unproven, all_reached = [], [], 0

    def report(name: str, times: list[float], unproven: list[str], reached: int) -> None:
        spread = [f"{1000 * np.median(times):.2f}", f"{max(times):.2f}", f"{sum(times):.1f}"]
        row([name, len(times), reached, len(times) - len(unproven), *spread])

    for path in paths:
        times, unproven, reached = family(path, method, seconds)
        report(path.stem, times, unproven, reached)
        all_times += times
        all_unproven += unproven
        all_reached += reached
    report("all", all_times, all_unproven, all_reached)
    print("\nNot proven:", ", ".join(all_unproven) or "none")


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
    parser.add_argument("--data", type=Path, required=True, help="holds binpacking/*.jsonl")
    parser.add_argument("--family", default="*", help="a pattern of file names")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seconds", type=float, default=10, help="0 for the default budget")
    arguments = parser.parse_args()
    files = sorted(arguments.data.glob(f"binpacking/{arguments.family}.jsonl"))
    if not files:
        parser.error(f"{arguments.data} has no binpacking/{arguments.family}.jsonl")
    describe()
    library(files, arguments.method, arguments.seconds or None)
    table_2()
