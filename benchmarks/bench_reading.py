"""Reading real charts: on the part that was worked on, and on the part kept aside."""

import io
import os
import subprocess
import sys
import tarfile
import time
from collections import Counter
from pathlib import Path

from measure import report
from real_charts import CHARTS, case_of, split
from real_scores import describe_axes, describe_clicked, describe_jobs

from chartfit.chart.scan import Scan
from chartfit.readers.clicks import AxisClicks
from chartfit.vision.axes.printed_scale import is_printed_log

ROOT = Path(__file__).resolve().parent.parent
FIRST_RELEASE = "b1b1c94"


def scale_verdicts(folder):
    case = case_of(folder)
    pixels = Scan(case["image"], (folder / case["image"]).read_bytes()).pixels
    for letter in "xy":
        axis = AxisClicks(marks=case["calibration"][letter]).axis(letter)
        if axis.values.min() > 0 and case[letter]["scale"] in ("log", "linear"):
            log = is_printed_log(pixels, axis)
            yield "unclear" if log is None else "right" if log == (case[letter]["scale"] == "log") else "wrong"


def seconds_to_digitize(folders):
    """The whole command, by the first release and by this code in turn: the mean of each."""
    archive = subprocess.run(["git", "archive", FIRST_RELEASE, "src"], cwd=ROOT, check=True, capture_output=True)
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
    parts = zip(("worked on", "kept aside"), split("families"), split("pdfs"), split("clicked"), strict=True)
    for part, families, pdfs, clicked in parts:
        verdicts = Counter(verdict for folder in families + clicked for verdict in scale_verdicts(folder))
        report(f"Scale from the grid, {part}", "", ", ".join(f"{count} {name}" for name, count in verdicts.items()))
        report(f"Families, {part}", "", describe_jobs(families))
        report(f"PDF pages, {part}", "", describe_jobs(pdfs))
        report(f"Clicked, {part}", "", f"{describe_clicked(clicked)}; {describe_axes(clicked)}")
    first, now = seconds_to_digitize([folder for part in split("families") for folder in part])
    report("digitize, a family", f"{now:.1f} s", f"{now / first:.2f} of {FIRST_RELEASE}'s {first:.1f} s")
