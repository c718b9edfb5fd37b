"""On the sphere, the names of a frame's columns say which is the latitude."""

import json

import numpy as np
import pandas as pd
import pytest

import partita
from partita import max_split
from partita._cli import main
from partita.frames import assign
from support.places import CALLS, KINDS, PLACES, SIDES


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
