"""Odd forms of good input work, and bad input gets an error that names the cause."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

from partita import Graph, InputError, max_split, minimum_spanning_tree, pack_bins

nan, inf = np.nan, np.inf


def unaligned(X):
    return np.frombuffer(b"\0" + X.tobytes(), X.dtype, offset=1).reshape(X.shape)


FORMS = {
    "fortran": np.asfortranarray,
    "strided": lambda X: X.repeat(2, axis=0).repeat(3, axis=1)[::2, ::3],
    "reversed": lambda X: X[::-1].copy()[::-1],
    "read-only and unaligned": unaligned,
    "list": np.ndarray.tolist,
    "nothing masked": lambda X: np.ma.array(X, mask=False),
    "pandas": pd.DataFrame,
    "pandas nullable": lambda X: pd.DataFrame(X).astype("Int64"),
    "polars": pl.DataFrame,
    "arrow": lambda X: pa.table({str(index): column for index, column in enumerate(X.T)}),
    **{
        dtype: lambda X, dtype=dtype: X.astype(dtype)
        for dtype in ["f2", "f4", ">f4", ">f8", "g", "i1", "u1", ">i2", "u2", "i4", "u4", "u8", "O"]
    },
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("columns", [2, 20])
def test_every_form_gives_the_same_answer(form, columns):
    X = np.random.default_rng(0).integers(0, 100, (300, columns)).astype(float)
    given = FORMS[form](X.copy())
    assert max_split(given, 3, max_size=120) == max_split(X, 3, max_size=120)
    np.testing.assert_array_equal(np.asarray(given), X)


def test_large_integers_are_not_rounded():
    times = 1_700_000_000_000_000_000 + np.array([0, 1, 4, 5])
    assert max_split(times, 2).objective == 3
    assert max_split(-times, 2).objective == 3


def test_bounds_may_be_any_sequence():
    for kind in (list, tuple, np.array, pd.Series, pl.Series, pa.array):
        assert max_split([0, 1, 5], 2, max_size=kind([1, 2])).labels.tolist() == [1, 1, 0]


POINTS = [[0.0, 1.0], [2.0, 3.0], [5.0, 5.0]]
PRECOMPUTED = {"metric": "precomputed"}


def wide(value):
    return sparse.csr_array(([1, value], ([0, 1], [3, 40])), shape=(3, 50))


@pytest.mark.parametrize(
    ("X", "arguments", "message"),
    [
        ([[0, 1], [2, nan]], {}, "NaN at row 1, column 1"),
        ([0, -inf], {}, "-inf at row 1"),
        (wide(nan), {}, "NaN at row 1, column 40"),
        (np.ma.array(POINTS, mask=[[0, 0], [0, 0], [1, 0]]), {}, "masked at row 2, column 0"),
        ([np.ma.array([1, 2], mask=[0, 1]), [3, 4]], {}, "masked at row 0, column 1"),
        ([[0, 1], [None, 2]], {}, "None at row 1, column 0"),
        (pd.DataFrame({"a": [1, 2], "b": ["3", "4"]}), {}, "'3' at row 0, column 1"),
        (pd.DataFrame({"a": [1, None], "b": [1, 2]}, dtype="Int64"), {}, "row 1, column 0"),
        (pl.DataFrame({"a": [1, None]}), {}, "row 1"),
        (["1", "2"], {}, "real numbers"),
        ([1j, 2], {}, "real numbers"),
        (np.array([1, 2], "M8[s]"), {"metric": "cosine"}, "real numbers"),
        ([[1, 2], [3]], {}, "rectangular"),
        (None, {}, "array of numbers"),
        (3.0, {}, "shape"),
        (np.zeros((2, 2, 2)), {}, "shape"),
        ([], {}, "no rows"),
        (np.zeros((3, 0)), {}, "no columns"),
        ([0, 2**62 + 1], {}, "cannot hold exactly"),
        ([0, 2**63 - 1], {}, "cannot hold exactly"),
        ([-1e308, 1e308], {}, "overflows"),
        ([0, 1e200], {"metric": "sqeuclidean"}, "overflows"),
        ([[1, 1], [0, 0]], {"metric": "cosine"}, "row 1 of X is all zeros"),
        (wide(1), {"metric": "cosine"}, "row 2 of X is all zeros"),
        ([[1, 2, 3], [0.1] * 3], {"metric": "correlation"}, "row 1 of X is constant"),
        (POINTS, {"metric": "jaccard"}, "0 and 1.*row 1, column 0"),
        (wide(2), {"metric": "tanimoto"}, "0 and 1.*row 1, column 40"),
        (POINTS, {"metric": "haversine"}, "radians, but row 1"),
        ([[120, 30], [0, 0]], {"metric": "great_circle"}, "row 0.*order of the columns"),
        ([1, 2], {"metric": "great_circle"}, "1 columns"),
        (POINTS, {"metric": "euclid"}, "unknown; use one of euclidean"),
        (POINTS, {"metric": 2}, "name or a callable"),
        (POINTS, {"metric": lambda a, b: nan}, "nan for rows 0 and 1"),
        (POINTS, {"metric": lambda a, b: -1}, "-1 for rows 0 and 1"),
        ([0, nan], {"metric": lambda a, b: 1}, "nan at row 1"),
        (POINTS, PRECOMPUTED, "square"),
        ([1, 2], PRECOMPUTED, "condensed"),
        ([1, 2, nan], PRECOMPUTED, "NaN as the distance between rows 1 and 2"),
        ([1, -inf, 2], PRECOMPUTED, "-inf as the distance between rows 0 and 2"),
        ([-1, 2, 2], PRECOMPUTED, "-1 as the distance"),
        ([[0, 1], [1.01, 0]], PRECOMPUTED, "not symmetric"),
        ([[0, 1e-20], [2e-20, 0]], PRECOMPUTED, "not symmetric"),
        ([[0, 1, 1e12], [2, 0, 1e12], [1e12, 1e12, 0]], PRECOMPUTED, "not symmetric"),
        ([-500, 1, *[1e9] * 26], PRECOMPUTED, "-500 as the distance"),
        ([np.ma.array([1, 2]), [3]], {}, "rectangular"),
        ([[1, 0.2], [0.2, 1]], PRECOMPUTED, "similarities"),
        (sparse.csr_array([[0, -1], [0, 0]]), PRECOMPUTED, "-1 as the distance"),
        (wide(1), PRECOMPUTED, "square"),
        (Graph([(0, 1)], [1]), {}, "precomputed"),
        (Graph([(0, 2**40)], [1]), PRECOMPUTED, "supported"),
        (POINTS, {"n_jobs": 0}, "n_jobs"),
        (POINTS, {"n_jobs": 1.5}, "n_jobs"),
        (POINTS, {"progress": "yes"}, "progress"),
    ],
)
def test_bad_rows(X, arguments, message):
    for solver in (minimum_spanning_tree, max_split):
        with pytest.raises(InputError, match=message):
            solver(X, **arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n_clusters": 0}, "n_clusters=0"),
        ({"n_clusters": 4}, "n_clusters=4.*3 rows"),
        ({"n_clusters": 10**30}, "too large"),
        ({"n_clusters": 2, "weights": [1 / 3, 1, 1e-30], "max_size": [1e-30, 2]}, "too small"),
        ({"n_clusters": 2.5}, "integer"),
        ({"n_clusters": True}, "integer"),
        ({"max_clusters": 1}, "max_clusters=1"),
        ({"n_clusters": 2, "max_clusters": 2}, "exclude each other"),
        ({"X": [1]}, "1 row"),
        ({"weights": [1, 2]}, "2 entries.*3 rows"),
        ({"weights": [1, -2, 1]}, "-2 at row 1"),
        ({"weights": [1, 1, nan]}, "nan at row 2"),
        ({"weights": [1, 1, inf]}, "inf at row 2"),
        ({"weights": [[1, 1, 1]]}, "one number a row"),
        ({"weights": [1, 1, 2**64]}, "64 bits"),
        ({"weights": [1e-40, 0.1, 1e-40], "min_size": 2e-40}, "too small"),
        ({"max_size": -1}, "max_size is -1"),
        ({"min_size": nan}, "min_size is nan"),
        ({"max_size": "2"}, "max_size must be a number"),
        ({"min_size": 2, "max_size": 1}, "min_size=2 is above max_size=1"),
        ({"max_size": [2, 2]}, "only together with n_clusters"),
        ({"n_clusters": 2, "max_size": [2]}, "1 entries.*n_clusters=2"),
        ({"n_clusters": 2, "min_size": [1, -1]}, r"min_size\[1\]"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": nan}, "time_limit"),
        ({"random_state": -1}, "random_state"),
        ({"random_state": "0"}, "random_state"),
    ],
)
def test_bad_options(arguments, message):
    with pytest.raises(InputError, match=message):
        max_split(**{"X": POINTS} | arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"weights": []}, "empty"),
        ({"capacity": None}, "capacity must be a number"),
        ({"capacity": nan}, "capacity is nan"),
        ({"method": "best"}, "unknown; use auto"),
        ({"method": None}, "method"),
    ],
)
def test_bad_packings(arguments, message):
    with pytest.raises(InputError, match=message):
        pack_bins(**{"weights": [1, 2], "capacity": 3} | arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1], [1]), "shape"),
        (([(0, 1)], [1, 2]), "one weight an edge"),
        (([(0, 1), (0, -1)], [1, 1]), r"edges\[1\]"),
        (([(0, 1.5)], [1]), r"edges\[0\]"),
        (([(0, 2)], [1], 2), "n_vertices"),
        (([(0, 1)], [nan]), "nan at row 0"),
        (([(0, 1)], [-1]), "-1 at row 0"),
        (([(0, 1)], [1], None, "no"), "directed"),
    ],
)
def test_bad_graphs(arguments, message):
    with pytest.raises(InputError, match=message):
        Graph(*arguments)


def test_work_beyond_memory_is_refused_with_its_size():
    with pytest.raises(MemoryError, match="GiB"):
        max_split(np.zeros(10**8, np.uint8), 2, metric=lambda a, b: 0)
    with pytest.raises(MemoryError, match="GiB"):
        max_split(np.broadcast_to(0.0, (10**9, 10**7)), 2)
