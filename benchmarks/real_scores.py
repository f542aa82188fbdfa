"""Scores clicks on real charts by the rules of the scorers in ../shared/tools."""

import os
import shlex
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import numpy as np
from real_charts import CHARTS, case_of

from chartfit import InputError
from chartfit.chart.chart import Chart
from chartfit.chart.curve import pixels_of
from chartfit.chart.scan import Scan
from chartfit.vision.curves.follow import follow


def scorer(name):
    if (tools := str(CHARTS.parent / "tools")) not in sys.path:
        sys.path.append(tools)
    return import_module(name)


def chart_of(folder):
    case = case_of(folder)
    scan = Scan(case["image"], (folder / case["image"]).read_bytes())
    return case, Chart(1, folder.name, scan, region=tuple(case["region"]) if "region" in case else None)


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


def _through_the_command_line(work, folders):
    os.environ["CHARTFIT"] = shlex.join([sys.executable, "-c", "from chartfit.cli import main; main()"])
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(work, folders))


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
