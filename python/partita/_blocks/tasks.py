"""A block's rows, and what a worker does with them. Results number the rows within the block."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._inputs.arrays import flat
from .._runtime import Run

if TYPE_CHECKING:
    from .._records import EdgeList, FeatureRows, Settings, Space


def block_of(space: FeatureRows, rows: NDArray[np.int64]) -> FeatureRows:
    """A copy of some rows."""
    if space["kind"] == "dense":
        return {**space, "numbers": space["numbers"].reshape(-1, space["n_columns"])[rows].ravel()}
    if space["kind"] == "bits":
        return {**space, "packed": space["packed"].reshape(-1, space["n_bytes"])[rows].ravel()}
    firsts = space["starts"][rows]
    lengths = space["starts"][rows + 1] - firsts
    starts = np.concatenate([[0], np.cumsum(lengths)])
    entries = np.repeat(firsts - starts[:-1], lengths) + np.arange(starts[-1])
    return {
        **space,
        "starts": starts,
        "columns": space["columns"][entries],
        "numbers": space["numbers"][entries],
    }


def near_pairs(block: Space, n_jobs: int | None, n_neighbours: int) -> EdgeList:
    return _core.near_pairs(_aligned(block), n_neighbours, _settings(n_jobs))


def close_pairs(block: Space, n_jobs: int | None, below: float) -> EdgeList | None:
    return _core.close_pairs(_aligned(block), below, _settings(n_jobs))


def distances_outside(
    block: Space, n_jobs: int | None, labels: NDArray[np.uint32]
) -> NDArray[np.float64]:
    return _core.nearest_outside(_aligned(block), flat(labels, np.uint32), _settings(n_jobs))


def _settings(n_jobs: int | None) -> Settings:
    """The threads are counted here, since a worker may have other cores than the caller."""
    return Run(n_jobs, False).settings()


def _aligned(block: Space) -> Space:
    """An array that came over a network may lie anywhere in the buffer of its message."""
    fields: dict[str, Any] = dict(block)
    for name, value in fields.items():
        if isinstance(value, np.ndarray):
            fields[name] = flat(value, value.dtype.newbyteorder("="))
    return cast("Space", fields)
