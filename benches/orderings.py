"""Tours against known optima, and the splitting of long orders against a sort."""

import argparse
import json
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import fast_tsp
import fastcluster
import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform

from harness import describe, header, peak_memory, race, row
from inputs import add_data_option, added_files, clustered, gaussian, uniform
from partita import Hypergraph, min_diameter, ordering, split_ordering


def read_tsplib(path: Path) -> tuple[np.ndarray, str]:
    """Cities in the plane, or a full matrix, shuffled; and the metric for them."""
    text, rng = path.read_text().partition("EOF")[0], np.random.default_rng(0)
    if "NODE_COORD_SECTION" in text:
        cities = np.array(text.partition("NODE_COORD_SECTION")[2].split(), float).reshape(-1, 3)
        return rng.permutation(cities[:, 1:]), "euclidean"
    entries = text.partition("EDGE_WEIGHT_SECTION")[2].partition("DISPLAY_DATA_SECTION")[0].split()
    count = int((2 * len(entries)) ** 0.5)
    matrix = np.zeros((count, count))
    matrix[(np.triu_indices if "UPPER_DIAG_ROW" in text else np.tril_indices)(count)] = entries
    order = rng.permutation(count)
    return (matrix + matrix.T)[np.ix_(order, order)], "precomputed"


def excess(X: np.ndarray, metric: str, tour: np.ndarray, optimum: int) -> str:
    """Per cent above the optimum, under TSPLIB's rounding."""
    assert sorted(tour) == list(range(len(X)))
    following = np.roll(tour, 1)
    steps = X[tour, following] if metric == "precomputed" else np.hypot(*(X[tour] - X[following]).T)
    return f"{100 * (np.floor(steps + 0.5).sum() / optimum - 1):.2f}"


def shortest_length(X: np.ndarray) -> int:
    """The optimum under TSPLIB's rounding, by integer programs that forbid subtours."""
    lengths, ends = np.floor(pdist(X) + 0.5), np.array(np.triu_indices(len(X), 1))
    incidence = coo_array((np.ones(ends.size), (ends.ravel(), np.tile(np.arange(len(lengths)), 2))))
    constraints = [LinearConstraint(incidence, 2, 2)]
    options = {"integrality": 1, "bounds": (0, 1), "options": {"mip_rel_gap": 0}}
    while True:
        is_used = milp(lengths, constraints=constraints, **options).x > 0.5
        edges = coo_array((np.ones(len(X)), tuple(ends[:, is_used])), shape=(len(X), len(X)))
        count, cycles = connected_components(edges, directed=False)
        if count == 1:
            return int(lengths[is_used].sum())
        for cycle in range(count):
            is_inside = (cycles[ends] == cycle).all(axis=0)
            constraints.append(LinearConstraint(is_inside, ub=np.sum(cycles == cycle) - 1))


def tour_instances(data: Path | None) -> Iterator[tuple[str, np.ndarray, str, int]]:
    """The name, the cities, their metric and the length of the shortest tour."""
    for kind, scale in [(uniform, 10_000), (gaussian, 2000)]:
        X = scale * kind(100, 2)
        yield f"100 {kind.__name__}", X, "euclidean", shortest_length(X)
    # A grid with an even side has a tour that only steps between neighbours.
    for side in (32, 50, 140):
        X = np.random.default_rng(0).permutation(100.0 * np.argwhere(np.ones((side, side))))
        yield f"{side} x {side} grid", X, "euclidean", 100 * len(X)
    for index in added_files(data, "tsplib/optima.json"):
        for name, optimum in json.loads(index.read_text()).items():
            for path in added_files(data, f"tsplib/{name}.tsp"):
                yield name, *read_tsplib(path), optimum


