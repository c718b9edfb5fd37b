"""Solvers on embeddings and fingerprints, against the bare products or search of all pairs."""

import argparse
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import faiss
import numpy as np

import partita
from harness import describe, header, race, row
from inputs import (
    add_data_option,
    fingerprints,
    gaussian_embeddings,
    low_rank_embeddings,
    molecule_files,
)

SHAPES = [(20_000, 384), (50_000, 768)]
BLOCK = 2000


def products(X: np.ndarray) -> None:
    """The float32 products of all pairs i < j, in square blocks."""
    for top in range(0, len(X), BLOCK):
        for left in range(top, len(X), BLOCK):
            X[top : top + BLOCK] @ X[left : left + BLOCK].T


def faiss_search(bits: np.ndarray) -> Callable[[], object]:
    """Each row's nearest other row, which is the second nearest of all."""
    packed = np.packbits(bits, axis=1)
    index = faiss.IndexBinaryFlat(bits.shape[1])
    index.add(packed)
    return partial(index.search, packed, 2)


def solvers(X: np.ndarray, metric: str, limit: float) -> dict[str, Callable[[], object]]:
    folds = partial(partita.max_split, X, 5, max_size=len(X) / 4, metric=metric)
    labels = np.random.default_rng(0).integers(5, size=len(X))
    return {
        "max_split, unrefined": partial(folds, refine=False),
        "max_split": folds,
        "nearest_outside": partial(partita.nearest_outside, X, labels, metric=metric),
        "fewest_clusters": partial(partita.fewest_clusters, X, limit, metric=metric),
    }


def limit_for_triples(X: np.ndarray, neighbours: int) -> float:
    """The cosine distance within which a row has so many ``neighbours`` on average."""
    return float(np.quantile(1 - X[:500] @ X[500:].T, neighbours / len(X)))


def compare(name: str, calls: dict[str, Callable[[], object]], peer: Callable[[], object]) -> None:
    theirs, *ours = race(peer, *calls.values(), rounds=2)
    clusters = calls["fewest_clusters"]()
    ratios = [f"{theirs / seconds:.2f} ({seconds:.2f} s)" for seconds in ours]
    row([name, f"{theirs:.2f}", *ratios, f"{clusters.n_clusters:,}"])


def speed(data: Path | None) -> None:
    header("input", "peer, s", *solvers(np.zeros(1), "cosine", 0), "clusters")
    for rows, columns in SHAPES:
        # Gaussian rows seldom form triangles, so they need more neighbours for the same clusters.
        for make, neighbours in [(low_rank_embeddings, 20), (gaussian_embeddings, 100)]:
            X = make(rows, columns)
            calls = solvers(X, "cosine", limit_for_triples(X, neighbours))
            compare(f"{rows:,} x {columns}, {make.__name__}", calls, partial(products, X))
    for name, path in molecule_files(data, ["hiv", "tox21", "drd2"]).items():
        bits = fingerprints(path, 2048)
        calls = solvers(bits, "tanimoto", 0.6)
        compare(f"{len(bits):,} fingerprints, {name}", calls, faiss_search(bits))


def analogues(bits: np.ndarray, rows: int) -> np.ndarray:
    """So many fingerprints, each a real one with about a fifth of its ones moved at random."""
    rng = np.random.default_rng(0)
    made = np.zeros((rows, bits.shape[1]), np.uint8)
    for first in range(0, rows, len(bits)):
        owners, columns = np.nonzero(bits[: rows - first])
        moved = rng.random(len(columns)) < 0.2
        made[first + owners, np.where(moved, rng.permutation(columns), columns)] = 1
    return made


def scale(data: Path | None) -> None:
    def measure(name: str, X: np.ndarray, metric: str) -> None:
        start = time.perf_counter()
        solvers(X, metric, 0)["max_split"]()
        row([name, f"{time.perf_counter() - start:.0f}"])

    header("input", "max_split, s")
    measure("200,000 x 384", low_rank_embeddings(200_000, 384), "cosine")
    for name, path in molecule_files(data, ["hiv"]).items():
        # Each takes minutes, so one of the bundled sets is enough.
        if name != "nci":
            bits = analogues(fingerprints(path, 2048), 400_000)
            measure(f"400,000 fingerprints, from {name}", bits, "tanimoto")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser, "folds/hiv.csv, tox21.csv and drd2.csv")
    parser.add_argument("--only", choices=["speed", "scale"])
    arguments = parser.parse_args()
    describe("faiss-cpu", "rdkit")
    for part in (speed, scale):
        if arguments.only in (None, part.__name__):
            part(arguments.data)
