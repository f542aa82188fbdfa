"""Runs all benchmarks, or those named: python benchmarks/run.py [fitting accuracy tracing reading handbook window]"""

import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
ROOT = Path(__file__).resolve().parent.parent
sys.path += [str(ROOT / "tests"), str(ROOT / "scripts")]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["CHARTFIT_HOME"] = folder
        os.chdir(folder)
        for name in sys.argv[1:] or ["fitting", "accuracy", "tracing", "reading", "handbook", "window"]:
            print(f"\n{name}")
            import_module(f"bench_{name}").main()
        os.chdir(ROOT)
