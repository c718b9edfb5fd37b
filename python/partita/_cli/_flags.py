"""The command's words for the typed parts of a message."""

from __future__ import annotations

from argparse import Namespace

from .._messages import Wording, reworded

#: The arguments whose flag is not their name.
_RENAMED = {"X": "the table", "n_clusters": "-k", "parts": "-k"}
_REMEDIES = {"bits": "pass --bits", "presence": "write 1 for each number other than 0"}


def vocabulary(arguments: Namespace) -> dict[str, Wording]:
    """Calls each argument by its flag, if the subcommand has one."""

    def flag(name: str) -> str | None:
        return _RENAMED.get(name, "--" + name.replace("_", "-") if name in arguments else None)

    return {
        "argument": flag,
        "setting": lambda name: (words := flag(name)) and f"{words} ",
        "remedy": _REMEDIES.get,
    }


def in_flags(message: str, arguments: Namespace) -> str:
    return reworded(message, **vocabulary(arguments))
