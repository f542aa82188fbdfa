"""Installing where wheels are missing, and running on Windows."""

import json
import os
import sys
import tomllib
from pathlib import Path

import click
import environment
import pytest
import small_chart
from packaging.requirements import Requirement
from truth import ROOT

import chartfit
from chartfit import cli as command_line
from chartfit.vision.text import ocr


@pytest.fixture
def install(monkeypatch, tmp_path):
    """Installs with a stand-in that fails on any of the given words. Returns the commands that it was given."""

    def run(*unavailable):
        log = tmp_path / "log"
        script = f"import sys; print(*sys.argv[1:], file=open({str(log)!r}, 'a'))"
        script += f"; sys.exit(bool({set(unavailable)} & set(sys.argv)))"
        monkeypatch.setattr(environment, "VENV", tmp_path / "venv")
        monkeypatch.setattr(environment, "PYTHON", Path(sys.executable))
        monkeypatch.setattr(environment, "_installer", lambda: ([sys.executable, "-c", script], None))
        (tmp_path / "venv").mkdir(exist_ok=True)
        environment._install_python(None)
        return log.read_text().splitlines()

    return run


def test_it_falls_back_first_without_the_lock(install, capsys):
    assert install("requirements.lock")[1:] == ["--editable .[ocr]"]
    assert "untested" in (said := capsys.readouterr().out) and "labels" not in said


def test_it_falls_back_then_without_the_extra_and_says_so_each_time(install, capsys):
    assert install(".[ocr]")[2:] == ["--editable ."]
    capsys.readouterr()
    assert len(install()) == 3 and "labels on scans are not read" in capsys.readouterr().out


def test_a_failed_install_leaves_no_broken_environment(install):
    with pytest.raises(SystemExit, match="could not be installed"):
        install("--editable")
    assert not environment.VENV.exists()


def test_the_window_has_an_entry_without_a_console_and_pint_a_floor_that_imports():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    module, _, function = project["gui-scripts"]["chartfit-gui"].partition(":")
    assert module == command_line.__name__ and callable(getattr(command_line, function))
    (pint,) = [own for own in map(Requirement, project["dependencies"]) if own.name == "pint"]
    assert "0.24.3" not in pint.specifier


def test_an_onnxruntime_that_does_not_load_is_done_without(monkeypatch):
    def fail(_):
        raise ImportError("DLL load failed")

    monkeypatch.setattr(ocr, "_model_file", lambda _: Path("model.onnx"))
    monkeypatch.setattr(ocr, "_session", fail)
    monkeypatch.setattr(ocr, "why_unavailable", ocr.why_unavailable.__wrapped__)
    Path("a.png").write_bytes(small_chart.drawn().png())
    project = chartfit.digitize("a.png")
    assert len(project._document.charts[0].curves) == 5
    assert any("DLL load failed" in warning["message"] for warning in project.warnings)


def test_on_windows_no_argument_is_taken_for_a_pattern(monkeypatch, capsys, cli):
    class Windows:
        name = "nt"

        def __getattr__(self, name):
            return getattr(os, name)

    Path("runs1.csv").write_text("x,y\n1,9\n2,18\n3,27\n")
    Path("runs[1].csv").write_text("x,y\n1,2\n2,4\n3,6\n")
    Path("kx").touch()
    monkeypatch.setattr(click.core, "os", Windows())
    monkeypatch.setattr(sys, "argv", ["chartfit", "fit", "runs[1].csv", "--formula", "k*x", "--json"])
    monkeypatch.setattr("atexit.register", lambda _: None)
    with pytest.raises(SystemExit, match="0"):
        command_line.main()
    assert json.loads(capsys.readouterr().out)["coefficients"]["k"]["value"] == pytest.approx(2)
    Path("scan1.png").touch()
    assert "scan[1].png does not exist" in cli("digitize", "scan[1].png", "-o", "a.csv", status=2).err
