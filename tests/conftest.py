import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import json
import subprocess
from collections import Counter
from dataclasses import dataclass
from datetime import date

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
    parser.addoption("--turn", type=int, help="Which of the thinned cases run. By default it follows the commit.")


def case_turn(config):
    """The commit chooses the cases, so that a run can be repeated and all cases have their turn."""
    if config.getoption("--turn") is not None:
        return config.getoption("--turn")
    try:
        head = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=config.rootpath, stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return date.today().toordinal()
    return int(head[:4], 16)


def is_thinned(item):
    return bool(item.get_closest_marker("one_case_in")) and "pdf" not in item.name.partition("[")[2]


def pytest_terminal_summary(terminalreporter, config):
    if not config.getoption("--thorough"):
        terminalreporter.write_line(f"Repeat these cases with --turn {case_turn(config)}")


def pytest_collection_modifyitems(config, items):
    """Keep one in so many cases of a slow test, and others at each commit. Those of vector PDFs are quick."""
    counts, left_out, turn = Counter(), [], case_turn(config)
    for item in items if not config.getoption("--thorough") else ():
        if is_thinned(item):
            marker = item.get_closest_marker("one_case_in")
            cases = sum(other.originalname == item.originalname and is_thinned(other) for other in items)
            left_out += [item] * bool((counts[item.originalname] - turn) % min(marker.args[0], cases))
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