def tours(data: Path | None) -> None:
    header(
        "instance", "seconds", "above optimum, %", "fast-tsp, %", "default, %", "default, s", "MB"
    )
    for name, X, metric, optimum in tour_instances(data):
        seconds, peer = 1 if len(X) <= 3038 else 10, "-"
        memory = peak_memory(partial(ordering, X, metric=metric))
        start = time.perf_counter()
        plain = excess(X, metric, ordering(X, metric=metric), optimum)
        elapsed = time.perf_counter() - start
        timed = excess(X, metric, ordering(X, metric=metric, time_limit=seconds), optimum)
        if seconds == 1:
            matrix = X if metric == "precomputed" else np.floor(squareform(pdist(X)) + 0.5)
            tour = fast_tsp.find_tour(matrix.astype(int).tolist(), seconds)
            peer = excess(X, metric, np.array(tour), optimum)
        row([name, seconds, timed, peer, plain, f"{elapsed:.3f}", f"{memory / 1e6:.0f}"])


def splitting() -> None:
    kinds = (uniform, gaussian, clustered)
    header("work", "peer", *(f"over the peer, {kind.__name__}" for kind in kinds))
    columns = [splitting_cases(kind) for kind in kinds]
    for name, (_, peer_name, _) in columns[0].items():
        times = [race(cases[name][0], cases[name][2]) for cases in columns]
        row([name, peer_name, *(f"{ours / theirs:.2f} ({ours:.2f} s)" for ours, theirs in times)])


def splitting_cases(kind: Callable[[int, int], np.ndarray]) -> dict[str, tuple]:
    points, loads, few = kind(10**6, 2), np.abs(kind(10**7, 1)[:, 0]), kind(10**4, 2)
    curve = ordering(points, "sierpinski")
    split = partial(split_ordering, points, 100, order=curve, cyclic=True)
    argsort = ("numpy.argsort", partial(np.argsort, points[:, 0]))
    return {
        "Sierpinski order of 1,000,000 points": (partial(ordering, points, "sierpinski"), *argsort),
        "its cyclic `max_diameter`, k = 100": (split, *argsort),
        "the same, sizes within 20 %": (partial(split, min_size=8000, max_size=12000), *argsort),
        **{
            f"`max_sum` of 10,000,000 loads, k = {count:,}": (
                partial(split_ordering, loads, count, objective="max_sum"),
                "numpy.sort",
                partial(np.sort, loads),
            )
            for count in (10, 1000)
        },
        "complete linkage of 10,000 points": (
            partial(min_diameter, few, 10, method="complete"),
            "fastcluster",
            partial(fastcluster.linkage, few, "complete"),
        ),
    }


def local_netlist(cells: int) -> Hypergraph:
    """Cells in a square, each with a net to between one and four of its twelve nearest."""
    rng, places = np.random.default_rng(1), uniform(cells, 2)
    return Hypergraph(
        [
            [cell, *rng.choice(nearest, rng.integers(1, 5), replace=False)]
            for cell, *nearest in KDTree(places).query(places, 13)[1]
        ]
    )


def netlists(data: Path | None) -> None:
    graphs = {f"{cells:,} cells in a square": local_netlist(cells) for cells in (1000, 10_000)}
    for path in added_files(data, "hypergraphs/*.hgr"):
        graphs[path.stem] = Hypergraph.read_hmetis(path)
    header("netlist", "order, s", "k", "cut", "scaled cost x 1e5", "absorption", "three splits, s")
    for title, graph in graphs.items():
        (seconds,) = race(partial(ordering, graph, "spectral"), rounds=1)
        order = ordering(graph, "spectral")
        for count in (2, 4, 8):
            share, start = graph.n_vertices / count, time.perf_counter()
            options = {"order": order, "min_size": 0.9 * share, "max_size": 1.1 * share}
            cut, scaled, absorbed = (
                split_ordering(graph, count, objective=name, **options).objective
                for name in ("cut", "scaled_cost", "absorption")
            )
            known = f" ({cut // 2} nets; best known 180)" if (title, count) == ("ibm01", 2) else ""
            values = [f"{cut}{known}", f"{1e5 * scaled:.3f}", f"{absorbed:.1f}"]
            row([title, f"{seconds:.2f}", count, *values, f"{time.perf_counter() - start:.2f}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_data_option(parser, "tsplib/NAME.tsp, with tsplib/optima.json, and hypergraphs/*.hgr")
    data = parser.parse_args().data
    describe("fast-tsp", "fastcluster")
    tours(data)
    splitting()
    netlists(data)
