"""The examples in the public docstrings and in the notebook are run, and nothing public lacks one."""

import doctest
import inspect
import json
import re
from pathlib import Path

import numpy as np
import pytest

import chartfit
from chartfit.cli.root import root

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "sample_plots"


def public_things():
    things = {name: getattr(chartfit, name) for name in chartfit.__all__}
    for owner in [own for own in things.values() if inspect.isclass(own) and not issubclass(own, Exception)]:
        for name in [*(name for name in dir(owner) if not name.startswith("_")), "__call__"]:
            member = getattr(owner, name)
            if not any(member is known for known in things.values()):
                things[f"{owner.__name__}.{name}"] = member
    return things


THINGS = public_things()


@pytest.fixture(scope="module")
def names():
    sizes = np.arange(1.0, 11)
    return {
        "chartfit": chartfit,
        "np": np,
        "samples": SAMPLES,
        "film": chartfit.correlation("kunz-yerazunis"),
        "project": chartfit.load(SAMPLES / "kunz_yerazunis.chartfit"),
        "area": chartfit.fit({"d [mm]": sizes, "A [mm2]": 0.75 * sizes**2}, "power-law"),
    }


@pytest.mark.parametrize("name", THINGS)
def test_a_public_name_has_its_keywords_and_an_example_that_runs(name, names, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing = THINGS[name]
    text = inspect.getdoc(thing)
    if inspect.isfunction(thing):
        described = re.findall(r"\w+", " ".join(re.findall(r"(?m)^[\w*, ]+$", text)))
        assert set(inspect.signature(thing).parameters) - {"self", "options"} <= set(described)
    failed, tried = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, dict(names), name, name, 0))
    assert tried
    assert not failed


def test_fit_documents_each_option_of_the_command_line():
    of_the_terminal = {"source", "all", "round", "decimal-comma", "json", "output"}
    options = {own.opts[-1].removeprefix("--") for own in root.get_command(None, "fit").params} - of_the_terminal
    options = {own.replace("-", "_") for own in options}
    described = re.findall(r"\w+", " ".join(re.findall(r"(?m)^[\w, ]+$", inspect.getdoc(chartfit.fit))))
    assert options <= set(described)


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = json.loads((ROOT / "docs" / "example.ipynb").read_text(encoding="utf-8"))["cells"]
    names = {}
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]).replace('"../sample_plots"', repr(str(SAMPLES))), names)
    assert names["film"](1000, 20) == pytest.approx(chartfit.correlation("kunz-yerazunis")(1000, 20), rel=0.03)
    assert (tmp_path / "film.xlsx").stat().st_size
