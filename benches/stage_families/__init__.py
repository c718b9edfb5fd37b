"""The inputs on which ``stages.py`` measures each heuristic stage, with one file for each solver."""

from collections.abc import Callable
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
    #: The units of work that replace the default budget, where that would take too long.
    work: int | None = None
    #: A deadline in units of work, for stages that run only before one.
    deadline: int | None = None
