"""The inputs for the stages of ``min_diameter`` and ``fewest_clusters``."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial import KDTree
from sklearn.datasets import load_breast_cancer, load_digits

from inputs import clustered, few_blobs, gaussian, towns, uniform
from partita import SearchLimitError, fewest_clusters, min_diameter
from stage_families import Family, by_work

#: The rows, the count or the diameter, and the other arguments.
Problem = tuple[np.ndarray, float, dict[str, Any]]
Case = Callable[[int], float]


def free(X: np.ndarray, goal: float) -> Problem:
    return X, goal, {}


def even(X: np.ndarray, count: int, slack: float, weights: np.ndarray | None = None) -> Problem:
    share = (len(X) if weights is None else weights.sum()) / count
    sizes = {"min_size": np.floor((1 - slack) * share), "max_size": np.ceil((1 + slack) * share)}
    return X, count, {"weights": weights, **sizes}


def wave(blobs: int, size: int) -> np.ndarray:
    """Blobs that nearly touch, along a sine curve."""
    steps = np.arange(blobs).repeat(size)
    return np.column_stack([steps, 1.5 * np.sin(steps / 5)]) + gaussian(len(steps), 2) / 6


def territories(country: str, count: int, slack: float = 0.1) -> Problem:
    """A country's towns, on a plane. No town counts for more than a third of a territory."""
    places, people = towns(country)
    X = places * [1, np.cos(np.radians(places[:, 0].mean()))]
    return even(X, count, slack, people.clip(max=people.sum() // (3 * count)))


def solved(problem: Problem, seed: int, solver: Callable = min_diameter, **more: object) -> Any:
    X, goal, options = problem
    return solver(X, goal, random_state=seed, n_jobs=1, **{"refine": False, **options, **more})


def diameter(problem: Problem, seed: int) -> float:
    return solved(problem, seed).objective


def over_bound(problem: Problem, seed: int) -> float:
    result = solved(problem, seed)
    return result.objective / result.bound


def is_proven(problem: Problem, seed: int) -> bool:
    return solved(problem, seed).optimal


def by_orderings(problem: Problem, seed: int) -> float:
    return solved(problem, seed, method="dp_rp").objective


def count(problem: Problem, seed: int) -> float:
    try:
        return solved(problem, seed, fewest_clusters).objective
    except SearchLimitError:
        return np.inf


def squares(problem: Problem, seed: int) -> float:
    X, _, options = problem
    labels = solved(problem, seed, refine=True).labels
    weights = np.ones(len(X)) if options.get("weights") is None else options["weights"]
    totals = np.bincount(labels, weights)
    means = np.column_stack([np.bincount(labels, weights * axis) / totals for axis in X.T])
    return weights @ np.square(X - means[labels]).sum(axis=1)


def parted_neighbours(problem: Problem, seed: int) -> float:
    """How many pairs of a row and one of its six nearest lie in different clusters."""
    labels = solved(problem, seed, refine=True).labels
    _, nearest = KDTree(problem[0]).query(problem[0], 7)
    return (labels[nearest] != labels[:, None]).sum()


def cases(score: Callable[[Problem, int], float], problems: dict[str, Problem]) -> dict[str, Case]:
    return {name: partial(score, problem) for name, problem in problems.items()}


def families() -> list[Family]:
    digits, cancer = load_digits().data, load_breast_cancer().data
    cancer = cancer / cancer.std(axis=0)
    few = {
        "square, 1,000 rows, k = 20": free(uniform(1000, 2), 20),
        "cube, 5,000 rows, k = 12": free(uniform(5000, 3), 12),
        "digits, k = 10": free(digits, 10),
        "square, 10,000 rows, 10 equal": even(uniform(10_000, 2), 10, 0),
        "50 blobs, 10,000 x 3, 10 even": even(clustered(10_000, 3), 10, 0.1),
        "20 blobs, 5,000 x 10, 20 even": even(few_blobs(5000, 10), 20, 0.1),
        "20 blobs, 600 x 2, 7 even": even(few_blobs(600, 2), 7, 0.3),
        "Germany, 12 territories": territories("DE", 12),
    }
    many = {
        "square, 10,000 rows, k = 100": free(uniform(10_000, 2), 100),
        "50 blobs, 10,000 x 2, k = 100": free(clustered(10_000, 2), 100),
        "20 blobs, 5,000 x 5, k = 110": free(few_blobs(5000, 5), 110),
        "towns of the US, k = 100": free(towns("US")[0], 100),
        "50 blobs, 5,000 x 2, 80 even": even(clustered(5000, 2), 80, 0.1),
        "Germany, 70 territories": territories("DE", 70, 0.2),
    }
    blobs = {
        f"a wave of {blobs} blobs, {size:,} rows each": free(wave(blobs, size), blobs)
        for blobs, size in [(40, 500), (100, 100), (100, 1000)]
    }
    small_groups = {
        f"{name}, groups of {size}": even(X, len(X) // size, 0)
        for name, X in [("square", uniform(2400, 2)), ("50 blobs", clustered(1200, 3))]
        for size in (3, 6, 20)
    }
    large = {
        "50 blobs, 100,000 x 2": free(clustered(100_000, 2), 10),
        "cube, 100,000 rows": free(uniform(100_000, 3), 10),
        "Gaussian, 60,000 x 20": free(gaussian(60_000, 20), 4),
        "20 blobs, 100,000 x 10": free(few_blobs(100_000, 10), 10),
        "20 blobs, 300,000 x 3": free(few_blobs(300_000, 3), 10),
        "20 blobs, 1,000,000 x 2": free(few_blobs(10**6, 2), 10),
    }
    large_even = {
        "50 blobs, 200,000 x 2, even": even(clustered(200_000, 2), 10, 0.05),
        "cube, 100,000 rows, equal": even(uniform(100_000, 3), 10, 0),
        "20 blobs, 100,000 x 5, even": even(few_blobs(100_000, 5), 8, 0.1),
    }
    provable = {
        f"{name}, {rows:,} x {columns}, k = {clusters}": free(points(rows, columns), clusters)
        for name, points in [("Gaussian", gaussian), ("20 blobs", few_blobs)]
        for rows, columns, clusters in [(5000, 2, 5), (5000, 10, 3), (3000, 50, 3)]
    }
    lumpy = {
        f"{name}, {columns} columns, {clusters} even": even(points(2000, columns), clusters, 0.1)
        for name, points in [("Gaussian", gaussian), ("20 blobs", few_blobs)]
        for columns, clusters in [(2, 4), (3, 7), (5, 12)]
    }
    islands = gaussian(3000, 2) + np.repeat([[0, 0], [12, 0], [0, 15]], [700, 1000, 1300], axis=0)
    lumpy["three islands, 6 even"] = even(islands, 6, 0.1)
    covers = {
        "square, 10,000 rows": free(uniform(10_000, 2), 0.12),
        "50 blobs, 10,000 x 2": free(clustered(10_000, 2), 2),
        "towns of Germany": free(towns("DE")[0], 0.77),
        "digits": free(digits, 45),
        "square, 5,000 rows, at most 30": (uniform(5000, 2), 0.11, {"max_size": 30}),
        "square, 1,500 rows, exactly 15": (
            uniform(1500, 2),
            0.17,
            {"min_size": 15, "max_size": 15},
        ),
        "square, 200,000 rows": free(uniform(200_000, 2), 0.05),
    }
    orderings = {
        "square, 100 rows": free(uniform(100, 2), 8),
        "cube, 500 rows": free(uniform(500, 3), 10),
        "50 blobs, 1,000 x 2": free(clustered(1000, 2), 5),
        "20 blobs, 400 x 5": even(few_blobs(400, 5), 6, 0.2),
        "Gaussian, 300 x 4": free(gaussian(300, 4), 3),
        "breast cancer": free(cancer, 4),
    }
    spread = {
        "20 blobs, 3,000 x 2, k = 8": free(few_blobs(3000, 2), 8),
        "50 blobs, 3,000 x 3, 12 equal": even(clustered(3000, 3), 12, 0),
        "Gaussian, 2,000 x 2, k = 6": free(gaussian(2000, 2), 6),
        "breast cancer, 5 even": even(cancer, 5, 0.1),
        "Gaussian, 2,000 x 2, 6 equal": even(gaussian(2000, 2), 6, 0),
        "20 blobs, 2,000 x 3, 8 equal": even(few_blobs(2000, 3), 8, 0),
    }
    countries = {
        f"{country}, {clusters} territories": territories(country, clusters)
        for country, clusters in [
            ("DE", 12),
            ("FR", 6),
            ("ES", 8),
            ("IT", 15),
            ("PL", 5),
            ("GB", 10),
        ]
    }
    colourable = {
        f"uniform, {rows} x {columns}, k = {clusters}": free(uniform(rows, columns), clusters)
        for rows, columns, clusters in [(200, 2, 8), (100, 4, 10), (400, 3, 5), (150, 10, 5)]
    }
    gap = "diameter / bound"
    return [
        Family("few clusters", "diameter", ["Ejection"], cases(diameter, few)),
        Family("many rows, size limits", "diameter", ["CoarseLevels"], cases(diameter, large_even)),
        Family("many rows", gap, ["Pool"], cases(over_bound, large)),
        Family(
            "small groups", "diameter", ["LeastSpread", "Chains"], cases(diameter, small_groups)
        ),
        Family("orderings", "diameter", ["ThreeOptTour"], cases(by_orderings, orderings)),
        Family("covers", "clusters", ["Counts", "Shells"], cases(count, covers)),
        Family("many blobs", "sum of squares", ["CentreSwaps"], cases(squares, blobs)),
        Family("ties", "sum of squares", ["Cycles", "FreeBorders"], cases(squares, spread)),
        Family(
            "territories",
            "parted neighbours",
            ["Straightening"],
            cases(parted_neighbours, countries),
        ),
        Family("size limits", gap, ["WeightBound", "ComponentBound"], cases(over_bound, lumpy)),
        Family("many clusters", gap, ["FarSitesBound"], cases(over_bound, many)),
        Family("small groups", gap, ["CliqueBound"], cases(over_bound, small_groups)),
        by_work("provable", ["LikelyPairs"], cases(is_proven, provable)),
        by_work("small and hard", ["Tabu"], cases(is_proven, colourable)),
    ]
