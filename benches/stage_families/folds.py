"""The inputs for the stages of refinement, of graph partitioning and of dropping rows."""

import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np
from rdkit import Chem, RDConfig, RDLogger
from rdkit.Chem import rdFingerprintGenerator
from sklearn.datasets import load_digits

from inputs import clustered, gaussian, towns, uniform
from partita import Folds, SearchLimitError, make_folds, nearest_outside
from stage_families import Family, by_work

#: The budget of the searches that would otherwise take a second each.
WORK = 60_000_000

Problem = dict[str, object]
Score = Callable[[Problem, Folds], float]


@cache
def compounds(name: str) -> Problem:
    """Fingerprints of molecules that ship with RDKit."""
    path = {
        "NCI": Path(RDConfig.RDDataDir, "NCI", "first_5K.smi"),
        "WEHI": Path(RDConfig.RDDataDir, "Pains", "test_data", "wehi_mols.csv"),
        "ChEMBL": Path(RDConfig.RDContribDir, "FreeWilson", "data", "CHEMBL2321810.smi"),
    }[name]
    RDLogger.DisableLog("rdApp.*")
    lines = path.read_text().splitlines()[:2000]
    parsed = (Chem.MolFromSmiles(line.split()[0].split(",")[0].strip('"')) for line in lines)
    generator = rdFingerprintGenerator.GetMorganGenerator(radius=2, fpSize=512)
    bits = [generator.GetFingerprintAsNumPy(molecule) for molecule in parsed if molecule]
    return {"X": np.array(bits), "metric": "tanimoto"}


@cache
def country(code: str) -> Problem:
    return {"X": towns(code)[0], "metric": "great_circle"}


def points(X: np.ndarray, **options: object) -> Problem:
    return {"X": X, **options}


def digits(**options: object) -> Problem:
    return points(load_digits().data[:900], **options)


def drawn(problem: Problem, values: int) -> np.ndarray:
    """One of so many values for each row, the low ones more often."""
    shape = (2, len(problem["X"]))
    return np.random.default_rng(values).integers(values, size=shape).min(axis=0)


def areas(problem: Problem, count: int) -> np.ndarray:
    """Labels that neighbours often share: the nearest of some rows, after a little noise."""
    X, rng = problem["X"].astype(float), np.random.default_rng(count)
    noisy = X + rng.normal(size=X.shape) * X.std(axis=0) / 4
    centres = X[rng.choice(len(X), count, replace=False)]
    return ((centres**2).sum(axis=1) - 2 * noisy @ centres.T).argmin(axis=1)


def with_classes(problem: Problem, count: int, limit: float | None, **options: object) -> Problem:
    return problem | {"stratify": areas(problem, count), "class_balance": limit, **options}


def with_weights(problem: Problem, **options: object) -> Problem:
    weights = np.random.default_rng(0).lognormal(3, 1.5, len(problem["X"]))
    return problem | {"weights": np.ceil(weights), **options}


def readings(stations: int, tail: float, **options: object) -> Problem:
    """Copies of some points in a square, whose numbers have a heavy tail."""
    counts = np.random.default_rng(stations).pareto(tail, stations) * 5 + 1
    X = np.repeat(uniform(stations, 2), np.minimum(counts, 2000).astype(int), axis=0)
    return points(X, **options)


