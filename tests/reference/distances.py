"""Full distance matrices, from SciPy and the textbook."""

import numpy as np
from scipy.spatial.distance import pdist, squareform

SCIPY_NAMES = {"manhattan": "cityblock", "tanimoto": "jaccard"}


def distance_matrix(X, metric="euclidean"):
    X = np.asarray(X, dtype=float).reshape(len(X), -1)
    if metric == "great_circle":
        return 6371.0088 * distance_matrix(np.radians(X), "haversine")
    if metric == "haversine":
        north, east = (np.sin((angle[:, None] - angle) / 2) ** 2 for angle in X.T)
        across = np.outer(np.cos(X[:, 0]), np.cos(X[:, 0]))
        return 2 * np.arcsin(np.sqrt(np.clip(north + across * east, 0, 1)))
    return squareform(pdist(X, SCIPY_NAMES.get(metric, metric)))
