"""Sphinx's settings for the manual, which `./run docs` builds."""

import runpy
from pathlib import Path

from docutils.nodes import Element, document, literal, reference, title
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.logging import getLogger

import partita

project = "partita"
release = partita.__version__
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autosummary", "sphinx_copybutton"]
templates_path = ["_templates"]
exclude_patterns = ["_templates"]

# Headings get the anchors that a git host gives them, so that one link serves in both places.
myst_heading_anchors = 3
# Typographic dashes would turn a flag's two hyphens into one dash.
smartquotes = False

default_role = "py:obj"
nitpicky = True
# Links to the manuals of other packages would need the network.
nitpick_ignore_regex = [("py:obj", r"(decimal|numpy|sklearn)\..*")]
# The docstrings name these properties and this inherited method, which have no entry of their own.
nitpick_ignore = [
    ("py:obj", name) for name in ("dropped", "gap", "n_clusters", "optimal", "fit_predict")
]
autodoc_typehints = "none"
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"partita {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
copybutton_prompt_text = r">>> |\.\.\. |\$ "
copybutton_prompt_is_regexp = True

CHECKS = runpy.run_path(str(Path(__file__).parent.parent / ".ci/check_docstrings.py"))
PUBLIC_PATHS = {path for path, _ in CHECKS["public_objects"]()} | {
    f"{module.__name__}.{name}" for module in CHECKS["MODULES"] for name in module.__all__
}
autosummary_context = {"public_paths": PUBLIC_PATHS}


def resolve_in_package(
    app: Sphinx, env: BuildEnvironment, node: pending_xref, text: Element
) -> Element | None:
    """Lets the docstrings of a submodule write `Graph` for `partita.Graph`."""
    if node["refdomain"] != "py":
        return None
    target = f"partita.{node['reftarget']}"
    return env.domains.python_domain.resolve_xref(
        env, node.get("refdoc", env.docname), app.builder, "obj", target, node, text
    )


def link_public_names(app: Sphinx, tree: document) -> None:
    """Links each public name in a Markdown page to the API reference, which a git host lacks."""
    page = app.env.docname
    # The architecture page uses the same words for modules of the Rust core.
    if page.startswith("api") or page == "architecture":
        return
    for code in list(tree.findall(literal)):
        paths = (prefix + code.astext() for prefix in ("", "partita.", "partita.sklearn."))
        path = next((path for path in paths if path in PUBLIC_PATHS), None)
        if path and not isinstance(code.parent, pending_xref | reference | title):
            link = pending_xref("", code.deepcopy(), refdomain="py", reftype="obj", reftarget=path)
            code.parent.replace(code, link)


def report_missing_names(app: Sphinx, env: BuildEnvironment) -> None:
    for path in sorted(PUBLIC_PATHS - env.domains.python_domain.objects.keys()):
        getLogger(__name__).warning("%s is public, but missing from docs/api.rst", path)


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", link_public_names)
    app.connect("missing-reference", resolve_in_package)
    app.connect("env-check-consistency", report_missing_names)
