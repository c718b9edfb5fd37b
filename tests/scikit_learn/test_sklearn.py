import itertools
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sklearn
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array
from sklearn.base import clone
from sklearn.datasets import load_breast_cancer, load_iris
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score, cross_validate
from sklearn.utils.estimator_checks import (
    check_estimator_sparse_tag,
    check_positive_only_tag_during_fit,
    parametrize_with_checks,
)

from partita import (
    Graph,
    Hypergraph,
    InfeasibleError,
    InputError,
    make_folds,
    min_diameter,
    min_range,
    score,
)
from partita.sklearn import (
    MaxSplitClustering,
    MaxSplitKFold,
    MinDiameterClustering,
    RangeDiscretizer,
    train_test_split,
)
from reference.intervals import of_distances
from support.checks import spaces

X, Y = load_iris(return_X_y=True)


@parametrize_with_checks([MaxSplitClustering(), MinDiameterClustering(), RangeDiscretizer()])
def test_the_conventions_of_scikit_learn(estimator, check):
    check(estimator)


def test_estimators_expose_the_result():
    weights = np.arange(150) % 3
    model = MinDiameterClustering(3, max_size=55).fit(X, weights=weights)
    result = min_diameter(X, 3, max_size=55, weights=weights)
    assert np.array_equal(model.labels_, result.labels)
    assert (model.objective_, model.bound_, model.optimal_) == (
        result.objective,
        result.bound,
        result.optimal,
    )


def test_a_sparse_graph_keeps_its_stored_zeros():
    graph = coo_array(([0.0, 5.0], ([0, 1], [1, 2])), shape=(3, 3))
    for form in (graph, Graph([(0, 1), (1, 2)], [0, 5])):
        assert MaxSplitClustering(metric="precomputed").fit_predict(form).tolist() == [0, 0, 1]


def test_stored_estimators_still_open():
    clusterer, splitter, binner, other, nets = pickle.loads(
        (Path(__file__).parents[1] / "stored/format_1_estimators.pickle").read_bytes()
    )
    assert (clusterer.labels_.tolist(), clusterer.objective_, clusterer.max_size) == (
        [0, 0, 1],
        4,
        2,
    )
    assert len(list(splitter.split(X))) == 3
    assert binner.transform([[2.9], [3]]).tolist() == [[0], [1]]
    assert other.fit_predict([[0], [1], [5]]).tolist() == [0, 0, 1]
    assert nets == Hypergraph([(0, 1), (2,)], net_weights=[2, 3])


def test_stored_estimators_get_the_new_defaults():
    """An earlier release pickled these, without the parameters that came later."""
    stored = (Path(__file__).parents[1] / "stored/format_1_estimators.pickle").read_bytes()
    assert b"refine" not in stored
    clusterer, splitter, _, other, _ = pickle.loads(stored)
    for model in (clusterer, other):
        fresh = clone(model)
        assert repr(model) == repr(fresh)
        assert np.array_equal(model.fit_predict(X[:3]), fresh.fit_predict(X[:3]))
    assert clusterer.get_params()["refine"] is True
    fresh = MaxSplitKFold(3)
    assert repr(splitter) == repr(fresh)
    assert splitter.require_groups is False
    assert np.array_equal(folds_of(splitter, X), folds_of(fresh, X))


@pytest.mark.parametrize("objective", ["max", "sum"])
def test_bins_are_the_optimal_ranges(objective):
    data = np.column_stack([X, Y, 1 + np.finfo(float).eps * Y, np.zeros(150)])
    model = RangeDiscretizer(4, objective=objective)
    bins = model.fit_transform(data)
    assert model.n_bins_.tolist() == [4, 4, 4, 4, 3, 3, 1]
    for index, count in enumerate(model.n_bins_):
        assert np.array_equal(
            bins[:, index], min_range(data[:, index], count, objective=objective).labels
        )
    assert np.array_equal(model.transform(model.inverse_transform(bins))[:, :5], bins[:, :5])


@pytest.mark.parametrize("encode", ["onehot", "onehot-dense"])
def test_one_hot_bins(encode):
    df = pd.DataFrame({"a": [0, 1, 9], "b": [5, 0, 5]})
    model = RangeDiscretizer([2, 3], encode=encode).fit(df)
    bins = model.transform(df)
    assert (bins.toarray() if encode == "onehot" else bins).tolist() == [
        [1, 0, 0, 1],
        [1, 0, 1, 0],
        [0, 1, 0, 1],
    ]
    assert model.get_feature_names_out().tolist() == ["a_0", "a_1", "b_0", "b_1"]
    assert model.inverse_transform(bins)[:, 0].tolist() == [2.5, 2.5, 7]


def folds_of(splitter, *arguments):
    labels = np.full(len(arguments[0]), -1)
    for fold, (train, test) in enumerate(splitter.split(*arguments)):
        assert sorted([*train, *test]) == list(range(len(labels)))
        labels[test] = fold
    return labels


