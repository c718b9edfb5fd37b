"""The synthetic points that several benchmarks share."""

import numpy as np


def gaussian(rows: int, columns: int) -> np.ndarray:
    return np.random.default_rng(0).normal(size=(rows, columns))


def clustered(rows: int, columns: int) -> np.ndarray:
    """Fifty Gaussian blobs of unequal spread, in random order."""
    rng = np.random.default_rng(1)
    centres, spreads = rng.uniform(-10, 10, (50, columns)), rng.uniform(0.1, 1, (50, 1))
    blob = rng.integers(50, size=rows)
    return centres[blob] + spreads[blob] * gaussian(rows, columns)


def uniform(rows: int, columns: int) -> np.ndarray:
    return np.random.default_rng(0).random((rows, columns))


def few_blobs(rows: int, columns: int) -> np.ndarray:
    """Twenty Gaussian blobs of unequal size and spread, mostly well apart."""
    rng = np.random.default_rng(columns)
    blobs = rng.choice(20, rows, p=rng.dirichlet([5] * 20))
    spread = rng.uniform(0.5, 1.5, (20, 1))[blobs]
    return rng.uniform(-20, 20, (20, columns))[blobs] + spread * rng.normal(size=(rows, columns))
