"""The whole ``max_split`` call against the best peer's spanning tree alone, on all cores."""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import fastcluster
import numpy as np
import quitefastmst
from rdkit import Chem, DataStructs, RDConfig, RDLogger
from rdkit.Chem import rdFingerprintGenerator
from scipy.spatial.distance import pdist

import partita
from harness import describe, header, peak_memory, race, row
from inputs import clustered, gaussian

SHAPES = [(1_000_000, 2), (1_000_000, 3), (200_000, 5), (50_000, 10), (20_000, 64), (10_000, 768)]


def solve(X: np.ndarray, rows: int, metric: str = "euclidean", refine: bool = True) -> None:
    result = partita.max_split(X, 5, max_size=rows / 4, metric=metric, refine=refine)
    assert result.optimal
    assert result.sizes.max() <= rows / 4


def compare(
    name: str, X: np.ndarray, rows: int, metric: str, peer: str, heights: Callable[[], np.ndarray]
) -> None:
    """Time both sides, and check that they solve the same problem."""
    found = []
    call = partial(solve, X, rows, metric)
    ours, plain, theirs = race(call, partial(call, False), lambda: found.append(heights()))
    tree = partita.minimum_spanning_tree(X, metric=metric)
    np.testing.assert_allclose(tree.weights, np.sort(found[0]), rtol=1e-9, atol=1e-15)
    ratios = [f"{theirs / seconds:.1f}" for seconds in (ours, plain)]
    row([name, f"{ours:.3f}", f"{plain:.3f}", peer, f"{theirs:.2f}", *ratios])


def fingerprints() -> None:
    RDLogger.DisableLog("rdApp.*")
    lines = Path(RDConfig.RDDataDir, "NCI", "first_5K.smi").read_text().splitlines()
    molecules = filter(None, (Chem.MolFromSmiles(line.split()[0]) for line in lines))
    generator = rdFingerprintGenerator.GetMorganGenerator(radius=2, fpSize=2048)
    prints = [generator.GetFingerprint(molecule) for molecule in molecules]
    X = np.array([list(bits) for bits in prints], dtype=np.uint8)

    def peer() -> np.ndarray:
        similarities = [
            DataStructs.BulkTanimotoSimilarity(bits, prints[index + 1 :])
            for index, bits in enumerate(prints[:-1])
        ]
        return fastcluster.single(1 - np.concatenate(similarities))[:, 2]

    compare(f"{len(X):,} fingerprints", X, len(X), "tanimoto", "RDKit + fastcluster", peer)


def speed() -> None:
    header("input", "partita, s", "unrefined, s", "peer", "peer, s", "ratio", "unrefined ratio")
    for rows, columns in SHAPES:
        for make in (gaussian, clustered):
            X = make(rows, columns)
            name = f"{rows:,} x {columns}, {make.__name__}"
            compare(
                name,
                X,
                rows,
                "euclidean",
                "quitefastmst",
                lambda X=X: quitefastmst.mst_euclid(X)[0],
            )
    fingerprints()
    for make in (gaussian, clustered):
        X = pdist(make(10_000, 10))
        name = f"condensed 10,000, {make.__name__}"
        compare(
            name, X, 10_000, "precomputed", "fastcluster", lambda X=X: fastcluster.single(X)[:, 2]
        )


def peak(rows: int, columns: int) -> int:
    return peak_memory(partial(solve, gaussian(rows, columns), rows))


def scale() -> None:
    header("input", "peak beyond the input, MB", "200 bytes a row + twice the input, MB")
    for rows, columns in [*SHAPES, (10_000_000, 2)]:
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            used = fresh.submit(peak, rows, columns).result()
        row([f"{rows:,} x {columns}", round(used / 1e6), round(rows * (200 + 16 * columns) / 1e6)])
    header("input", "1,000,000 x 2, s", "10,000,000 x 2, s", "ratio")
    for make in (gaussian, clustered):
        small, large = race(*(partial(solve, make(rows, 2), rows) for rows in (10**6, 10**7)))
        row([make.__name__, f"{small:.2f}", f"{large:.2f}", f"{large / small:.1f}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["speed", "scale"])
    only = parser.parse_args().only
    describe("quitefastmst", "fastcluster", "rdkit")
    for part in (speed, scale):
        if only in (None, part.__name__):
            part()
