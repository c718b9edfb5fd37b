"""Input that is probably not meant as it reads draws a warning or an error, on every route."""

import json
import math
import re
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from matplotlib.figure import Figure
from scipy.sparse import csr_array
from sklearn.dummy import DummyRegressor
from sklearn.model_selection import cross_val_score

import partita
from partita import Bits, Graph, InfeasibleError, InputError, fewest_clusters, make_folds, plot
from partita.frames import assign
from partita.sklearn import MaxSplitClustering, MaxSplitKFold, train_test_split
from support.command import invoke
from support.places import CALLS, KINDS, PLACES, SIDES

TESTS = Path(__file__).parents[1]

#: Five images, each with three hashes that lie two bits apart.
HASHES = [
    int(image) ^ (1 << bit)
    for image in np.random.default_rng(0).integers(0, 2**63, 5)
    for bit in (3, 20, 41)
]
ROWS = np.asarray(Bits(HASHES))


@contextmanager
def warns_here(pattern):
    """Every warning of the block matches, and points at a test and not into a library."""
    with pytest.warns(UserWarning, match=pattern) as caught:
        yield caught
    assert all(Path(warning.filename).is_relative_to(TESTS) for warning in caught)


@pytest.mark.parametrize(
    ("X", "metric", "limit", "meant"),
    [
        (Bits(HASHES), "hamming", 8, 8 / 64),
        (ROWS[:, :49], "hamming", 2, 2 / 49),
        (csr_array(ROWS), "hamming", 8, 8 / 64),
        (ROWS[:, :10], "hamming", 30, 0.3),
        (Bits(HASHES), "tanimoto", 60, 0.6),
        (ROWS, "jaccard", 1.5, 0.015),
        (ROWS, "cosine", 15, 0.15),
        (ROWS, "correlation", 15, 0.15),
        (PLACES, "haversine", 50, pytest.approx(50 / 6371.0088, rel=1e-5)),
        (PLACES, "haversine", 50_000, pytest.approx(50 / 6371.0088, rel=1e-5)),
        (PLACES, "great_circle", 50_000, 50),
        (PLACES, "great_circle", 1e300, math.inf),
    ],
)
def test_a_limit_beyond_the_metric_keeps_its_meaning_and_names_another(X, metric, limit, meant):
    with warns_here(f"max_diameter=.* the greatest {metric} distance") as caught:
        assert fewest_clusters(X, limit, metric=metric).n_clusters == 1
    (warning,) = caught
    advised = float(re.search(r"(?:pass|or) max_diameter=([^, ]+)", str(warning.message))[1])
    assert advised == meant
    fewest_clusters(X, advised, metric=metric)


@pytest.mark.parametrize(
    ("X", "metric", "limits"),
    [
        (ROWS, "hamming", [1]),
        (ROWS, "tanimoto", [1]),
        (ROWS, "cosine", [1.5, 2]),
        (PLACES, "haversine", [math.pi]),
        (PLACES, "great_circle", [20_015]),
        (PLACES, "euclidean", [1e9]),
        (PLACES, lambda a, b: abs(a - b).sum(), [1e9]),
        ([1, 2, 3], "precomputed", [1e9]),
    ],
)
def test_a_limit_in_reach_or_infinite_draws_no_warning(X, metric, limits):
    for limit in [*limits, math.inf]:
        assert fewest_clusters(X, limit, metric=metric).n_clusters == 1


def on(pool):
    with pool:
        partita.solve_many(fewest_clusters, [ROWS], max_diameter=8, executor=pool, **HAMMING)


