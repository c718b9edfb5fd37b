"""The ends of edges, given by name."""

from __future__ import annotations

from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError
from .arrays import as_array, is_sequence, shown
from .columns import is_polars_text

#: Texts count as one name if they agree in 96 bits of their hashes under these seeds.
_SEEDS = (1, 2)


def numbered_ends(first: Any, second: Any, names: Any) -> tuple[NDArray[np.int64], NDArray[Any]]:
    """The vertex numbers of each pair, and the name of each vertex."""
    columns = [first, second] if names is None else [first, second, names]
    if all(is_polars_text(column) and not column.null_count() for column in columns) and (
        numbered := _numbered_texts(first, second, names)
    ):
        return numbered
    ends = {"first": _names(first, "first"), "second": _names(second, "second")}
    lengths = [len(side_names) for side_names in ends.values()]
    if lengths[0] != lengths[1]:
        raise InputError(f"first has {lengths[0]} names, but second has {lengths[1]}")
    # Times stay NumPy's, whose tolist() would make plain integers of some units.
    keys = {argument: _keys(side_names) for argument, side_names in ends.items()}
    try:
        if names is None:
            order = list(dict.fromkeys(chain.from_iterable(zip(*keys.values(), strict=True))))
            is_one_kind = ends["first"].dtype.kind == ends["second"].dtype.kind
            dtype = np.result_type(*ends.values()) if is_one_kind else np.dtype(object)
            vertices = np.fromiter(order, dtype, len(order))
        else:
            vertices = _names(names, "names").copy()
            order = _keys(vertices)
        numbers = dict(zip(order, range(len(order)), strict=True))
        if any(map(_is_missing, order)):
            _refuse_missing(keys if names is None else {"names": order})
        if len(numbers) < len(order):
            row = next(row for row, name in enumerate(order) if numbers[name] != row)
            raise InputError(
                f"names holds {shown(order[row])} at rows {row} and {numbers[order[row]]}; each "
                "vertex needs a name of its own"
            )
        edges = np.empty((lengths[0], 2), np.int64)
        for side, (argument, side_keys) in enumerate(keys.items()):
            edges[:, side] = _looked_up(side_keys, numbers, argument)
    except TypeError as error:
        raise InputError(f"a name must be hashable, as a string or a number is: {error}") from error
    return edges, vertices


def rows_among(names: Any, cells: Any) -> NDArray[np.uint32]:
    """Each cell's row among distinct ``names``, or a higher number. Both are Polars strings."""
    texts = names.clone().append(cells)
    return _core.number_names([texts.hash(seed).to_numpy() for seed in _SEEDS])[len(names) :]


def _numbered_texts(
    first: Any, second: Any, names: Any
) -> tuple[NDArray[np.int64], NDArray[Any]] | None:
    """The same for Polars strings, without a Python object for each. None means a fault."""
    if len(first) != len(second) or not len(first):
        return None
    if names is None:
        hashes = [
            np.column_stack([first.hash(seed).to_numpy(), second.hash(seed).to_numpy()]).ravel()
            for seed in _SEEDS
        ]
        numbers = _core.number_names(hashes)
        firsts = np.maximum.accumulate(numbers).searchsorted(
            np.arange(numbers.max() + 1, dtype=np.uint32)
        )
        names = first.clone().append(second).gather(firsts // 2 + firsts % 2 * len(first))
        edges = numbers.astype(np.int64).reshape(-1, 2)
    else:
        edges = np.stack(
            [rows_among(names, column) for column in (first, second)], 1, dtype=np.int64
        )
        if names.n_unique() < len(names) or edges.max() >= len(names):
            return None
    return edges, _names(names, "names").copy()


def _names(names: Any, argument: str) -> NDArray[Any]:
    # NumPy would turn 1 beside "1" into the same text, and tuples into rows.
    is_list = is_sequence(names)
    array = np.fromiter(names, object, len(names)) if is_list else as_array(names, argument)
    if array.ndim != 1:
        raise InputError(f"{argument} must be a list of names, but has shape {array.shape}")
    return array


def _keys(names: NDArray[Any]) -> list[Any]:
    return list(names) if names.dtype.kind in "mM" else list(names.tolist())


def _is_missing(name: Any) -> bool:
    return name is None or type(name).__name__ == "NAType" or bool(name != name)


def _refuse_missing(arguments: dict[str, list[Any]]) -> None:
    for argument, names in arguments.items():
        for row in (row for row, name in enumerate(names) if _is_missing(name)):
            raise InputError(f"{argument} has no name at row {row}; drop that row or fill it in")


def _looked_up(names: list[Any], numbers: dict[Any, int], argument: str) -> NDArray[np.int64]:
    try:
        return np.fromiter(map(numbers.__getitem__, names), np.int64, len(names))
    except KeyError:
        row = next(row for row, name in enumerate(names) if name not in numbers)
        raise InputError(
            f"{argument} holds {shown(names[row])} at row {row}, which is not among the names; add "
            "it to names, or drop that pair"
        ) from None
