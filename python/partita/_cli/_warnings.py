"""Warnings of the library and of the command, as the last lines of the summary.

They come last, so that no figure after them reads as an all-clear.
"""

from __future__ import annotations

import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._errors import message_of
from ._flags import in_flags


@contextmanager
def printed_warnings(arguments: Namespace) -> Iterator[None]:
    """Prints each warning of the block once at its end, also before an error that it explains."""
    messages: list[str] = []
    show = warnings.showwarning

    def keep(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is UserWarning and isinstance(message, Warning):
            messages.append(in_flags(message_of(message), arguments))
        else:
            show(message, category, *place, **more)

    try:
        with warnings.catch_warnings(action="always", category=UserWarning):
            warnings.showwarning = keep
            yield
    finally:
        for message in dict.fromkeys(messages):
            print(f"Warning: {message}.", file=sys.stderr)
