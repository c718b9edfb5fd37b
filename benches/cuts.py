"""Cuts, sweeps and range cuts beside PyMaxflow and OR-Tools. Both sides build their graph."""

import argparse
import json
import runpy
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import maxflow
import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow
from scipy import ndimage
from skimage import data

import partita
from harness import describe, header, race, row

CAMERA = data.camera().astype(float)
SMOOTHNESS = 30.0
paint = runpy.run_path(str(Path(__file__).parent.parent / "examples/segmentation.py"))["paint"]


def grid(shape: tuple[int, ...]) -> partita.Graph:
    return partita.image_graph(np.zeros(shape), strength=SMOOTHNESS)


def their_grid_cut(source: np.ndarray, sink: np.ndarray, weights: object = SMOOTHNESS) -> float:
    """``weights`` is one number, or for each axis the weight from each pixel to the next."""
    graph = maxflow.Graph[float](source.size, source.ndim * source.size)
    nodes = graph.add_grid_nodes(source.shape)
    for axis in range(source.ndim):
        structure = np.zeros((3,) * source.ndim)
        structure[tuple(1 + (np.arange(source.ndim) == axis))] = 1
        along = weights if np.isscalar(weights) else weights[axis]
        graph.add_grid_edges(nodes, along, structure, symmetric=True)
    graph.add_grid_tedges(nodes, source, sink)
    value = graph.maxflow()
    graph.get_grid_segments(nodes)
    return value


def our_grid_cut(source: np.ndarray, sink: np.ndarray) -> float:
    return partita.min_cut(grid(source.shape), source.ravel(), sink.ravel()).value


def compare(name: str, peer: str, *draws: Iterable[partial], rounds: int = 9) -> None:
    """Each draw is our call and theirs. Times are means over the draws."""
    times = []
    for ours, theirs in draws:
        np.testing.assert_allclose(ours(), theirs(), rtol=1e-9)
        times.append(race(ours, theirs, rounds=rounds))
    ours, theirs = np.mean(times, axis=0)
    ratios = [theirs / ours for ours, theirs in times]
    spread = f" ({min(ratios):.1f} to {max(ratios):.1f})" * (len(draws) > 1)
    row([name, f"{ours:.3f}", peer, f"{theirs:.3f}", f"{theirs / ours:.1f}{spread}"])


def grids() -> None:
    rng = np.random.default_rng(0)
    blobs = ndimage.gaussian_filter(rng.normal(size=(96, 96, 96)), 5) > 0
    images = {
        "camera, 512 x 512": CAMERA,
        "camera with noise": (CAMERA + rng.normal(0, 40, CAMERA.shape)).clip(0, 255),
        "noisy blobs, 96 x 96 x 96": (100 + 55 * blobs + rng.normal(0, 40, blobs.shape)).clip(
            0, 255
        ),
    }
    for name, image in images.items():
        calls = (partial(cut, image, 255 - image) for cut in (our_grid_cut, their_grid_cut))
        compare(name, "PyMaxflow", calls)


def rmf(rng: np.random.Generator, side: int, frames: int) -> tuple[np.ndarray, np.ndarray]:
    """Goldfarb and Grigoriadis: wide grids, each joined to the next by a random matching."""
    area, inner = side * side, grid((side, side)).edges
    offsets = area * np.arange(frames)
    within = (np.vstack([inner, inner[:, ::-1]]) + offsets[:, None, None]).reshape(-1, 2)
    heads = np.concatenate([offset + rng.permutation(area) for offset in offsets[1:]])
    ends = np.vstack([within, np.column_stack([np.arange(len(heads)), heads])])
    return ends, np.append(np.full(len(within), 10_000 * area), rng.integers(1, 10_001, len(heads)))


