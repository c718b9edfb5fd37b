"""Reads a file's bytes. This imports no large library, so it can begin while those load."""

from __future__ import annotations

import os
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

_begun: dict[str, Future[bytes]] = {}


def begin_loading(file: str) -> None:
    """Reads a ``file`` in the background for `load`. A pipe is left alone, since it could block."""
    if file != "-" and os.path.isfile(file):
        pool = ThreadPoolExecutor(1)
        _begun[file] = pool.submit(Path(file).read_bytes)
        pool.shutdown(wait=False)


def load(file: str) -> bytes:
    if file in _begun:
        return _begun.pop(file).result()
    return sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
