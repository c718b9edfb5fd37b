"""Many small problems: ``solve_many``, ``assign``, and the cost of one tiny call."""

import timeit
from functools import partial

import fastcluster
import numpy as np
import pandas as pd
import polars as pl

import partita
from harness import describe, header, race, row
from inputs import clustered, uniform
from partita.frames import assign


def many(name: str, points: np.ndarray) -> None:
    problems = np.split(points, len(points) // 100)
    solve = partial(partita.solve_many, partita.max_split, problems, n_clusters=5, max_size=25)
    calls = {
        "`solve_many(max_split)`, two threads": partial(solve, n_jobs=2),
        "the same, unrefined": partial(solve, n_jobs=2, refine=False),
        "refined, one thread": partial(solve, n_jobs=1),
        "a loop over `max_split`": lambda: [partita.max_split(X, 5, max_size=25) for X in problems],
        "a loop over fastcluster's single linkage": lambda: [
            fastcluster.linkage_vector(X) for X in problems
        ],
    }
    show(f"10,000 problems of 100 {name}", calls, rounds=5)


def grouped(size: int) -> None:
    rng = np.random.default_rng(0)
    groups = rng.permutation(2_000_000) // size
    df = pd.DataFrame({"group": groups, "value": rng.random(len(groups))})

    def labels(values: pd.Series) -> pd.Series:
        return pd.Series(partita.min_range(values.to_numpy(), 3).labels, values.index)

    def peer() -> pd.DataFrame:
        return df.assign(cluster=df.groupby("group", group_keys=False)["value"].apply(labels))

    ours = partial(assign, solver=partita.min_range, columns="value", by="group", n_clusters=3)
    assert ours(df).equals(peer())
    calls = {
        "`assign`, pandas": partial(ours, df),
        "`assign`, Polars": partial(ours, pl.from_pandas(df)),
        "`groupby.apply`": peer,
    }
    show(f"{len(df) // size:,} groups of {size:,} values", calls, rounds=3)


def show(title: str, calls: dict, rounds: int) -> None:
    header(title, "seconds", "over the first")
    times = race(*calls.values(), rounds=rounds)
    for name, seconds in zip(calls, times, strict=True):
        row([name, f"{seconds:.3f}", f"{seconds / times[0]:.2f}"])


def tiny() -> None:
    X = np.random.default_rng(0).random((10, 2))
    values = X[:, 0].copy()
    calls = {
        "numpy.unique of the values": partial(np.unique, values),
        "numpy.unique of the rows": partial(np.unique, X, axis=0),
        "max_split": partial(partita.max_split, X, 3),
        "min_range": partial(partita.min_range, values, 3),
        "pack_bins": partial(partita.pack_bins, values, 2),
        "split_ordering": partial(partita.split_ordering, X, 3),
        "fewest_clusters": partial(partita.fewest_clusters, X, 0.5),
        "min_diameter": partial(partita.min_diameter, X, 3),
    }
    header("one call on 10 rows", "microseconds", "over the first")
    times = race(*(partial(timeit.timeit, call, number=1000) for call in calls.values()), rounds=9)
    for name, seconds in zip(calls, times, strict=True):
        row([f"`{name}`", f"{1000 * seconds:.1f}", f"{seconds / times[0]:.1f}"])


if __name__ == "__main__":
    describe("fastcluster", "pandas", "polars")
    many("uniform points in 2-D", uniform(10**6, 2))
    many("clustered points in 2-D", clustered(10**6, 2))
    many("clustered points in 10-D", clustered(10**6, 10))
    for size in (20, 200, 2000):
        grouped(size)
    tiny()
