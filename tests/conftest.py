import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# So that a failed assertion in a helper shows its values, as one in a test does.
pytest.register_assert_rewrite("support")

from support.conditions import overridden  # noqa: E402

settings.register_profile(
    "quick",
    max_examples=100,
    derandomize=True,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long",
    settings.get_profile("quick"),
    max_examples=int(os.environ.get("SOAK_EXAMPLES", 10_000)),
    derandomize=False,
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(params=[None, 0], ids=["usual", "lowered"])
def either_cutoffs(request):
    """Runs a test twice: as usual, and with small inputs on the paths of large ones."""
    with overridden(lowering=request.param):
        yield


@pytest.fixture
def file(tmp_path, monkeypatch):
    """Works in an empty folder, and gives a function that writes a file there."""
    monkeypatch.chdir(tmp_path)

    def file(content, name="in.csv"):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return file
