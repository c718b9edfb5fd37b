"""The inputs on which ``stages.py`` measures each heuristic stage, with one file for each solver."""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple


class Family(NamedTuple):
    """Some inputs, and the stages that are meant for them.

    Each case takes a seed and gives a positive score, of which less is better. An infinite score
    stands for no answer.
    """

    name: str
    score: str
    stages: list[str]
    cases: dict[str, Callable[[int], float]]
    #: The ratios that count as a gain in the mean, and as the rescue of an input.
    thresholds: tuple[float, float] = (1.01, 1.05)
    #: The units of work that replace the default budget, where that would take too long.
    work: int | None = None


def _seconds(call: Callable[[int], object], seed: int) -> float:
    start = time.process_time()
    call(seed)
    return time.process_time() - start + 0.001


def timed(name: str, stages: list[str], calls: dict[str, Callable[[int], object]]) -> Family:
    """A family for stages that only save time. Times are noisy, so its thresholds are higher."""
    cases = {title: partial(_seconds, call) for title, call in calls.items()}
    return Family(name, "processor time + 1 ms", stages, cases, (1.1, 2))
