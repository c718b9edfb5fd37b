"""Switches the heuristic stages off one at a time, and reports what each of them gains.

Searches run on their default budget, which counts work, so the scores do not depend on the machine.
A stage earns its place if it gains 1 % in the geometric mean, or rescues an input: without it, that
input has no answer, or a mean score over the seeds that is at least 5 % worse. A stage that only
saves work must gain 10 %, or halve the work of an input, since work varies far more with the seed.
"""

import argparse
from importlib import import_module

import numpy as np

from harness import describe, header, row
from partita import _core
from stage_families import Family, switch_off

SOLVERS = ["diameter", "packing", "folds", "orderings", "range_cut"]


def scores(family: Family, seeds: int, without: list[str]) -> np.ndarray:
    """The geometric mean over the seeds, for each case."""
    switch_off(without, family.work)
    try:
        found = [[case(seed) for seed in range(seeds)] for case in family.cases.values()]
    finally:
        switch_off([])
    return np.exp(np.log(found).mean(axis=1))


def measure(family: Family, stages: list[str], seeds: int, verbose: bool) -> None:
    usual, names = scores(family, seeds, []), np.array(list(family.cases))
    if not np.isfinite(usual).all():
        raise SystemExit(f"no answer with every stage on: {names[~np.isfinite(usual)]}")
    gain, rescue = family.thresholds
    for stage in stages:
        ratios = scores(family, seeds, stage.split("+")) / usual
        mean, worst = np.exp(np.log(ratios[np.isfinite(ratios)]).mean()), ratios.argmax()
        rescued = (ratios >= rescue).sum()
        cells = [stage, f"{family.name} ({len(names)})", family.score, f"{mean - 1:+.1%}"]
        cells += [f"{ratios[worst] - 1:+.1%}, {names[worst]}", rescued]
        row([*cells, "yes" if mean >= gain or rescued else "no"])
        if verbose:
            print({str(name): round(float(r), 3) for name, r in zip(names, ratios, strict=True)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stages", nargs="*", help="only these; A+B switches off both at once")
    parser.add_argument("--solver", choices=SOLVERS, help="only this solver's families")
    parser.add_argument("--family", help="only the family of this name")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--verbose", action="store_true", help="print each input's ratio")
    arguments = parser.parse_args()
    describe()
    solvers = [arguments.solver] if arguments.solver else SOLVERS
    families = [f for name in solvers for f in import_module(f"stage_families.{name}").families()]
    unmeasured = set(_core.stages_for_tests()).difference(*(f.stages for f in families))
    if unmeasured and not arguments.solver:
        raise SystemExit(f"no family measures {sorted(unmeasured)}")
    header("without", "inputs", "score", "mean", "worst", "inputs rescued", "earns its place")
    for family in families:
        stages = [s for s in arguments.stages or family.stages if s.split("+")[0] in family.stages]
        if stages and arguments.family in (None, family.name):
            measure(family, stages, arguments.seeds, arguments.verbose)


if __name__ == "__main__":
    main()
