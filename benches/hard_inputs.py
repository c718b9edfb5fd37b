"""Inputs that invite a cliff: their time, and the longest that Ctrl-C would have to wait."""

import argparse
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import sparse

import partita
from harness import describe, header, row, watched

Case = tuple[str, Callable[[], object]]
MILLION = 10**6


def split(X: object, n_clusters: int | None = 5, **options: object) -> Callable[[], object]:
    return partial(partita.max_split, X, n_clusters, **options)


def shapes(rng: np.random.Generator) -> Iterator[Case]:
    plane = rng.normal(size=(MILLION, 2))
    folds = partial(split, max_size=MILLION / 4)
    yield "1,000,000 x 2, Gaussian", folds(plane)
    yield "the same, sorted", folds(plane[plane[:, 0].argsort()])
    yield "the same, with a row at 1e308", folds(np.vstack([plane[1:], [1e308, 0]]))
    yield "the same, on a line", folds(plane[:, :1] * [1, 2])
    yield "the same, 100 distinct rows", folds(plane[rng.integers(100, size=MILLION)])
    yield "the same, all identical", folds(plane * 0)
    yield "the same, k = n - 1", split(plane, MILLION - 1)
    yield "the same, no count, cap 100", split(plane, None, max_size=100)
    yield "the same, on the sphere", folds(plane * 10, metric="great_circle")
    yield "a lattice, chebyshev", folds(np.mgrid[:1000, :1000].reshape(2, -1).T, metric="chebyshev")
    yield "10,000,000 values", split(rng.normal(size=10 * MILLION), max_size=2.5e6)
    yield "10,000,000 x 2", split(rng.normal(size=(10 * MILLION, 2)), max_size=2.5e6)
    wide = rng.normal(size=(20_000, 64))
    for metric in ("cosine", "manhattan", "hamming"):
        yield f"20,000 x 64, {metric}", split(wide, max_size=5000, metric=metric)
    yield "20,000 x 64, 100 distinct rows", split(wide[rng.integers(100, size=20_000)])
    yield "20,000 x 64, two blobs 1e6 apart", split(wide + 1e6 * rng.integers(2, size=(20_000, 1)))
    words = sparse.random_array((20_000, 50_000), density=1e-3, rng=rng, format="csr")
    yield "20,000 sparse rows of 50, cosine", split(words, max_size=5000, metric="cosine")
    graph = partita.Graph(rng.integers(MILLION, size=(10 * MILLION, 2)), rng.random(10 * MILLION))
    yield "a graph of 10,000,000 edges", folds(graph, metric="precomputed")


