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
from scipy.stats import gmean
from skimage import data

import partita
from harness import describe, header, race, row, watched
from inputs import add_data_option, added_files

PICTURES = {
    "camera": data.camera(),
    "coins": data.coins(),
    "coffee": data.coffee()[..., 1],
    "moon": data.moon(),
}
MORE_PICTURES = {
    "brick": data.brick(),
    "clock": data.clock(),
    "rocket": data.rocket()[..., 1],
    "tissue": data.immunohistochemistry()[..., 1],
}
STRENGTHS = (10, 100, 1000)
SMOOTHNESS = 30.0
#: A seed's capacity, which is more than all its edges have.
SEED = 10**6
paint = runpy.run_path(str(Path(__file__).parent.parent / "examples/segmentation.py"))["paint"]


def grid(shape: tuple[int, ...]) -> partita.Graph:
    return partita.image_graph(np.zeros(shape), strength=SMOOTHNESS)


def their_grid_cut(source: np.ndarray, sink: np.ndarray, weights: object = SMOOTHNESS) -> float:
    """``weights`` is one number, or for each axis the weight from each pixel to the next."""
    kind = float if source.dtype.kind == "f" else int
    graph = maxflow.Graph[kind](source.size, source.ndim * source.size)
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


def picture_cuts(image: np.ndarray, strength: int, terminals: np.ndarray) -> list[partial]:
    """Our call and theirs. Each starts from the arrays that it takes, and builds its graph."""
    values = image.astype(float)

    def capacities(steps: np.ndarray) -> np.ndarray:
        return np.round(strength * np.exp(-(steps**2) / 200)).astype(int) + 1

    def ours(ends: np.ndarray, weights: np.ndarray) -> int:
        graph = partita.Graph(ends, weights, image.size)
        return partita.min_cut(graph, *terminals.reshape(2, -1)).value

    ends = grid(image.shape).edges
    along = [capacities(np.roll(values, -1, axis) - values) for axis in range(image.ndim)]
    return [
        partial(ours, ends, capacities(np.diff(values.ravel()[ends])[:, 0])),
        partial(their_grid_cut, *terminals, along),
    ]


