"""The inputs on which ``stages.py`` measures each heuristic stage, in one file for each solver."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from partita import _core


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


#: The stages that are switched off at present.
_off: list[str] = []


def switch_off(stages: list[str], work: int | None = None) -> None:
    _off[:] = stages
    _core.override_for_tests(work=work, without=_off)


def _least_work(settles: Callable[[int], bool], seed: int) -> float:
    """The least budget that settles a problem, within a fifth, from 2**19 to 2**30 units."""

    def suffices(power: float) -> bool:
        switch_off(_off, int(2**power))
        return settles(seed)

    power = next((power for power in range(19, 30) if suffices(power)), 30)
    for step in (0.5, 0.25):
        power -= step if 19 < power < 30 and suffices(power - step) else 0
    switch_off(_off)
    return 2**power


def by_work(name: str, stages: list[str], problems: dict[str, Callable[[int], bool]]) -> Family:
    """A family for stages that only save work. Each problem tells whether it ended with a proof."""
    cases = {title: partial(_least_work, settles) for title, settles in problems.items()}
    return Family(name, "work for a proof", stages, cases, (1.1, 2))
