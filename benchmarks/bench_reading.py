"""Reading real charts: on the part that was worked on, and on the part kept aside."""

from collections import Counter

from measure import report
from real_charts import CHARTS, case_of, split
from real_scores import describe_clicked, describe_families

from chartfit.chart.scan import Scan
from chartfit.readers.clicks import AxisClicks
from chartfit.vision.axes.printed_scale import is_printed_log


def scale_verdicts(folder):
    case = case_of(folder)
    pixels = Scan(case["image"], (folder / case["image"]).read_bytes()).pixels
    for letter in "xy":
        axis = AxisClicks(marks=case["calibration"][letter]).axis(letter)
        if axis.values.min() > 0 and case[letter]["scale"] in ("log", "linear"):
            log = is_printed_log(pixels, axis)
            yield "unclear" if log is None else "right" if log == (case[letter]["scale"] == "log") else "wrong"


def main():
    if not CHARTS.is_dir():
        print("Skipped: the third-party charts in ../shared are absent.")
        return
    for part, families, clicked in zip(("worked on", "kept aside"), split("families"), split("clicked"), strict=True):
        verdicts = Counter(verdict for folder in families + clicked for verdict in scale_verdicts(folder))
        report(f"Scale from the grid, {part}", "", ", ".join(f"{count} {name}" for name, count in verdicts.items()))
        report(f"Families, {part}", "", describe_families(families))
        report(f"Clicked, {part}", "", describe_clicked(clicked))
