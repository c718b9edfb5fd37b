"""Checks of the capacities from the source and to the sink of a cut."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError
from .arrays import as_array, ensure_exact_floats, flat, real_array
from .network import with_floats

if TYPE_CHECKING:
    from .._records import Network, Terminals

_TERMINALS = ("source", "sink")


def _capacities(value: ArrayLike, name: str) -> NDArray[Any]:
    """Refuses a mask as a terminal: as capacities of 1, it would not hold its vertices there."""
    array = as_array(value, name)
    is_mask = array.dtype.kind == "b" or (
        array.dtype.kind == "O" and all(isinstance(entry, bool | np.bool_) for entry in array.flat)
    )
    if name in _TERMINALS and is_mask and array.any():
        raise InputError(
            f"{name} holds bools, but takes a capacity for each vertex; pass np.where({name}, "
            f"np.inf, 0) to keep those vertices on the {name} side, or np.where({name}, 1, 0) "
            "for capacities of 1"
        )
    return real_array(array, name)


def check_per_vertex(value: ArrayLike, name: str, n_vertices: int) -> NDArray[Any]:
    array = _capacities(value, name)
    if array.shape not in ((), (n_vertices,)):
        advice = f": inf keeps a vertex on the {name} side, 0 leaves it free" * (name in _TERMINALS)
        raise InputError(
            f"{name} has shape {array.shape}, but the graph has {n_vertices} vertices; "
            f"give one number for each vertex, in C order{advice}"
        )
    return np.broadcast_to(array, n_vertices)


def check_steps(named: dict[str, ArrayLike], n_vertices: int) -> dict[str, NDArray[Any]]:
    source, sink, *slopes = (_capacities(value, name) for name, value in named.items())
    if any(slope.any() for slope in slopes):
        raise InputError("source_slope and sink_slope need parameters or interval")
    if source.shape != sink.shape or source.shape[1:] != (n_vertices,):
        raise InputError(
            f"without parameters or interval, source and sink must both have shape (steps, "
            f"{n_vertices}), not {source.shape} and {sink.shape}"
        )
    return {"source": source, "sink": sink}


def in_one_type(network: Network, arrays: dict[str, NDArray[Any]]) -> tuple[Network, Terminals]:
    """The graph and the arrays as integers if they all are, and otherwise as floats."""
    if all(array.dtype.kind != "f" for array in (network["weights"], *arrays.values())):
        for name, array in arrays.items():
            if array.dtype.kind == "u" and int(array.max(initial=0)) >= 2**63:
                raise InputError(
                    f"{name} holds integers beyond int64; convert it to floats to accept "
                    "the rounding"
                )
        return network, _terminals(arrays, np.int64)
    for name, array in arrays.items():
        ensure_exact_floats(array, name)
    return with_floats(network), _terminals(arrays, np.float64)


def _terminals(arrays: dict[str, NDArray[Any]], dtype: type[np.generic]) -> Terminals:
    converted = {name: flat(array, dtype) for name, array in arrays.items()}
    return {
        "source": converted["source"],
        "sink": converted["sink"],
        "source_slope": converted.get("source_slope"),
        "sink_slope": converted.get("sink_slope"),
        "parameters": converted.get("parameters"),
    }
