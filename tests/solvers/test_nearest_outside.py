import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from partita import Graph, InputError, nearest_outside
from reference.distances import distance_matrix
from support.checks import spaces


def by_scan(matrix, labels):
    return np.where(np.not_equal.outer(labels, labels), matrix, np.inf).min(axis=1)


@pytest.mark.usefixtures("either_cutoffs")
@given(spaces(20), st.data())
def test_against_a_scan(space, data):
    X, metric, matrix = space
    labels = [data.draw(st.integers(-1, 1)) for _ in matrix]
    assert np.array_equal(nearest_outside(X, labels, metric=metric), by_scan(matrix, labels))


@pytest.mark.parametrize(
    ("metric", "columns"),
    [("euclidean", 2), ("chebyshev", 20), ("cosine", 80), ("great_circle", 2), ("jaccard", 40)],
)
def test_many_rows_in_regions(metric, columns):
    rng = np.random.default_rng(0)
    X = rng.integers(0, 2 if metric == "jaccard" else 25, (1500, columns))
    labels = (X[:, 0] > X[:, 0].mean()) + 2 * (rng.random(1500) < 0.002)
    expected = by_scan(distance_matrix(X, metric), labels)
    np.testing.assert_allclose(nearest_outside(X, labels, metric=metric), expected, rtol=1e-12)


def test_a_missing_pair_is_infinitely_far():
    graph = Graph([(0, 1), (1, 2), (2, 3)], [1, 4, 2])
    assert nearest_outside(graph, [0, 0, 1, 1], metric="precomputed").tolist() == [
        np.inf,
        4,
        4,
        np.inf,
    ]


def test_one_label_a_row():
    with pytest.raises(InputError, match="labels has 2 entries"):
        nearest_outside([1, 2, 3], [0, 1])
