"""The command on a list of pairs, against Polars reading that list and the library call.

Run as ``python benches/pair_list.py [PAIRS]``; the default is 10,000,000.
"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

import partita
from harness import describe, header, race, row

FAMILY = 50


class Layout(NamedTuple):
    pairs_per_row: int
    prefix: str
    #: Whether the hits stand query by query, as a search writes them.
    is_sorted: bool


LAYOUTS = {
    "by query": Layout(20, "UPI0000", True),
    "shuffled, long names": Layout(20, "GCF_000001405.40_contig_", False),
    "by query, fewer and short names": Layout(50, "P", True),
}

SCRIPT = """
import partita, polars as pl
names = pl.read_csv({table!r})["name"]
hits = pl.read_csv({pairs!r}, separator="\\t", has_header=False, new_columns=["a", "b", "identity"])
graph, _ = partita.Graph.from_pairs(hits["a"], hits["b"], 100 - hits["identity"], names=names)
partita.{call}
"""
spawn = partial(subprocess.run, check=True, capture_output=True)


def written_hits(count: int, layout: Layout, table: Path, pairs: Path) -> partita.Graph:
    """Hits within families of proteins."""
    rng = np.random.default_rng(0)
    rows = count // layout.pairs_per_row // FAMILY * FAMILY
    members = rng.permutation(rows)
    queries = rng.integers(rows, size=count)
    if layout.is_sorted:
        queries.sort()
    targets = members[
        members.argsort()[queries] // FAMILY * FAMILY + rng.integers(FAMILY, size=count)
    ]
    thousandths = np.where(queries == targets, 100_000, rng.integers(30_000, 100_000, count))
    names = layout.prefix + pl.int_range(rows, eager=True).cast(pl.String).str.zfill(6)
    pl.DataFrame({"name": names}).write_csv(table)
    hits = pl.DataFrame({"a": names[queries], "b": names[targets], "v": thousandths / 1000})
    hits.write_csv(pairs, separator="\t", include_header=False, float_precision=3)
    return partita.Graph(np.c_[queries, targets], (100_000 - thousandths) / 1000, rows)


def main(count: int, layout: str, folder: Path) -> None:
    table, pairs, target = folder / "rows.csv", folder / "hits.tsv", folder / "out.csv"
    graph = written_hits(count, LAYOUTS[layout], table, pairs)
    cases = {
        "folds": "make_folds(graph, 5, metric='precomputed')",
        "max-split -k 5": "max_split(graph, 5, metric='precomputed')",
        "fewest-clusters --max-diameter 10": "fewest_clusters(graph, 10, metric='precomputed')",
    }
    header(
        f"{count:,} pairs, {layout}",
        "seconds",
        "Polars reading",
        "library call",
        "over their sum",
        "over a script of both",
    )
    for flags, call in cases.items():
        name, *rest = flags.split()
        rest += ["--pairs", pairs, "--id", "name", "--similarity", "100", "-o", target]
        script = SCRIPT.format(table=str(table), pairs=str(pairs), call=call)
        whole, reading, solving, scripted = race(
            partial(spawn, [sys.executable, "-m", "partita", name, table, *rest]),
            partial(pl.read_csv, pairs, separator="\t", has_header=False),
            partial(eval, f"partita.{call}", {"partita": partita, "graph": graph}),
            partial(spawn, [sys.executable, "-c", script]),
            rounds=2,
        )
        figures = whole, reading, solving, whole / (reading + solving), whole / scripted
        row([f"`{flags}`", *(f"{figure:.2f}" for figure in figures)])


if __name__ == "__main__":
    describe("polars")
    with tempfile.TemporaryDirectory() as name:
        for layout in LAYOUTS:
            main(int(sys.argv[1]) if sys.argv[1:] else 10**7, layout, Path(name))