def bounds(rng: np.random.Generator) -> Iterator[Case]:
    plane = rng.normal(size=(MILLION, 2))
    for name, X in [("", plane), (" in pairs", plane[: MILLION // 2].repeat(2, axis=0))]:
        for count in (5, 64, 1000, 100_000):
            exact = split(X, count, min_size=MILLION / count, max_size=MILLION / count)
            yield f"1,000,000 rows{name}, {count:,} equal folds", exact
    sizes = [800_000, 100_000, 100_000]
    yield "1,000,000 rows, exactly 80/10/10", split(plane, 3, min_size=sizes, max_size=sizes)
    yield "1,000,000 rows, 5 of at least 100,000", split(plane, min_size=100_000)
    yield "1,000,000 rows, any number of 50 to 60", split(plane, None, min_size=50, max_size=60)
    weights = rng.random(MILLION)
    share = weights.sum() / 5
    yield "1,000,000 real weights, 5 equal folds", split(plane, weights=weights, max_size=share)
    yield "pack 1,000,000 real weights", partial(partita.pack_bins, weights, 2.5)
    yield (
        "pack 1,000,000 of 20 to 100",
        partial(partita.pack_bins, rng.integers(20, 101, MILLION), 150),
    )


def ranges(rng: np.random.Generator) -> Iterator[Case]:
    solve = partial(partita.min_range, rng.normal(size=10 * MILLION), 100)
    yield "10,000,000 values, max", solve
    for goal in ("max", "sum"):
        yield f"10,000,000 values, {goal}, bounded", partial(solve, objective=goal, min_size=50_000)
    image = rng.normal(size=(1000, 1000)) + np.add.outer(np.arange(1000), np.arange(1000)) // 700
    graph, pixels = partita.image_graph(image), image.ravel()
    yield (
        "a cut of 1,000,000 pixels",
        partial(partita.min_cut, graph, pixels.clip(0), 0 * pixels + 0.9),
    )
    small = image[::4, ::4]
    arguments = partita.image_graph(small, strength=0.2), 0, small.ravel()
    yield (
        "all breakpoints of 62,500 pixels",
        partial(partita.parametric_cut, *arguments, interval=(0, 9), source_slope=1),
    )
    path, hub = np.arange(MILLION), np.full(MILLION, MILLION)
    ends = np.column_stack([np.append(path, path), np.append(path + 1, hub)])
    arcs = partita.Graph(ends, np.repeat([MILLION, 1], MILLION), directed=True)
    source, sink = np.append(path == 0, 0) * MILLION // 30, np.append(path % 30 == 29, 0)
    yield "a cut of a path of 1,000,000 with a hub", partial(partita.min_cut, arcs, source, sink)
    levels = np.linspace(0, 4, 256)
    yield (
        "a sweep of 256 steps on 1,000,000 pixels",
        partial(partita.parametric_cut, graph, 0, pixels, levels, source_slope=1),
    )
    for count in (2, 3):
        yield (
            f"range cut of 1,000,000 distinct pixels, k = {count}",
            partial(partita.min_range_cut, image, graph, count),
        )


def compact(rng: np.random.Generator) -> Iterator[Case]:
    for rows in (MILLION // 10, MILLION):
        plane, turns = rng.normal(size=(rows, 2)), rng.random(rows) * 2 * np.pi
        inputs = {
            "Gaussian": plane,
            "sorted": plane[plane[:, 0].argsort()],
            "one far outlier": np.vstack([plane[1:], [1e12, 0]]),
            "on a line": plane[:, :1] * [1, 2],
            "on a circle": np.column_stack([np.cos(turns), np.sin(turns)]),
            "on a lattice": np.column_stack(np.divmod(np.arange(rows), 1000)) / 100,
            "100 distinct rows": plane[rng.integers(100, size=rows)],
        }
        for shape, X in inputs.items():
            calls = {
                "min_diameter": partial(partita.min_diameter, X, 10),
                "min_diameter, equal sizes": partial(
                    partita.min_diameter, X, 10, max_size=rows / 10
                ),
                "min_diameter, k = n - 10": partial(partita.min_diameter, X, rows - 10),
                "fewest_clusters": partial(partita.fewest_clusters, X, 0.3),
                "split_ordering": partial(partita.split_ordering, X, 10),
                "ordering": partial(partita.ordering, X),
                "nearest_outside": partial(partita.nearest_outside, X, X[:, 1] > 0.1),
            }
            if shape == "on a circle":
                # No pair can be ruled out here, so the time is quadratic.
                few = partial(partita.split_ordering, X[: rows // 50], 10)
                yield f"split_ordering, {rows // 50:,} x 2, {shape}", few
                del calls["split_ordering"]
            yield from ((f"{name}, {rows:,} x 2, {shape}", call) for name, call in calls.items())


def deadlines(rng: np.random.Generator) -> Iterator[Case]:
    cube, image = rng.random((20_000, 4)), rng.random((256, 256))
    weights, graph = rng.integers(2**50, 2**51, 56) * 2, partita.image_graph(image, strength=0.003)
    half = weights.sum() // 2
    calls = {
        "max_split": split(np.arange(56), 2, weights=weights, max_size=half + 2**15),
        "pack_bins": partial(partita.pack_bins, weights, half),
        "min_diameter": partial(partita.min_diameter, cube, 40),
        "min_diameter, bounded": partial(partita.min_diameter, cube, 40, max_size=500),
        "fewest_clusters": partial(partita.fewest_clusters, cube, 0.4),
        "ordering": partial(partita.ordering, cube),
        "min_range_cut, k = 2": partial(partita.min_range_cut, image, graph),
        "min_range_cut, k = 6": partial(partita.min_range_cut, image, graph, 6),
    }
    for name, call in calls.items():
        yield f"a deadline of 1 s, {name}", partial(call, time_limit=1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a part of a case's name")
    only = parser.parse_args().only
    describe()
    header("input", "time, s", "longest wait for Ctrl-C, s", "gap")
    for cases in (shapes, bounds, ranges, compact, deadlines):
        for name, call in cases(np.random.default_rng(0)):
            if only in name:
                result, seconds, wait = watched(call)
                gap = f"{result.gap:.2g}" if hasattr(result, "gap") else type(result).__name__
                row([name, f"{seconds:.2f}", f"{wait:.3f}", gap])
