import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import json
from dataclasses import dataclass

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from chartfit.cli.root import root

settings.register_profile(
    "quick", max_examples=60, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("CHARTFIT_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)


@dataclass
class Ran:
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli():
    """Runs a command, and checks its exit status."""

    def run(*words, status=0):
        result = CliRunner().invoke(root, [str(word) for word in words], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return Ran(result.stdout, result.stderr)

    return run
