"""The spread and the diameter of many clusters, beside k-means with and without size bounds."""

import argparse
import math
import time
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from k_means_constrained import KMeansConstrained
from sklearn.cluster import KMeans

import partita
from harness import describe, header, row
from inputs import add_data_option, added_files, bundled_table, clustered, few_blobs, towns, uniform

SMALL_SETS = ["s1", "s2", "a1", "a3", "d31", "aggregation"]

#: Points and their number of clusters, by name.
Sets = dict[str, tuple[np.ndarray, int]]


def added_sets(data: Path | None, names: list[str]) -> Sets:
    """Each has as many clusters as its authors have labels."""
    tables = {
        name: np.loadtxt(path, delimiter=",", skiprows=1)
        for name in names
        for path in added_files(data, f"sipu/{name}.csv.gz")
    }
    return {
        name: (np.ascontiguousarray(table[:, :-1]), len(np.unique(table[:, -1])))
        for name, table in tables.items()
    }


def squares(X: np.ndarray, labels: np.ndarray) -> float:
    return sum(
        X[labels == label].var(axis=0).sum() * (labels == label).sum()
        for label in np.unique(labels)
    )


def spread(data: Path | None) -> None:
    compare_spread(
        {
            "iris": (bundled_table("iris")[0], 3),
            "digits": (bundled_table("digits")[0], 10),
            "3,000 x 2, 20 blobs": (few_blobs(3000, 2), 20),
            "5,000 x 2, 50 blobs": (clustered(5000, 2), 50),
            "towns of DE, in degrees": (towns("DE")[0], 16),
        }
    )
    if added := added_sets(data, SMALL_SETS):
        compare_spread(added)


def compare_spread(sets: Sets) -> None:
    header("set", "k", "sizes", "squares, unrefined", "squares", "diameter", "gap", "seconds")
    for is_equal in (False, True):
        ratios = []
        for name, (X, k) in sets.items():
            sizes = {"min_size": len(X) // k, "max_size": math.ceil(len(X) / k)} if is_equal else {}
            peer = (
                KMeansConstrained(k, *sizes.values(), n_init=3, random_state=0)
                if is_equal
                else KMeans(k, n_init=10, random_state=0)
            ).fit_predict(X)
            plain = partita.min_diameter(X, k, refine=False, **sizes)
            start = time.perf_counter()
            result = partita.min_diameter(X, k, **sizes)
            seconds = time.perf_counter() - start
            ratios.append(
                [squares(X, answer.labels) / squares(X, peer) for answer in (plain, result)]
            )
            figures = [
                *ratios[-1],
                result.objective / partita.score(X, peer, "max_diameter"),
                result.gap,
            ]
            cells = [f"{figure:.3f}" for figure in figures]
            row([name, k, "equal" if is_equal else "free", *cells, f"{seconds:.2f}"])
        means = [f"{geometric_mean(column):.3f}" for column in zip(*ratios, strict=True)]
        row(["geometric mean", "", "", *means, "", "", ""])


def many(data: Path | None) -> None:
    header("input", "k", "diameter", "over k-means", "gap", "seconds", "`fewest_clusters` there")
    inputs = {
        **added_sets(data, ["birch2"]),
        "10,000 x 2, uniform": (uniform(10_000, 2), 100),
        "10,000 x 3, uniform": (uniform(10_000, 3), 90),
        "10,000 x 2, 50 blobs": (clustered(10_000, 2), 100),
        "10,000 x 5, 20 blobs": (few_blobs(10_000, 5), 110),
        "towns of DE, in degrees": (towns("DE")[0], 100),
        "towns of US, in degrees": (towns("US")[0], 100),
    }
    for name, (X, k) in inputs.items():
        start = time.perf_counter()
        result = partita.min_diameter(X, k)
        seconds = time.perf_counter() - start
        peer = partita.score(X, KMeans(k, n_init=3, random_state=0).fit_predict(X), "max_diameter")
        count = partita.fewest_clusters(X, result.objective).n_clusters
        ratios = [f"{result.objective / peer:.2f}", f"{result.gap:.3f}", f"{seconds:.1f}"]
        row([name, k, f"{result.objective:.5g}", *ratios, count])


def small_groups(_: Path | None) -> None:
    header("uniform points", "in groups of", "diameter (three draws)", "worst gap", "seconds")
    for rows, size in [(1000, 2), (100_000, 2), (3000, 3), (20_000, 5), (20_000, 20)]:
        draws = [np.random.default_rng(seed).random((rows, 2)) for seed in range(3)]
        start = time.perf_counter()
        results = [partita.min_diameter(X, rows // size, max_size=size) for X in draws]
        seconds = (time.perf_counter() - start) / len(draws)
        diameters = ", ".join(f"{result.objective:.4f}" for result in results)
        gap = max(result.gap for result in results)
        row([f"{rows:,}", size, diameters, f"{gap:.2f}", f"{seconds:.2f}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser, "sipu/NAME.csv.gz")
    parser.add_argument("--only", choices=["spread", "many", "small_groups"])
    arguments = parser.parse_args()
    describe("scikit-learn", "k-means-constrained")
    for part in (spread, many, small_groups):
        if arguments.only in (None, part.__name__):
            part(arguments.data)
