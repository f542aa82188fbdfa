"""Where the program keeps and finds its files."""

import os
from pathlib import Path


def user_folder() -> Path:
    """Holds the personal library, autosaves, settings and the log. CHARTFIT_HOME moves it."""
    from platformdirs import user_data_path

    return Path(os.environ.get("CHARTFIT_HOME") or user_data_path("chartfit", appauthor=False))


def samples_folder() -> Path:
    """Inside the package once installed, and beside the source in a checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "sample_plots"
    return installed if installed.is_dir() else package.parent.parent / "sample_plots"
