"""Assertions and strategies that several test files share."""

import re
from ast import literal_eval

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import squareform

from partita import Graph
from reference.distances import distance_matrix
from reference.trees import tree_weights

#: For properties whose cases are slow.
fewer = settings(max_examples=max(25, settings().max_examples // 8))


def assert_minimum_tree(tree, matrix, rtol=1e-12, atol=0):
    np.testing.assert_allclose(tree.weights, tree_weights(matrix), rtol=rtol, atol=atol)
    np.testing.assert_allclose(tree.weights, matrix[tuple(tree.edges.T)], rtol=rtol, atol=atol)
    assert np.all(np.diff(tree.weights) >= 0)
    assert tree.n_vertices == len(matrix)
    links = coo_array((np.ones(len(tree.edges)), tuple(tree.edges.T)), shape=matrix.shape)
    assert connected_components(links, directed=False)[0] == len(matrix) - len(tree.edges)


def assert_well_formed(result, weights, by_appearance=True):
    labels = result.labels.tolist()
    assert result.labels.dtype == np.int64
    assert len(labels) == len(weights)
    seen = list(dict.fromkeys(labels))
    assert (seen if by_appearance else sorted(seen)) == list(range(result.n_clusters))
    sums = [sum(weights[row] for row in rows) for rows in result.clusters()]
    np.testing.assert_allclose(result.sizes.astype(float), np.array(sums, float), rtol=1e-12)


def weight_lists(count):
    """Whole, decimal, and with no common unit; zeros among them."""
    whole = st.lists(st.integers(0, 9), min_size=count, max_size=count)
    divisors = st.sampled_from([10, 3, 7.3])
    return whole | st.builds(lambda ints, by: [value / by for value in ints], whole, divisors)


def bounds_near(weights):
    """Sums of some weights, which is where a bound is tight, and numbers between those."""
    chosen = st.lists(st.booleans(), min_size=len(weights), max_size=len(weights))
    sums = chosen.map(lambda mask: sum(w for w, used in zip(weights, mask, strict=True) if used))
    return sums | sums.map(lambda total: total + 0.25)


def value_lists(shortest=1):
    """Small integers full of ties, integers that floats would round, and floats."""
    huge = st.builds(lambda far, near: far * 2**61 + near, st.integers(-3, 3), st.integers(0, 4))
    floats = st.builds(
        lambda digits, power: digits * 10.0**power, st.integers(-9, 9), st.integers(-1, 1)
    )
    kinds = [st.integers(0, 4), st.integers(-20, 20), huge, floats]
    lengths = st.sampled_from(range(7, shortest - 1, -1))
    return st.tuples(st.sampled_from(kinds), lengths).flatmap(
        lambda pick: st.lists(pick[0], min_size=pick[1], max_size=pick[1])
    )


#: Small integers full of ties, integers that overflow 64 bits together, floats of every size.
CAPACITY_KINDS = [
    st.integers(0, 4),
    st.integers(0, 3) | st.integers(2**63 - 4, 2**63 - 1),
    st.sampled_from([0.0, 0.25, 0.5, 1.0, 1.5, 3.0]),
    st.sampled_from([0.0, 1.0, 2.0, 3.0, 1e200, np.inf]),
    st.sampled_from([0.1, 0.2, 0.3, 1e-30, 7e-30]),
]


def edge_lists(vertices, capacities):
    """(tail, head, capacity), with loops and parallel edges."""
    ends = st.sampled_from(range(vertices))
    return st.integers(0, 2 * vertices).flatmap(
        lambda count: st.lists(st.tuples(ends, ends, capacities), min_size=count, max_size=count)
    )


def as_graph(edges, vertices, directed=False):
    weights = [weight for *_, weight in edges] or np.zeros(0, int)
    return Graph([(a, b) for a, b, _ in edges], weights, vertices, directed)


@st.composite
def spaces(draw, most=7):
    """``X``, its metric and its distances: lattice points, or a matrix that is no metric."""
    rows = draw(st.sampled_from(range(most, 0, -1)))
    numbers = st.integers(0, draw(st.sampled_from([1, 3, 40])))
    metric = draw(st.sampled_from(["euclidean", "manhattan", "sqeuclidean", "precomputed"]))
    if metric == "precomputed":
        entries = draw(
            arrays(np.int64, rows * (rows - 1) // 2, elements=numbers, fill=st.nothing())
        )
        return entries, metric, squareform(entries).astype(float)
    shape = (rows, draw(st.sampled_from([2, 1, 3, 17])))
    X = draw(arrays(np.int64, shape, elements=numbers, fill=st.nothing()))
    return X, metric, distance_matrix(X, metric)


@st.composite
def size_options(draw, rows):
    """``weights``, ``min_size`` and ``max_size``, each maybe absent, and the weights in full."""
    weights = draw(st.none() | weight_lists(rows))
    full = weights or [1] * rows
    bounds = sorted(draw(bounds_near(full)) for _ in range(2))
    low, high = (bound if draw(st.booleans()) else None for bound in bounds)
    return {
        "weights": weights,
        "min_size": low and low / draw(st.integers(1, 3)),
        "max_size": high,
    }, full


def remedy(error, may_stop=False):
    """The arguments that an ``InfeasibleError`` says would work."""
    advice = str(error).rpartition(";")[2]
    # The search for advice can be stopped too, and then offers more time as well.
    assert advice.endswith("would work") or (may_stop and "raise time_limit, or pass" in advice)
    return {name: literal_eval(value) for name, value in re.findall(r"(\w+)=([^ ,]+)", advice)}


def as_sets(clusters):
    return {frozenset(map(int, rows)) for rows in clusters}