def levels(rng: np.random.Generator, width: int, depth: int) -> tuple[np.ndarray, np.ndarray]:
    """Washington's random level graph: three arcs from each vertex into the next level."""
    tails = np.arange(width * (depth - 1)).repeat(3)
    heads = (tails // width + 1) * width + rng.integers(width, size=len(tails))
    first, sink = np.arange(1, width + 1), width * depth + 1
    ends = np.column_stack(
        [np.r_[tails + 1, 0 * first, sink - first], np.r_[heads + 1, first, 0 * first + sink]]
    )
    return ends, np.append(rng.integers(1, 10_001, len(tails)), np.full(2 * width, 30_000))


def our_cut(ends: np.ndarray, capacities: np.ndarray, source: int, sink: int) -> float:
    return partita.min_cut(partita.Graph(ends, capacities, directed=True), source, sink).value


def their_cut(ends: np.ndarray, capacities: np.ndarray, source: int, sink: int) -> int:
    solver = SimpleMaxFlow()
    solver.add_arcs_with_capacity(ends[:, 0], ends[:, 1], capacities)
    assert solver.solve(source, sink) == solver.OPTIMAL
    return solver.optimal_flow()


def dimacs(draws: int = 5) -> None:
    """Both solvers' times vary twofold from draw to draw."""
    families = {
        "RMF long": (rmf, 23, 256),
        "RMF wide": (rmf, 105, 12),
        "random levels long": (levels, 64, 4096),
        "random levels wide": (levels, 4096, 64),
    }
    drawn = [
        {name: make(rng, *sizes) for name, (make, *sizes) in families.items()}
        for rng in map(np.random.default_rng, range(draws))
    ]
    for name in families:
        graphs, last = [own[name] for own in drawn], int(drawn[0][name][0].max())
        calls = ([partial(cut, *own, 0, last) for cut in (our_cut, their_cut)] for own in graphs)
        compare(f"{name}, {last + 1:,} vertices", "OR-Tools", *calls, rounds=3)


def sweep() -> None:
    parameters = np.arange(256.0)

    def ours() -> np.ndarray:
        return partita.parametric_cut(
            grid(CAMERA.shape), 0, CAMERA.ravel(), parameters, source_slope=1
        ).values

    def theirs() -> list[float]:
        return [their_grid_cut(np.full(CAMERA.shape, level), CAMERA) for level in parameters]

    compare(
        "256 parameters on camera", "256 PyMaxflow cuts", map(partial, (ours, theirs)), rounds=3
    )


def range_cuts() -> None:
    image, seeds = data.camera(), paint(CAMERA.shape)

    def solve(count: int = 2, **options: object) -> partita.Partition:
        return partita.min_range_cut(image, partita.image_graph(image), count, **options)

    three = seeds.copy()
    three[:200][three[:200] == 0] = 2
    cases = {
        "2 clusters, seeded": partial(solve, seeds=seeds),
        "2 clusters": solve,
        "3 clusters, seeded": partial(solve, 3, seeds=three),
        "3 clusters": partial(solve, 3),
        "2 normalized, seeded": partial(solve, seeds=seeds, normalized=True),
        "3 normalized": partial(solve, 3, normalized=True),
    }
    header("range cut of camera", "s", "in PyMaxflow cuts", "gap")
    for name, call in cases.items():
        ours, theirs = race(call, partial(their_grid_cut, CAMERA, 255 - CAMERA))
        row([name, f"{ours:.2f}", round(ours / theirs), f"{call().gap:.2g}"])


def small_graphs(draws: int = 200) -> None:
    header("20 vertices, 40 edges", "proven", "worst, s")
    for count, normalized in [(3, False), (2, True), (3, True)]:
        proven, worst = 0, 0.0
        for rng in map(np.random.default_rng, range(draws)):
            # From edges that hardly matter to edges that decide.
            weights = rng.random(40) * 10 ** rng.uniform(-3, 0.5)
            graph = partita.Graph(rng.integers(20, size=(40, 2)), weights, 20)
            call = partial(
                partita.min_range_cut, rng.random(20), graph, count, normalized=normalized
            )
            proven, worst = proven + call().optimal, max(worst, *race(call, rounds=1))
        row([f"k = {count}" + ", normalized" * normalized, f"{proven} of {draws}", f"{worst:.3f}"])


def files(folder: Path) -> None:
    header("DIMACS file", "value", "expected")
    for name, known in json.loads((folder / "values.json").read_text()).items():
        lines = [
            line.split() for line in (folder / name).with_suffix(".max").read_text().splitlines()
        ]
        arcs = np.array([line[1:] for line in lines if line[:1] == ["a"]], dtype=int)
        terminals = {line[2]: int(line[1]) for line in lines if line[:1] == ["n"]}
        value = our_cut(arcs[:, :2], arcs[:, 2], terminals["s"], terminals["t"])
        row([name, value, known["value"]])
        assert value == known["value"]


if __name__ == "__main__":
    parts = [grids, dimacs, sweep, range_cuts, small_graphs]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="holds maxflow/*.max and maxflow/values.json")
    parser.add_argument("--only", nargs="+", choices=[part.__name__ for part in parts])
    arguments = parser.parse_args()
    describe("PyMaxflow", "ortools")
    header("work", "partita, s", "peer", "peer, s", "ratio")
    for part in parts:
        if arguments.only is None or part.__name__ in arguments.only:
            part()
    if arguments.data:
        files(arguments.data / "maxflow")
