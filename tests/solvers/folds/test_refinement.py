"""Refinement chooses among tied answers: it keeps every limit, and neighbours together."""

import numpy as np
import pytest
from hypothesis import given

from partita import InfeasibleError, SearchLimitError, make_folds, max_split, nearest_outside
from reference.partitions import is_within
from support.checks import fewer
from support.conditions import Conditions, generators, lowerings, stops
from support.fold_problems import checked_folds, pick, random_problem, random_space, random_weights

either_solver = pytest.mark.parametrize("solver", [make_folds, max_split])


def size_limits(rng, mode, total):
    count = int(rng.integers(2, 6))
    low, high = pick(rng, [0, 0.5, 0.9]), pick(rng, [1.1, 1.5, count])
    if mode == "each":
        shares = total * rng.dirichlet([5] * count)
        return {"n_clusters": count, "min_size": low * shares, "max_size": high * shares}
    if mode == "min_size":
        return {"min_size": total / (count + 0.5)}
    return {mode: count, "min_size": low * total / count, "max_size": high * total / count}


@pytest.mark.parametrize("mode", ["n_clusters", "each", "max_clusters", "min_size"])
@given(rng=generators, under=stops)
def test_max_split_keeps_its_split_and_its_sizes(mode, rng, under):
    rows = int(2 ** rng.uniform(3, 8))
    arguments, matrix = random_space(rng, rows)
    weights = random_weights(rng, rows) or [1] * rows
    arguments |= size_limits(rng, mode, sum(weights)) | {"weights": weights}
    try:
        plain = under.solve(max_split, **arguments, refine=False)
    except (InfeasibleError, SearchLimitError) as error:
        with pytest.raises(type(error)):
            under.solve(max_split, **arguments)
        return
    refined = under.solve(max_split, **arguments)
    labels = refined.labels
    assert (refined.n_clusters, refined.bound) == (plain.n_clusters, plain.bound)
    assert plain.objective <= refined.objective == matrix[labels[:, None] != labels].min()
    assert refined.objective <= refined.bound
    slack = plain.sizes.mean() * (0.01 + 1e-9)
    assert plain.sizes.min() - slack <= refined.sizes.min()
    assert refined.sizes.max() <= plain.sizes.max() + slack
    for label, members in enumerate(refined.clusters()):
        bounds = [arguments.get(name) for name in ("min_size", "max_size")]
        assert is_within(members, weights, *(own[label] if np.ndim(own) else own for own in bounds))


@pytest.mark.parametrize("drops", [False, True], ids=["split", "dropping"])
@given(rng=generators, lowering=lowerings)
def test_make_folds_keeps_its_objective(drops, rng, lowering):
    arguments, matrix = random_problem(rng, int(2 ** rng.uniform(3, 7)), drops)
    under = Conditions(work=int(2 ** rng.uniform(14, 23)), lowering=lowering)
    try:
        plain = checked_folds(arguments | {"refine": False, "n_jobs": 1}, matrix, under)
    except (InfeasibleError, SearchLimitError) as error:
        with pytest.raises(type(error)):
            checked_folds(arguments | {"refine": True, "n_jobs": 1}, matrix, under)
        return
    refined = checked_folds(arguments | {"refine": True, "n_jobs": 1}, matrix, under)
    assert refined.bound == plain.bound
    assert refined.objective == plain.objective if drops else refined.objective >= plain.objective


@either_solver
@pytest.mark.parametrize(("rows", "count"), [(12, 3), (40, 4), (100, 5), (1000, 5), (30_000, 5)])
def test_evenly_spaced_values_come_out_as_runs(solver, rows, count):
    values = np.random.default_rng(0).permutation(rows)
    labels = solver(values, count).labels[np.argsort(values)]
    assert np.count_nonzero(np.diff(labels)) == count - 1


@pytest.mark.parametrize("parts", [[80, 10, 10], [0.25, 0.75]])
def test_unequal_runs_have_their_shares(parts):
    result = make_folds(np.arange(400), parts)
    assert np.count_nonzero(np.diff(result.labels)) == len(parts) - 1
    assert result.sizes.tolist() == [400 * share / sum(parts) for share in parts]


@either_solver
def test_few_cells_of_a_raster_touch_another_fold(solver):
    cells = np.indices((70, 70)).reshape(2, -1).T
    assert np.mean(nearest_outside(cells, solver(cells, 5).labels) <= 1) <= 0.12


def test_leak_below_lowers_the_leaks_at_the_same_split():
    X = np.random.default_rng(0).normal(size=(400, 3))
    under = Conditions(work=10**8)
    results = [
        under.solve(make_folds, X, **options)
        for options in ({"refine": False}, {}, {"leak_below": 0.5})
    ]
    plain, refined, aimed = (np.sum(nearest_outside(X, own.labels) < 0.5) for own in results)
    assert aimed <= refined < plain
    assert len({own.split for own in results}) == 1


def twins(count):
    """Pairs of rows that lie close together, and far from all others."""
    rng = np.random.default_rng(0)
    return rng.normal(size=(count, 20)).repeat(2, axis=0) + rng.normal(size=(2 * count, 20)) / 100


