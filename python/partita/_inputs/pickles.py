"""Serialised fingerprints, whose bytes would pass for packed bits. None of them is ever loaded."""

from __future__ import annotations

import base64
import re
import struct
from collections.abc import Iterable

import numpy as np

from .._errors import InputError

#: RDKit's bit vectors begin with a version, the number of bits and the number that are set.
_BIT_VECTOR = struct.Struct("<iII")
_BIT_VECTOR_VERSION = -32
#: Its count vectors begin with a version and the width of an index.
_COUNT_VECTORS = {struct.pack("<II", 1, 4): 4, struct.pack("<II", 1, 8): 8}
#: The opening of a pickled object in each protocol, and the closing that all share.
_PICKLE = re.compile(
    rb"(?:(?:\x80[\x02\x03])?c[\w.]+\n\w+\n|\x80[\x04\x05]\x95.{4}\0{4}|\x80[\x02\x03]\]q\0"
    rb"|\(lp0\n|\]q\0\().*\.\0*",
    re.DOTALL,
)
_PACK = "DataStructs.BitVectToBinaryText(vector) gives the packed bits of RDKit's vectors"


def ensure_not_pickled(rows: Iterable[object], name: str) -> None:
    """Refuses ``rows`` that are all serialised. Real bits could begin alike in a row or two."""
    first = None
    for row in rows:
        if row is not None:
            if (fault := _fault(row)) is None:
                return
            first = first or fault
    if first is not None:
        raise InputError(f"{name} holds {first}")


def _fault(row: object) -> str | None:
    """What the row holds if it is serialised, and how to get bits of it.

    An array of NumPy's bytes pads a row with zeros and hides those at its end, so lengths vary.
    """
    if isinstance(row, str):
        data = row.encode("ascii", "replace")
    elif isinstance(row, bytes | bytearray | memoryview):
        data = bytes(row)
    elif isinstance(row, np.ndarray) and row.dtype.kind == "u":
        data = row.tobytes()
    else:
        return None
    if _is_bit_vector(data):
        return (
            "RDKit's pickles from ToBinary(), not packed bits; restore each by "
            f"DataStructs.ExplicitBitVect(data); {_PACK}"
        )
    if _is_bit_vector(decoded := _from_base64(data)):
        return (
            "RDKit's pickles from ToBase64(), not packed bits; restore each by "
            f"DataStructs.ExplicitBitVect(base64.b64decode(text)); {_PACK}"
        )
    if _is_count_vector(data):
        return f"RDKit's pickles of counts, not packed bits; make bit vectors instead; {_PACK}"
    if _PICKLE.fullmatch(data) or _PICKLE.fullmatch(decoded):
        return (
            "Python pickles, not packed bits; if you trust their source, restore each by "
            f"pickle.loads{'' if _PICKLE.fullmatch(data) else ' after base64.b64decode'}; {_PACK}"
        )
    if data.startswith(b"\x93NUMPY"):
        return "files of numpy.save, not packed bits; restore each by numpy.load(io.BytesIO(data))"
    return None


def _from_base64(data: bytes) -> bytes:
    try:
        return base64.b64decode(b"".join(data.rstrip(b"\0").split()), validate=True)
    except ValueError:
        return b""


def _is_bit_vector(data: bytes) -> bool:
    if len(data) < _BIT_VECTOR.size:
        return False
    version, n_bits, n_set = _BIT_VECTOR.unpack_from(data)
    room = len(data) - _BIT_VECTOR.size
    return bool(version == _BIT_VECTOR_VERSION and n_bits and n_set <= min(n_bits, room + 1))


def _is_count_vector(data: bytes) -> bool:
    if (width := _COUNT_VECTORS.get(data[:8])) is None:
        return False
    length, n_entries = (int.from_bytes(data[at : at + width], "little") for at in (8, 8 + width))
    size = 8 + 2 * width + n_entries * (width + 4)
    return length > 0 and len(data.rstrip(b"\0")) <= size <= len(data) + 2 * width
