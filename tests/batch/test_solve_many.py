import itertools
import multiprocessing
import os
import threading
from array import array
from collections import OrderedDict
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from types import MappingProxyType

import numpy as np
import pandas as pd
import pytest
from distributed import Client
from scipy import sparse

import partita
from partita import Graph, InfeasibleError, InputError, max_split, min_range, solve_many
from support.dask_cluster import local_cluster

RNG = np.random.default_rng(0)
POINTS = [RNG.random((rows, 2)) for rows in RNG.integers(6, 40, 30)]
VALUES = [points[:, 0] for points in POINTS]
CALLS = {
    "max_split": (POINTS, {"n_clusters": 3, "min_size": 2}),
    "make_folds": (POINTS, {"parts": [2, 1], "min_split": 0.15, "leak_below": 0.3}),
    "min_diameter": (POINTS, {"n_clusters": 3, "min_size": 2, "random_state": 5}),
    "fewest_clusters": (POINTS + VALUES, {"max_diameter": 0.4}),
    "split_ordering": (POINTS, {"n_clusters": 2, "objective": len, "combine": "max"}),
    "min_range": (VALUES, {"n_clusters": 3, "objective": "normalized", "norm": np.sqrt}),
    "min_range_cut": ([v[:6].reshape(2, 3) for v in VALUES], {"graph": Graph([(0, 5)], [0.3])}),
    "pack_bins": (VALUES, {"capacity": 1.5}),
}
#: Good problems at even places; at odd ones, faults that Python finds and that the core finds.
MIXED = [
    [0, 1, 5],
    "text",
    [0, 2, 3],
    [0, np.nan, 1],
    [4, 1],
    {"X": [1, 2, 3], "max_size": 1},
    [0, 7],
]


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        with local_cluster(n_workers=2) as cluster, Client(cluster) as client:
            yield client.get_executor()
    else:
        spawn = multiprocessing.get_context("spawn")
        with (
            ThreadPoolExecutor(2)
            if request.param == "threads"
            else ProcessPoolExecutor(2, spawn) as pool
        ):
            yield pool


def singly(name):
    problems, options = CALLS[name]
    return [getattr(partita, name)(problem, **options) for problem in problems]


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("n_jobs", [1, 3])
def test_each_result_is_that_of_the_single_call(name, n_jobs):
    problems, options = CALLS[name]
    assert solve_many(getattr(partita, name), problems, n_jobs=n_jobs, **options) == singly(name)


@pytest.mark.parametrize("name", CALLS)
def test_the_same_on_an_executor(name, executor):
    problems, options = CALLS[name]
    assert solve_many(
        getattr(partita, name), iter(problems), executor=executor, **options
    ) == singly(name)


def check_failures(**options):
    outcomes = solve_many(max_split, MIXED * 200, n_clusters=2, on_error="return", **options)
    assert outcomes[:7:2] == [max_split(problem, 2) for problem in MIXED[::2]]
    kinds = [type(outcome) for outcome in outcomes]
    assert (kinds[1:7:2], kinds) == ([InputError, InputError, InfeasibleError], kinds[:7] * 200)
    for start, error, text in [
        (0, InputError, "real numbers"),
        (2, InputError, "NaN"),
        (4, InfeasibleError, "max_size"),
    ]:
        with pytest.raises(error, match=f"^problem 601: .*{text}"):
            solve_many(max_split, [[1, 2]] * 600 + MIXED[start:] + MIXED, n_clusters=2, **options)


def test_failures_keep_their_places():
    check_failures(n_jobs=3)


def test_failures_keep_their_places_on_an_executor(executor):
    check_failures(executor=executor)


def test_a_problem_that_cannot_be_sent_costs_no_other(executor):
    problems = [[0, 1, 5]] * 300
    problems[7] = {"X": (row for row in range(3))}
    outcomes = solve_many(max_split, problems, executor=executor, on_error="return")
    assert [index for index, outcome in enumerate(outcomes) if isinstance(outcome, Exception)] == [
        7
    ]


def test_a_generator_of_seeds_is_drawn_from_in_turn(executor):
    problems = [RNG.integers(0, 9, (60, 6)) for _ in range(6)]
    state = np.random.default_rng(1)
    expected = [partita.min_diameter(X, 5, random_state=state) for X in problems]
    for own in (None, executor):
        options = {"n_clusters": 5, "random_state": np.random.default_rng(1), "executor": own}
        assert solve_many(partita.min_diameter, problems, **options) == expected


