"""Scores real charts by the rules of the scorers in ../shared/tools.

To try other thresholds on the part that is worked on: python benchmarks/real_scores.py NAME=value [NAME=value ...]
"""

import ast
import os
import shlex
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import numpy as np
from real_charts import CHARTS, case_of, split

from chartfit import InputError
from chartfit.chart.chart import Chart
from chartfit.chart.curve import pixels_of
from chartfit.chart.scan import Scan
from chartfit.vision.curves import thresholds
from chartfit.vision.curves.find import find_all
from chartfit.vision.curves.follow import follow


def scorer(name):
    if (tools := str(CHARTS.parent / "tools")) not in sys.path:
        sys.path.append(tools)
    return import_module(name)


def chart_of(folder):
    case = case_of(folder)
    scan = Scan(case["image"], (folder / case["image"]).read_bytes())
    return case, Chart(1, folder.name, scan, region=tuple(case["region"]) if "region" in case else None)


def unclicked(folder):
    """How many curves a chart has, how many of them were missed, and how many lines were found beyond them."""
    jobs, (case, chart) = scorer("score_jobs"), chart_of(folder)
    left, missed = [jobs.Curve(parameter=None, pixels=pixels_of(points), values=None) for points in find_all(chart)], 0
    for curve in case["curves"]:
        match = next((i for i, found in enumerate(left) if jobs.lies_on(found, np.array(curve["pixels"]), case)), None)
        if match is None:
            missed += 1
        else:
            del left[match]
    return len(case["curves"]), missed, len(left)


def clicked(folder):
    """The shares of a chart's curves that three clicks, and one click, trace."""
    charts, (case, chart), shares = scorer("score_charts"), chart_of(folder), []
    for mode in ("guided", "one-click"):
        traces, right = [], 0
        for entry, curve in zip(charts.clicks_for(case, mode)["curves"], case["curves"], strict=True):
            try:
                traces.append(pixels_of(follow(chart, np.array(entry["follow"]), traces)))
            except InputError:
                continue
            right += charts.follows(traces[-1], np.array(curve["pixels"]), case)
        shares.append(right / len(case["curves"]))
    return shares


def describe_families(folders):
    curves, missed, extra = np.sum([unclicked(folder) for folder in folders], axis=0)
    return f"{missed} of {curves} curves missed, {extra} other lines on {len(folders)} charts"


def _through_the_command_line(work, folders):
    os.environ["CHARTFIT"] = shlex.join([sys.executable, "-c", "from chartfit.cli import main; main()"])
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, folders))


def describe_jobs(folders):
    """The whole job, with no help."""
    outcomes = _through_the_command_line(scorer("score_jobs").outcome_of, folders)
    right = [outcome for outcome in outcomes if not outcome.count]
    warned = sum(bool(outcome.warnings) for outcome in right)
    corrections = sum((Counter(outcome.corrections) for outcome in outcomes), Counter())
    return (
        f"{len(right)} of {len(outcomes)} right, {warned} of those warned of; "
        f"{sum(outcome.count <= 2 for outcome in outcomes)} within two corrections; "
        f"{sum(outcome.verdict == 'SILENT' for outcome in outcomes)} silently wrong; {dict(corrections)}"
    )


def describe_axes(folders):
    def score(folder):
        charts, case = scorer("score_charts"), case_of(folder)
        return charts.axes_score(case, charts.digitize(folder / case["image"], charts.clicks_for(case, "axes")))

    scores = _through_the_command_line(score, [own for own in folders if case_of(own)["truth_kind"] == "line"])
    return f"axes {scores.count(1)} right, {scores.count(0)} unsure or rough, {scores.count(-1)} wrong"


def describe_clicked(folders):
    shares = [clicked(folder) for folder in folders if case_of(folder)["truth_kind"] == "line"]
    guided, one_click = 100 * np.mean(shares, axis=0)
    return f"guided {guided:.0f} %, one click {one_click:.0f} % on {len(shares)} charts"


if __name__ == "__main__":
    for setting in sys.argv[1:]:
        name, value = setting.split("=")
        print(f"{name}: {getattr(thresholds, name)} -> {value}")
        setattr(thresholds, name, ast.literal_eval(value))
    print("Families:", describe_families(split("families")[0]))
    print("Clicked:", describe_clicked(split("clicked")[0]))
    print("Hard scans:", describe_clicked(sorted(path.parent for path in CHARTS.glob("*/case.json"))))
