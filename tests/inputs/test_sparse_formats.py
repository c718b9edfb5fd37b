"""A sparse matrix means the same in every format."""

import numpy as np
import pytest
from scipy import sparse

import partita
from partita import Graph, InputError, minimum_spanning_tree
from partita.sklearn import MaxSplitClustering, train_test_split


def repeated(matrix):
    """Each entry as two that add up to it."""
    own = matrix.tocoo()
    places = np.tile(own.row, 2), np.tile(own.col, 2)
    return sparse.coo_array((np.r_[own.data - 1, np.ones_like(own.data)], places), own.shape)


FORMATS = {
    **{
        name: lambda matrix, name=name: matrix.asformat(name)
        for name in ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"]
    },
    "blocks": lambda matrix: matrix.tobsr((2, 3)),
    "repeated": repeated,
}


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csr_matrix])
@pytest.mark.parametrize(("rows", "dtype"), [(6, float), (6, np.uint8), (18, int)])
def test_every_format_gives_the_same_answer(form, kind, rows, dtype):
    rng = np.random.default_rng(rows)
    upper = np.triu(rng.integers(1, 99, (rows, rows)) * (rng.random((rows, rows)) < 0.5), 1)
    dense = (upper + upper.T).astype(dtype)
    graph = Graph(np.argwhere(upper), upper[upper > 0], rows)
    matrix, labels = FORMATS[form](kind(dense)), np.arange(rows) % 2
    stored = matrix.nnz
    for call in (
        lambda X: minimum_spanning_tree(X, metric="precomputed").weights.tolist(),
        lambda X: partita.nearest_outside(X, labels, metric="precomputed").tolist(),
        lambda X: MaxSplitClustering(metric="precomputed").fit(X).objective_,
        lambda X: train_test_split(labels.tolist(), distances=X, metric="precomputed"),
        lambda X: partita.min_cut(X, 0, 1),
        lambda X: partita.min_range_cut(labels, X).objective,
    ):
        assert call(matrix) == call(graph)
    assert minimum_spanning_tree(matrix) == minimum_spanning_tree(dense)
    assert sum(part.nnz for part in train_test_split(matrix)) == np.count_nonzero(dense)
    assert matrix.nnz == stored


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "bsr"])
def test_a_stored_zero_is_an_edge_where_nothing_is_padded(form):
    path = sparse.csr_array(([0.0, 5.0], ([0, 1], [1, 2])), shape=(3, 3)).asformat(form)
    assert minimum_spanning_tree(path, metric="precomputed").weights.tolist() == [0, 5]


@pytest.mark.parametrize("rows", [2, 20])
@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.uint64])
def test_repeated_entries_may_not_overflow(rows, dtype):
    entries = np.full(3, np.iinfo(dtype).max, dtype)
    matrix = sparse.coo_array((entries, ([0] * 3, [1] * 3)), shape=(rows, rows))
    for call in (
        lambda: minimum_spanning_tree(matrix),
        lambda: minimum_spanning_tree(matrix, metric="precomputed"),
        lambda: partita.min_cut(matrix, 0, 1),
    ):
        with pytest.raises(InputError, match=r"repeats the entry \(0, 1\), whose sum overflows"):
            call()