def test_an_exception_of_the_callers_keeps_its_type():
    problems = [[1, 2], {"X": [1, 2], "objective": lambda rows: 1 // 0}]
    with pytest.raises(ZeroDivisionError) as caught:
        solve_many(partita.split_ordering, problems, n_clusters=2)
    assert "problem 1" in caught.value.__notes__[0]


def test_a_huge_problem_among_small_ones():
    problems = [*POINTS[:5], RNG.random((40_000, 2)), *POINTS[5:]]
    assert solve_many(max_split, problems, n_clusters=2, n_jobs=3) == [
        max_split(X, 2) for X in problems
    ]


@pytest.mark.parametrize("remote", [False, True])
def test_an_endless_generator_is_read_in_chunks(remote):
    read = itertools.count()

    def stop(phase, done, total):
        assert (phase, total) == ("problems", None)
        if done > 3000:
            raise StopAsyncIteration(next(read) - done)

    with ThreadPoolExecutor(1) as pool, pytest.raises(StopAsyncIteration) as caught:
        solve_many(
            min_range,
            ([0, at] for at in read),
            n_clusters=1,
            progress=stop,
            n_jobs=2,
            executor=pool if remote else None,
        )
    assert caught.value.args[0] < 3000


@pytest.mark.parametrize("n_jobs", [1, 3])
@pytest.mark.parametrize("kind", [KeyError, KeyboardInterrupt])
def test_an_error_of_the_generator_passes_through(kind, n_jobs):
    def problems():
        yield from [[1, 2]] * 1000
        raise kind

    with pytest.raises(kind):
        solve_many(min_range, problems(), n_clusters=1, on_error="return", n_jobs=n_jobs)


def test_a_failure_comes_before_an_error_in_reading_ahead():
    def problems():
        yield from [[np.nan], *[[1, 2]] * 500]
        raise KeyError

    with pytest.raises(partita.InputError, match="problem 0"):
        solve_many(min_range, problems(), n_clusters=1, n_jobs=2)


@pytest.mark.parametrize("bad", [[np.nan], "text"], ids=["in the core", "in the checks"])
def test_failures_keep_their_places_across_chunks(bad):
    places = [383, 384, 800, 1199]
    problems = [bad if at in places else [0, at] for at in range(1200)]
    results = solve_many(min_range, problems, n_clusters=1, on_error="return")
    assert [getattr(result, "objective", None) for result in results] == [
        None if at in places else at for at in range(1200)
    ]
    with pytest.raises(partita.InputError, match="problem 415"):
        solve_many(min_range, problems[385:], n_clusters=1)


def test_progress_counts_problems(capsys):
    seen = []
    solve_many(min_range, [[1]] * 1200, n_clusters=1, progress=lambda *status: seen.append(status))
    assert (seen[-1], [done for _, done, _ in seen]) == (
        ("done", 1200, 1200),
        sorted(s[1] for s in seen),
    )
    solve_many(min_range, VALUES, n_clusters=1, progress=True)
    assert "30/30" in capsys.readouterr().err
    assert solve_many(min_range, [], n_clusters=1, progress=True) == []


@pytest.mark.parametrize(
    ("solver", "problems", "options", "message"),
    [
        (sorted, [], {}, "solver must be"),
        (min_range, 3, {}, "list of problems"),
        (min_range, pd.DataFrame({(1, 2): [3, 4]}), {"n_clusters": 1}, "list of problems"),
        (min_range, [], {"metric": "cosine"}, "'metric' is no option"),
        (min_range, [], {"on_error": "skip"}, "on_error"),
        (min_range, [], {"executor": 4}, "executor"),
        (min_range, [[1]], {}, "problem 0: min_range needs n_clusters"),
        (min_range, [{"n_clusters": 1}], {}, "needs values"),
    ],
)
def test_refusals(solver, problems, options, message):
    with pytest.raises(InputError, match=message):
        solve_many(solver, problems, **options)


def test_a_generator_may_reuse_its_array():
    def problems(buffer):
        for buffer[1] in (2, 8):
            yield buffer

    results = solve_many(min_range, problems(np.array([1.0, 0, 9])), n_clusters=2)
    assert [result.labels.tolist() for result in results] == [[0, 0, 1], [0, 1, 1]]


@pytest.mark.parametrize("copies", [1, 150], ids=["a chunk each", "in one chunk"])
def test_a_matrix_and_its_transpose_are_two_problems(executor, copies):
    A = np.random.default_rng(0).random((6, 6))
    expected = [max_split(A, 2), max_split(A.T, 2)]
    assert expected[0] != expected[1]
    assert solve_many(max_split, [A, A.T] * copies, executor=executor) == expected * copies


def random_cost(rows):
    return int.from_bytes(os.urandom(6))


def test_equal_problems_are_each_solved(executor):
    options = {"n_clusters": 1, "objective": random_cost, "executor": executor}
    results = solve_many(partita.split_ordering, [[1, 2]] * 4, **options)
    assert len({result.objective for result in results}) == 4


class ScriptedExecutor(Executor):
    """Runs each task at once, except for the second, whose future it hands to ``mishap``."""

    def __init__(self, mishap):
        self.mishap, self.submitted = mishap, 0

    def submit(self, function, *arguments):
        future = Future()
        self.submitted += 1
        if self.submitted == 2:
            self.mishap(future)
        else:
            future.set_result(function(*arguments))
        return future


@pytest.mark.parametrize(
    "cancel",
    [
        Future.cancel,
        lambda future: threading.Timer(0.15, future.cancel).start(),
        lambda future: future.set_exception(CancelledError()),
    ],
    ids=["at once", "later", "by an exception"],
)
def test_a_cancelled_chunk_stays_cancelled(cancel):
    problems, options = [[0, at] for at in range(200)], {"n_clusters": 1}
    outcomes = solve_many(
        min_range, problems, executor=ScriptedExecutor(cancel), on_error="return", **options
    )
    assert [getattr(outcome, "objective", type(outcome)) for outcome in outcomes] == [
        CancelledError if at in (2, 3) else at for at in range(200)
    ]
    with pytest.raises(CancelledError) as caught:
        solve_many(min_range, problems, executor=ScriptedExecutor(cancel), **options)
    assert "problem 2" in caught.value.__notes__[0]


def test_a_pool_that_shuts_down_cancels_and_then_refuses():
    with ThreadPoolExecutor(1) as pool:
        release, reports = threading.Event(), itertools.count()
        pool.submit(release.wait, 60)

        def shut_down(*_):
            # The first report comes before any submission.
            if next(reports) == 1:
                pool.shutdown(wait=False, cancel_futures=True)
                release.set()

        options = {"executor": pool, "on_error": "return"}
        outcomes = solve_many(max_split, [[0, 1]] * 300, progress=shut_down, **options)
        assert list(map(type, outcomes)) == [CancelledError] * 300
        assert (
            list(map(type, solve_many(max_split, [[0, 1]] * 300, **options)))
            == [RuntimeError] * 300
        )


class EndsItsProcess:
    def __reduce__(self):
        return os._exit, (1,)


def test_a_pool_that_breaks():
    problems = [EndsItsProcess()] + [[0, 1]] * 299
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn) as pool, pytest.raises(BrokenExecutor):
        solve_many(max_split, problems, executor=pool)
    with ProcessPoolExecutor(1, spawn) as pool:
        outcomes = solve_many(max_split, problems, executor=pool, on_error="return")
    assert [isinstance(outcome, BrokenExecutor) for outcome in outcomes] == [True] * 300


@pytest.mark.parametrize("ending", ["executor", "client", "cluster"])
def test_dask_ends_while_problems_wait(ending):
    with local_cluster(n_workers=0) as cluster, Client(cluster) as client:
        executor, reports = client.get_executor(), itertools.count()
        ends = {
            "executor": lambda: executor.shutdown(wait=False),
            "client": client.close,
            "cluster": cluster.close,
        }

        def end(*_):
            report = next(reports)
            assert report < 900, "solve_many is still waiting"
            if report == 2:
                ends[ending]()

        outcomes = solve_many(
            max_split, [[0, 1]] * 130, executor=executor, on_error="return", progress=end
        )
    assert [isinstance(outcome, Exception) for outcome in outcomes] == [True] * 130


class ArrayMapping(dict):
    def __array__(self, dtype=None, copy=None):
        return np.array(list(self.values()))


@pytest.mark.parametrize("container", [list, iter])
def test_mappings_of_numbers_and_mappings_of_arguments(executor, container):
    X = POINTS[0]
    problems = [
        sparse.dok_array(X),
        sparse.dok_matrix(X),
        ArrayMapping(enumerate(X)),
        OrderedDict(X=X),
        MappingProxyType({"X": X}),
        {"X": sparse.dok_array(X)},
    ]
    expected = [max_split(problem, 3) for problem in [*problems[:3], X, X, problems[0]]]
    for own, state in itertools.product([None, executor], [0, 1]):
        options = {"n_clusters": 3, "executor": own, "random_state": state}
        assert solve_many(max_split, container(problems), **options) == expected


class Refilled:
    """Yields one container twice, with another number in its second row."""

    def __init__(self, container):
        self.container = container

    def __len__(self):
        return 2

    def __iter__(self):
        for value in (2.0, 8.0):
            if isinstance(self.container, pd.DataFrame):
                self.container.iloc[1, 0] = value
            elif sparse.issparse(self.container):
                self.container.data[1] = value
            elif isinstance(self.container[1], list):
                self.container[1][0] = value
            else:
                self.container[1] = value
            yield self.container


@pytest.mark.parametrize(
    "make",
    [np.array, list, pd.DataFrame, sparse.csr_array, lambda rows: array("d", np.ravel(rows))],
)
def test_any_iterable_may_reuse_any_container(executor, make):
    for own in (None, executor):
        results = solve_many(max_split, Refilled(make([[1.0], [5.0], [9.0]])), executor=own)
        assert [result.labels.tolist() for result in results] == [[0, 0, 1], [0, 1, 1]]
