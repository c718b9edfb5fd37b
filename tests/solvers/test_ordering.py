import math

import numpy as np
import pytest
from hypothesis import given
from scipy.sparse import csr_array
from scipy.spatial.distance import squareform

from partita import Graph, Hypergraph, InputError, ordering
from reference.distances import distance_matrix
from reference.tours import length, shortest, sierpinski_place, three_exchanges
from support.checks import spaces

TOURS = ["lin_kernighan", "three_opt", "three_opt_linear"]
GEOMETRIC = ["sierpinski", "sierpinski_three_opt", "pca"]
RNG = np.random.default_rng(0)
AWKWARD = {
    "one row": [[1, 2]],
    "two rows": [[1, 2], [3, 4]],
    "three rows": [[1, 2], [3, 4], [0, 0]],
    "equal": np.ones((300, 3)),
    "repeats": RNG.integers(0, 4, (2000, 2)),
    "line": RNG.random(300),
    "wide": RNG.random((200, 100)),
    "huge": RNG.uniform(-1, 1, (200, 2)) * 1.7e308,
    "tiny": RNG.random((200, 2)) * 1e-320,
    "outlier": np.vstack([RNG.random((300, 2)), [[1e200, 0]]]),
}


@pytest.mark.parametrize("method", TOURS + GEOMETRIC)
@pytest.mark.parametrize("name", AWKWARD)
def test_every_row_comes_once_on_any_threads(method, name):
    order = ordering(AWKWARD[name], method, n_jobs=1)
    assert order.dtype == np.int64
    assert sorted(order) == list(range(len(AWKWARD[name])))
    assert np.array_equal(order, ordering(AWKWARD[name], method, n_jobs=3))


@given(spaces(8))
def test_no_three_edges_shorten_a_three_opt_tour(space):
    X, metric, matrix = space
    tour = ordering(X, "three_opt", metric=metric).tolist()
    for turned in (tour[by:] + tour[:by] for by in range(len(tour))):
        rivals = [length(matrix, rival) for rival in three_exchanges(turned)]
        assert length(matrix, tour) <= min(rivals, default=math.inf) + 1e-9


@pytest.mark.parametrize("seed", range(25))
def test_the_same_on_random_matrices(seed):
    matrix = squareform(np.random.default_rng(seed).random(120))
    tour = ordering(matrix, "three_opt", metric="precomputed").tolist()
    assert length(matrix, tour) <= min(length(matrix, own) for own in three_exchanges(tour)) + 1e-9


@given(spaces(11))
def test_the_linear_form_joins_the_ends_of_the_diameter(space):
    X, metric, matrix = space
    path = ordering(X, "three_opt_linear", metric=metric).tolist()
    assert matrix[path[0], path[-1]] == matrix.max()
    rivals = [length(matrix, rival) for rival in three_exchanges(path)]
    assert matrix.max() == 0 or length(matrix, path) <= min(rivals, default=math.inf) + 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_lin_kernighan_finds_the_shortest_small_tour(seed):
    X = np.random.default_rng(seed).integers(0, 9, (8, 2))
    matrix = distance_matrix(X)
    assert length(matrix, ordering(X)) == pytest.approx(shortest(matrix))


@pytest.mark.parametrize("precomputed", [False, True])
def test_lin_kernighan_comes_close_on_a_lattice_with_repeats(precomputed):
    X = np.random.default_rng(1).permutation(np.tile(np.mgrid[:16, :16].reshape(2, -1).T, (4, 1)))
    matrix = distance_matrix(X)
    tour = ordering(matrix, metric="precomputed") if precomputed else ordering(X)
    assert length(matrix, tour) <= 256 * 1.01


def test_deeper_search_gives_shorter_tours():
    X = np.random.default_rng(2).random((600, 2))
    methods = ["lin_kernighan", "sierpinski_three_opt", "sierpinski", "pca"]
    lengths = [length(distance_matrix(X), ordering(X, method)) for method in methods]
    assert np.all(np.diff(lengths) > 0)


