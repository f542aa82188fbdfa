"""The real charts in ../shared, their answers, and the parts into which cross-validation splits them."""

import hashlib
import json
import sys
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from pathlib import Path

import numpy as np

from chartfit import InputError
from chartfit.chart.curve import pixels_of
from chartfit.vision.curves.follow import follow
from chartfit.workflows.files.opening import open_scan
from chartfit.workflows.reading.digitize import to_clicks

ROOT = Path(__file__).resolve().parent.parent
CHARTS = ROOT.parent / "shared" / "charts"
CACHE = ROOT / "build" / "training"
SETS = ("families", "rendered", "reported", "drawn", "datasheets", "pdfs")
FOLDS = 6
"""An even number: the segmenter's two halves are the even and the odd folds."""
SEALED_SHARE = 5
"""One source in so many is sealed. Its charts are scored, but never looked at."""


def scorer(name="score_jobs"):
    """Import one of the scorers in ../shared, whose rules say what is right."""
    tools = str(CHARTS.parent / "tools")
    if tools not in sys.path:
        sys.path.append(tools)
    return import_module(name)


@dataclass(frozen=True)
class RealChart:
    folder: Path

    @property
    def set_name(self):
        return self.folder.parent.name

    @property
    def name(self):
        return f"{self.set_name}-{self.folder.name}"

    @cached_property
    def case(self):
        return json.loads((self.folder / "case.json").read_text())

    @property
    def is_page(self):
        """Whether it is a PDF's page, whose answer is only a few readings of one of its charts."""
        return "calibration" not in self.case

    @cached_property
    def _source_digest(self):
        source = self.case.get("source")
        if not source:
            return hashlib.sha256(self.folder.name.encode()).digest()
        key = source["repo"] if self.set_name == "families" else f"{source['repo']}/{source['path']}"
        return hashlib.sha256(key.encode()).digest()

    @property
    def fold(self):
        """Charts of one repository, or of one PDF, share it."""
        return self._source_digest[1] % FOLDS

    @property
    def is_sealed(self):
        return "source" in self.case and self._source_digest[0] % SEALED_SHARE == 0

    @property
    def clicks(self):
        region = {"region": self.case["region"]} if "region" in self.case else {}
        return to_clicks(self.case.get("clicks", {}) | region)

    def open(self):
        return open_scan(self.folder / self.case["image"], self.case["page"] if self.is_page else None)

    def true_lines(self, chart):
        """Return each true curve as a whole line in the scan's pixels. Where only spots are known, it is traced."""
        path = CACHE / "lines" / f"{self.name}.npz"
        if not path.exists():
            lines = [np.array(curve["pixels"], dtype=float) for curve in self.case["curves"]]
            if self.case["truth_kind"] == "spots":
                lines = [_traced_through(chart, spots) for spots in lines]
            path.parent.mkdir(parents=True, exist_ok=True)
            np.savez(path, *lines)
        with np.load(path) as stored:
            return [stored[name] for name in stored.files]


def _traced_through(chart, spots):
    try:
        return pixels_of(follow(chart, spots))
    except InputError:
        return spots


def real_charts(*sets):
    return [RealChart(path.parent) for name in sets or SETS for path in sorted((CHARTS / name).glob("*/case.json"))]


def models_without(fold):
    """Give the path of the deciding models that were fitted without a fold."""
    return CACHE / f"models_without_{fold}.npz"
