"""A pass over all pairs on an executor gives the very result of one machine."""

import itertools
import multiprocessing
import os
import time
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)

import numpy as np
import pandas as pd
import pytest
from distributed import Client
from hypothesis import given
from scipy import sparse
from scipy.spatial.distance import pdist

import partita
from partita import (
    Graph,
    InfeasibleError,
    InputError,
    make_folds,
    max_split,
    minimum_spanning_tree,
    nearest_outside,
)
from partita._blocks import layout
from reference.distances import distance_matrix
from support.conditions import generators, lowerings, overridden
from support.dask_cluster import local_cluster

WIDE = np.random.default_rng(0).integers(0, 3, (300, 24)).astype(np.float32)
LABELS = np.arange(300) % 3
SPAWN = multiprocessing.get_context("spawn")


class Inline(Executor):
    """Runs each task at once, and counts them."""

    tasks = 0

    def submit(self, function, *arguments):
        self.tasks += 1
        future = Future()
        future.set_result(function(*arguments))
        return future


class Idle(Executor):
    """Takes tasks, and never runs one."""

    def __init__(self):
        self.futures = []

    def submit(self, function, *arguments):
        self.futures.append(Future())
        return self.futures[-1]


def answers(X, metric="euclidean", **options):
    """Of every function that takes an executor, in a form that compares bit for bit."""
    options["metric"] = metric
    tree = minimum_spanning_tree(X, **options)
    near, far = np.quantile(tree.weights, [0.5, 0.9], method="lower")
    results = [
        max_split(X, 3, **options),
        max_split(X, 3, refine=False, **options),
        make_folds(X, 3, **options),
        make_folds(X, 2, balance=0.3, leak_below=far, **options),
    ]
    try:
        results.append(make_folds(X, 2, balance=0.3, min_split=near, leak_below=far, **options))
    except (InfeasibleError, partita.SearchLimitError) as error:
        results.insert(0, str(error))
    distances = nearest_outside(X, results[-1], **options)
    return tree.edges.tolist(), tree.weights.tobytes(), results, distances.tobytes()


def tied_rows(rng, rows):
    """Rows in any form that is shared, with many equal distances and often with repeats."""
    metric = str(rng.choice(["euclidean", "manhattan", "cosine", "hamming", "jaccard"]))
    is_binary = metric == "jaccard" or rng.random() < 0.3
    X = rng.integers(1, 2 if is_binary else 4, (rows, 20)) * (rng.random((rows, 20)) < 0.3)
    X[:, 0] = 1
    X = X[rng.integers(0, rows, rows)] if rng.random() < 0.5 else X
    X = X.astype(rng.choice(["f8", "f4", "u1"]))
    return (sparse.csr_array(X) if rng.random() < 0.3 else X), metric


@pytest.mark.parametrize(("rows", "order"), [(2, 5), (26, 5), (110, 7), (230, 13)])
def test_every_two_rows_share_a_block(rows, order, monkeypatch):
    monkeypatch.setattr(layout, "_BLOCK_ROWS", 20)
    blocks = layout.Layout(np.arange(rows))
    meetings = np.zeros((rows, rows), int)
    for block in blocks:
        assert (np.diff(block) > 0).all()
        meetings[np.ix_(block, block)] += 1
    cells = np.arange(rows) % order**2
    assert np.array_equal(meetings, np.where(np.equal.outer(cells, cells), order + 1, 1))
    assert len(list(blocks)) == len(blocks)


@given(generators, lowerings)
def test_blocks_give_the_same_answers(rng, lowering):
    X, metric = tied_rows(rng, int(rng.integers(6, 130)))
    with overridden(lowering=lowering, work=300_000):
        assert answers(X, metric, executor=Inline()) == answers(X, metric)


@pytest.mark.parametrize("seed", range(6))
def test_the_solver_is_spared_its_own_passes(seed, monkeypatch):
    """The solver gets other rows in the end, so only the blocks can have made its answer."""
    X = np.random.default_rng(seed).integers(0, 3, (200, 24))
    options = [{}, {"leak_below": 4.5}, {"refine": False}][seed % 3]
    expected = make_folds(X, 3, **options)
    solve = partita._core.solve

    def on_other_rows(problem, settings):
        if "space" in problem["data"]:
            rows = problem["data"]["space"]
            problem["data"]["space"] = rows | {"numbers": rows["numbers"][::-1].copy()}
            seen.append(problem)
        return solve(problem, settings)

    seen = []
    monkeypatch.setattr(partita._core, "solve", on_other_rows)
    assert make_folds(X, 3, executor=Inline(), **options) == expected
    assert len(seen) == 1


def test_distances_against_a_scan():
    executor = Inline()
    matrix = np.where(
        np.not_equal.outer(LABELS, LABELS), distance_matrix(WIDE, "manhattan"), np.inf
    )
    found = nearest_outside(WIDE, LABELS, metric="manhattan", executor=executor)
    assert (found.tolist(), executor.tasks) == (matrix.min(axis=1).tolist(), 30)


@pytest.mark.parametrize("lowering", [None, 0])
def test_nearly_all_pairs_may_be_close(lowering):
    with overridden(lowering=lowering, work=300_000):
        expected = make_folds(WIDE, 2, leak_below=7)
        assert make_folds(WIDE, 2, leak_below=7, executor=Inline()) == expected


