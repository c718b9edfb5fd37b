"""Ways to call the installed command, and to write its input."""

import csv
import io
import json
import subprocess
import sys
import sysconfig
from importlib.metadata import entry_points
from pathlib import Path
from types import SimpleNamespace

import pytest

COMMAND = str(Path(sysconfig.get_path("scripts")) / "partita")
(ENTRY,) = entry_points(group="console_scripts", name="partita")


def saved(rows, delimiter=",", lineterminator="\n", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=lineterminator, **options).writerows(rows)
    return out.getvalue()


def invoke(*arguments):
    """The status, standard output and standard error."""
    out, err = io.TextIOWrapper(io.BytesIO()), io.StringIO()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdout", out)
        patch.setattr(sys, "stderr", err)
        status = ENTRY.load()(list(map(str, arguments)))
    return SimpleNamespace(status=status, out=out.buffer.getvalue().decode(), err=err.getvalue())


def solved(*arguments):
    done = invoke(*arguments, "--json")
    assert done.status == 0, done.err
    return json.loads(done.out)


def spawn(*arguments, **options):
    return subprocess.run([COMMAND, *arguments], capture_output=True, timeout=120, **options)
