"""Reading real charts that no model was fitted on, and its speed. `python -m training` scores the others."""

import io
import os
import subprocess
import sys
import tarfile
import time
from collections import Counter
from pathlib import Path

from measure import report
from real_charts import CHARTS, case_of, folders_of
from real_scores import describe_axes, describe_clicked

from chartfit.chart.scan import Scan
from chartfit.readers.clicks import AxisClicks
from chartfit.vision.axes.printed_scale import is_printed_log

ROOT = Path(__file__).resolve().parent.parent
LAST_RELEASE = "c791895"


def scale_verdicts(folder):
    case = case_of(folder)
    pixels = Scan(case["image"], (folder / case["image"]).read_bytes()).pixels
    for letter in "xy":
        axis = AxisClicks(marks=case["calibration"][letter]).axis(letter)
        if axis.values.min() > 0 and case[letter]["scale"] in ("log", "linear"):
            log = is_printed_log(pixels, axis)
            yield "unclear" if log is None else "right" if log == (case[letter]["scale"] == "log") else "wrong"


def seconds_to_digitize(folders):
    """The whole command, by the last release and by this code in turn: the mean of each."""
    archive = subprocess.run(["git", "archive", LAST_RELEASE, "src"], cwd=ROOT, check=True, capture_output=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall("first", filter="data")
    totals = {Path("first/src").resolve(): 0.0, ROOT / "src": 0.0}
    compiled = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(Path("compiled").resolve())}
    for run, folder in enumerate([folders[0], *folders]):
        command = [sys.executable, "-c", "from chartfit.cli import main; main()", "digitize"]
        command += [folder / case_of(folder)["image"], "-o", "timed.chartfit"]
        for source in totals:
            start = time.perf_counter()
            subprocess.run(
                command, env=os.environ | compiled | {"PYTHONPATH": str(source)}, capture_output=True, check=True
            )
            totals[source] += (time.perf_counter() - start) * bool(run)  # the first run compiles
    return [total / len(folders) for total in totals.values()]


def main():
    if not CHARTS.is_dir():
        print("Skipped: the third-party charts in ../shared are absent.")
        return
    clicked = folders_of("clicked")
    verdicts = Counter(verdict for folder in clicked for verdict in scale_verdicts(folder))
    report("Scale from the grid", "", ", ".join(f"{count} {name}" for name, count in verdicts.items()))
    for title, folders in (("Clicked", clicked), ("Hard scans", folders_of("."))):
        report(title, "", f"{describe_clicked(folders)}; {describe_axes(folders)}")
    first, now = seconds_to_digitize(folders_of("families")[::4])
    report("digitize, a family", f"{now:.1f} s", f"{now / first:.2f} of {LAST_RELEASE}'s {first:.1f} s")
