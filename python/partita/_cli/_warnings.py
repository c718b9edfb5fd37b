"""Warnings of the library and of the command, as the last lines of the summary.

They come last, so that no figure after them reads as an all-clear.
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from . import in_flags


class _CommandWarning(UserWarning):
    """It names flags already."""


def warn_in_flags(message: str) -> None:
    warnings.warn(message, _CommandWarning, stacklevel=2)


@contextmanager
def printed_warnings() -> Iterator[None]:
    """Prints each warning of the block once at its end, also before an error that it explains."""
    messages: list[str] = []
    show = warnings.showwarning

    def keep(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is _CommandWarning:
            messages.append(str(message))
        elif category is UserWarning:
            messages.append(in_flags(str(message)))
        else:
            show(message, category, *place, **more)

    try:
        with warnings.catch_warnings(action="always", category=UserWarning):
            warnings.showwarning = keep
            yield
    finally:
        for message in dict.fromkeys(messages):
            print(f"Warning: {message}.", file=sys.stderr)
