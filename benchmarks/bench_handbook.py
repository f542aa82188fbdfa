"""How time and memory grow with a datasheet's pages, and how fast its workbook opens."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

from datasheet import write_datasheet
from measure import python, report, seconds
from office import soffice

import chartfit

COMMAND = ("-c", "from chartfit.cli import main; main()")


def peak_megabytes(process):
    """The most that this process or any of its children has held. It needs Linux."""
    try:
        status = Path(f"/proc/{process}/status").read_text()
        children = " ".join(own.read_text() for own in Path(f"/proc/{process}/task").glob("*/children")).split()
        return max([int(status.split("VmHWM:")[1].split()[0]) / 1024, *map(peak_megabytes, children)])
    except (OSError, IndexError):
        return 0


def watched(*words):
    """Run a command, and give its seconds and the peak memory of its largest process."""
    start, peaks = time.perf_counter(), [0]
    with subprocess.Popen(
        [sys.executable, *COMMAND, *words], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as run:
        while run.poll() is None:
            peaks.append(peak_megabytes(run.pid))
            time.sleep(0.1)
    assert run.returncode == 0
    return time.perf_counter() - start, max(peaks)


def main():
    write_datasheet(repeats=34)
    (few, few_memory), (many, memory) = (
        watched("digitize", "sheet.pdf", "--pages", f"1-{count}", "-o", f"pages{count}.chartfit") for count in (10, 100)
    )
    report("digitize 10 pages", f"{few:.1f} s", f"{few_memory:.0f} MB a process")
    report("digitize 100 pages", f"{many:.1f} s", f"{many / few:.1f} times that; {memory:.0f} MB a process")
    if not shutil.which("soffice"):
        return
    python(*COMMAND, "digitize", "sheet.pdf", "--pages", "1-50", "-o", "fifty.chartfit")
    python(*COMMAND, "fit", "fifty.chartfit", "--all", "--model", "interpolation", "-o", "fifty.chartfit")
    writing, memory = watched("export", "fifty.chartfit", "--all", "-o", "fifty.xlsx")
    report("Write the workbook of 50 interpolated charts", f"{writing:.1f} s", f"{memory:.0f} MB")
    chartfit.load("fifty.chartfit").export("one.xlsx")
    fifty, one = seconds(
        *(lambda name=name: soffice(Path.cwd(), "--convert-to", "csv", name) for name in ("fifty.xlsx", "one.xlsx")),
        repeats=3,
    )
    report("Open and recalculate it in LibreOffice", f"{fifty:.1f} s", f"{fifty / one:.1f} times that of one chart")
