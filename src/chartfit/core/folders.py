"""Where the program keeps and finds its files."""

import os
from pathlib import Path


def user_folder() -> Path:
    """Return the folder of the personal library, autosaves, settings and the log. CHARTFIT_HOME moves it."""
    from platformdirs import user_data_path

    return Path(os.environ.get("CHARTFIT_HOME") or user_data_path("chartfit", appauthor=False))


def _shipped(name: str) -> Path:
    """Find a folder that comes with the program: in the package once installed, or beside the source in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / name if (package / name).is_dir() else package.parent.parent / name


def samples_folder() -> Path:
    return _shipped("sample_plots")


def manual_folder() -> Path:
    return _shipped("docs")
