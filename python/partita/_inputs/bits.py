"""Rows of packed bits, such as fingerprints and hashes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .. import _core
from .._errors import InputError
from .._messages import argument, say
from .._stored import Stored
from .arrays import count, is_sequence, real_array
from .pickles import ensure_not_pickled
from .vectors import holds_rdkit_vectors, read_rows


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Bits(Stored):
    """Rows of packed bits, which stand for rows of 0 and 1 wherever ``X`` is taken.

    The results are those of the unpacked rows. Under ``hamming``, ``jaccard`` and ``tanimoto`` the
    bits stay packed; any other metric unpacks them first, as ``numpy.asarray`` does. Indexing by a
    slice, by row numbers or by a mask gives the `Bits` of those rows.

    Parameters
    ----------
    packed : array-like of unsigned integers, shape (n, w) or (n,)
        Bytes as from ``numpy.packbits(rows, axis=1)``, or words of 16, 32 or 64 bits. A list of
        ``bytes`` holds a row each, and a list of Python ints a word of 64 bits each. An array is
        neither copied nor written to.
    n_bits : int, optional
        The number of bits in a row, by which ``hamming`` divides; by default, all that the row has
        room for. The rest is padding, which must be zero in every row.

    Raises
    ------
    InputError
        If ``packed`` does not hold unsigned integers, or has a bit set beyond ``n_bits``; or if its
        rows are pickles, such as those of RDKit's ``ToBinary``.

    See Also
    --------
    make_folds : Folds that lie as far apart as possible.
    fewest_clusters : The fewest clusters within a diameter.

    Examples
    --------
    >>> import numpy as np
    >>> from partita import Bits, max_split
    >>> hashes = np.array([0x00, 0xFF00, 0x01, 0xFF01], np.uint64)
    >>> result = max_split(Bits(hashes), 2, metric="hamming")
    >>> result.labels.tolist(), 64 * result.objective
    ([0, 1, 0, 1], 8.0)
    """

    packed: NDArray[Any]
    n_bits: int

    def __init__(self, packed: Any, n_bits: int | None = None) -> None:
        words = _words(packed)
        room = 8 * words.itemsize * words.shape[1]
        n_bits = room if n_bits is None else count(n_bits, "n_bits", 1)
        if n_bits > room:
            raise InputError(f"n_bits={n_bits} is more than the {room} bits in a row of packed")
        if n_bits < room:
            _ensure_zero_padding(words, n_bits)
        self._set(packed=words.view(), n_bits=n_bits)

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of the unpacked rows."""
        return len(self.packed), self.n_bits

    def __len__(self) -> int:
        return len(self.packed)

    def __getitem__(self, rows: Any) -> Self:
        # scikit-learn takes rows as X[rows, ...].
        if isinstance(rows, tuple) and len(rows) == 2 and rows[1] is Ellipsis:
            rows = rows[0]
        if isinstance(rows, tuple) or (packed := self.packed[rows]).ndim != 2:
            raise TypeError("Bits are indexed by a slice, a list of row numbers or a mask")
        return self._from_fields(packed=packed, n_bits=self.n_bits)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("Bits cannot be unpacked without a copy")
        _core.ensure_memory(16 * self.packed.nbytes, "unpacking the bits")
        bits = _unpacked(self.packed)
        if bits.shape[1] > self.n_bits:
            # The padding may be at either end of the last word, so it is told by being unused.
            unused = np.flatnonzero(~bits.any(axis=0))
            bits = np.delete(bits, unused[self.n_bits - bits.shape[1] :], axis=1)
        return np.asarray(bits, dtype)

    def __repr__(self) -> str:
        return f"Bits(n_rows={len(self)}, n_bits={self.n_bits})"


def _words(packed: Any) -> NDArray[Any]:
    """Unsigned words, in rows."""
    # Rows of several lengths would be refused for that, which hides the cause.
    if is_sequence(packed):
        ensure_not_pickled(packed, "packed")
    words = read_rows(packed, "packed")
    if holds_rdkit_vectors(words):
        raise InputError("packed holds RDKit's bit vectors; pass them as X directly, without Bits")
    if words.ndim:
        is_bytes = words.dtype.kind in "SUO" and words.shape[1:] == (1,)
        ensure_not_pickled(words[:, 0] if is_bytes else words, "packed")
    is_list = is_sequence(packed) and words.ndim == 1
    if words.ndim == 1 and words.dtype.kind in "SO" and len(words):
        # An array of NumPy's bytes hides their trailing zeros.
        entries = list(packed if is_list else words)
        if words.dtype.kind == "S" and not is_list:
            words = np.ascontiguousarray(words).view(np.uint8).reshape(len(words), -1)
        elif all(isinstance(entry, bytes) for entry in entries):
            ensure_one_length(list(map(len, entries)), "packed", "bytes")
            words = np.frombuffer(b"".join(entries), np.uint8).reshape(len(entries), -1)
    if words.dtype.kind == "O" or (is_list and words.dtype.kind == "i"):
        words = real_array(words, "packed")
        if words.ndim == 1 and words.dtype == np.int64 and words.min(initial=0) >= 0:
            words = words.astype(np.uint64)
    if words.dtype.kind != "u":
        advice = (
            "convert it to the unsigned type as wide as its words, as by astype(np.uint8) for "
            "bytes or astype(np.uint64) for hashes"
            if words.dtype.kind == "i"
            else "rows of 0 and 1 are passed as X directly"
        )
        raise InputError(f"packed must hold unsigned integers, not {words.dtype}; {advice}")
    if words.ndim not in (1, 2) or words.shape[1:] == (0,):
        raise InputError(f"packed must have shape (rows, words) or (rows,), not {words.shape}")
    return words[:, None] if words.ndim == 1 else words


def _unpacked(words: NDArray[Any]) -> NDArray[np.bool_]:
    """Each word with its highest bit first, as ``numpy.unpackbits`` has it for bytes."""
    big_endian = np.ascontiguousarray(words, words.dtype.newbyteorder(">"))
    return np.unpackbits(big_endian.view(np.uint8), axis=1).view(bool)


def _ensure_zero_padding(words: NDArray[Any], n_bits: int) -> None:
    size = 8 * words.itemsize
    whole, rest = divmod(n_bits, size)
    used = _unpacked(np.bitwise_or.reduce(words[:, whole:], axis=0, keepdims=True))[0]
    last = used[:size]
    # Bytes are filled from either end. A wider word may be a view of such bytes.
    layouts = [np.arange(size) < rest, np.arange(size) >= size - rest]
    layouts += [layout.reshape(-1, 8)[::-1].ravel() for layout in layouts]
    if used[size:].any() or all((last & ~layout).any() for layout in layouts):
        raise InputError(
            f"packed has bits set beyond the first n_bits={n_bits} of a row; leave n_bits out to "
            "count them, or else clear them"
        )


def ensure_one_length(lengths: list[int], name: str, unit: str) -> None:
    if len(set(lengths)) > 1:
        row = next(row for row, length in enumerate(lengths) if length != lengths[0])
        raise InputError(
            argument(name)
            + say(" has {} {} at {:row}, ", lengths[row], unit, row)
            + say("but {} at {:row}; all rows need the same length", lengths[0], 0)
        )
