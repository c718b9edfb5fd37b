"""The lines of a summary that only folds have."""

from __future__ import annotations

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ._leakage import percent
from ._report import SHOWN
from ._sheet import counted


def dropped_line(labels: NDArray[np.int64], split: str) -> str:
    count = int((labels < 0).sum())
    dropped = (
        f"{counted(count, 'row')} of {len(labels):,} ({percent(count, len(labels))}) dropped, and "
        "left without a fold"
        if count
        else "No row dropped"
    )
    return f"{dropped}. Smallest distance between folds: {split}."


def class_counts(classes: pl.Series, labels: NDArray[np.int64]) -> dict[str, list[int]]:
    """For each class, its rows in each fold."""
    names = classes.unique().sort()
    numbers = classes.rank("dense").to_numpy().astype(np.int64) - 1
    folds = int(labels.max()) + 1
    cells = (numbers * folds + labels)[labels >= 0]
    counts = np.bincount(cells, minlength=len(names) * folds).reshape(len(names), folds)
    return dict(zip(map(str, names), counts.tolist(), strict=True))


def class_lines(counts: dict[str, list[int]]) -> list[str]:
    lines = ["Rows of each class, fold by fold:"]
    for name, by_fold in list(counts.items())[:SHOWN]:
        listed = (
            ", ".join(map(str, by_fold))
            if len(by_fold) <= SHOWN
            else f"{min(by_fold)} to {max(by_fold)}"
        )
        lines.append(f"  {name}: {listed}")
    return lines + ["  ..."] * (len(counts) > SHOWN)
