"""Range cuts that need the local search: more than two clusters, or normalized ranges.

The solver draws no random numbers, so the seed varies the input. The pictures have about a fiftieth
of their usual pixels, and the budget is cut too.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial import KDTree
from skimage import data

from partita import Graph, image_graph, min_range_cut
from stage_families import Family

STAGES = [
    "ValueStart",
    "CutStart",
    "SecondStart",
    "Expansions",
    "VertexMoves",
]
#: The values, the graph, and each vertex's position from 0 to 1 along two axes.
Input = tuple[np.ndarray, Graph, np.ndarray]


def picture(image: np.ndarray, strength: float, seed: int) -> Input:
    """Every seventh pixel of every seventh line."""
    small = image[seed % 7 :: 7, seed % 7 :: 7]
    places = np.indices(small.shape).reshape(2, -1).T / small.shape
    return small.ravel(), image_graph(small, strength=strength), places


def sensors(strength: float, seed: int) -> Input:
    """Noisy readings of a smooth field at random places, each joined to its five nearest."""
    rng = np.random.default_rng(seed)
    places = rng.random((1500, 2))
    values = np.sin(5 * places[:, 0]) + 2 * places[:, 1] + rng.normal(0, 0.1, len(places))
    nearest = KDTree(places).query(places, 6)[1][:, 1:]
    edges = np.column_stack([np.arange(len(places)).repeat(5), nearest.ravel()])
    return values, Graph(edges, strength * rng.random(len(edges)), len(places)), places


def objective(
    make: Callable[[int], Input], count: int, is_seeded: bool, normalized: bool, seed: int
) -> float:
    """Each cluster's seeds, if any, are the vertices nearest to a random place."""
    values, graph, places = make(seed)
    seeds = np.full(len(values), -1)
    for label, centre in enumerate(np.random.default_rng(seed).random((count * is_seeded, 2))):
        seeds[KDTree(places).query(centre, len(values) // 100)[1]] = label
    return min_range_cut(values, graph, count, normalized=normalized, seeds=seeds).objective


def families() -> list[Family]:
    camera, coins, moon = data.camera(), data.coins(), data.moon()
    problems = {
        "camera, 3 seeded": (partial(picture, camera, 1), 3, True, False),
        "moon, 3 seeded": (partial(picture, moon, 1), 3, True, False),
        "coins, 6 seeded": (partial(picture, coins, 0.2), 6, True, False),
        "coins, 3": (partial(picture, coins, 1), 3, False, False),
        "camera, 5, weak edges": (partial(picture, camera, 0.01), 5, False, False),
        "camera, 2 normalized, seeded": (partial(picture, camera, 0.001), 2, True, True),
        "coins, 3 normalized": (partial(picture, coins, 0.001), 3, False, True),
        "sensors, 4": (partial(sensors, 0.002), 4, False, False),
        "sensors, 4 normalized, seeded": (partial(sensors, 0.00001), 4, True, True),
        "sensors, 20 seeded": (partial(sensors, 0.02), 20, True, False),
        "sensors, 12 normalized, faint edges": (partial(sensors, 1e-7), 12, False, True),
    }
    cases = {name: partial(objective, *problem) for name, problem in problems.items()}
    return [Family("range cuts", "objective", STAGES, cases, work=100_000_000)]
