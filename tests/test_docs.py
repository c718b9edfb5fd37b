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


def test_the_segmentation_example_finds_the_man(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setattr("sys.argv", ["segmentation.py", str(tmp_path / "picture.png")])
    labels = runpy.run_path(str(ROOT / "examples/segmentation.py"))["main"]().labels
    coat, sky, grass = labels[300:400, 20:120], labels[:50], labels[260:, 400:]
    assert (coat.all(), sky.any(), grass.any()) == (True, False, False)
    assert "optimal=True" in capsys.readouterr().out
    assert (tmp_path / "picture.png").stat().st_size > 0
