"""The ``partita`` command. This module turns its outcomes into messages and exit statuses."""

from __future__ import annotations

import gc
import os
import re
import sys
from collections.abc import Sequence

from .._errors import InfeasibleError, InputError, SearchLimitError, requires_extra
from ._arguments import parse
from ._loading import begin_loading

_STATUSES: dict[type[BaseException], int] = {
    InfeasibleError: 3,
    SearchLimitError: 4,
    InputError: 2,
    OSError: 2,
    MemoryError: 2,
    ModuleNotFoundError: 2,
}
_ARGUMENTS = re.compile(
    r"\b(n_clusters|max_clusters|min_size|max_size|max_diameter|time_limit|metric|min_split"
    r"|leak_below|class_balance|stratify|balance(?==)|parts(?==))\b(=?)"
)
_BITS = re.compile(r"pass (partita\.)?Bits\(X\)")


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        # Collecting costs time, most of all while the libraries load, and this process is short.
        gc.disable()
    try:
        arguments = parse(argv)
        if argv is None and arguments.pairs is not None:
            begin_loading(arguments.pairs)
        with requires_extra("cli", "the command"):
            from ._command import run
        from ._warnings import printed_warnings

        with printed_warnings():
            run(arguments)
        if argv is None:
            # Spares the collection at exit.
            gc.freeze()
    except BrokenPipeError:
        # Python would otherwise complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    except SystemExit:
        raise
    # A panic in Polars is no Exception.
    except BaseException as error:
        status = next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 1)
        print(f"partita: {_message(error, status)}", file=sys.stderr)
        return status
    return 0


def _message(error: BaseException, status: int) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"
    if status == 1:
        return f"internal error, please report it: {type(error).__name__}: {error}"
    return str(error) or "out of memory"


def in_flags(message: str) -> str:
    """A message of the library, in the words of the command line."""

    def flag(match: re.Match[str]) -> str:
        name = "-k" if match[1] in ("n_clusters", "parts") else "--" + match[1].replace("_", "-")
        return name + " " * len(match[2])

    message = _BITS.sub("pass --bits", message)
    return re.sub(r"\bX\b(?!['=])", "the table", _ARGUMENTS.sub(flag, message))
