"""Ways to run a solver that reach every early exit and, on small inputs, every large-input path."""

import math
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from partita import _core


@contextmanager
def overridden(**overrides):
    """``work`` and ``deadline`` count units of work; ``lowering`` picks cutoffs, or all for 0;
    ``without`` names stages to switch off."""
    _core.override_for_tests(**overrides)
    try:
        yield
    finally:
        _core.override_for_tests()


class Conditions(NamedTuple):
    time_limit: float | None = None
    work: int | None = None
    deadline: int | None = None
    lowering: int | None = None
    without: tuple[str, ...] = ()

    @property
    def may_stop(self):
        """Whether even a small problem may be left without a proof."""
        return self.time_limit == 0 or self.work is not None or self.deadline is not None

    def solve(self, solver, *arguments, **options):
        limits = {"work": self.work, "deadline": self.deadline}
        with overridden(**limits, lowering=self.lowering, without=self.without):
            return solver(*arguments, time_limit=self.time_limit, **options)


def random_stop(rng, most=24):
    """A budget or a deadline of up to ``2**most`` units, mostly with lowered cutoffs, and
    sometimes without a random half of the heuristic stages."""
    units = int(2 ** rng.uniform(0 if rng.random() < 0.3 else 10, most)) - 1
    lowering = [None, 0, int(rng.integers(2**32)), int(rng.integers(2**32))][rng.integers(4)]
    limit = {str(rng.choice(["work", "deadline"])): units}
    share = rng.choice([0, 0, 0, 0.5])
    without = tuple(stage for stage in _core.stages_for_tests() if rng.random() < share)
    return Conditions(**limit, lowering=lowering, without=without)


generators = st.integers(0, 2**32).map(np.random.default_rng)
stops = generators.map(random_stop)
conditions = st.sampled_from([None, None, math.inf, 0]).map(Conditions) | stops
lowerings = st.none() | st.just(0) | st.integers(0, 2**32)