@pytest.mark.parametrize(
    ("X", "metric"),
    [
        (WIDE[:, :2], "euclidean"),
        (WIDE[:, :2], "great_circle"),
        (pdist(WIDE), "precomputed"),
        (Graph([(0, 1), (1, 2)], [2, 1]), "precomputed"),
        (WIDE[:20], lambda a, b: abs(a - b).sum()),
    ],
)
def test_what_is_not_worth_sharing_runs_here(X, metric):
    executor = Inline()
    assert max_split(X, 2, metric=metric, executor=executor) == max_split(X, 2, metric=metric)
    assert executor.tasks == 0
    with pytest.raises(InputError, match="executor must be"):
        max_split(X, 2, metric=metric, executor=4)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda **own: max_split(WIDE, 2, weights=[1, 2], **own), InputError, "weights"),
        (lambda **own: max_split(WIDE, 2, max_size=9, **own), InfeasibleError, "max_size=9"),
        (lambda **own: make_folds(WIDE, 2, groups=LABELS, **own), InfeasibleError, "groups"),
        (lambda **own: nearest_outside(WIDE, [0], **own), InputError, "labels has 1"),
        (
            lambda **own: max_split(np.insert(WIDE, 217, np.nan, axis=0), 2, **own),
            InputError,
            "row 217",
        ),
    ],
)
def test_bad_input_is_refused_before_any_task(call, error, message):
    executor = Inline()
    with pytest.raises(error, match=message):
        call(executor=executor)
    assert executor.tasks == 0


def test_an_overflow_counts_only_if_it_does_among_all_rows():
    X = WIDE.astype(float)
    X[:, 0] = -1e308
    X[[211, 250], 0] = 1e308, 0
    with ThreadPoolExecutor(1) as pool:
        tree = minimum_spanning_tree(X, executor=pool)
        assert np.array_equal(tree.edges, minimum_spanning_tree(X).edges)
        X[250, 0] = -1e308
        with pytest.raises(InputError, match="rows 0 and 211"):
            minimum_spanning_tree(X, executor=pool)
        with pytest.raises(InputError, match="row 211"):
            nearest_outside(X, LABELS, executor=pool)


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_pools(kind):
    pool = ThreadPoolExecutor(2) if kind == "threads" else ProcessPoolExecutor(2, SPAWN)
    with pool, overridden(work=300_000):
        assert answers(WIDE, executor=pool) == answers(WIDE)


def test_dask_loses_a_worker_on_the_way():
    X = np.random.default_rng(1).normal(size=(1500, 32)).astype(np.float32)
    with local_cluster(n_workers=2) as cluster, Client(cluster) as client:
        dask, turns = client.get_executor(), itertools.count()
        before = set(client.run(os.getpid).values())

        class Losing(Executor):
            def submit(self, *task):
                future = dask.submit(*task)
                if next(turns) == 15:
                    os.kill(min(before), 9)
                return future

        assert make_folds(X, 3, executor=Losing()) == make_folds(X, 3)
        client.wait_for_workers(2, timeout=60)
        assert min(before) not in client.run(os.getpid, on_error="ignore").values()
        with overridden(work=300_000):
            rows = sparse.csr_array(WIDE)
            assert answers(rows, "cosine", executor=client) == answers(rows, "cosine")


@pytest.mark.parametrize("stop", [KeyboardInterrupt, CancelledError, MemoryError])
def test_a_stop_cancels_the_bounded_tasks_under_way(stop):
    executor, reports = Idle(), itertools.count()

    def progress(phase, best, bound):
        report = next(reports)
        assert report < 100, "the call is still waiting"
        if report == 4 and stop is KeyboardInterrupt:
            raise stop
        if report == 4:
            future = executor.futures[7]
            future.cancel() if stop is CancelledError else future.set_exception(stop())

    with pytest.raises(stop):
        max_split(WIDE, 2, executor=executor, progress=progress)
    assert [future.done() for future in executor.futures] == [True] * 20


def test_a_closed_or_broken_pool_raises():
    with ThreadPoolExecutor(1) as pool:
        pass
    with pytest.raises(RuntimeError, match="shutdown"):
        max_split(WIDE, 2, executor=pool)
    with ProcessPoolExecutor(1, SPAWN) as pool:
        pool.submit(time.sleep, 0.1)
        pool.submit(os._exit, 1)
        with pytest.raises(BrokenExecutor):
            max_split(WIDE, 2, executor=pool)


def test_in_a_batch_an_executor_gets_whole_problems():
    executor = Inline()
    expected = max_split(WIDE, 2)
    assert partita.solve_many(max_split, [WIDE], n_clusters=2, executor=executor) == [expected]
    frame = pd.DataFrame(WIDE).add_prefix("x")
    out = partita.frames.assign(frame, max_split, list(frame), n_clusters=2, executor=executor)
    assert (out["cluster"].tolist(), executor.tasks) == (expected.labels.tolist(), 2)
    with pytest.raises(InputError, match="'executor' is no option"):
        partita.solve_many(max_split, [{"X": WIDE, "executor": executor}])


def test_packed_bits_are_sent_in_blocks():
    bits = WIDE[:, :21] > 0
    executor = Inline()
    with overridden(lowering=0):
        packed = partita.Bits(np.packbits(bits, axis=1), 21)
        assert answers(packed, "hamming", executor=executor) == answers(bits, "hamming")
    assert executor.tasks > 0