HAMMING = {"metric": "hamming"}
FRAME = pd.DataFrame({"bits": list(ROWS), "site": np.arange(15) % 2})
LIMITED = {
    "min_split": lambda: make_folds(ROWS, 2, min_split=8, **HAMMING),
    "leak_below": lambda: make_folds(ROWS, 2, leak_below=8, **HAMMING),
    "batch": lambda: partita.solve_many(fewest_clusters, [ROWS] * 800, max_diameter=8, **HAMMING),
    "threads": lambda: on(ThreadPoolExecutor(1)),
    "processes": lambda: on(ProcessPoolExecutor(1, get_context("spawn"))),
    "assign": lambda: assign(FRAME, fewest_clusters, "bits", max_diameter=8, **HAMMING),
    "groups": lambda: assign(FRAME, fewest_clusters, "bits", by="site", max_diameter=8, **HAMMING),
    "train_test_split": lambda: train_test_split(ROWS, leak_below=8, **HAMMING),
    "cross_val_score": lambda: cross_val_score(
        DummyRegressor(), ROWS, range(15), cv=MaxSplitKFold(2, leak_below=8, **HAMMING)
    ),
}


@pytest.mark.parametrize("route", LIMITED)
def test_every_route_warns_of_a_limit(route):
    pattern = r"for 8/64 pass (max_diameter|min_split|leak_below)=0\.125$"
    with warns_here(pattern), suppress(InfeasibleError):
        LIMITED[route]()


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        (["fewest-clusters"], "--max-diameter"),
        (["fewest-clusters", "--by", "site"], "--max-diameter"),
        (["folds", "-k", 2], "--min-split"),
        (["folds", "-k", 2], "--leak-below"),
        (["leaks", "--folds", "site"], "--leak-below"),
    ],
)
def test_the_command_warns_of_a_limit_once_by_its_flag(words, flag, file):
    pl.DataFrame({"hash": HASHES, "site": np.arange(15) % 2}).write_parquet("in.parquet")
    line = [*words, "in.parquet", "--bits", "--columns", "hash", "--json", flag]
    (warning,) = re.findall(r"^Warning: --.*", invoke(*line, 8).err, re.MULTILINE)
    assert warning.startswith(f"Warning: {flag} 8 is beyond 1,")
    assert warning.endswith(f"for 8/64 pass {flag} 0.125.")
    assert "beyond" not in invoke(*line, 0.125).err


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("call", CALLS)
def test_every_route_warns_of_x_and_y_and_reads_them_as_they_stand(kind, call):
    expected = CALLS[call](PLACES, "great_circle")
    with warns_here(re.escape('[["y", "x"]]')):
        found = CALLS[call](kind({"x": PLACES[:, 0], "y": PLACES[:, 1]}), "great_circle")
    assert found == expected
    assert CALLS[call](kind({"y": PLACES[:, 0], "x": PLACES[:, 1]}), "great_circle") == expected


@pytest.mark.parametrize("by", [None, "side"])
def test_assign_warns_of_x_and_y(by):
    df = pd.DataFrame({"x": PLACES[:, 1], "y": PLACES[:, 0], "side": SIDES})
    with warns_here(re.escape('["y", "x"]')):
        assign(df, partita.max_split, ["x", "y"], by=by, metric="haversine")
    assign(df, partita.max_split, ["y", "x"], by=by, metric="haversine")


def test_x_and_y_in_the_plane_draw_no_warning():
    df = pd.DataFrame(PLACES, columns=["x", "y"])
    # The picture tries the spherical metrics on its way to this one.
    result = partita.max_split(df, 2, metric="manhattan")
    assert plot.clusters(df, result, ax=Figure().subplots()).get_xlabel() == ""


@pytest.mark.parametrize(
    ("names", "is_suspect"),
    [
        (["X", "Y"], True),
        (["POINT_X", "POINT_Y"], True),
        (["coord_x", "coord_y"], True),
        (["xcoord", "ycoord"], True),
        (["centroidX", "centroidY"], True),
        (["x (deg)", "y (deg)"], True),
        (["x1", "y1"], True),
        (["Easting", "Northing"], True),
        (["E", "N"], True),
        (["Y", "X"], False),
        (["northing", "easting"], False),
        (["lat_x", "lon_y"], False),
        (["x", "lat"], False),
        (["max", "day"], False),
        (["x_y_1", "x_y_2"], False),
    ],
)
def test_the_command_and_the_functions_suspect_the_same_names(names, is_suspect, file):
    df = pd.DataFrame(PLACES, columns=names)
    with warnings.catch_warnings(record=True, action="always") as caught:
        partita.max_split(df, 2, metric="haversine")
    assert len(caught) == is_suspect
    line = ["max-split", file(df.to_csv(index=False)), "--metric", "haversine", "--json"]
    done = invoke(*line)
    assert (done.status, done.err.count("Warning")) == (0, is_suspect)
    if is_suspect:
        advised = invoke(*line, "--columns", re.search(r'--columns "?(.*?)"?, and', done.err)[1])
        expected = partita.max_split(PLACES[:, ::-1], 2, metric="haversine").objective
        assert json.loads(advised.out)["objective"] == pytest.approx(expected)
        assert "Warning" not in advised.err


