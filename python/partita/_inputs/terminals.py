"""Checks of the capacities from the source and to the sink of a cut."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .arrays import ensure_exact_floats, flat, real_array
from .network import Network


def check_per_vertex(value: ArrayLike, name: str, network: Network) -> NDArray[Any]:
    array = real_array(value, name)
    if array.shape not in ((), (network.n_vertices,)):
        raise InputError(
            f"{name} has shape {array.shape}, but the graph has {network.n_vertices} vertices; "
            "give one number a vertex, in C order"
        )
    return np.broadcast_to(array, network.n_vertices)


def check_steps(named: dict[str, ArrayLike], network: Network) -> dict[str, NDArray[Any]]:
    source, sink, *slopes = (real_array(value, name) for name, value in named.items())
    if any(slope.any() for slope in slopes):
        raise InputError("source_slope and sink_slope need parameters or interval")
    if source.shape != sink.shape or source.shape[1:] != (network.n_vertices,):
        raise InputError(
            f"without parameters or interval, source and sink must both have shape (steps, "
            f"{network.n_vertices}), not {source.shape} and {sink.shape}"
        )
    return {"source": source, "sink": sink}


def in_one_type(
    network: Network, arrays: dict[str, NDArray[Any]]
) -> tuple[Network, list[NDArray[Any]]]:
    """Everything as integers if it all is, and else as floats."""
    if network.is_whole and all(array.dtype.kind != "f" for array in arrays.values()):
        for name, array in arrays.items():
            if array.dtype.kind == "u" and int(array.max(initial=0)) >= 2**63:
                raise InputError(
                    f"{name} holds integers beyond int64; convert it to floats to accept "
                    "the rounding"
                )
        return network, [flat(array, np.int64) for array in arrays.values()]
    for name, array in arrays.items():
        ensure_exact_floats(array, name)
    return network.with_floats(), [flat(array, np.float64) for array in arrays.values()]
