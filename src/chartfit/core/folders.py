"""Where the program keeps and finds its files."""

import os
from pathlib import Path


def user_folder() -> Path:
    """Holds the personal library, autosaves, settings and the log. CHARTFIT_HOME moves it."""
    from platformdirs import user_data_path

    return Path(os.environ.get("CHARTFIT_HOME") or user_data_path("chartfit", appauthor=False))


def _shipped(name: str) -> Path:
    """Inside the package once installed, and beside the source in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / name if (package / name).is_dir() else package.parent.parent / name


def samples_folder() -> Path:
    return _shipped("sample_plots")


def manual_folder() -> Path:
    return _shipped("docs")
