"""Checks that `help()` stands on its own for every public function, class and method."""

import inspect
import re
import sys
from collections.abc import Iterator

from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

import partita

MODULES = (partita, partita.frames, partita.plot, partita.sklearn)
#: The checks of numpydoc that do not apply. The summary follows the opening quotes, as in PEP 257,
#: and needs no second paragraph.
IGNORED = {"GL01", "ES01"}
#: These raise nothing, so they have no Raises section.
NEVER_RAISE = {"Folds.splits", "Partition.clusters", "MaxSplitKFold.get_n_splits"}
CROSS_REFERENCE = re.compile(r"\bAs\s+for\b|\b[Aa]s\s+for\s+`|\bparameters\s+are\s+those\s+of\b")


def public_objects() -> Iterator[tuple[str, object]]:
    """Each with its dotted path. Methods that are inherited from other packages are left out."""
    for module in MODULES:
        for name in module.__all__:
            value = getattr(module, name)
            if callable(value):
                yield f"{module.__name__}.{name}", value
            if inspect.isclass(value):
                for method, function in inspect.getmembers(value, inspect.isroutine):
                    origin = getattr(function, "__module__", None) or ""
                    if not method.startswith("_") and origin.startswith("partita"):
                        yield f"{module.__name__}.{name}.{method}", function


def faults(path: str, value: object) -> Iterator[str]:
    for code, message in validate(path)["errors"]:
        if code not in IGNORED:
            yield f"{code} {message}"
    text = inspect.getdoc(value) or ""
    if match := CROSS_REFERENCE.search(text):
        yield f"{match[0]!r} sends the reader elsewhere; explain the parameter in place"
    needs_raises = inspect.isroutine(value) and value.__qualname__ not in NEVER_RAISE
    if needs_raises and not NumpyDocString(text)["Raises"]:
        yield "No Raises section found"


if __name__ == "__main__":
    found = [
        f"{path}: {fault}" for path, value in public_objects() for fault in faults(path, value)
    ]
    sys.exit("\n".join(found) or None)
