"""Tours of about a thousand rows, by Lin-Kernighan and by 3-Opt.

Good tours differ by fractions of a per cent in length, so the score is the percentage by which a
tour is longer than the shortest known, plus 1.
"""

from functools import partial

import numpy as np
from scipy.spatial.distance import pdist, squareform

from inputs import clustered, few_blobs, gaussian, towns, uniform
from partita import ordering
from stage_families import Family

#: The shortest tour that any run has found, also with a long deadline.
SHORTEST = {
    "uniform": 23.04138,
    "50 blobs": 326.9677,
    "20 blobs": 398.3009,
    "drilled": 6.743641,
    "towns of Poland": 127.8937,
    "Gaussian, 3-D": 221.4429,
    "50 blobs, 3-D": 620.4316,
    "uniform, as a matrix": 14.65332,
    "50 blobs, as a matrix": 237.4683,
    "20 blobs, as a matrix": 322.3134,
    "drilled, as a matrix": 4.933965,
    "towns of Sweden, as a matrix": 85.34481,
    "20 blobs, 8-D, as a matrix": 1566.653,
}


def drilled(rows: int) -> np.ndarray:
    """Short lines of evenly spaced holes, as on a circuit board."""
    rng = np.random.default_rng(0)
    starts, steps = rng.random((rows // 20, 1, 2)), np.eye(2)[rng.integers(2, size=(rows // 20, 1))]
    return (starts + 0.003 * np.arange(20)[:, None] * steps).reshape(-1, 2)


def length(X: np.ndarray, method: str, seed: int) -> float:
    """The length of a tour through the shuffled rows. A square table holds their distances."""
    is_matrix, rows = X.shape[0] == X.shape[1], np.random.default_rng(seed).permutation(len(X))
    shuffled, metric = (
        (X[np.ix_(rows, rows)], "precomputed") if is_matrix else (X[rows], "euclidean")
    )
    tour = rows[ordering(shuffled, method, metric=metric, random_state=seed, n_jobs=1)]
    following = np.roll(tour, 1)
    steps = X[tour, following] if is_matrix else np.linalg.norm(X[tour] - X[following], axis=1)
    return steps.sum()


def points() -> dict[str, np.ndarray]:
    return {
        "uniform": uniform(1000, 2),
        "50 blobs": clustered(1000, 2),
        "20 blobs": few_blobs(800, 2),
        "drilled": drilled(800),
        "towns of Poland": towns("PL")[0],
        "Gaussian, 3-D": gaussian(600, 3),
        "50 blobs, 3-D": clustered(800, 3),
    }


def matrices() -> dict[str, np.ndarray]:
    chosen = {
        "uniform": uniform(400, 2),
        "50 blobs": clustered(500, 2),
        "20 blobs": few_blobs(400, 2),
        "drilled": drilled(400),
        "towns of Sweden": towns("SE")[0],
        "20 blobs, 8-D": few_blobs(400, 8),
    }
    return {f"{name}, as a matrix": squareform(pdist(X)) for name, X in chosen.items()}


def families() -> list[Family]:
    def excess(name: str, X: np.ndarray, method: str, seed: int) -> float:
        return 100 * (length(X, method, seed) / SHORTEST[name] - 1) + 1

    def family(name: str, stages: list[str], inputs: dict, method: str) -> Family:
        cases = {title: partial(excess, title, X, method) for title, X in inputs.items()}
        return Family(name, "% above the shortest known, + 1", stages, cases)

    placed, default = points(), "lin_kernighan"
    return [
        family("tours", ["OrthantCandidates", "Kicks", "LongKicks"], placed, default),
        family("tours of matrices", ["RelativeNeighbours"], matrices(), default),
        family("3-Opt tours", ["GreedyRounds"], placed, "three_opt"),
    ]
