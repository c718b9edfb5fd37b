"""RDKit's bit vectors, read in bulk. NumPy would ask for each bit in a call of its own."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .. import _core
from .._errors import InputError
from .arrays import holds
from .bits import Bits, ensure_one_length

#: Vectors of up to so many bits are always packed, which is the quickest form to measure.
_NARROW = 2**16
#: The bits of memory that one set bit takes as an entry of a sparse row.
_ENTRY_BITS = 96


@dataclass(frozen=True, eq=False)
class SparseBits:
    """Rows of very many bits, as the positions of the few that are set."""

    #: For each row, an array of its positions in ascending order.
    rows: NDArray[np.object_]
    n_bits: int

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), self.n_bits

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, rows: Any) -> SparseBits:
        return SparseBits(self.rows[rows], self.n_bits)

    def compressed(self) -> tuple[NDArray[np.int64], NDArray[np.uint32]]:
        """Where each row starts among the positions of all rows, and those positions."""
        starts = np.cumsum([0, *map(len, self.rows)], dtype=np.int64)
        return starts, np.concatenate([np.empty(0, np.uint32), *self.rows])

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        """The columns that some row uses, which are all that a projection needs."""
        starts, positions = self.compressed()
        used, columns = np.unique(positions, return_inverse=True)
        # Fewer than three columns would be drawn as they are, and not projected.
        width = max(len(used), 3)
        _core.ensure_memory(16 * len(self) * width, "unpacking the bits")
        bits = np.zeros((len(self), width), bool)
        bits[np.repeat(np.arange(len(self)), np.diff(starts)), columns] = True
        return np.asarray(bits, dtype)


def from_rdkit(vectors: NDArray[Any], name: str) -> Bits | SparseBits:
    kinds = sys.modules["rdkit.DataStructs.cDataStructs"]
    for row, vector in enumerate(vectors):
        if not isinstance(vector, kinds.ExplicitBitVect | kinds.SparseBitVect):
            raise InputError(
                holds(name, f"a {type(vector).__name__}", row, ())
                + ", among RDKit's bit vectors; drop that row"
            )
    lengths = [vector.GetNumBits() for vector in vectors]
    ensure_one_length(lengths, name, "bits")
    n_bits = lengths[0]
    if n_bits > _NARROW:
        n_set = sum(vector.GetNumOnBits() for vector in vectors)
        if _ENTRY_BITS * n_set < len(vectors) * n_bits:
            return SparseBits(np.fromiter(map(_positions, vectors), object, len(vectors)), n_bits)
    width = -(-n_bits // 8)
    _core.ensure_memory(
        2 * len(vectors) * width, f"bit vectors of {n_bits} bits (FoldFingerprint shortens them)"
    )
    data = b"".join(map(kinds.BitVectToBinaryText, vectors))
    # RDKit fills each byte from its lowest bit.
    reversed_bytes = np.packbits(np.unpackbits(np.arange(256, dtype=np.uint8)), bitorder="little")
    packed = np.frombuffer(data.translate(reversed_bytes.tobytes()), np.uint8)
    return Bits(packed.reshape(len(vectors), width), n_bits)


def _positions(vector: Any) -> NDArray[np.uint32]:
    bits = vector.GetOnBits()
    # RDKit gives the positions from 2**31 up as negative numbers.
    return np.sort(np.fromiter(bits, np.int64, len(bits)).astype(np.uint32))
