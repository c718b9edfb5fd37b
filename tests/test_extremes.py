"""Malformed and extreme arguments give a checked result or one of the library's own errors."""

import datetime as dt
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy.sparse import coo_array, csr_array

import partita
from partita import Graph, Hypergraph, PartitaError, Partition

POINTS = np.array([[0, 1], [1, 1], [5, 2], [6, 0], [9, 9]], float)
VALUES, ONES = POINTS[:, 0], np.ones(5)
PATH = Graph([(0, 1), (1, 2), (2, 3), (3, 4)], [1, 2, 0, 3])
NETS = Hypergraph([(0, 1, 2), (2, 3, 4)])
SCALARS = [
    *(None, True, False, 0, 1, 2, 5, 6, -1, 2**31, 2**63, 2**64, 10**400, -(10**400)),
    *(0.0, -0.0, 0.5, 2.0, 5e-324, 1e308, -1e308, math.inf, -math.inf, math.nan, 1j),
    *(
        np.int8(2),
        np.uint64(2**64 - 1),
        np.float16(2),
        np.longdouble(3),
        Decimal("NaN"),
        Fraction(5, 2),
    ),
    *("", "2", "\udc80", b"2", dt.timedelta(1), np.timedelta64("NaT", "s"), pd.NA, object(), len),
]
ARRAYS = [
    *(
        [],
        [[]],
        [1],
        [[1, 2], [3]],
        [None] * 5,
        list("abcde"),
        {1: 2},
        {1, 2},
        range(5),
        np.array(3),
    ),
    *(ONES * value for value in (0, -1, 5e-324, 1.7e308, math.inf, math.nan)),
    *(POINTS * scale for scale in (0, 1e-320, 1e150, 1.9e307, -1)),
    (POINTS - 4.5) * 3.9e307,
    *(
        VALUES.astype(dtype)
        for dtype in (bool, np.uint8, ">f4", complex, object, "M8[D]", "m8[ns]")
    ),
    *([2**63 - 1, -(2**63), 0, 1, 2], [2**64 - 1] * 5, [1e308, 1e-308, 0, 1, 2], [0, 1, 0, 1, -1]),
    *(np.zeros(shape) for shape in ((0, 2), (5, 0), (5, 1), (5, 5), (10,), (5, 2, 2), (5, 70))),
    *(1 - np.eye(5), np.ma.masked_equal(VALUES, 5), pd.DataFrame(POINTS), pd.Series(VALUES)),
    *(csr_array(np.eye(5, 20)), csr_array(1 - np.eye(5)), coo_array(VALUES), csr_array((5, 5))),
    *(
        PATH,
        Graph([], [], 5),
        Graph([], []),
        Graph([(0, 4)], [math.inf]),
        Graph([(0, 1)], [1], 2**40),
    ),
    *(Graph(PATH.edges, [1.7e308] * 4, directed=True), NETS, Hypergraph([]), Hypergraph([], 5)),
]
NAMES = {
    "metric": [
        "precomputed",
        "cosine",
        "correlation",
        "jaccard",
        "hamming",
        "haversine",
        "great_circle",
        "sqeuclidean",
        lambda a, b: 1e308,
    ],
    "method": [
        "auto",
        "dp_rp",
        "complete",
        "divisive",
        "profiles",
        "branch_and_bound",
        "pca",
        "spectral",
        "sierpinski_three_opt",
        "three_opt_linear",
    ],
    "objective": [
        "max",
        "sum",
        "normalized",
        "split",
        "sum_diameters",
        "max_sum",
        "cut",
        "scaled_cost",
        "absorption",
        lambda rows: 1e308,
    ],
    "norm": ["log", lambda count: 5e-324, lambda count: 1 / count],
}
SIZES = {"min_size": None, "max_size": None}
ROWS = {"X": POINTS, "weights": None, "metric": "euclidean", **SIZES}
THREADS = {"n_jobs": 1, "progress": False}
SEARCH = {"time_limit": None, "random_state": 0, **THREADS}
FOLDS = {
    "X": POINTS,
    "parts": 2,
    "balance": 0.05,
    "groups": None,
    "stratify": [0, 1, 0, 1, 0],
    "class_balance": None,
    "min_split": None,
    "leak_below": None,
    "weights": None,
    "metric": "euclidean",
    "refine": True,
    **SEARCH,
}

pytestmark = pytest.mark.filterwarnings("ignore:fold .* has no row of the class")


def dropping(**arguments):
    return partita.make_folds(**arguments)


def split(X, groups, **options):
    return list(partita.sklearn.MaxSplitKFold(**options).split(X, [0, 1, 0, 1, 0], groups))


def drawn(function):
    return lambda **arguments: function(**arguments, ax=Figure().subplots())


