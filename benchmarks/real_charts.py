"""The real charts in ../shared."""

import json
from pathlib import Path

CHARTS = Path(__file__).resolve().parent.parent.parent / "shared" / "charts"


def case_of(folder):
    return json.loads((folder / "case.json").read_text())


def folders_of(name):
    return sorted(path.parent for path in (CHARTS / name).glob("*/case.json"))
