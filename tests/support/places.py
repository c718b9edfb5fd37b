"""Places on the sphere, and a call of everything that measures them."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
from matplotlib.figure import Figure

import partita
from partita import max_split, plot
from partita.sklearn import MaxSplitKFold, MinDiameterClustering, train_test_split

#: Valid in radians too, and in either order.
PLACES = np.random.default_rng(0).uniform([1.3, -0.7], [1.5, 0.7], (30, 2))
SIDES = np.arange(30) % 2


def marked(X, metric):
    result = max_split(PLACES, 2, metric=metric)
    axes = [plot.clusters(X, result, metric=own, ax=Figure().subplots()) for own in (metric, None)]
    return [(ax.lines[0].get_xydata().tolist(), ax.get_xlabel()) for ax in axes]


CALLS = {
    "max_split": lambda X, metric: max_split(X, 3, metric=metric),
    "min_diameter": lambda X, metric: partita.min_diameter(X, 3, metric=metric),
    "fewest_clusters": lambda X, metric: partita.fewest_clusters(
        X, 0.1 if metric == "haversine" else 20, metric=metric
    ),
    "split_ordering": lambda X, metric: partita.split_ordering(X, 3, metric=metric),
    "ordering": lambda X, metric: partita.ordering(X, metric=metric).tolist(),
    "tree": lambda X, metric: partita.minimum_spanning_tree(X, metric=metric),
    "score": lambda X, metric: partita.score(X, SIDES, "split", metric=metric),
    "outside": lambda X, metric: partita.nearest_outside(X, SIDES, metric=metric).tolist(),
    "solve_many": lambda X, metric: partita.solve_many(max_split, [X, {"X": X}], metric=metric),
    "estimator": lambda X, metric: MinDiameterClustering(metric=metric).fit(X).objective_,
    "folds": lambda X, metric: [own.tolist() for _, own in MaxSplitKFold(metric=metric).split(X)],
    "distances": lambda X, metric: train_test_split([*range(30)], distances=X, metric=metric),
    "plot": marked,
}
KINDS = [pd.DataFrame, pl.DataFrame, pa.table]
