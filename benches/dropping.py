"""``make_folds`` on crowded rows, copies, single columns, few rows and many classes."""

import argparse
import csv
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.spatial.distance import pdist

import partita
from harness import describe, header, row
from inputs import add_data_option, added_files, clustered, gaussian, towns, uniform


def timed(X: np.ndarray, **options: object) -> tuple[partita.Folds, float]:
    start = time.perf_counter()
    folds = partita.make_folds(X, **options)
    return folds, time.perf_counter() - start


def per_cent(folds: partita.Folds) -> float:
    return 100 * len(folds.dropped) / len(folds.labels)


def crowds() -> Iterator[tuple[str, np.ndarray, float, str]]:
    rng = np.random.default_rng(0)
    yield "100,000 in a square", uniform(100_000, 2), 0.05, "euclidean"
    yield "100,000 in a cube", uniform(100_000, 3), 0.12, "euclidean"
    yield "100,000 Gaussian x 2", gaussian(100_000, 2), 0.25, "euclidean"
    yield "200,000 in 50 blobs x 2", clustered(200_000, 2), 1.5, "euclidean"
    places, people = towns("DE")
    homes = places[rng.choice(len(places), 200_000, p=people / people.sum())]
    yield "200,000 homes around towns", homes + rng.normal(0, 0.05, homes.shape), 25, "great_circle"
    yield "1,000,000 in a square", uniform(1_000_000, 2), 0.02, "euclidean"


def crowded() -> None:
    header(
        "rows",
        "`min_split`",
        "% dropped",
        "of a sample with 9,000,000 pairs",
        "with 2,000,000",
        "seconds",
    )
    for name, X, min_split, metric in crowds():
        options = {"min_split": min_split, "metric": metric}
        probe = X[:3000]
        if metric == "great_circle":
            probe = probe * [111.2, 111.2 * np.cos(np.radians(probe[:, 0].mean()))]
        density = np.mean(pdist(probe) < min_split)
        folds, seconds = timed(X, **options)
        samples = [X[: int(np.sqrt(2 * pairs / density))] for pairs in (9e6, 2e6)]
        shares = [per_cent(partita.make_folds(sample, **options)) for sample in samples]
        cells = [f"{share:.1f} ({per_cent(folds) / share:.2f})" for share in shares]
        row([name, min_split, f"{per_cent(folds):.1f}", *cells, f"{seconds:.1f}"])


def copies_and_columns() -> None:
    rng = np.random.default_rng(0)
    stations = np.c_[rng.uniform(45, 55, 200), rng.uniform(0, 15, 200)]
    readings = (rng.pareto(0.8, 200) * 20 + 1).astype(int)
    on_map = {"min_split": 100, "metric": "great_circle"}
    header("rows", "dropped", "bound", "seconds")
    for name, X, options in [
        ("200 stations", stations, on_map),
        ("the same, 365 readings each", np.repeat(stations, 365, axis=0), on_map),
        (
            f"the same, {readings.min()} to {readings.max():,} each",
            np.repeat(stations, readings, axis=0),
            on_map,
        ),
        ("500 days x 100 rows, 6 days apart", np.arange(50_000) // 100, {"min_split": 6}),
        ("100,000 minutes, a day apart", np.arange(100_000), {"min_split": 1440}),
        ("1,000,000 Gaussian values, 0.1 apart", gaussian(1_000_000, 1), {"min_split": 0.1}),
    ]:
        folds, seconds = timed(X, **options)
        row([name, f"{folds.objective:,}", f"{folds.bound:,}", f"{seconds:.1f}"])


def few_rows() -> None:
    header("rows", "proven of 18", "mean seconds", "most seconds")
    for rows in (20, 28, 40, 150):
        outcomes = []
        for seed in range(18):
            rng = np.random.default_rng(seed)
            X = rng.random((rows, [1, 2, 2, 3, 8, 2][seed % 6]))
            min_split = np.quantile(pdist(X), rng.uniform(0.1, 0.35))
            outcomes.append(timed(X, parts=[5, 3, 2][seed % 3], min_split=min_split))
        seconds = [seconds for _, seconds in outcomes]
        proven = sum(folds.optimal for folds, _ in outcomes)
        row([rows, proven, f"{np.mean(seconds):.2f}", f"{max(seconds):.2f}"])


def deadlines() -> None:
    rng = np.random.default_rng(0)
    header("rows", "classes", "without search, s", "worst overrun, s")
    for rows, classes in [(5000, 500), (20_000, 77), (20_000, 3000), (100_000, 10_000)]:
        X, y = rng.random((rows, 2)), rng.integers(classes, size=rows)
        near = 1.4 / np.sqrt(rows)
        firsts, overruns = [], []
        for options in (
            {"class_balance": 0},
            {"class_balance": 0, "min_split": near},
            {"class_balance": 0.2, "leak_below": near},
            {"min_split": near, "leak_below": 2 * near},
        ):
            first = timed(X, stratify=y, time_limit=0, **options)[1]
            firsts.append(first)
            limit = first + 1
            overruns.append(timed(X, stratify=y, time_limit=limit, **options)[1] - limit)
        row(
            [
                f"{rows:,}",
                f"{classes:,}",
                f"{min(firsts):.1f} to {max(firsts):.1f}",
                f"{max(0, *overruns):.2f}",
            ]
        )


def labelled_embeddings(data: Path | None) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """The name, the rows and their classes."""
    rng = np.random.default_rng(0)
    y = rng.integers(77, size=13_000)
    # Rows spread around their class's centre in few directions, so that near pairs form chains.
    spread = rng.normal(size=(len(y), 8)) @ rng.normal(size=(8, 384)) / np.sqrt(8)
    yield "77 generated classes", rng.normal(size=(77, 384))[y] + spread, y
    tables = added_files(data, "labelled/banking77.csv")
    embeddings = added_files(data, "labelled/banking77_minilm.npy")
    if tables and embeddings:
        with tables[0].open(newline="") as file:
            y = np.array([line["category"] for line in csv.DictReader(file)])
        yield "banking77", np.load(embeddings[0]), y


def many_classes(title: str, X: np.ndarray, y: np.ndarray) -> None:
    options = {"metric": "cosine", "stratify": y, "class_balance": 0.2}
    header(title, "% leaking, ten seeds", "seconds")
    for name, more in [("default", {}), ("`leak_below=0.1`", {"leak_below": 0.1})]:
        outcomes = [timed(X, random_state=seed, **options, **more) for seed in range(10)]
        shares = [
            100 * np.mean(partita.nearest_outside(X, folds, metric="cosine") < 0.1)
            for folds, _ in outcomes
        ]
        seconds = np.mean([seconds for _, seconds in outcomes])
        row([name, f"{min(shares):.1f} to {max(shares):.1f}", f"{seconds:.1f}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser, "labelled/banking77.csv, with banking77_minilm.npy")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    describe()
    for part in (crowded, copies_and_columns, few_rows, deadlines):
        part()
    for title, X, y in labelled_embeddings(arguments.data):
        many_classes(title, X.astype(np.float32), y)
