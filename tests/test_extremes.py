"""Malformed and extreme arguments give a checked result or one of the library's own errors.

The good arguments, and the extreme ones that mean the same, must give the known answer.
"""

import datetime as dt
import math
from decimal import Decimal
from fractions import Fraction
from operator import attrgetter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy.sparse import coo_array, csr_array
from scipy.spatial.distance import cdist

import partita
from partita import Graph, Hypergraph, PartitaError, Partition
from reference.distances import distance_matrix
from reference.tours import length, shortest

POINTS = np.array([[0, 1], [1, 1], [5, 2], [6, 0], [9, 9]], float)
DISTANCES = distance_matrix(POINTS)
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


objective = attrgetter("objective")
#: What to read from the result of each good call, and its value, worked out by hand.
ANSWERS = {
    partita.max_split: (objective, 65**0.5),
    partita.make_folds: (objective, 17**0.5),
    dropping: (objective, 1),
    partita.min_diameter: (objective, 37**0.5),
    partita.fewest_clusters: (objective, 4),
    partita.split_ordering: (objective, 37**0.5),
    partita.ordering: (lambda tour: length(DISTANCES, tour), shortest(DISTANCES)),
    partita.score: (float, 90**0.5),
    partita.nearest_outside: (list, np.sqrt([26, 17, 17, 26, 128])),
    partita.minimum_spanning_tree: (attrgetter("weights"), np.sqrt([1, 5, 17, 65])),
    partita.pack_bins: (objective, 3),
    partita.min_range: (objective, 5),
    partita.min_range_cut: (objective, 7),
    partita.min_cut: (attrgetter("value"), 0),
    partita.parametric_cut: (attrgetter("values"), [5, 5]),
    partita.image_graph: (lambda graph: (graph.n_vertices, len(graph.edges)), (10, 13)),
    Graph: (lambda graph: (graph.n_vertices, *graph.weights), (5, 1, 2, 0, 3)),
    Hypergraph: (lambda graph: (graph.n_vertices, *graph.nets[1]), (5, 2, 3, 4)),
    partita.solve_many: (lambda results: list(map(objective, results)), [65**0.5]),
    partita.frames.assign: (lambda df: df["c"], [0] * 5),
    partita.sklearn.train_test_split: (lambda sides: cdist(*sides).min(), 17**0.5),
    split: (lambda splits: [DISTANCES[np.ix_(*sides)].min() for sides in splits], [17**0.5] * 2),
    partita.plot.clusters: (lambda ax: math.dist(*ax.lines[0].get_xydata()), 65**0.5),
    partita.plot.ranges: (lambda ax: [span.get_width() for span in ax.patches[:2]], [1, 4]),
    partita.plot.segmentation: (lambda ax: ax.images[0].get_array().shape[:2], (5, 2)),
}
DTYPES = (np.uint8, np.float16, ">f4", np.longdouble, object)
TWOS = [np.int8(2), np.uint64(2)]
#: For each argument, extreme values that must be accepted and leave the answer as it is.
HARMLESS = {
    "X": [*map(POINTS.astype, DTYPES), -POINTS, POINTS + 2**50, pd.DataFrame(POINTS)],
    "values": [*map(VALUES.astype, DTYPES), pd.Series(VALUES)],
    **dict.fromkeys(["n_clusters", "parts", "n_splits"], TWOS),
    "min_size": [0, -0.0, 5e-324, np.int8(1)],
    "max_size": [5, 2**31, 2**63, 2**64, np.uint64(2**64 - 1), 1e308, math.inf],
    "max_diameter": [*TWOS, np.float16(2), np.longdouble(2), Decimal(2), Fraction(2)],
    "capacity": [np.int8(10), np.float16(10), Fraction(21, 2)],
    "groups": [range(5), list("abcde"), [2**63 - 1, -(2**63), 0, 1, 2]],
    "labels": [list("aabbb"), [2**63 - 1] * 2 + [-(2**63)] * 3],
    "n_vertices": [5, np.int8(5)],
    "time_limit": [2**31, 2**64, 1e308, math.inf],
    "random_state": [2**31, 2**63, np.uint64(2**64 - 1)],
    "n_jobs": [None, -1, np.int8(2)],
}


def called(function, arguments):
    first = (POINTS,) if function is partita.sklearn.train_test_split else ()
    call = drawn(function) if function.__module__ == "partita.plot" else function
    return call(*first, **arguments)


def assert_answers(function, changes):
    read, expected = ANSWERS[function]
    found = read(called(function, CALLS[function] | changes))
    np.testing.assert_allclose(found, expected, rtol=1e-12, err_msg=repr(changes))


def harmless(function, name):
    """The good value of an argument, and then those that must give the same answer."""
    # A group of one row has no two clusters, and an ordering refuses to search without end.
    is_fixed = function is partita.frames.assign or (function, name) == (
        partita.ordering,
        "time_limit",
    )
    return [CALLS[function][name], *([] if is_fixed else HARMLESS.get(name, []))]


def check(function, arguments):
    try:
        result = called(function, arguments)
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
    assert_answers(function, {})
    for name in CALLS[function]:
        for value in harmless(function, name)[1:]:
            assert_answers(function, {name: value})
        # Drawing is slow, and most values are refused alike.
        for value in choices(name)[:: 3 if function.__module__ == "partita.plot" else 1]:
            check(function, CALLS[function] | {name: value})


@pytest.mark.filterwarnings("ignore:.* is beyond .* the greatest")
@pytest.mark.parametrize("function", list(CALLS)[:18], ids=lambda function: function.__name__)
@given(data=st.data())
def test_several_at_once(function, data):
    arguments = dict(CALLS[function])
    changes = {
        name: data.draw(st.sampled_from(harmless(function, name)))
        for name in HARMLESS
        if name in arguments
    }
    assert_answers(function, changes)
    first = next(
        (name for name in ("X", "values", "graph") if name in arguments), next(iter(arguments))
    )
    for name in {first, *data.draw(st.lists(st.sampled_from(list(arguments)), max_size=2))}:
        arguments[name] = data.draw(st.sampled_from(choices(name)), name)
    for name in NAMES.keys() & arguments.keys():
        arguments[name] = data.draw(st.sampled_from([CALLS[function][name], *NAMES[name]]), name)
    check(function, arguments)


@pytest.mark.parametrize("scale", [2.0**-400, 2.0**400])
@pytest.mark.parametrize(
    "function",
    [
        partita.max_split,
        partita.make_folds,
        partita.min_diameter,
        partita.split_ordering,
        partita.score,
        partita.nearest_outside,
        partita.minimum_spanning_tree,
    ],
    ids=lambda function: function.__name__,
)
def test_distances_follow_an_extreme_scale(function, scale):
    read, expected = ANSWERS[function]
    found = read(called(function, CALLS[function] | {"X": POINTS * scale}))
    np.testing.assert_allclose(np.divide(found, scale), expected, rtol=1e-12)


@pytest.mark.parametrize("source", [2, 0.5, np.uint64(2)])
@pytest.mark.parametrize("steps", [{"parameters": [0, 1]}, {"interval": (0, 1)}])
def test_one_capacity_for_too_many_vertices_is_refused_before_it_is_repeated(source, steps):
    with pytest.raises(MemoryError, match="a cut of 1,099,511,627,776 vertices"):
        partita.parametric_cut(Graph([(0, 1)], [1], 2**40), source, 1, **steps)