@pytest.mark.filterwarnings("ignore:.*class_balance")
@given(spaces(7), st.data(), st.booleans())
def test_folds_against_all_assignments(space, data, stratify):
    source, metric, matrix = space
    rows, balance = len(matrix), data.draw(st.sampled_from([0, 0.5]))
    groups, classes = (
        np.array(data.draw(st.lists(st.integers(0, most), min_size=rows, max_size=rows)))
        for most in (6, 2)
    )
    low, high = max(1, np.floor(rows / 2 * (1 - balance))), np.ceil(rows / 2 * (1 + balance))
    splits = [
        of_distances("split", matrix, [np.flatnonzero(sides == side) for side in (0, 1)])
        for sides in map(np.array, itertools.product((0, 1), repeat=rows))
        if len(set(zip(groups, sides, strict=True))) == len(set(groups))
        and low
        <= min(sides.sum(), rows - sides.sum())
        <= max(sides.sum(), rows - sides.sum())
        <= high
    ]
    splitter = MaxSplitKFold(2, balance=balance, metric=metric, distances=source, stratify=stratify)
    if not splits:
        with pytest.raises((InfeasibleError, InputError), match=r"groups|rows of X"):
            folds_of(splitter, matrix, classes, groups)
        return
    labels = folds_of(splitter, matrix, classes, groups)
    assert len(set(zip(groups, labels, strict=True))) == len(set(groups))
    assert low <= np.bincount(labels).min() <= np.bincount(labels).max() <= high
    assert score(source, labels, "split", metric=metric) == max(splits)


def test_stratifying_evens_classes_at_the_same_split():
    rng = np.random.default_rng(0)
    points = np.repeat(np.arange(400.0), rng.integers(1, 5, 400))[:, None]
    classes = rng.choice(3, 400, p=[0.8, 0.15, 0.05])[points[:, 0].astype(int)]
    spreads = []
    for stratify in (False, True):
        labels = folds_of(MaxSplitKFold(balance=0, stratify=stratify), points, classes)
        assert (score(points, labels, "split"), np.ptp(np.bincount(labels)) <= 1) == (1, True)
        spreads.append(np.ptp(pd.crosstab(labels, classes).to_numpy(), axis=0).max())
    assert spreads[1] <= 2 < spreads[0]


def test_the_splitter_works_in_searches():
    model, splitter = (
        LogisticRegression(max_iter=999),
        MaxSplitKFold(3, distances=X[:, :2], stratify=True),
    )
    groups = np.arange(150) // 2
    scores = cross_val_score(model, X, Y, cv=splitter, groups=groups)
    assert GridSearchCV(model, {"C": [1.0]}, cv=splitter).fit(
        X, Y, groups=groups
    ).best_score_ == pytest.approx(scores.mean())
    with sklearn.config_context(enable_metadata_routing=True):
        routed = cross_validate(model, X, Y, cv=splitter, params={"groups": groups})
    assert np.array_equal(routed["test_score"], scores)


@pytest.mark.parametrize("test_size", [0.2, 30])
def test_train_and_test(test_size):
    df = pd.DataFrame(X, index=range(1000, 1150))
    train, test, _, classes = train_test_split(df, Y, test_size=test_size, balance=0, stratify=Y)
    assert (len(train), len(test), sorted([*train.index, *test.index])) == (120, 30, list(df.index))
    assert np.array_equal(classes, Y[test.index - 1000])
    plain = train_test_split(df, test_size=test_size, balance=0)[1]
    assert (
        score(X, df.index.isin(test.index), "split")
        == score(X, df.index.isin(plain.index), "split")
        > 0
    )


@pytest.mark.parametrize(("test_size", "rows"), [(0.9999, 10_000), (0.999, 3000), (0.57, 100)])
def test_a_whole_share_is_not_rounded_outwards(test_size, rows):
    wanted = round(rows * (1 - test_size))
    for size in (wanted - 1, wanted + 1):
        # Parts of this size would lie farther apart.
        values = np.arange(rows) + 9 * (np.arange(rows) >= size)
        assert len(train_test_split(values, test_size=test_size, balance=0)[0]) == wanted


@pytest.mark.parametrize(
    "options",
    [{"refine": False}, {"min_split": 0.4}, {"leak_below": 0.5}, {"class_balance": 0.1}],
    ids=" ".join,
)
def test_the_splitters_give_the_folds_of_make_folds(options):
    points, rows = X[::5], np.arange(30)
    classes = Y[::5] if "class_balance" in options else None
    folds = make_folds(points, 3, stratify=classes, **options)
    splitter = MaxSplitKFold(3, stratify=classes is not None, **options)
    np.testing.assert_equal(list(splitter.split(points, classes)), folds.splits())
    sides = make_folds(points, [4, 1], stratify=classes, **options).clusters()
    parts = train_test_split(rows, distances=points, test_size=0.2, stratify=classes, **options)
    np.testing.assert_equal(parts, sides)


