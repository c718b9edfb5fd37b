"""The package's imports follow the layers of docs/architecture.md, even those for type checkers."""

import ast
import re
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCES = {
    ".".join(path.relative_to(ROOT / "python").with_suffix("").parts).removesuffix(
        ".__init__"
    ): path
    for pattern in ("*.py", "*.pyi")
    for path in (ROOT / "python/partita").rglob(pattern)
}


def imported_by(module):
    path = SOURCES[module]
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    names = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            members = (f"{base}.{alias.name}" for alias in node.names)
            names |= {member if member in SOURCES else base for member in members}
    return names & SOURCES.keys()


IMPORTS = {module: imported_by(module) for module in SOURCES}


def test_no_imports_form_a_circle():
    assert "partita._records" in IMPORTS["partita._results.partition"]
    # This raises an error that names the modules of a circle.
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(SOURCES)


def test_no_module_imports_from_a_higher_layer():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    rows = page.partition("| modules | hold |\n|---|---|\n")[2].partition("\n\n")[0].splitlines()
    depths = {
        name: depth
        for depth, row in enumerate(rows)
        for name in re.findall(r"`(\w+)`", row.split("|")[1])
    }
    tops = {module: f"{module}.__init__".split(".")[1] for module in SOURCES}
    assert set(tops.values()) == set(depths)
    upwards = [
        (module, other)
        for module, others in IMPORTS.items()
        for other in others
        if depths[tops[other]] < depths[tops[module]]
    ]
    assert upwards == []