@pytest.mark.parametrize(
    "options",
    [{}, {"leak_below": 1}, {"min_split": 1}, {"stratify": np.arange(400) % 2}],
    ids=" ".join,
)
def test_another_seed_gives_other_folds(options):
    results = [make_folds(twins(200), random_state=seed, **options) for seed in (0, 1, 2, 0)]
    assert results[0] == results[3]
    assert len({result.labels.tobytes() for result in results}) == 3
    assert len({result.objective for result in results}) == 1


@pytest.mark.parametrize("options", [{"leak_below": 2}, {"min_split": 2}], ids=" ".join)
def test_rows_with_no_near_neighbour_are_spread(options):
    crowds = np.arange(400) // 100 * 1000 + np.arange(400) % 100 / 100
    X = np.concatenate([crowds, 10_000 + 10 * np.arange(200)])
    result = make_folds(X, 4, **options)
    # Without leak_below, even far rows have neighbours, which may sway a border.
    spread = np.ptp(np.bincount(result.labels[400:], minlength=4))
    assert spread <= (0 if "leak_below" in options else 10)


@pytest.mark.parametrize("class_balance", [None, 0.5, 1])
@pytest.mark.parametrize("leak_below", [None, 2])
def test_classes_come_before_neighbours(class_balance, leak_below):
    classes = np.repeat([0, 1, 2], [300, 195, 5])
    options = {"stratify": classes, "class_balance": class_balance, "leak_below": leak_below}
    labels = Conditions(work=10**8).solve(make_folds, np.arange(500), **options).labels
    assert [np.bincount(classes[labels == fold]).tolist() for fold in range(5)] == [[60, 39, 1]] * 5
    assert np.count_nonzero(np.diff(labels)) < 50


@fewer
@given(generators)
def test_refinement_leaves_the_classes_as_even(rng):
    X = rng.normal(size=(150, 2))
    classes = np.digitize(X[:, 0] + rng.normal(size=150), [-0.5, 0.5])
    targets = np.bincount(classes) / 3
    strays = []
    for refine in (False, True):
        labels = make_folds(X, 3, stratify=classes, class_balance=0.8, refine=refine).labels
        counts = np.bincount(3 * labels + classes, minlength=9).reshape(3, 3)
        strays.append(np.abs(counts - targets).max(axis=0))
    assert np.all((strays[1] <= strays[0]) | (strays[1] < 1))


def test_another_seed_changes_the_first_fold_even_where_all_are_forced():
    X = [0, 1, 10, 11, 20, 21]
    firsts = [make_folds(X, 3, random_state=seed).clusters()[0].tolist() for seed in range(3)]
    assert firsts == [[0, 1], [4, 5], [2, 3]]


def test_rows_around_one_large_block_join_it_as_far_as_the_sizes_allow():
    rng = np.random.default_rng(0)
    X = np.repeat(rng.normal(size=(200, 20)), 2, axis=0) + rng.normal(size=(400, 20)) * 0.01
    plain, refined = (make_folds(X, [3, 1], refine=refine) for refine in (False, True))
    # The rows come in twins, so 96 is the least size that the smaller fold can have.
    assert plain.sizes[1] > refined.sizes[1] == 96


def leaking(matrix, labels, below):
    is_kept = labels >= 0
    is_across = (labels[:, None] != labels) & is_kept & is_kept[:, None]
    return int((is_across & (matrix < below)).any(axis=1).sum())


@pytest.mark.parametrize("drops", [False, True], ids=["split", "dropping"])
@given(rng=generators, lowering=lowerings)
def test_leak_below_never_leaks_more_than_the_call_without_it(drops, rng, lowering):
    arguments, matrix = random_problem(rng, int(2 ** rng.uniform(3, 7)), drops)
    below = arguments.pop("leak_below", None) or float(np.quantile(matrix[matrix < np.inf], 0.2))
    arguments["refine"] = True
    under = Conditions(work=int(2 ** rng.uniform(14, 23)), lowering=lowering)
    try:
        plain = checked_folds(arguments, matrix, under)
    except (InfeasibleError, SearchLimitError):
        with pytest.raises((InfeasibleError, SearchLimitError)):
            checked_folds(arguments | {"leak_below": below}, matrix, under)
        return
    aimed = checked_folds(arguments | {"leak_below": below}, matrix, under)
    assert leaking(matrix, aimed.labels, below) <= leaking(matrix, plain.labels, below)


@pytest.mark.parametrize("seed", range(3))
def test_refinement_finds_the_families_within_many_classes(seed):
    """Each class has five families, so no row leaks if each fold gets one of them."""
    rng = np.random.default_rng(seed)
    classes, families = np.divmod(np.arange(40 * 5 * 6) // 6, 5)
    X = (
        rng.normal(size=(len(classes), 6)) / 10
        + np.c_[100 * classes, 5 * families, [[0] * 4] * 1200]
    )
    options = {"stratify": classes, "class_balance": 0.2, "min_split": 0, "random_state": seed}
    for leak_below in (None, 1):
        folds = Conditions(work=10**8).solve(make_folds, X, leak_below=leak_below, **options)
        assert np.mean(nearest_outside(X, folds) < 1) <= (0.1 if leak_below else 0.3)


def test_leaks_are_lowered_among_many_copies():
    stations = np.c_[np.arange(20) // 4 * 10 + np.arange(20) % 4, np.arange(20) % 2]
    X = np.random.default_rng(0).permutation(np.repeat(stations, 400, axis=0))
    folds = Conditions(work=10**8).solve(make_folds, X, min_split=0, leak_below=5)
    assert folds.split > 5