def test_a_dropped_row_is_on_neither_side():
    parts = train_test_split([0, 1, 3, 5, 6], list("abcde"), test_size=0.5, min_split=4)
    assert sorted(parts[2:]) == [["a", "b"], ["d", "e"]]


def test_a_test_set_of_one_class_draws_a_warning_whose_advice_works():
    points, classes = load_breast_cancer(return_X_y=True)
    with pytest.warns(UserWarning, match="class_balance") as seen:
        train_test_split(points, test_size=0.2, stratify=classes)
    assert seen[0].filename == __file__
    parts = train_test_split(points, classes, test_size=0.2, stratify=classes, class_balance=0.05)
    assert np.bincount(parts[3]) == pytest.approx([42.4, 71.4], rel=0.07)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test_size": 1.0}, "each side"),
        ({"balance": -1}, "balance"),
        ({"distances": X[:9]}, "distances has 9 rows"),
        ({"groups": [1, 2]}, "groups has 2"),
        ({"groups": np.zeros(150)}, "1 groups"),
        ({"stratify": X[:, 0]}, "continuous"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        train_test_split(X, **options)


@pytest.mark.parametrize("kind", [MaxSplitClustering, MinDiameterClustering])
@pytest.mark.parametrize("metric", ["precomputed", "manhattan"])
def test_the_tags_are_true(kind, metric):
    model = kind(metric=metric)
    for check in (check_positive_only_tag_during_fit, check_estimator_sparse_tag):
        check(kind.__name__, model)


def test_a_frame_of_sparse_columns_keeps_its_zeros():
    distances = pd.DataFrame([[0, 0, 5], [0, 0, 5], [5, 5, 0]]).astype(pd.SparseDtype(int, 0))
    model = MaxSplitClustering(metric="precomputed").fit(distances)
    assert (model.labels_.tolist(), model.objective_) == ([0, 0, 1], 5)


@pytest.mark.parametrize("kind", [object, str])
def test_objects_are_not_rounded(kind):
    big = (2**62 + np.array([[0], [1], [8], [9]])).astype(kind).astype(object)
    assert MaxSplitClustering().fit(big).objective_ == 7
    with pytest.raises(InputError, match="cannot hold exactly"):
        RangeDiscretizer(2).fit(big)


@pytest.mark.parametrize("origin", [np.datetime64("2026-01-01", "ns"), np.timedelta64(0, "ns")])
def test_bins_of_times(origin):
    times = origin + np.array([[0], [1], [2], [3]], "m8[ns]")
    model = RangeDiscretizer(2).fit(times)
    assert model.transform(times).ravel().tolist() == [0, 0, 1, 1]
    assert np.array_equal(model.bin_edges_[0], times[[0, 2, 3], 0])
    assert model.transform(model.inverse_transform([[1]])).tolist() == [[1]]
    assert model.transform(times[:1].astype(f"{times.dtype.kind}8[D]") + 1).tolist() == [[1]]
    with pytest.raises(InputError, match="holds numbers, but the bins were fitted on d"):
        model.transform([[1]])
    with pytest.raises(InputError, match=r"NaT|NaN"):
        model.transform(np.array([["NaT"]], times.dtype))


@pytest.mark.parametrize("model", [MaxSplitClustering(), RangeDiscretizer()])
def test_other_objects_are_an_input_error(model):
    with pytest.raises(InputError, match="Period"):
        model.fit(pd.DataFrame({"month": pd.period_range("2026-01", periods=3, freq="M")}))


def test_ragged_counts_of_bins_are_refused():
    with pytest.raises(InputError, match="n_bins"):
        RangeDiscretizer([2, [2, 3]]).fit(np.eye(3, 2))


def test_required_groups_reach_the_inner_loop_or_raise():
    X, y, groups = np.arange(60.0)[:, None] * 7 % 60, np.arange(60) % 2, np.arange(60) // 3
    group_of = dict(zip(X[:, 0], groups, strict=True))
    shared = []

    class Watched(MaxSplitKFold):
        def split(self, X, y=None, groups=None):
            for sides in super().split(X, y, groups):
                train, test = ({group_of[value] for value in X[side, 0]} for side in sides)
                shared.append(len(train & test))
                yield sides

    inner = Watched(2, balance=0.2, require_groups=True)
    search = GridSearchCV(DummyClassifier(), {"strategy": ["prior"]}, cv=inner)
    options = {"cv": MaxSplitKFold(2), "error_score": "raise"}
    with pytest.raises(InputError, match=r"require_groups=True.*enable_metadata_routing"):
        cross_validate(search, X, y, groups=groups, **options)
    with sklearn.config_context(enable_metadata_routing=True):
        cross_validate(search, X, y, params={"groups": groups}, **options)
    assert shared == [0] * 4
    with pytest.raises(InputError, match="require_groups"):
        MaxSplitKFold(require_groups="yes")