#: Each function with good arguments, of which a few are then replaced.
CALLS = {
    partita.max_split: {"n_clusters": 2, "max_clusters": None, "refine": True, **ROWS, **SEARCH},
    partita.make_folds: FOLDS,
    dropping: FOLDS | {"min_split": 4.5, "leak_below": 6},
    partita.min_diameter: {"n_clusters": 2, "method": "auto", **ROWS, **SEARCH},
    partita.fewest_clusters: {"max_diameter": 2, **ROWS, **SEARCH},
    partita.split_ordering: {
        "n_clusters": 2,
        "order": None,
        "cyclic": True,
        "objective": "max_diameter",
        "combine": "sum",
        **ROWS,
    },
    partita.ordering: {"X": POINTS, "method": "three_opt", "metric": "euclidean", **SEARCH},
    partita.score: {
        "X": POINTS,
        "labels": [0, 0, 1, 1, 1],
        "objective": "max_diameter",
        "metric": "euclidean",
    },
    partita.nearest_outside: {"X": POINTS, "labels": [0, 0, 1, 1, 1], "metric": "euclidean"},
    partita.minimum_spanning_tree: {"X": POINTS, "metric": "euclidean", **THREADS},
    partita.pack_bins: {"weights": VALUES, "capacity": 10, "method": "auto", **SEARCH},
    partita.min_range: {
        "values": VALUES,
        "n_clusters": 2,
        "objective": "sum",
        "norm": None,
        "gamma": None,
        **SIZES,
    },
    partita.min_range_cut: {
        "values": VALUES,
        "graph": PATH,
        "n_clusters": 2,
        "normalized": False,
        "norm": None,
        "seeds": None,
        **SEARCH,
    },
    partita.min_cut: {"graph": PATH, "source": 0, "sink": 4},
    partita.parametric_cut: {
        "graph": PATH,
        "source": VALUES,
        "sink": ONES,
        "parameters": [0, 1],
        "interval": None,
        "source_slope": 1,
        "sink_slope": 0,
    },
    partita.image_graph: {"image": POINTS, "sigma": None, "strength": 1, "connectivity": 1},
    Graph: {"edges": PATH.edges, "weights": PATH.weights, "n_vertices": None, "directed": False},
    Hypergraph: {
        "nets": NETS.nets,
        "n_vertices": None,
        "net_weights": None,
        "vertex_weights": None,
    },
    partita.solve_many: {
        "solver": partita.max_split,
        "problems": [POINTS],
        "executor": None,
        "on_error": "raise",
        "n_clusters": 2,
        **SEARCH,
    },
    partita.frames.assign: {
        "df": pd.DataFrame(POINTS),
        "solver": partita.min_diameter,
        "columns": [0],
        "by": 1,
        "weights": None,
        "name": "c",
        "n_clusters": 1,
    },
    partita.sklearn.train_test_split: {
        "test_size": 0.4,
        "balance": 0,
        "distances": None,
        "groups": None,
        "stratify": None,
        "metric": "euclidean",
    },
    split: {"X": POINTS, "groups": None, "n_splits": 2, "balance": 0, "stratify": True},
    partita.plot.clusters: {"X": POINTS, "result": partita.max_split(POINTS, 2), "metric": None},
    partita.plot.ranges: {"values": VALUES, "result": partita.min_range(VALUES, 2)},
    partita.plot.segmentation: {"image": POINTS, "result": partita.min_range(POINTS.ravel(), 2)},
}


def check(function, arguments):
    first = (POINTS,) if function is partita.sklearn.train_test_split else ()
    call = drawn(function) if function.__module__ == "partita.plot" else function
    try:
        result = call(*first, **arguments)
    except (PartitaError, MemoryError) as error:
        result = error
    assert not (isinstance(result, Exception) and "internal error" in str(result))
    if isinstance(result, Partition):
        drops = arguments.get("min_split") is not None
        labels = result.labels[result.labels != -1] if drops else result.labels
        assert np.array_equal(np.unique(labels), range(result.n_clusters))
        separates = function in (partita.max_split, partita.make_folds, dropping) and not drops
        is_maximised = separates or str(arguments.get("objective")) in ("split", "absorption")
        assert (
            result.objective <= result.bound if is_maximised else result.bound <= result.objective
        )
    elif function is partita.ordering and isinstance(result, np.ndarray):
        assert sorted(result) == list(range(len(result)))


def choices(name):
    # A function in these places is called, and its own errors pass through.
    is_called = name in (*NAMES, "progress")
    return [
        *NAMES.get(name, []),
        *(value for value in SCALARS if not (is_called and value is len)),
        *ARRAYS,
    ]


@pytest.mark.filterwarnings("ignore:.* is beyond .* the greatest")
@pytest.mark.parametrize("function", CALLS, ids=lambda function: function.__name__)
def test_each_argument_in_turn(function):
    for name in CALLS[function]:
        # Drawing is slow, and most values are refused alike.
        for value in choices(name)[:: 3 if function.__module__ == "partita.plot" else 1]:
            check(function, CALLS[function] | {name: value})


@pytest.mark.filterwarnings("ignore:.* is beyond .* the greatest")
@pytest.mark.parametrize("function", list(CALLS)[:18], ids=lambda function: function.__name__)
@given(data=st.data())
def test_several_at_once(function, data):
    arguments = dict(CALLS[function])
    first = next(
        (name for name in ("X", "values", "graph") if name in arguments), next(iter(arguments))
    )
    for name in {first, *data.draw(st.lists(st.sampled_from(list(arguments)), max_size=2))}:
        arguments[name] = data.draw(st.sampled_from(choices(name)), name)
    for name in NAMES.keys() & arguments.keys():
        arguments[name] = data.draw(st.sampled_from([CALLS[function][name], *NAMES[name]]), name)
    check(function, arguments)


@pytest.mark.parametrize("source", [2, 0.5, np.uint64(2)])
@pytest.mark.parametrize("steps", [{"parameters": [0, 1]}, {"interval": (0, 1)}])
def test_one_capacity_for_too_many_vertices_is_refused_before_it_is_repeated(source, steps):
    with pytest.raises(MemoryError, match="a cut of 1,099,511,627,776 vertices"):
        partita.parametric_cut(Graph([(0, 1)], [1], 2**40), source, 1, **steps)