def test_the_curve_in_the_plane_is_sierpinskis():
    inner = np.random.default_rng(3).random((300, 2))
    order = ordering(np.vstack([inner, [[0, 0], [1, 1]]]), "sierpinski")
    assert order[order < 300].tolist() == sorted(
        range(300), key=lambda row: sierpinski_place(inner[row])
    )


@pytest.mark.parametrize("axes", [2, 3, 4, 5])
def test_the_curve_makes_no_jump_in_any_dimension(axes):
    side = 2 ** (16 // axes)
    cells = np.indices([side] * axes).reshape(axes, -1).T
    X = np.vstack([cells + 0.5, np.zeros(axes), np.full(axes, side)])
    tour = cells[[row for row in ordering(X, "sierpinski") if row < len(cells)]]
    # The curve may pass the corners of two cells between their centres.
    assert np.abs(tour - np.roll(tour, 1, axis=0)).max() <= 3


def test_an_outlier_does_not_blur_the_curve():
    X = np.random.default_rng(4).random((300, 2))
    order = ordering(np.vstack([X, [[1e30, 0]]]), "sierpinski")
    assert np.array_equal(order[order < 300], ordering(X, "sierpinski"))


def assert_sorts(order, keys):
    """Keys from LAPACK that differ by rounding alone may come in either order."""
    assert sorted(order) == list(range(len(keys)))
    assert np.diff(keys[order]).min() >= -1e-9 * np.ptp(keys)


@pytest.mark.parametrize("shape", [(50, 1), (50, 2), (200, 20), (300, 60), (10, 200)])
def test_the_principal_axis(shape):
    X = np.random.default_rng(5).normal(1e6, 1, shape)
    axis = np.linalg.svd(X - X.mean(axis=0))[2][0]
    axis *= np.sign(axis[np.abs(axis).argmax()])
    assert_sorts(ordering(X, "pca"), (X - X.mean(axis=0)) @ axis)


@pytest.mark.parametrize("vertices", [30, 400])
def test_the_fiedler_vector_of_a_hypergraph(vertices):
    rng = np.random.default_rng(6)
    nets = [rng.choice(vertices, rng.integers(2, 12), replace=False) for _ in range(3 * vertices)]
    weights, similarities = rng.random(len(nets)), np.zeros((vertices, vertices))
    for net, weight in zip(nets, weights, strict=True):
        similarities[np.ix_(net, net)] += weight / (len(net) - 1)
    vector = np.linalg.eigh(np.diag(similarities.sum(axis=0)) - similarities)[1][:, 1]
    for X in (Hypergraph(nets, net_weights=weights), csr_array(similarities)):
        assert_sorts(ordering(X, "spectral"), vector * -np.sign(vector[0]))


@pytest.mark.parametrize("pins", [2, 12])
def test_a_long_chain_is_unrolled(pins):
    names = np.random.default_rng(7).permutation(5000)
    order = ordering(Hypergraph(np.lib.stride_tricks.sliding_window_view(names, pins)), "spectral")
    assert order.tolist() in (names.tolist(), names[::-1].tolist())


def test_components_come_one_after_another():
    graph = Graph([(0, 5), (5, 3), (4, 1), (2, 3)], [1, 2, 1, 0], n_vertices=7)
    assert ordering(graph, "spectral").tolist() == [0, 5, 3, 1, 4, 2, 6]
    assert sorted(ordering(Hypergraph([range(400)], net_weights=[5e-324]), "spectral")) == list(
        range(400)
    )
    assert ordering(Hypergraph([], 3), "spectral").tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("X", "method", "options", "message"),
    [
        ([1, 2], "lin_kernighan", {"time_limit": math.inf}, "finite"),
        ([1, 2], "two_opt", {}, "unknown"),
        ([1, 2], "spectral", {}, "Graph of similarities"),
        ([1, 2, 3], "pca", {"metric": "precomputed"}, "coordinates"),
        (Graph([(0, 1)], [1]), "three_opt", {}, "spectral"),
        (Graph([(0, 1)], [math.inf]), "spectral", {}, "infinite"),
        (csr_array(np.eye(2)), "three_opt", {"metric": "precomputed"}, "some pairs only"),
    ],
)
def test_refusals(X, method, options, message):
    with pytest.raises(InputError, match=message):
        ordering(X, method, **options)
