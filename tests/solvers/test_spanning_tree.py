import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse
from scipy.spatial.distance import squareform

from partita import Graph, minimum_spanning_tree
from reference.distances import distance_matrix
from support.checks import assert_minimum_tree

NORMS = ["euclidean", "sqeuclidean", "manhattan", "cityblock", "chebyshev"]
ANGLES = ["cosine", "correlation"]


def hold(X, metric, given_as=np.asarray):
    # SciPy's 1 - cos loses small angles to cancellation.
    atol = 1e-14 if metric in ANGLES else 0
    tree = minimum_spanning_tree(given_as(X), metric=metric)
    assert_minimum_tree(tree, distance_matrix(X, metric), atol=atol)


@pytest.mark.usefixtures("either_cutoffs")
@given(
    arrays(np.int64, st.tuples(st.integers(1, 30), st.integers(1, 4)), elements=st.integers(0, 3)),
    st.sampled_from([*NORMS, "hamming"]),
)
def test_small_grids(X, metric):
    hold(X, metric)


def sample(kind, rows, columns):
    rng = np.random.default_rng(columns)
    if kind == "grid":
        X = rng.integers(-1, 3, (rows, columns)).astype(float)
        X[np.ptp(X, axis=1) == 0, 0] = 5
        return X
    X = rng.normal(size=(rows, columns))
    return X + 1000 * rng.normal(size=(9, columns))[rng.integers(9, size=rows)] * (kind == "blobs")


@pytest.mark.parametrize("metric", [*NORMS, *ANGLES, "hamming"])
@pytest.mark.parametrize("kind", ["gaussian", "grid", "blobs"])
@pytest.mark.parametrize("columns", [2, 3, 5, 10, 70])
def test_fast_paths_for_points(metric, kind, columns):
    hold(sample(kind, 700, columns), metric)


@pytest.mark.parametrize("metric", [*NORMS, "cosine", "hamming"])
def test_values(metric):
    hold(np.random.default_rng(0).integers(1, 300, 500) - 100.5, metric)


@pytest.mark.parametrize("metric", ["jaccard", "tanimoto", "hamming"])
@pytest.mark.parametrize("columns", [3, 64, 333, 2048])
@pytest.mark.parametrize("density", [0.01, 0.4])
@pytest.mark.parametrize("given_as", [np.asarray, np.float32, sparse.csr_array])
def test_bit_rows(metric, columns, density, given_as):
    hold(np.random.default_rng(columns).random((400, columns)) < density, metric, given_as)


@pytest.mark.parametrize("metric", [*NORMS, *ANGLES, "hamming"])
@pytest.mark.parametrize("given_as", [sparse.csr_matrix, sparse.coo_array])
def test_sparse_rows(metric, given_as):
    rng = np.random.default_rng(1)
    X = sample("gaussian", 400, 90) * (rng.random((400, 90)) < 0.08)
    X[np.arange(400), rng.integers(90, size=400)] = 1
    hold(X, metric, given_as)


def test_sparse_rows_are_never_made_dense():
    rng = np.random.default_rng(2)
    X = rng.random((300, 40)) * (rng.random((300, 40)) < 0.2)
    rows, columns = X.nonzero()
    wide = sparse.csr_array((X[rows, columns], (rows, columns * 10**8)), shape=(300, 4 * 10**9))
    assert_minimum_tree(minimum_spanning_tree(wide), distance_matrix(X))


def test_repeated_sparse_entries_add_up_without_changing_the_input():
    X = sparse.csr_array(([1.0, 2.0, 4.0], [30, 30, 5], [0, 3, 3]), shape=(2, 50))
    assert minimum_spanning_tree(X).weights.tolist() == [5]
    assert X.indices.tolist() == [30, 30, 5]


@pytest.mark.parametrize("spread", [1, 1e-8])
def test_the_sphere(spread):
    rng = np.random.default_rng(3)
    radians = np.array([0.05, 3.0]) + spread * rng.uniform([-1.5, -3], [1.5, 3], (900, 2))
    hold(np.vstack([radians, radians[:50]]), "haversine")


def test_all_longitudes_of_a_pole_are_one_place():
    pole = np.column_stack([np.full(50_000, -90), np.linspace(-180, 180, 50_000)])
    assert not minimum_spanning_tree(pole, metric="great_circle").weights.any()


def test_great_circle_wraps_around_the_date_line_and_the_poles():
    grid = np.mgrid[-90:91:15, -180:181:10].reshape(2, -1).T
    tree = minimum_spanning_tree(grid, metric="great_circle")
    assert_minimum_tree(tree, distance_matrix(grid, "great_circle"), atol=1e-10)
    quarter = minimum_spanning_tree([[0, 0], [90, 0]], metric="great_circle").weights[0]
    assert quarter == pytest.approx(6371.0088 * np.pi / 2, rel=1e-14)


