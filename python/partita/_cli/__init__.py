"""The ``partita`` command. This module turns its outcomes into messages and exit statuses."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Sequence

from .._errors import InfeasibleError, InputError, SearchLimitError, requires_extra, rewording
from ._arguments import parse
from ._flags import vocabulary
from ._loading import begin_loading

_STATUSES: dict[type[BaseException], int] = {
    InfeasibleError: 3,
    SearchLimitError: 4,
    InputError: 2,
    OSError: 2,
    MemoryError: 2,
    ModuleNotFoundError: 2,
}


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

        with printed_warnings(arguments), rewording(**vocabulary(arguments)):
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