def run(problem: Problem, score: Score, seed: int) -> float:
    options = {name: value for name, value in problem.items() if name != "near"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            return score(problem, make_folds(**options, random_state=seed, n_jobs=1))
        except SearchLimitError:
            return np.inf


def is_proven(problem: Problem, seed: int) -> bool:
    return run(problem, lambda _, folds: folds.bound - folds.objective, seed) == 0


def leaking(problem: Problem, folds: Folds) -> float:
    distances = nearest_outside(problem["X"], folds, metric=problem.get("metric", "euclidean"))
    return 1 + np.sum(distances < problem.get("near", problem.get("leak_below")))


def inverse_distance(problem: Problem, folds: Folds) -> float:
    return 1 / np.median(nearest_outside(problem["X"], folds, metric=problem["metric"]))


def dropped(_: Problem, folds: Folds) -> float:
    return 1 + folds.objective


def inverse_split(_: Problem, folds: Folds) -> float:
    return 1 / folds.split if folds.split else np.inf


def chi_square(counts: np.ndarray) -> float:
    """Of a table with one column for each of some equal folds."""
    expected = counts.mean(axis=1, keepdims=True)
    return np.sum((counts - expected) ** 2 / expected)


def uneven_classes(problem: Problem, folds: Folds) -> float:
    _, classes = np.unique(problem["stratify"], return_inverse=True)
    counts = np.zeros((classes.max() + 1, folds.n_clusters))
    np.add.at(counts, (classes, folds.labels), 1)
    return 1 + chi_square(counts)


def uneven_sizes(problem: Problem, folds: Folds) -> float:
    parts = problem.get("parts", 5)
    shares = np.ones(parts) if np.isscalar(parts) else np.array(parts)
    return 1 + np.ptp(folds.sizes - folds.sizes.sum() * shares / shares.sum())


def family(
    name: str, score: Score, stages: str, problems: dict[str, Problem], work: int | None = None
) -> Family:
    title = {
        leaking: "leaking rows + 1",
        inverse_distance: "1 / median distance to another fold",
        dropped: "dropped weight + 1",
        inverse_split: "1 / split",
        uneven_classes: "chi-square of the classes + 1",
        uneven_sizes: "range of the sizes' errors + 1",
    }[score]
    cases = {label: partial(run, problem, score) for label, problem in problems.items()}
    return Family(name, title, stages.split(), cases, work=work)


def refining() -> list[Family]:
    """Calls without ``leak_below``. A row counts as leaking within the distance ``near``."""
    mixed = {
        "towns of DE": country("DE") | {"near": 30},
        "towns of BR": country("BR") | {"near": 150},
        "square, twenty folds": points(uniform(3000, 2), near=0.04, parts=20),
        "weighted towns of FR": with_weights(country("FR"), near=50),
        "NCI": compounds("NCI") | {"near": 0.6},
        "WEHI, 80/20": compounds("WEHI") | {"near": 0.72, "parts": [80, 20]},
        "digits": digits(near=32),
        "Gaussian x 5, no room": points(gaussian(1500, 5), near=0.8, balance=0),
    }
    classes = {
        "digits": digits(near=20, stratify=load_digits().target[:900], class_balance=0.2),
        "towns of DE, 8 classes": with_classes(country("DE"), 8, 0.1, near=10),
        "towns of FR, 60 classes": with_classes(country("FR"), 60, 0.2, near=10),
        "blobs, 200 classes": with_classes(points(clustered(3000, 4)), 200, 0, near=0.3),
        "NCI, 30 classes": with_classes(compounds("NCI"), 30, 0.2, near=0.5),
        "square, 3 classes": with_classes(points(uniform(2000, 2)), 3, 0.1, near=0.04),
    }
    rng = np.random.default_rng(0)
    columns = {
        "40 days": points(rng.permutation(40), near=2),
        "100 days": points(rng.permutation(100), near=3),
        "5,000 days, twenty folds": points(np.arange(5000), near=5, parts=20),
        "days, 80/10/10": points(np.arange(3000), near=10, parts=[80, 10, 10]),
        "repeated days": points(rng.integers(800, size=8000), near=5),
        "weighted days": with_weights(points(np.arange(3000), near=10)),
    }
    large = {
        "raster": points(np.indices((200, 200)).reshape(2, -1).T, near=3),
        "raster, 80/20": points(np.indices((100, 300)).reshape(2, -1).T, near=3, parts=[80, 20]),
        "voxels": points(np.indices((30, 30, 30)).reshape(3, -1).T, near=2),
        "square": points(uniform(40_000, 2), near=0.02, min_split=0),
        "blobs": points(clustered(40_000, 2), near=0.3, min_split=0),
        "Gaussian x 4": points(gaussian(20_000, 4), near=0.3, min_split=0),
    }
    maps = {f"towns of {code}": country(code) for code in ["DE", "US", "FR", "IN", "BR", "MX"]}
    return [
        family("maps", inverse_distance, "FarLinks", maps),
        family("refinement", leaking, "RankedPairs Coarsening Jumps", mixed),
        family("refinement with classes", leaking, "ClassJumps RestoreClasses", classes),
        family("sizes of runs", uneven_sizes, "GrownRuns ShiftBorders", columns),
        family("many blocks", leaking, "MergeSmall", large),
    ]


def lowering_leaks() -> list[Family]:
    problems = {
        "NCI": compounds("NCI") | {"leak_below": 0.6},
        "NCI, nothing linked": compounds("NCI") | {"leak_below": 0.6, "min_split": 0},
        "WEHI": compounds("WEHI") | {"leak_below": 0.66, "min_split": 0.3},
        "ChEMBL": compounds("ChEMBL") | {"leak_below": 0.25},
        "digits": digits(leak_below=29, min_split=0),
        "towns of FR": country("FR") | {"leak_below": 45, "min_split": 0},
    }
    return [
        family("leaks", leaking, "Annealing Growing Anchors Restarts LastDescent", problems, WORK),
        family(
            "sizes after leaks",
            uneven_sizes,
            "DealComponents",
            {
                "NCI": compounds("NCI") | {"leak_below": 0.4, "min_split": 0},
                "WEHI": compounds("WEHI") | {"leak_below": 0.5, "min_split": 0},
                "towns of FR": country("FR") | {"leak_below": 10, "min_split": 0},
                "a line in the plane": points(np.c_[np.arange(1000), np.arange(1000)]),
                "raster": points(np.indices((40, 40)).reshape(2, -1).T),
                "square": points(uniform(1000, 2), leak_below=0.03, min_split=0),
            },
            WORK,
        ),
    ]


def balancing_classes() -> list[Family]:
    bases = {
        "digits, 10 classes": (digits(), 10),
        "towns of DE, 8 classes": (country("DE"), 8),
        "towns of FR, 60 classes": (country("FR"), 60),
        "blobs, 200 classes": (points(clustered(3000, 4)), 200),
        "WEHI, 10 classes": (compounds("WEHI"), 10),
        "square, 3 classes": (points(uniform(2000, 2)), 3),
    }
    even, limited = (
        {name: with_classes(*base, limit, refine=False) for name, base in bases.items()}
        for limit in (None, 0.2)
    )
    large = points(uniform(100_000, 2), refine=False, min_split=0)
    even["100,000 rows, 1,000 classes"] = large | {"stratify": drawn(large, 1000)}
    rng = np.random.default_rng(0)
    days = np.repeat(np.arange(400), rng.integers(1, 5, 400))
    of_days = rng.choice(3, 400, p=[0.8, 0.15, 0.05])
    even["repeated days, no room"] = points(days, stratify=of_days[days], balance=0, refine=False)
    return [
        family("classes", uneven_classes, "FreshDeal ClassSwaps", even),
        family("limits on classes", inverse_split, "Repair", limited, WORK),
    ]


def dropping() -> list[Family]:
    plain = {
        "NCI": compounds("NCI") | {"min_split": 0.6},
        "WEHI, 80/20": compounds("WEHI") | {"min_split": 0.72, "parts": [80, 20]},
        "ChEMBL": compounds("ChEMBL") | {"min_split": 0.25},
        "digits": digits(min_split=29),
        "towns of DE": country("DE") | {"min_split": 20},
        "square, ten folds": points(uniform(1500, 2), min_split=0.05, parts=10),
        "60 crowded points": points(uniform(60, 3), min_split=0.5),
    }
    square, france = points(uniform(1000, 2), min_split=0.06), country("FR") | {"min_split": 30}
    uneven = {
        "150 stations": readings(150, 0.8, min_split=0.1),
        "400 stations": readings(400, 1, min_split=0.07),
        "weighted towns": with_weights(france),
        "weights and classes": with_weights(with_classes(square, 4, 0.2)),
        "groups": square | {"groups": areas(square, 40)},
        "scattered groups": square | {"groups": drawn(square, 12), "min_split": 0.02},
        "weights and tight classes": with_weights(with_classes(square, 20, 0)),
        "tight classes": with_classes(square, 8, 0, balance=0),
        "towns with classes": with_classes(france, 5, 0.3),
        "60 weighted points": with_weights(points(uniform(60, 2), min_split=0.15), parts=3),
    }
    stations, days = np.divmod(np.arange(400), 20)
    panel = points(np.c_[stations, stations % 2], groups=days, min_split=0.5)
    small = points(uniform(300, 2), min_split=0.1)
    bulky = {
        "30 stations": readings(30, 0.6, min_split=0.2),
        "80 stations": readings(80, 0.5, min_split=0.15),
        "200 stations": readings(200, 0.6, min_split=0.1),
        "stations by days": panel | {"parts": 4},
        "7 groups": small | {"groups": areas(small, 7)},
        "6 scattered groups": small | {"groups": drawn(small, 6)},
    }
    rng = np.random.default_rng(0)
    columns = {
        "minutes": points(np.arange(20_000), min_split=500),
        "days, twenty folds": points(np.arange(4000), min_split=20, parts=20),
        "days, 80/10/10": points(np.arange(4000), min_split=30, parts=[80, 10, 10]),
        "repeated days": points(rng.integers(800, size=8000), min_split=8),
        "Gaussian values": points(gaussian(5000, 1), min_split=0.1),
        "weighted days": with_weights(points(np.arange(4000), min_split=30)),
    }
    crowd = points(uniform(12_000, 2), min_split=0.3, parts=2)
    crowds = {
        "square, two folds": crowd,
        "square": points(uniform(30_000, 2), min_split=0.1),
        "cube": points(uniform(16_000, 3), min_split=0.35, parts=3),
        "Gaussian": points(gaussian(20_000, 2), min_split=0.6, parts=3),
        "groups": crowd | {"groups": areas(crowd, 30)},
        "scattered groups": crowd | {"groups": drawn(crowd, 20)},
    }
    few = {
        f"{rows} points x {columns}": points(uniform(rows, columns), min_split=split, parts=parts)
        for rows, columns, split, parts in [
            (12, 2, 0.3, 3),
            (16, 3, 0.45, 2),
            (20, 2, 0.25, 2),
            (24, 2, 0.2, 3),
            (40, 2, 0.15, 3),
            (150, 2, 0.085, 5),
        ]
    }
    plain, uneven, bulky, columns, crowds, few = (
        {name: problem | {"refine": False} for name, problem in problems.items()}
        for problems in (plain, uneven, bulky, columns, crowds, few)
    )
    calls = {name: partial(is_proven, problem) for name, problem in few.items()}
    search = "PartitionStart SeparatorAnnealing ComponentMoves"
    return [
        family("dropping", dropped, search, plain, WORK),
        family("uneven dropping", dropped, "Readmission", uneven, WORK),
        family("bulky cells", dropped, "Bulky", bulky, WORK // 4),
        family("sizes after dropping", uneven_sizes, "EvenExchanges", plain, WORK),
        family("sizes of columns", uneven_sizes, "EvenRuns", columns, WORK),
        family("crowds", dropped, "Borders", crowds, WORK),
        by_work("few rows", ["FirstExact"], calls),
    ]


def families() -> list[Family]:
    return [*refining(), *lowering_leaks(), *balancing_classes(), *dropping()]
