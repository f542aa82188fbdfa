"""Known answers that tests and benchmarks share, written without the program's own formula code."""

from pathlib import Path

import numpy as np
import pytest
from draw_samples import PRANDTL, PUBLISHED, film

__all__ = ["PRANDTL", "PUBLISHED", "ROOT", "SAMPLES", "SHARED", "film", "film_points", "needs_shared"]

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "sample_plots"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the third-party files in ../shared are absent")


def film_points(seed=0, noise=0.01, variation=0.0):
    """370 points on ten curves, and the coefficients that made them."""
    random = np.random.default_rng(seed)
    k = {name: value * (1 + variation * random.standard_normal()) for name, value in PUBLISHED.items()}
    re, pr = (grid.ravel() for grid in np.meshgrid(np.geomspace(10, 1e5, 37), np.array(PRANDTL, float)))
    return {"Re": re, "Pr": pr, "h": film(re, pr, k) * (1 + noise * random.standard_normal(370))}, k