def test_the_command_explains_longitudes_that_are_refused_as_latitudes(file):
    done = invoke("max-split", file("X,Y\n139.7,35.7\n135.5,34.7\n"), "--metric", "great_circle")
    assert (done.status, "pass --columns Y,X" in done.err) == (2, True)


class Point:
    __geo_interface__ = property(lambda _: {"type": "Point", "coordinates": (8, 47)})


@pytest.mark.parametrize(
    "call",
    [
        lambda df: make_folds(df["geometry"], 2, metric="great_circle"),
        lambda df: make_folds(df, 2, metric="great_circle"),
        lambda df: assign(df, make_folds, "geometry", parts=2, metric="great_circle"),
        lambda df: MaxSplitClustering(metric="great_circle").fit(df),
    ],
)
def test_geometries_are_pointed_to_the_latitude_first(call):
    with pytest.raises(InputError, match=re.escape('get_coordinates()[["y", "x"]]')):
        call(pd.DataFrame({"height": [1, 2], "geometry": [Point(), Point()]}))


@pytest.mark.parametrize("cell", ["POINT (8 47)", b"\1\1\0\0\0" + np.array([8.0, 47]).tobytes()])
def test_the_command_says_how_to_measure_geometries(cell, file):
    pl.DataFrame({"geometry": [cell] * 2}).write_parquet("in.parquet")
    done = invoke("max-split", "in.parquet", "--columns", "geometry", "--json")
    assert (done.status, "y in degrees as a column lat" in done.err) == (2, True)


PATH = Graph([(0, 1), (1, 2), (2, 3)], [5, 3, 5])
FIRST, LAST = np.arange(4) == 0, np.arange(4) == 3
CUTS = [
    lambda source, sink: partita.min_cut(PATH, source, sink).source_side,
    lambda source, sink: partita.parametric_cut(PATH, source, sink, [0]).source_side(0),
    lambda source, sink: partita.parametric_cut(PATH, [source], [sink]).source_side(0),
    lambda source, sink: partita.parametric_cut(PATH, source, sink, interval=(0, 1)).source_side(0),
]


@pytest.mark.parametrize("cut", CUTS)
@pytest.mark.parametrize(
    "form",
    [
        np.array,
        np.ndarray.tolist,
        list,
        pd.Series,
        lambda mask: pd.Series(mask, dtype="boolean"),
        lambda mask: pd.Series(mask, dtype=object),
        pl.Series,
        pa.array,
    ],
)
def test_masks_are_no_terminals(cut, form):
    source, sink = (np.where(form(mask), np.inf, 0) for mask in (FIRST, LAST))
    assert cut(source, sink).tolist() == [True, True, False, False]
    with pytest.raises(InputError, match=re.escape("np.where(source, np.inf, 0)")):
        cut(form(FIRST), sink)
    with pytest.raises(InputError, match=re.escape("np.where(sink, np.inf, 0)")):
        cut(source, form(LAST))


def test_capacities_of_one_and_masks_of_slopes_keep_their_meaning():
    assert partita.min_cut(PATH, [1, 0, 0, 0], [0, 0, 0, 1]).value == 1
    cuts = partita.parametric_cut(PATH, 0, 9 * LAST, [2, 4], source_slope=FIRST)
    assert cuts.values.tolist() == [2, 3]
