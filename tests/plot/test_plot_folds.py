"""Pictures of folds, and the distances behind them when rows are dropped."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

from partita import Graph, InputError, make_folds, max_split, nearest_outside, plot
from support.checks import spaces

BRIDGED = np.array([[0, 0], [1, 0], [3, 0], [5, 1], [6, 1]])


@pytest.fixture
def ax():
    figure = Figure()
    yield figure.subplots()
    figure.draw_without_rendering()


def kept_distances(matrix, labels):
    kept = [row for row, label in enumerate(labels) if label != -1]
    return [
        min((matrix[a, b] for b in kept if labels[a] != labels[b]), default=np.inf) for a in kept
    ]


def assert_draws(line, distances):
    x, y = line.get_data()
    assert line.get_drawstyle() == "steps-post"
    assert (x[0], y[0]) == (0, 0)
    assert x[1:-1].tolist() == sorted(set(distances) - {np.inf})
    assert y[1:].tolist() == [np.mean(np.less_equal(distances, each)) for each in x[1:]]


@pytest.mark.usefixtures("either_cutoffs")
@given(spaces(12), st.data())
def test_leakage_against_a_scan(space, data):
    X, metric, matrix = space
    labels = [0] + [data.draw(st.integers(-1, 2)) for _ in matrix[1:]]
    (line,) = plot.leakage(X, labels, metric=metric, ax=Figure().subplots()).lines
    assert_draws(line, kept_distances(matrix, labels))


@pytest.mark.parametrize(
    ("X", "metric"),
    [
        (BRIDGED, "cityblock"),
        (sparse.csr_array(np.pad(BRIDGED, [(0, 0), (0, 30)])), "cityblock"),
        (BRIDGED, lambda a, b: abs(a - b).sum()),
        (pdist(BRIDGED, "cityblock"), "precomputed"),
        (sparse.csr_array(squareform(pdist(BRIDGED, "cityblock"))), "precomputed"),
    ],
)
def test_named_labellings_are_compared(ax, X, metric):
    folds = make_folds(X, 2, min_split=4, metric=metric)
    labellings = {"folds": folds, "floats": folds.labels * 1.0, "_$x^$": list("ababa")}
    assert plot.leakage(X, labellings, metric=metric, ax=ax) is ax
    assert [text.get_text().strip() for text in ax.get_legend().get_texts()] == list(labellings)
    for line, distances in zip(
        ax.lines, [[6, 5, 5, 6], [6, 5, 5, 6], [1, 1, 2, 1, 1]], strict=True
    ):
        assert_draws(line, distances)


def test_infinitely_far_rows_keep_a_curve_low(ax):
    graph = Graph([(0, 1), (1, 2), (2, 3)], [1, 4, 2])
    plot.leakage(graph, {"cut": [0, 0, 1, 1], "apart": [0, 0, -1, 1]}, metric="precomputed", ax=ax)
    assert [line.get_ydata()[-1] for line in ax.lines] == [0.5, 0]


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        ({}, "empty dict"),
        ([-1] * 5, "drops them all"),
        ({"short": [0, 1]}, r"labels\['short'\] has 2 entries, but X has 5 rows"),
        ({"gap": [0, 1, np.nan, 0, 1]}, r"labels\['gap'\] holds nan at row 2"),
    ],
)
def test_bad_labellings_are_named(ax, labels, message):
    with pytest.raises(InputError, match=message):
        plot.leakage(BRIDGED, labels, ax=ax)


def test_only_a_result_drops_rows_in_nearest_outside():
    values = [0, 1, 3, 5, 6]
    folds = make_folds(values, 2, min_split=4)
    assert nearest_outside(values, folds).tolist() == [5, 4, np.inf, 4, 5]
    assert nearest_outside(values, folds.labels).tolist() == [3, 2, 2, 2, 3]
    assert nearest_outside([0, 1, 9], max_split([0, 1, 9], 2)).tolist() == [9, 8, 8]


@pytest.mark.parametrize(
    ("options", "title", "dropped"),
    [
        ({"min_split": 4}, "split 5, 1 dropped", [[3, 0]]),
        ({"min_split": 4, "weights": [1, 1, 0.5, 1, 1]}, "split 5, dropped weight 0.5", [[3, 0]]),
        ({"min_split": 3}, "split 3, 0 dropped", []),
        ({}, "split 3", []),
    ],
)
def test_folds_are_drawn_with_their_closest_pair(ax, options, title, dropped):
    plot.clusters(BRIDGED, make_folds(BRIDGED, 2, metric="manhattan", **options), ax=ax)
    assert ax.get_title() == f"2 folds, {title}, proven optimal"
    (line,) = ax.lines
    assert line.get_xydata().tolist() == [[1, 0] if dropped else [3, 0], [5, 1]]
    kept, *others = ax.collections
    assert len(kept.get_offsets()) == 5 - len(dropped)
    assert [point for other in others for point in other.get_offsets().tolist()] == dropped
    assert all(np.ptp(other.get_facecolor()[0, :3]) == 0 for other in others)
