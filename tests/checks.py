"""Assertions and strategies that several test files share."""

import numpy as np
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from partita import Graph
from reference.trees import tree_weights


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
