"""The real charts in ../shared, and the third of each set that is kept aside."""

import hashlib
import json
from pathlib import Path

CHARTS = Path(__file__).resolve().parent.parent.parent / "shared" / "charts"


def case_of(folder):
    return json.loads((folder / "case.json").read_text())


def split(name):
    """A set's folders: those to work on, and those only to measure. Charts from one source stay together."""
    folders = sorted(path.parent for path in (CHARTS / name).glob("*/case.json"))
    sources = {folder: case_of(folder)["source"]["repo"] for folder in folders}
    aside = []
    for source in sorted(set(sources.values()), key=lambda repo: hashlib.sha256(repo.encode()).digest()):
        if len(aside) < len(folders) / 3:
            aside += [folder for folder in folders if sources[folder] == source]
    return [folder for folder in folders if folder not in aside], sorted(aside)
