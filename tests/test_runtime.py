"""Threads, forks, signals and progress."""

import math
import os
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from partita import InputError, _core, _runtime, max_split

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
    "folds": "partita.make_folds(rng.random((900, 3)), min_split=0.2, time_limit=np.inf)",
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


@pytest.mark.parametrize("phase", ["diameter", "fewest", "folds", "bins", "range cut"])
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
        "make_folds(bits)",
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


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
@pytest.mark.parametrize(
    "call",
    [
        "min_diameter(X, len(X) // 2, max_size=2)",
        "fewest_clusters(graph, 0.5, metric='precomputed')",
        "make_folds(X, min_split=0.02, time_limit=0)",
        "min_cut(graph, 0, 1)",
    ],
)
def test_memory_that_runs_out_late_is_an_error_too(call):
    """The cap rises until the call fits, and so passes through each of its later steps."""
    script = f"""
        import resource
        from partita import *
        rng = np.random.default_rng(0)
        X = rng.random((100_000, 2))
        tails = rng.integers(len(X) - 50, size=10**6)
        ends = np.column_stack([tails, tails + rng.integers(1, 50, len(tails))])
        graph = Graph(ends, rng.random(len(ends)))
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        for refusals in range(40):
            room = int(30e6 * 1.25**refusals)
            resource.setrlimit(resource.RLIMIT_AS, (used + room, resource.RLIM_INFINITY))
            try:
                {call}
                break
            except MemoryError:
                pass
        print(0 < refusals < 20)
    """
    assert run(script, OPENBLAS_NUM_THREADS="1", MALLOC_ARENA_MAX="1") == "True"


@pytest.mark.skipif(
    not hasattr(os, "sched_setaffinity") or _core.usable_cores() < 2, reason="needs two cores"
)
@pytest.mark.parametrize("n_jobs", [None, -1, 2])
def test_threads_follow_a_change_of_affinity(n_jobs):
    script = f"""
        import time
        from pathlib import Path

        def helpers_cores():
            while True:
                try:
                    return {{
                        frozenset(os.sched_getaffinity(int(task.name)))
                        for task in Path("/proc/self/task").iterdir()
                        if (task / "comm").read_text().startswith("partita")
                    }}
                except OSError:  # A thread ended meanwhile.
                    pass

        X = np.random.default_rng(0).normal(size=(60_000, 2))
        cores = frozenset(os.sched_getaffinity(0))
        one = frozenset([min(cores)])
        for allowed in [one, cores, one] if {n_jobs} == 2 else [one, cores]:
            os.sched_setaffinity(0, allowed)
            partita.max_split(X, 2, n_jobs={n_jobs})
            expected = {{allowed}} if {n_jobs} == 2 or allowed == cores else set()
            # Replaced helpers end in their own time.
            for _ in range(1000):
                if helpers_cores() == expected:
                    break
                time.sleep(0.01)
            assert helpers_cores() == expected
    """
    run(script)


def test_a_change_of_cpu_quota_is_noticed(monkeypatch):
    monkeypatch.delenv("PARTITA_NUM_THREADS", raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    for second, quota in enumerate([3, 7, 2]):
        monkeypatch.setattr(_core, "usable_cores", lambda quota=quota: quota)
        monkeypatch.setattr(_runtime.time, "monotonic", lambda second=second: -10.0 + second)
        assert _runtime.Run(None, False).threads == quota


#: Calls that reach `hold`, each by another way from the core into Python.
CALLBACKS = {
    "progress": "partita.max_split([0, 1, 5], 2, progress=hold)",
    "progress in a search": "partita.min_diameter(hard, 40, time_limit=np.inf, progress=hold)",
    "objective": "partita.split_ordering(range(9), 2, objective=hold)",
    "objective on a helper": "partita.solve_many(partita.split_ordering, [range(9)] * 99, "
    "n_clusters=2, objective=hold, n_jobs=3)",
    "generator": "partita.solve_many(partita.min_range, "
    "([1, 2] if at < 500 else hold() for at in range(999)), n_clusters=1, n_jobs=2)",
    "metric": "partita.solve_many(partita.max_split, "
    "[[1, 2]] * 500 + [{'X': [[1], [2]], 'metric': hold}], n_jobs=2)",
}


@pytest.mark.parametrize("waiting", ["pass", "time.sleep(0.001)", "time.sleep(999)"])
@pytest.mark.parametrize("way", CALLBACKS)
def test_python_exits_while_a_daemon_thread_is_in_a_callback(way, waiting):
    script = f"""
        import threading, time, types
        hard, entered = np.random.default_rng(0).random((3000, 4)), threading.Event()

        def hold(*_):
            entered.set()
            while True:
                {waiting}

        class SlowExit:
            def __del__(self, sleep=time.sleep):
                sleep(0.05)

        # This gives the thread time to ask for the GIL during the shutdown.
        sys.modules["slow"] = types.ModuleType("slow")
        sys.modules["slow"].exit = SlowExit()
        threading.Thread(target=lambda: {CALLBACKS[way]}, daemon=True).start()
        print(entered.wait(60))
    """
    assert run(script) == "True"


def test_a_daemon_thread_draws_no_bar_once_python_exits():
    """Python would abort if it ended the thread in the middle of a write."""
    script = """
        import atexit, io, threading, time
        entered, writes = threading.Event(), []

        class SlowTerminal(io.RawIOBase):
            def writable(self):
                return True

            def write(self, text):
                entered.set()
                time.sleep(0.02)
                writes.append(threading.current_thread().daemon)
                return len(text)

        def solve():
            while True:
                partita.max_split([0, 1, 5], 2, progress=True)

        sys.stderr = io.TextIOWrapper(io.BufferedWriter(SlowTerminal()), "utf-8")
        threading.Thread(target=solve, daemon=True).start()
        assert entered.wait(60)
        atexit._run_exitfuncs()
        writes.clear()
        time.sleep(0.2)
        partita.max_split([0, 1, 5], 2, progress=True)
        print(set(writes))
    """
    assert run(script) == "{False}"
