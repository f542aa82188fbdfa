import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import small_chart
from truth import ROOT, SAMPLES, film

import chartfit

PROJECT, PROST = SAMPLES / "kunz_yerazunis.chartfit", SAMPLES / "prost_2006.csv"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_worked_example_prints_what_the_manual_shows(cli):
    shutil.copy(PROST, ".")
    examples = "".join(blocks("prost.md", "console")).split("$ chartfit ")[1:]
    assert len(examples) == 5
    for command, *parts in map(str.splitlines, examples):
        ran = cli(*shlex.split(command))
        assert [part for part in parts if part not in ran.out + ran.err] == []


def test_the_manuals_other_examples_run(cli):
    names = {}
    small_chart.project()
    Path("small.png").rename("scan.png")
    exec(blocks("reference.md", "python")[0], names)
    assert names["project"](Re=500) == names["fit"](Re=500)
    for line in blocks("library.md", "sh")[0].splitlines():
        cli(*shlex.split(line, comments=True)[1:])
    Path("own.toml").write_text(blocks("library.md", "toml")[0])
    assert chartfit.correlation("own.toml")(Re=1e5, Pr=32) == pytest.approx(920)


def test_the_json_formula_is_python_for_the_response(cli):
    found = cli("fit", PROJECT, "--json").json
    names = {name: own["value"] for name, own in found["coefficients"].items()}
    value = eval(found["formula"], names | {"log10": np.log10, "atan": np.arctan, "pi": np.pi, "Re": 1e3, "Pr": 20})
    assert value == pytest.approx(float(cli("eval", PROJECT, "Re=1000", "Pr=20").out), rel=1e-12)
    assert value == pytest.approx(film(1e3, 20), rel=0.002)
    assert [warning["kind"] for warning in found["warnings"]] == ["correlated-residuals"]


def test_printed_points_fit_as_the_project_does(cli):
    Path("points.csv").write_text(cli("points", PROJECT).out)
    assert chartfit.fit("points.csv")(Re=1e3, Pr=20) == pytest.approx(film(1e3, 20), rel=0.002)


def test_a_group_that_fails_is_reported_and_the_rest_go_on(cli):
    Path("runs.csv").write_text("rig,x,y\nA,1,2\nA,2,4\nA,3,6\nB,1,1\n")
    ran = cli("fit", "runs.csv", "--by", "rig", "--model", "linear", "--json", "-o", "law.py")
    assert ran.json["A"]["coefficients"]["b"]["value"] == pytest.approx(2) and "too few" in ran.json["B"]["error"]
    assert Path("law_A.py").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["fit", "nowhere.csv"], "does not exist"),
        (["fit", PROST, "-o", "a.docx"], "extension"),
        (["fit", PROST, "-o", PROST], "would be lost"),
        (["fit", SAMPLES / "moody.png"], "chartfit digitize"),
        (["fit", PROST, "--model", "cubic"], "no model"),
        (["fit", PROST, "--inputs", "Nu"], "no column"),
        (["eval", "prots"], "Did you mean prost"),
        (["eval", PROJECT, "Re=0", "Pr=1"], "not defined"),
        (["export", "prost", "-o", "no/such/a.py"], "folder does not exist"),
        (["fti"], "Did you mean fit"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(words, cause, cli):
    assert cause in cli(*words, status=2).err


def test_help_loads_no_heavy_module():
    listed = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "chartfit", "--help"], capture_output=True, text=True
    )
    assert "digitize" in listed.stdout and "numpy" not in listed.stderr


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no device that is always full")
def test_output_to_a_full_disk_gives_a_message():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [sys.executable, "-m", "chartfit", "models"], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "disk is full" in done.stderr


def test_a_folder_takes_no_second_output(cli):
    assert "only output" in cli("digitize", SAMPLES / "moody.png", "-o", "results/", "-o", "all.xlsx", status=2).err
