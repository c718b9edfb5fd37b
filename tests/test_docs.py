"""Every example in the docstrings, the README and the manual runs as printed."""

import doctest
import inspect
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import partita
from partita._cli._arguments import parse

ROOT = Path(__file__).parent.parent
MODULES = (partita, partita.frames, partita.plot, partita.sklearn)
PUBLIC = {name: getattr(module, name) for module in MODULES for name in module.__all__}
METHODS = {
    f"{name}.{method}": function
    for name, owner in PUBLIC.items()
    if inspect.isclass(owner)
    for method, function in inspect.getmembers(owner, inspect.isroutine)
    if not method.startswith("_")
    and (getattr(function, "__module__", None) or "").startswith("partita")
}
TEXTS = {name: inspect.getdoc(value) for name, value in (PUBLIC | METHODS).items()} | {
    path.name: path.read_text(encoding="utf-8").replace("```", "")
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]
}


@pytest.mark.parametrize("name", [name for name, text in TEXTS.items() if ">>>" in text])
def test_examples(name, file):
    examples = doctest.DocTestParser().get_doctest(TEXTS[name], {}, name, name, 0)
    assert doctest.DocTestRunner().run(examples).failed == 0


def test_the_quickstart_proves_its_regions(capsys):
    names = runpy.run_path(str(ROOT / "examples/quickstart.py"))
    assert names["regions"].sizes.max() <= names["cap"]
    assert "proven optimal" in capsys.readouterr().out


def test_the_picture_of_folds_shows_that_only_random_ones_leak(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setattr("sys.argv", ["folds.py", str(tmp_path / "picture.png")])
    leaking = runpy.run_path(str(ROOT / "examples/folds.py"))["leaking"]
    assert leaking["Random folds"] > 0.8
    assert leaking["partita.make_folds"] == 0
    assert (tmp_path / "picture.png").stat().st_size > 0


def test_the_segmentation_example_finds_the_man(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setattr("sys.argv", ["segmentation.py", str(tmp_path / "picture.png")])
    labels = runpy.run_path(str(ROOT / "examples/segmentation.py"))["main"]().labels
    coat, sky, grass = labels[300:400, 20:120], labels[:50], labels[260:, 400:]
    assert (coat.all(), sky.any(), grass.any()) == (True, False, False)
    assert "optimal=True" in capsys.readouterr().out
    assert (tmp_path / "picture.png").stat().st_size > 0


def test_the_molecule_example_shows_which_folds_leak(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setattr("sys.argv", ["molecules.py", str(tmp_path / "picture.png")])
    leaks = runpy.run_path(str(ROOT / "examples/molecules.py"))["main"]()
    assert [round(distances.min(), 2) for distances in leaks.values()] == [0, 0, 0.46]
    assert (leaks["maximum split"] < 0.6).mean() < 0.8 * (leaks["scaffold"] < 0.6).mean()


def test_the_territories_example_keeps_its_shares(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setattr("sys.argv", ["territories.py", str(tmp_path / "picture.png")])
    names = runpy.run_path(str(ROOT / "examples/territories.py"))
    assert abs(names["territories"].sizes / names["share"] - 1).max() <= 0.1
    assert names["territories"].gap < 0.1


@pytest.mark.parametrize("name", ["command-line.md", "inputs.md"])
def test_console_examples(name, file):
    # The page's Python may write files that its commands read.
    test_examples(name, file)
    text = (ROOT / "docs" / name).read_text(encoding="utf-8")
    console = "".join(re.findall(r"```console\n(.*?)```", text, re.DOTALL))
    _, *steps = re.split(r"^\$ (.*)\n", console, flags=re.MULTILINE)
    assert steps
    for command, output in zip(steps[::2], steps[1::2], strict=True):
        if command.startswith("cat "):
            file(output, command.removeprefix("cat "))
        else:
            line = [sys.executable, "-m", *command.split()]
            done = subprocess.run(line, capture_output=True, text=True)
            assert done.stdout + done.stderr == output


@pytest.mark.parametrize(
    "command", ["max-split", "min-diameter", "fewest-clusters", "min-range", "folds", "leaks"]
)
def test_the_manual_names_every_flag(command, capsys):
    for line in (["--help"], [command, "--help"]):
        with pytest.raises(SystemExit):
            parse(line)
    flag = re.compile(r"(?<![\w-])--?[a-z][a-z-]*")
    shown = set(flag.findall(capsys.readouterr().out))
    named = set(flag.findall((ROOT / "docs/command-line.md").read_text(encoding="utf-8")))
    assert {"--version", "--columns"} <= shown <= named


def test_the_overview_is_drawn(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setattr("sys.argv", ["overview.py", str(tmp_path / "picture.png")])
    axes = runpy.run_path(str(ROOT / "examples/overview.py"))["axes"]
    assert all("proven optimal" in ax.get_title() for ax in axes)
