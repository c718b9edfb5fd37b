"""Threads, forks, signals and progress."""

import math
import os
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from partita import InputError, max_split

X = np.random.default_rng(0).normal(size=(60_000, 3))


def run(script, **environment):
    """The output of a script in a fresh interpreter; the timeout only catches a hang."""
    source = "import os, sys, numpy as np, partita\n" + textwrap.dedent(script)
    inherited = {name: value for name, value in os.environ.items() if "NUM_THREADS" not in name}
    done = subprocess.run(
        [sys.executable, "-c", source],
        env=inherited | environment,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_works_after_the_parent_used_threads():
    script = """
        X = np.random.default_rng(0).normal(size=(60_000, 2))
        expected = partita.max_split(X, 3, n_jobs=3)
        if os.fork() == 0:
            os._exit(0 if partita.max_split(X, 3, n_jobs=3) == expected else 1)
        print(os.wait()[1], partita.max_split(X, 3, n_jobs=3) == expected)
    """
    assert run(script) == "0 True"


ENDLESS = {
    "tree": "partita.max_split(rng.normal(size=(10**6, 30)), 2, metric='manhattan', n_jobs=JOBS)",
    "packing": "partita.max_split(range(56), 2, weights=w, max_size=half, time_limit=np.inf)",
    "batch": "partita.solve_many(partita.min_diameter, rng.random((9, 3000, 4)), "
    "n_clusters=40, time_limit=np.inf, n_jobs=JOBS)",
    "diameter": "partita.min_diameter(rng.random((3000, 4)), 40, time_limit=np.inf, n_jobs=JOBS)",
    "fewest": "partita.fewest_clusters(rng.random((3000, 4)), 0.4, time_limit=np.inf)",
    "tour": "partita.ordering(rng.random((3000, 2)), time_limit=9999, n_jobs=JOBS)",
    "program": "partita.split_ordering(range(10**5), 9, objective='sum_diameters', cyclic=True)",
    "bins": "partita.pack_bins(w, half, time_limit=np.inf)",
    "range cut": "partita.min_range_cut(image, partita.image_graph(image, strength=0.003), 6, "
    "time_limit=np.inf, n_jobs=JOBS)",
}
HARD_INPUTS = """
        rng = np.random.default_rng(0)
        w = rng.integers(2**60, 2**61, 56).tolist()
        w[0] += sum(w) % 2
        half, image = sum(w) // 2, rng.random((40, 40))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("phase", "jobs"), [("tree", 1), *((phase, 2) for phase in ENDLESS)])
def test_ctrl_c_stops_a_call_that_would_take_hours(phase, jobs):
    script = f"""
        import signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        JOBS = {jobs}{HARD_INPUTS}
        threading.Timer(1.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            {ENDLESS[phase]}
        except KeyboardInterrupt:
            print(partita.max_split([0, 1, 5], 2, n_jobs=JOBS).objective)
    """
    assert run(script) == "4.0"


@pytest.mark.parametrize("phase", ["diameter", "fewest", "bins", "range cut"])
def test_a_deadline_ends_such_a_call_with_a_gap(phase):
    script = f"""
        JOBS = 2{HARD_INPUTS}
        result = {ENDLESS[phase].replace("np.inf", "0.2")}
        print(result.optimal, result.bound < result.objective)
    """
    assert run(script) == "False True"


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
@pytest.mark.parametrize(
    ("rows", "n_jobs", "environment", "helpers"),
    [
        (60_000, 4, {"PARTITA_NUM_THREADS": "1"}, 3),
        (60_000, None, {"PARTITA_NUM_THREADS": "1", "OMP_NUM_THREADS": "2"}, 0),
        (60_000, None, {"OMP_NUM_THREADS": "1,4"}, 0),
        (60_000, -9999, {}, 0),
        (100, 4, {}, 0),
    ],
)
def test_thread_counts(rows, n_jobs, environment, helpers):
    script = f"""
        X = np.random.default_rng(0).normal(size=({rows}, 2))
        before = len(os.listdir("/proc/self/task"))
        for _ in range(2):
            partita.max_split(X, 2, n_jobs={n_jobs})
        print(len(os.listdir("/proc/self/task")) - before)
    """
    assert int(run(script, **environment)) == helpers


def test_a_malformed_thread_count_is_refused(monkeypatch):
    monkeypatch.setenv("PARTITA_NUM_THREADS", "many")
    with pytest.raises(InputError, match="PARTITA_NUM_THREADS"):
        max_split([0, 1], 2)


def test_importing_loads_nothing_heavy():
    assert (
        run("print({'scipy', 'pandas', 'tqdm', 'narwhals', 'sklearn'} & set(sys.modules))")
        == "set()"
    )


def test_calls_from_several_threads():
    expected = max_split(X, 5, max_size=15_000, n_jobs=1)
    with ThreadPoolExecutor(4) as pool:
        calls = [
            pool.submit(max_split, X, 5, max_size=15_000, n_jobs=jobs) for jobs in (2, 2, 3, 1)
        ]
    assert [call.result() for call in calls] == [expected] * 4


def test_progress_ends_with_the_result():
    seen = []
    result = max_split(X, 3, progress=lambda *status: seen.append(status))
    assert seen[-1] == ("done", result.objective, result.bound)


def test_an_error_in_progress_stops_the_call():
    def fail(phase, best, bound):
        raise ZeroDivisionError(phase)

    with pytest.raises(ZeroDivisionError, match=r"reading|spanning tree"):
        max_split(X.repeat(20, axis=1), 3, metric="hamming", progress=fail)


def test_the_progress_bar(capsys):
    max_split([0, 1, 5], 2, progress=True)
    assert "best=4, bound=4" in capsys.readouterr().err


@pytest.mark.parametrize("state", [None, 2**70, np.random.default_rng(0), np.random.RandomState(0)])
def test_kinds_of_random_state(state):
    assert max_split([0, 1, 5], 2, random_state=state, time_limit=math.inf).objective == 4


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
@pytest.mark.parametrize(
    "call",
    [
        "max_split(bits, 2)",
        "minimum_spanning_tree(bits, metric='jaccard')",
        "minimum_spanning_tree(bits[:40_000], metric=lambda a, b: 0)",
        "min_diameter(bits, 2)",
        "min_diameter(bits[:40_000], 2, method='complete')",
        "fewest_clusters(bits, 1)",
        "nearest_outside(bits, bits[:, 0])",
        "ordering(bits)",
        "ordering(bits, 'sierpinski')",
        "split_ordering(bits, 2)",
        "split_ordering(bits[:10**5], 50_000, objective='sum_diameters')",
        "score(bits, bits[:, 0], 'max_diameter')",
        "min_range(bits.ravel(), 2)",
        "min_range(np.arange(10**5) ** 2, 50_000, objective='normalized')",
        "pack_bins(bits.ravel(), 2)",
        "min_cut(Graph([(0, 1)], [1], 10**9), 0, 1)",
        "min_range_cut(bits[:, 0], Graph([(0, 1)], [1], len(bits)), 3)",
        "image_graph(bits)",
        "Hypergraph([(0, 10**10)])",
    ],
)
def test_work_too_big_for_a_memory_cap_is_refused(call):
    script = f"""
        import resource
        from partita import *
        bits = np.zeros((40_000_000, 2), np.uint8)
        bits[::2] = 1
        resource.setrlimit(resource.RLIMIT_AS, (1300 * 2**20,) * 2)
        try:
            {call}
        except MemoryError as error:
            print("iB" in str(error))
    """
    assert run(script, OPENBLAS_NUM_THREADS="1", MALLOC_ARENA_MAX="1") == "True"
