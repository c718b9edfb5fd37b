"""The command on 1,000,000 rows, against the library call and Polars' reading and writing."""

import subprocess
import sys
import sysconfig
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl

import partita
from harness import describe, header, race, row
from inputs import clustered, gaussian

COMMAND = Path(sysconfig.get_path("scripts")) / "partita"


SCRIPT = """
import partita, polars as pl
table = pl.read_csv({source!r})
X, values = table["x", "y"].to_numpy(order="c"), table["x"].to_numpy()
table.with_columns(cluster=partita.{call}.labels).write_csv({target!r})
"""
spawn = partial(subprocess.run, check=True, capture_output=True)


def main(kind: str, X: np.ndarray, folder: Path) -> None:
    source, target = folder / "in.csv", folder / "out.csv"
    table = pl.DataFrame(
        {"site": np.char.add("s", np.arange(len(X)).astype(str)), "x": X[:, 0], "y": X[:, 1]}
    )
    table.write_csv(source)
    labelled, values = table.with_columns(cluster=0), X[:, 0].copy()
    cases = {
        "folds": "make_folds(X)",
        "max-split -k 5 --max-size 250000": "max_split(X, 5, max_size=250_000)",
        "min-diameter -k 10": "min_diameter(X, 10)",
        "fewest-clusters --max-diameter 1": "fewest_clusters(X, 1)",
        "min-range -k 10 --columns x": "min_range(values, 10)",
    }
    header(kind, "seconds", "over a script of those three steps", "over the steps alone")
    for flags, call in cases.items():
        name, *rest = flags.split()
        script = SCRIPT.format(source=str(source), target=str(target), call=call)
        whole, scripted, solving, files = race(
            partial(spawn, [COMMAND, name, source, *rest, "-o", target]),
            partial(spawn, [sys.executable, "-c", script]),
            partial(eval, f"partita.{call}", {"partita": partita, "X": X, "values": values}),
            lambda: (pl.read_csv(source), labelled.write_csv(target)),
        )
        figures = whole, whole / scripted, whole / (solving + files)
        row([f"`{flags}`", *(f"{figure:.2f}" for figure in figures)])


if __name__ == "__main__":
    describe("polars")
    with tempfile.TemporaryDirectory() as name:
        for make in (clustered, gaussian):
            main(make.__name__, make(10**6, 2), Path(name))
