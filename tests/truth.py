"""Known answers that tests and benchmarks share, written without the program's own formula code."""

from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "sample_plots"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the third-party files in ../shared are absent")

PUBLISHED = {
    "aa": -0.112754, "ab": 0.047577, "ac": -0.613718, "ba": 0.197783, "bb": -0.0809519, "bc": 0.614201,
    "ca": -0.00307804, "cb": 0.0140499, "cc": 0.290747, "da": 0.0255274, "db": 0.127306, "dc": -1.0811,
    "ea": -1.15207, "eb": 2.44218, "fa": 0.286347, "fb": 0.439599,
}  # fmt: skip
PRANDTL = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)


def film(re, pr, k=PUBLISHED):
    """The Kunz-Yerazunis surface."""
    x, y = np.log10(re), np.log10(pr)
    a, b, c, d = ((k[n + "a"] * y + k[n + "b"]) * y + k[n + "c"] for n in "abcd")
    t = np.arctan((x - (k["ea"] * y + k["eb"])) * (k["fa"] * y + k["fb"])) / np.pi
    return 10 ** ((a * x + b) * (0.5 - t) + (c * x + d) * (0.5 + t))


def film_points(seed=0, noise=0.01, variation=0.0):
    """370 points on ten curves, and the coefficients that made them."""
    random = np.random.default_rng(seed)
    k = {name: value * (1 + variation * random.standard_normal()) for name, value in PUBLISHED.items()}
    re, pr = (grid.ravel() for grid in np.meshgrid(np.geomspace(10, 1e5, 37), np.array(PRANDTL, float)))
    return {"Re": re, "Pr": pr, "h": film(re, pr, k) * (1 + noise * random.standard_normal(370))}, k
