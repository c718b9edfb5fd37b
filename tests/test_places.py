"""On the sphere, the names of a frame's columns say which is the latitude."""

import json

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from matplotlib.figure import Figure

import partita
from partita import max_split, plot
from partita._cli import main
from partita.frames import assign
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


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("metric", ["great_circle", "haversine"])
@pytest.mark.parametrize("call", CALLS)
def test_every_route_puts_the_latitude_first(kind, metric, call):
    X = kind({"longitude": PLACES[:, 1], "latitude": PLACES[:, 0]})
    assert CALLS[call](X, metric) == CALLS[call](PLACES, metric)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("by", [None, "side"])
def test_assign_puts_the_latitude_first(kind, by):
    df = kind({"lon": PLACES[:, 1], "lat": PLACES[:, 0], "side": SIDES})
    options = {"max_diameter": 0.1, "metric": "haversine"}
    labels = np.asarray(
        assign(df, partita.fewest_clusters, ["lon", "lat"], by=by, **options)["cluster"]
    )
    for rows in [SIDES == 0, SIDES == 1] if by else [SIDES < 2]:
        assert np.array_equal(labels[rows], partita.fewest_clusters(PLACES[rows], **options).labels)


@pytest.mark.parametrize(
    ("names", "is_swapped"),
    [
        (["lng", "LAT"], True),
        (["pickup_longitude", "pickup_latitude"], True),
        (["decimalLongitude", "decimalLatitude"], True),
        (["Long (deg)", "Lat (deg)"], True),
        (["lon", "y"], True),
        (["x", "lat"], True),
        (["lat", "lon"], False),
        (["a", "b"], False),
        (["along", "flat"], False),
        (["lat_lon_1", "lat_lon_2"], False),
    ],
)
def test_the_command_and_the_functions_read_names_alike(names, is_swapped, tmp_path, capfd):
    df = pd.DataFrame(PLACES[:, ::-1] if is_swapped else PLACES, columns=names)
    expected = max_split(PLACES, 2, metric="haversine")
    assert max_split(df, 2, metric="haversine") == expected
    df.to_csv(path := tmp_path / "places.csv", index=False)
    assert main(["max-split", str(path), "-k", "2", "--metric", "haversine", "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["objective"] == pytest.approx(expected.objective)
