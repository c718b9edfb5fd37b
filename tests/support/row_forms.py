"""Rows of bits, and a call of everything that takes an ``X``."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from matplotlib.figure import Figure
from rdkit import DataStructs

import partita
from partita import plot
from partita.sklearn import (
    MaxSplitClustering,
    MaxSplitKFold,
    MinDiameterClustering,
    train_test_split,
)

ROWS = 24
LABELS = np.arange(ROWS) % 3
BITS = np.random.default_rng(0).random((ROWS, 77)) < 0.3


def curve(X, metric):
    return plot.leakage(X, LABELS, metric=metric, ax=Figure().add_subplot()).lines[0].get_xydata()


def on_threads(X, metric):
    with ThreadPoolExecutor(1) as pool:
        (result,) = partita.solve_many(
            partita.max_split, iter([X]), n_clusters=3, metric=metric, executor=pool
        )
    return result.labels


#: Everything that takes an ``X``.
CALLS = {
    "max_split": lambda X, metric: partita.max_split(X, 3, max_size=9, metric=metric).labels,
    "make_folds": lambda X, metric: partita.make_folds(X, 3, metric=metric).labels,
    "min_diameter": lambda X, metric: partita.min_diameter(X, 3, metric=metric).objective,
    "fewest_clusters": lambda X, metric: partita.fewest_clusters(X, 0.8, metric=metric).objective,
    "split_ordering": lambda X, metric: partita.split_ordering(X, 3, metric=metric).objective,
    "ordering": lambda X, metric: partita.ordering(X, metric=metric),
    "tree": lambda X, metric: partita.minimum_spanning_tree(X, metric=metric).weights,
    "nearest_outside": lambda X, metric: partita.nearest_outside(X, LABELS, metric=metric),
    "score": lambda X, metric: partita.score(X, LABELS, "sum_diameters", metric=metric),
    "solve_many": on_threads,
    "MaxSplitClustering": lambda X, metric: MaxSplitClustering(metric=metric).fit_predict(X),
    "MinDiameterClustering": lambda X, metric: MinDiameterClustering(metric=metric).fit(X).bound_,
    "MaxSplitKFold": lambda X, metric: next(MaxSplitKFold(3, metric=metric).split(X))[1],
    "train_test_split": lambda X, metric: train_test_split(LABELS, distances=X, metric=metric)[1],
    "leakage": curve,
}


def rdkit_vectors(bits, kind=DataStructs.ExplicitBitVect):
    vectors = [kind(len(row)) for row in bits]
    for vector, row in zip(vectors, bits, strict=True):
        vector.SetBitsFromList(np.flatnonzero(row).tolist())
    return vectors