def centre_and_border(shape: tuple[int, ...]) -> np.ndarray:
    seeds, half = np.zeros((2, *shape), int), 20 if len(shape) == 2 else 6
    seeds[0][tuple(slice(side // 2 - half, side // 2 + half) for side in shape)] = SEED
    seeds[1] = SEED
    seeds[1][(slice(1, -1),) * len(shape)] = 0
    return seeds


def two_strokes(shape: tuple[int, ...]) -> np.ndarray:
    seeds, (height, width) = np.zeros((2, *shape), int), shape[:2]
    seeds[0, height // 3 : height * 3 // 4, width // 2 : width // 2 + 6] = SEED
    seeds[1, height // 8 : height // 8 + 6, width // 8 : width * 7 // 8] = SEED
    return seeds


def suite(images: dict[str, np.ndarray]) -> None:
    """The mean and the worst leave out the strokes, and are printed again with them."""
    header(
        "PyMaxflow's time over ours",
        *(f"λ = {strength:,}" for strength in STRENGTHS),
        "seeds",
        "strokes",
    )
    ratios = []
    for name, image in images.items():
        levels = np.percentile(image, [20, 80])
        terminals = np.array([np.abs(image - level).round() for level in levels], int)
        cases = [(strength, terminals) for strength in STRENGTHS]
        cases += [(1000, seed(image.shape)) for seed in (centre_and_border, two_strokes)]
        cells = []
        for case in cases:
            calls = picture_cuts(image, *case)
            (value, _, _), (expected, slowest, _) = map(watched, calls)
            assert value == expected
            ours, theirs = race(*calls, rounds=7 if slowest < 0.3 else 3 if slowest < 2 else 1)
            ratios.append(theirs / ours)
            cells.append(f"{theirs / ours:.1f} ({1000 * ours:.0f} ms)")
        row([name, *cells])
    for kept in (np.reshape(ratios, (len(images), -1))[:, :-1], np.array(ratios)):
        print(f"{kept.size} cases: geometric mean {gmean(kept, None):.2f}, worst {kept.min():.2f}")


def pictures() -> None:
    suite(PICTURES)
    suite(MORE_PICTURES)


def volumes() -> None:
    rng, shape = np.random.default_rng(0), (64, 64, 64)
    field = ndimage.gaussian_filter(rng.normal(size=shape), 4)
    field /= field.std()
    kinds = {
        "blobs": 100 + 55 * (field > 0) + rng.normal(0, 10, shape),
        "noisy blobs": 100 + 55 * (field > 0) + rng.normal(0, 40, shape),
        "a smooth field": 128 + 40 * field + rng.normal(0, 3, shape),
    }
    suite({name: volume.clip(0, 255).round() for name, volume in kinds.items()})


def compare(name: str, peer: str, *draws: Iterable[partial], rounds: int) -> None:
    """Each draw is our call and theirs. Times are means over the draws."""
    times = []
    for ours, theirs in draws:
        np.testing.assert_allclose(ours(), theirs(), rtol=1e-9)
        times.append(race(ours, theirs, rounds=rounds))
    ours, theirs = np.mean(times, axis=0)
    ratios = [theirs / ours for ours, theirs in times]
    spread = f" ({min(ratios):.1f} to {max(ratios):.1f})" * (len(draws) > 1)
    row([name, f"{ours:.3f}", peer, f"{theirs:.3f}", f"{theirs / ours:.1f}{spread}"])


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
    header("work", "partita, s", "peer", "peer, s", "ratio")
    for name in families:
        graphs, last = [draw[name] for draw in drawn], int(drawn[0][name][0].max())
        calls = (
            [partial(cut, *graph, 0, last) for cut in (our_cut, their_cut)] for graph in graphs
        )
        compare(f"{name}, {last + 1:,} vertices", "OR-Tools", *calls, rounds=3)


def sweep() -> None:
    parameters = np.arange(256.0)

    def ours(image: np.ndarray) -> np.ndarray:
        return partita.parametric_cut(
            grid(image.shape), 0, image.ravel(), parameters, source_slope=1
        ).values

    def theirs(image: np.ndarray) -> list[float]:
        return [their_grid_cut(np.full(image.shape, level), image) for level in parameters]

    header("256 parameters on", "partita, s", "256 PyMaxflow cuts, s", "ratio")
    for name, image in PICTURES.items():
        runs = [watched(partial(side, image.astype(float))) for side in (ours, theirs)]
        (values, seconds, _), (expected, peer, _) = runs
        np.testing.assert_allclose(values, expected, rtol=1e-9)
        row([name, f"{seconds:.2f}", f"{peer:.1f}", f"{peer / seconds:.0f}"])


def range_cuts() -> None:
    """The camera has the strokes of the example, and the other pictures two straight ones."""
    header("range cut: seconds (gap)", *PICTURES)
    cases = {
        "2 clusters, seeded": (2, True, False),
        "2 clusters": (2, False, False),
        "3 clusters, seeded": (3, True, False),
        "3 clusters": (3, False, False),
        "2 normalized, seeded": (2, True, True),
        "3 normalized": (3, False, True),
    }
    for title, (count, is_seeded, normalized) in cases.items():
        cells = []
        for name, image in PICTURES.items():
            inner, outer = two_strokes(image.shape) > 0
            seeds = paint(image.shape) if name == "camera" else 2 * inner + outer - 1
            if count == 3:
                seeds[:, :200][seeds[:, :200] == 0] = 2
            options = {"normalized": normalized, "seeds": seeds if is_seeded else None}
            graph = partita.image_graph(image)
            result, seconds, _ = watched(
                partial(partita.min_range_cut, image, graph, count, **options)
            )
            cells.append(f"{seconds:.1f} ({result.gap:.2g})")
        row([title, *cells])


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


def check_files(folder: Path, values: dict[str, dict]) -> None:
    """Graphs in DIMACS files, beside those that ``dimacs`` generates, against their known cuts."""
    paths = {name: path for name in values for path in added_files(folder, f"maxflow/{name}.max")}
    header("DIMACS file", "value", "expected")
    for name, path in paths.items():
        lines = [line.split() for line in path.read_text().splitlines()]
        arcs = np.array([line[1:] for line in lines if line[:1] == ["a"]], dtype=int)
        terminals = {line[2]: int(line[1]) for line in lines if line[:1] == ["n"]}
        value = our_cut(arcs[:, :2], arcs[:, 2], terminals["s"], terminals["t"])
        row([name, value, values[name]["value"]])
        assert value == values[name]["value"]


if __name__ == "__main__":
    parts = [pictures, volumes, dimacs, sweep, range_cuts, small_graphs]
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser, "maxflow/NAME.max, with maxflow/values.json")
    parser.add_argument("--only", nargs="+", choices=[part.__name__ for part in parts])
    arguments = parser.parse_args()
    describe("PyMaxflow", "ortools")
    for part in parts:
        if arguments.only is None or part.__name__ in arguments.only:
            part()
    for index in added_files(arguments.data, "maxflow/values.json"):
        check_files(arguments.data, json.loads(index.read_text()))
