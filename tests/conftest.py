import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import json
from collections import Counter
from dataclasses import dataclass

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from chartfit.cli.root import root

settings.register_profile(
    "quick", max_examples=60, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="Also run the slow cases that CI leaves out.")


def pytest_collection_modifyitems(config, items):
    """To stay within five minutes, CI runs one in so many cases of a slow test. Those of vector PDFs are quick."""
    counts, left_out = Counter(), []
    for item in items if not config.getoption("--thorough") else ():
        if (marker := item.get_closest_marker("one_case_in")) and "pdf" not in item.name.partition("[")[2]:
            left_out += [item] * bool(counts[item.originalname] % marker.args[0])
            counts[item.originalname] += 1
        left_out += [item] * bool(item.get_closest_marker("thorough"))
    items[:] = [item for item in items if item not in left_out]
    config.hook.pytest_deselected(items=left_out)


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
