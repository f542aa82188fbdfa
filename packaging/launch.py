"""What both of the bundle's programs run."""

import multiprocessing
import sys
from pathlib import Path

from chartfit.cli import main, main_window

if __name__ == "__main__":
    multiprocessing.freeze_support()
    (main_window if Path(sys.executable).stem.endswith("-gui") else main)()
