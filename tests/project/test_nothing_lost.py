import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import small_chart

import chartfit
from chartfit import InputError

X = np.linspace(1, 9, 12)
TABLE = "x,y\n" + "".join(f"{x},{2 * x**0.6}\n" for x in X)


@pytest.mark.parametrize("name", ["small.png", "./small.png", "link.png"])
def test_an_export_never_replaces_its_scan(name, cli):
    small_chart.project([small_chart.by_hand(0)]).save("a.chartfit")
    Path("link.png").hardlink_to("small.png")
    assert "would be lost" in cli("export", "a.chartfit", "-o", name, status=2).err
    assert Path("small.png").read_bytes() == small_chart.drawn().png()


def test_an_export_from_python_never_replaces_its_table():
    Path("a.csv").write_text(TABLE)
    for write in (chartfit.fit("a.csv", "linear").export, chartfit.load("a.csv").save):
        with pytest.raises(InputError, match="would be lost"):
            write(Path("a.csv").resolve())
    assert Path("a.csv").read_text() == TABLE


def test_two_fits_of_one_project_are_both_kept():
    Path("a.csv").write_text(TABLE)
    chartfit.load("a.csv").save("a.chartfit")
    for fit in [chartfit.fit("a.chartfit", model) for model in ("linear", "power-law")]:
        fit.export("a.chartfit")
    assert [fit.to_dict()["model"] for fit in chartfit.load("a.chartfit").fits] == ["linear", "power-law"]


def test_commands_that_write_one_project_at_once_lose_no_fit():
    Path("a.csv").write_text(TABLE)
    chartfit.load("a.csv").save("a.chartfit")
    models = {"linear", "power-law", "exponential"}
    command = [sys.executable, "-m", "chartfit", "fit", "a.chartfit", "-o", "a.chartfit", "--model"]
    running = [subprocess.Popen([*command, model], stdout=subprocess.DEVNULL) for model in models]
    assert [process.wait() for process in running] == [0, 0, 0]
    assert {fit.to_dict()["model"] for fit in chartfit.load("a.chartfit").fits} == models


WITHOUT_CONSOLE = """
import os, sys
for number in range(3):
    os.close(number)
sys.stdin = sys.stdout = sys.stderr = sys.__stdin__ = sys.__stdout__ = sys.__stderr__ = None
from joblib import delayed
from chartfit.core.processes import worker_pool
results = list(worker_pool(2)(delayed(pow)(2, power) for power in range(4)))
open("out.txt", "w").write(str(results))
"""


def test_work_is_spread_over_processes_where_there_is_no_console():
    subprocess.run([sys.executable, "-c", WITHOUT_CONSOLE], check=True, timeout=60)
    assert Path("out.txt").read_text() == "[1, 2, 4, 8]"
