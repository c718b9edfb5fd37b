"""How much the folds of ``make_folds`` leak, beside other splits of molecules and of maps."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pymetis
from rdkit.Chem.Scaffolds import MurckoScaffold
from scipy import sparse
from scipy.spatial import KDTree

import partita
from harness import describe, header, race, row
from inputs import add_data_option, added_files, fingerprints, molecule_files, molecules, towns

ADDED_SETS = ["esol", "bace", "lipo", "tox21", "drd2", "hiv"]
FOLDS = 5
NEAR = 0.6


def near_pairs(bits: np.ndarray) -> sparse.csr_array:
    """Whether each two rows have a Tanimoto distance below ``NEAR``."""
    X = bits.astype(np.float32)
    ones = X.sum(axis=1)
    blocks = []
    for top in range(0, len(X), 1000):
        shared = X[top : top + 1000] @ X.T
        # Whole numbers keep a pair at exactly 0.6 out.
        blocks.append(sparse.csr_array(7 * shared > 2 * (ones[top : top + 1000, None] + ones)))
    graph = sparse.vstack(blocks, format="csr")
    graph.setdiag(False)
    graph.eliminate_zeros()
    return graph


def metis(graph: sparse.csr_array) -> np.ndarray:
    """The best of ten cuts, with parts at most 5 % above their share and no lower limit."""
    options = pymetis.Options(ufactor=50, ncuts=10)
    adjacency = pymetis.CSRAdjacency(graph.indptr, graph.indices)
    return np.array(pymetis.part_graph(FOLDS, adjacency, options=options, recursive=False)[1])


def dealt(groups: np.ndarray) -> np.ndarray:
    """Folds in which each group, the largest first, has joined the smallest."""
    _, group_of, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    folds = np.zeros(len(sizes), int)
    loads = np.zeros(FOLDS)
    for group in np.argsort(-sizes, kind="stable"):
        folds[group] = loads.argmin()
        loads[folds[group]] += sizes[group]
    return folds[group_of]


def butina(graph: sparse.csr_array) -> np.ndarray:
    """Butina's clusters: each row, those of most neighbours first, takes its free neighbours."""
    centres = np.full(graph.shape[0], -1)
    for centre in np.argsort(-np.diff(graph.indptr), kind="stable"):
        if centres[centre] < 0:
            others = graph.indices[graph.indptr[centre] : graph.indptr[centre + 1]]
            centres[[centre, *others[centres[others] < 0]]] = centre
    return centres


def leaking(graph: sparse.csr_array, labels: np.ndarray) -> str:
    """The per cent of the kept rows that lie near another fold."""
    first, second = graph.nonzero()
    across = (labels[first] != labels[second]) & (labels[first] >= 0) & (labels[second] >= 0)
    return f"{100 * len(np.unique(first[across])) / (labels >= 0).sum():.1f}"


def chemistry(data: Path | None) -> None:
    header(
        *("set", "rows", "scaffold", "Butina", "METIS", "unrefined", "default", "`leak_below=0.6`"),
        *("with `min_split=0.25`", "rows dropped at `min_split=0.6`"),
    )
    for name, path in molecule_files(data, ADDED_SETS).items():
        bits = fingerprints(path, 1024)
        graph = near_pairs(bits)
        scaffolds = np.array(
            [MurckoScaffold.MurckoScaffoldSmiles(mol=molecule) for molecule in molecules(path)]
        )

        def folds(bits: np.ndarray = bits, **options: object) -> np.ndarray:
            return partita.make_folds(bits, FOLDS, metric="tanimoto", **options).labels

        splits = [
            dealt(scaffolds),
            dealt(butina(graph)),
            metis(graph),
            folds(refine=False),
            folds(),
        ]
        cells = [leaking(graph, labels) for labels in splits]
        for options in ({"leak_below": NEAR}, {"leak_below": NEAR, "min_split": 0.25}):
            longer, usual = (
                leaking(graph, folds(**options, time_limit=limit)) for limit in (10, None)
            )
            cells.append(f"{longer} ({usual})")
        longer, usual = (
            (folds(min_split=NEAR, time_limit=limit) < 0).sum() for limit in (10, None)
        )
        row([name, f"{len(bits):,}", *cells, f"{longer:,} ({usual:,})"])


def metis_of_neighbours(X: np.ndarray, metric: str) -> np.ndarray:
    if metric == "great_circle":
        north, east = np.radians(X).T
        X = np.column_stack(
            [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        )
    ends = (np.repeat(np.arange(len(X)), 41), KDTree(X).query(X, 41)[1].ravel())
    graph = sparse.csr_array((ends[0] != ends[1], ends), shape=(len(X), len(X)))
    graph = graph + graph.T
    graph.eliminate_zeros()
    return metis(graph)


def compare_map(
    name: str, X: np.ndarray, metric: str, measure: Callable[[np.ndarray], float]
) -> None:
    share = len(X) / FOLDS
    sizes = {"min_size": math.floor(0.95 * share), "max_size": math.ceil(1.05 * share)}

    def split(**options: object) -> np.ndarray:
        return partita.max_split(X, FOLDS, metric=metric, **sizes, **options).labels

    def score(labels: np.ndarray) -> float:
        return measure(partita.nearest_outside(X, labels, metric=metric))

    scores = [score(split(random_state=seed)) for seed in range(10)]
    refined, plain = race(split, lambda: split(refine=False), rounds=5)
    row(
        [
            name,
            f"{score(split(refine=False)):.1f}",
            f"{scores[0]:.1f} ({min(scores):.1f} to {max(scores):.1f})",
            f"{score(metis_of_neighbours(X, metric)):.1f}",
            f"{refined - plain:.3f}",
        ]
    )


def maps(data: Path | None) -> None:
    header("input and measure", "unrefined", "refined (ten seeds)", "METIS", "added seconds")
    for country in ("DE", "US", "FR", "IN", "BR"):
        name = f"towns of {country}: median km to another fold"
        compare_map(name, towns(country)[0], "great_circle", np.median)
    for path in added_files(data, "folds/california_gps.csv"):
        stations = np.loadtxt(path, delimiter=",", skiprows=1)
        name = "GPS stations: % within 25 km of another fold"
        compare_map(name, stations, "great_circle", lambda km: 100 * np.mean(km < 25))
    cells = np.indices((70, 70)).reshape(2, -1).T
    name = "70 x 70 raster: % touching another fold"
    compare_map(name, cells, "euclidean", lambda steps: 100 * np.mean(steps <= 1))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser, "folds/NAME.csv")
    parser.add_argument("--only", choices=["chemistry", "maps"])
    arguments = parser.parse_args()
    describe("pymetis", "rdkit")
    for part in (maps, chemistry):
        if arguments.only in (None, part.__name__):
            part(arguments.data)
