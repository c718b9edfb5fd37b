import numpy as np
import pytest
from matplotlib.figure import Figure

import partita
from partita import InputError, plot

X = np.array([[0, 0], [3, 4], [3, 0], [20, 0], [21, 0]])


@pytest.fixture
def ax():
    figure = Figure()
    yield figure.subplots()
    figure.draw_without_rendering()


@pytest.mark.parametrize(
    ("result", "caption", "ends"),
    [
        (partita.min_diameter(X, 2), "widest pair: 5", [[0, 0], [3, 4]]),
        (partita.min_diameter(X, 2, metric="manhattan"), "widest pair: 7", [[0, 0], [3, 4]]),
        (partita.fewest_clusters(X, 6), "widest pair: 5", [[0, 0], [3, 4]]),
        (partita.max_split(X, 2), "closest pair: 17", [[3, 0], [20, 0]]),
        (partita.max_split(X, 2, metric="great_circle"), "closest pair: 1890", [[0, 3], [0, 20]]),
    ],
)
def test_the_pair_that_sets_the_objective_is_marked(ax, result, caption, ends):
    assert plot.clusters(X, result, ax=ax) is ax
    (line,) = ax.lines
    assert (line.get_label().startswith(caption), sorted(line.get_xydata().tolist())) == (
        True,
        ends,
    )


@pytest.mark.parametrize("shape", [(30,), (30, 5), (1, 3)])
def test_other_dimensions(ax, shape):
    points = np.random.default_rng(0).random(shape)
    plot.clusters(points, partita.min_diameter(points, min(12, len(points))), ax=ax)
    assert len(ax.collections[0].get_offsets()) == len(points)


@pytest.mark.parametrize("dtype", [float, "M8[D]", "m8[s]"])
def test_ranges_are_shaded(ax, dtype):
    values = np.array([1, 9, 2, 12]).astype(dtype)
    plot.ranges(values, partita.min_range(values, 2), ax=ax)
    assert [(span.get_x(), span.get_width()) for span in ax.patches[:2]] == [(1, 1), (9, 3)]


@pytest.mark.parametrize("shape", [(4, 4), (3, 4, 4)])
def test_a_segmentation_tints_its_image(ax, shape):
    image = np.broadcast_to([0, 0, 9, 9], shape)
    plot.segmentation(
        image, partita.min_range_cut(image, partita.image_graph(image, sigma=1)), ax=ax
    )
    tint = ax.images[1].get_array()
    assert (tint[:, :2] == tint[0, 0]).all()
    assert (tint[:, 2:] != tint[0, 0]).any(axis=2).all()


def test_a_result_of_other_rows_is_refused(ax):
    with pytest.raises(InputError, match="labels have"):
        plot.clusters(X[:3], partita.max_split(X, 2), ax=ax)
