"""Every example in the docstrings, the README and the manual runs as printed."""

import doctest
import inspect
import runpy
from pathlib import Path

import pytest

import partita

ROOT = Path(__file__).parent.parent
TEXTS = {name: inspect.getdoc(getattr(partita, name)) for name in partita.__all__} | {
    path.name: path.read_text(encoding="utf-8").replace("```", "")
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}


@pytest.mark.parametrize("name", [name for name, text in TEXTS.items() if ">>>" in text])
def test_examples(name):
    examples = doctest.DocTestParser().get_doctest(TEXTS[name], {}, name, name, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


def test_the_quickstart_proves_its_regions(capsys):
    names = runpy.run_path(str(ROOT / "examples/quickstart.py"))
    assert names["regions"].sizes.max() <= names["cap"]
    assert "proven optimal" in capsys.readouterr().out