@pytest.mark.parametrize("rows", [1, 2, 9, 800])
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int64, np.uint8])
@pytest.mark.parametrize("form", [np.asarray, squareform, np.asfortranarray])
def test_matrices(rows, dtype, form):
    condensed = np.random.default_rng(rows).uniform(0, 200, rows * (rows - 1) // 2).astype(dtype)
    matrix = squareform(condensed)
    tree = minimum_spanning_tree(form(matrix), metric="precomputed")
    assert_minimum_tree(tree, matrix.astype(float))


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_matrices_that_are_off_by_rounding(dtype):
    X = sample("gaussian", 300, 20).astype(dtype)
    X[1] = X[0]
    X /= np.linalg.norm(X, axis=1, keepdims=True)
    noise = np.random.default_rng(0).integers(-2, 3, (300, 300)).astype(dtype)
    matrix = 1 - X @ X.T + noise * np.finfo(dtype).eps
    expected = np.minimum(matrix, matrix.T).clip(0).astype(float)
    for given_as in (matrix, matrix.T):
        assert_minimum_tree(minimum_spanning_tree(given_as, metric="precomputed"), expected)


@pytest.mark.filterwarnings("ignore:.*distances have a zero diagonal")
@pytest.mark.usefixtures("either_cutoffs")
@given(st.integers(1, 9), st.data())
def test_graphs(rows, data):
    ends = st.integers(0, rows - 1)
    arcs = data.draw(st.dictionaries(st.tuples(ends, ends), st.integers(0, 3)))
    matrix = np.full((rows, rows), np.inf)
    for (a, b), weight in arcs.items():
        matrix[a, b] = matrix[b, a] = min(matrix[a, b], weight)
    graph = Graph(list(arcs), list(arcs.values()), rows, directed=data.draw(st.booleans()))
    stored = sparse.coo_array((graph.weights, tuple(graph.edges.T)), shape=(rows, rows))
    for X in (graph, stored, stored.tocsr(), stored.tocsc()):
        assert_minimum_tree(minimum_spanning_tree(X, metric="precomputed"), matrix)


def test_a_graph_with_more_edges_than_are_held_at_once():
    matrix = distance_matrix(sample("gaussian", 600, 3))
    assert_minimum_tree(
        minimum_spanning_tree(sparse.csr_array(matrix), metric="precomputed"), matrix
    )


def test_a_callable():
    X = sample("grid", 40, 3)
    tree = minimum_spanning_tree(X, metric=lambda a, b: np.abs(a - b).sum())
    assert_minimum_tree(tree, distance_matrix(X, "manhattan"))


@pytest.mark.parametrize("columns", [1, 2, 40])
@pytest.mark.parametrize("rows", [5, 400])
@pytest.mark.parametrize("scale", [2.0**-1000, 2.0**-600, 2.0**600, 2.0**1000])
@pytest.mark.parametrize("given_as", [np.asarray, sparse.csr_array])
def test_squares_that_overflow_or_underflow(columns, rows, scale, given_as):
    X = sample("gaussian", rows, columns)
    assert_minimum_tree(minimum_spanning_tree(given_as(X * scale)), distance_matrix(X) * scale)
    angles = minimum_spanning_tree(given_as(X * scale), metric="cosine")
    assert_minimum_tree(angles, distance_matrix(X, "cosine"), atol=1e-14)


@pytest.mark.parametrize("columns", [2, 40])
def test_an_outlier_does_not_blur_the_rest(columns):
    X = sample("gaussian", 400, columns)
    tree = minimum_spanning_tree(np.vstack([X * 1e-200, np.eye(1, columns) * 1e300]))
    np.testing.assert_allclose(
        tree.weights, [*minimum_spanning_tree(X).weights * 1e-200, 1e300], rtol=1e-12
    )


@pytest.mark.parametrize("shape", [(70_000, 2), (70_000,), (3000, 20)])
@pytest.mark.parametrize("kind", ["ties", "identical"])
def test_threads_change_nothing(shape, kind):
    X = np.random.default_rng(4).integers(0, 200 if kind == "ties" else 1, shape)
    one, *others = (minimum_spanning_tree(X, n_jobs=jobs) for jobs in (1, 2, 5))
    assert others == [one, one]
    assert np.count_nonzero(one.weights) == len(np.unique(X, axis=0)) - 1


def test_more_than_65536_rows():
    lattice = np.mgrid[:300, :300].reshape(2, -1).T * [1, 3]
    tree = minimum_spanning_tree(np.random.default_rng(5).permutation(lattice))
    assert tree.weights.tolist() == [1] * (299 * 300) + [3] * 299


@pytest.mark.parametrize("metric", ["euclidean", "correlation", "hamming"])
def test_wide_rows_that_repeat(metric):
    rng = np.random.default_rng(0)
    X = rng.integers(0, 5, (150, 24))[rng.integers(150, size=700)].astype(np.float32)
    tree = minimum_spanning_tree(X, metric=metric)
    assert_minimum_tree(tree, distance_matrix(X, metric), atol=1e-14)
