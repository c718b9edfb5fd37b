"""The share of a pass that is done, and the time that is left."""

import io
import re
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

from partita import _progress, max_split, minimum_spanning_tree, nearest_outside
from partita._progress import Bar

X = np.random.default_rng(0).integers(0, 9, (6000, 64))
CALLS = [
    lambda rows, **options: minimum_spanning_tree(X[:rows], metric="hamming", **options),
    lambda rows, **options: max_split(X[:rows], 2, metric="hamming", **options),
    lambda rows, **options: nearest_outside(
        X[:rows], np.arange(rows) % 5, metric="hamming", **options
    ),
]


def test_the_time_left_follows_the_pace_of_each_pass(monkeypatch):
    clock = SimpleNamespace()
    monkeypatch.setattr(_progress, "time", clock)
    screen = io.StringIO()
    bar = Bar(file=screen, mininterval=0)
    for now, phase, share, shown in [
        (0, "reading", None, "reading"),
        (50, "spanning tree", 0.1, "spanning tree 10%"),
        (80, "spanning tree", 0.25, "spanning tree 25%, 02:30 left"),
        (81, "spanning tree", 1.0, "spanning tree"),
        (90, "near pairs", 0.5, "near pairs 50%"),
        (95, "near pairs", 0.0, "near pairs 0%"),
        (99, "near pairs", 0.5, "near pairs 50%, 00:04 left"),
    ]:
        clock.monotonic = lambda now=now: now
        bar(phase, None, None, share)
        assert screen.getvalue().split("\r")[-1].startswith(f"{shown} [")
    bar.close()


@pytest.mark.parametrize("call", CALLS)
def test_the_core_tells_the_bar_its_share(call, monkeypatch):
    def draw(bar, phase, best, bound, share):
        if share is not None and 0 < share < 1:
            raise InterruptedError(phase)

    monkeypatch.setattr(Bar, "_draw", draw)
    with pytest.raises(InterruptedError, match=r"spanning tree|measuring"):
        call(len(X), progress=True, n_jobs=1)


@pytest.mark.parametrize("call", CALLS)
def test_blocks_tell_the_bar_their_share(call):
    screen = io.StringIO()
    with ThreadPoolExecutor(1) as pool:
        call(300, executor=pool, progress=Bar(file=screen, mininterval=0))
    assert re.search(r"(spanning tree|measuring) 50%, \d\d:\d\d left", screen.getvalue())


@pytest.mark.parametrize("call", CALLS)
def test_a_callback_gets_three_arguments_and_ends_once(call):
    seen = []
    with ThreadPoolExecutor(1) as pool:
        call(300, executor=pool, progress=lambda *status: seen.append(status))
    assert {len(status) for status in seen} == {3}
    assert [status[0] for status in seen].index("done") == len(seen) - 1 > 30


def test_a_callable_metric_tells_the_bar_its_share():
    screen = io.StringIO()
    bar = Bar(file=screen, mininterval=0)
    max_split([0, 1, 5, 9], 2, metric=lambda a, b: abs(a - b).sum(), progress=bar)
    assert re.findall(r"distances (\d+)%", screen.getvalue()) == ["0", "50", "83"]
