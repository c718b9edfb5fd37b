"""What the pictures share: the check of a result, its title and its colours."""

from __future__ import annotations

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from .._errors import InputError
from .._results.folds import Folds
from .._results.partition import Partition

_GREY = (0.45, 0.45, 0.45, 1.0)


def labels_of(result: Partition) -> NDArray[np.int64]:
    if not isinstance(result, Partition):
        raise InputError(f"result must be a solver's Partition, not a {type(result).__name__}")
    return result.labels


def ensure_match(shape: tuple[int, ...], result: Partition, name: str) -> None:
    if shape != labels_of(result).shape:
        raise InputError(
            f"{name} has rows of shape {shape}, but the labels have {result.labels.shape}"
        )


def given_or_new(ax: Axes | None) -> Axes:
    return plt.subplots(layout="constrained")[1] if ax is None else ax


def titled_axes(ax: Axes | None, result: Partition) -> Axes:
    ax = given_or_new(ax)
    proof = "proven optimal" if result.optimal else f"gap {result.gap:.1%}"
    ax.set_title(f"{_summary(result)}, {proof}")
    return ax


def _summary(result: Partition) -> str:
    """It ends with the objective, which is what the proof is about."""
    if not isinstance(result, Folds):
        return f"{result.n_clusters:,} clusters, objective {result.objective:.6g}"
    summary = f"{result.n_clusters:,} folds, split {result.split:.6g}"
    dropped = len(result.dropped)
    if not dropped and result.objective == result.split:
        return summary
    if result.objective == dropped:
        return f"{summary}, {dropped:,} dropped"
    return f"{summary}, dropped weight {result.objective:.6g}"


def colours_of(result: Partition) -> NDArray[np.float64]:
    """Each cluster's colour, and then grey, which the label -1 of a dropped row picks."""
    numbers = np.arange(result.n_clusters)
    # The eighth colour of the usual ten is a grey.
    most = 7 if (result.labels < 0).any() else 10
    # Steps of the golden ratio keep neighbouring numbers apart in hue.
    colours = (
        plt.get_cmap("tab10")(numbers)
        if len(numbers) <= most
        else plt.get_cmap("turbo")(numbers * 0.618034 % 1)
    )
    return np.vstack([colours, _GREY])
