"""The blend beside gnuplot, and growth with the number of rows."""

import shutil
import subprocess
import time
import tracemalloc
from pathlib import Path

import numpy as np
from measure import report, seconds
from truth import PUBLISHED, film_points

import chartfit
from chartfit.fitting.fit import fit_source
from chartfit.fitting.recipe import Recipe
from chartfit.readers.tables.mapping import table_from_mapping

GNUPLOT = """set fit quiet nolog
a(y) = (aa*y + ab)*y + ac
b(y) = (ba*y + bb)*y + bc
c(y) = (ca*y + cb)*y + cc
d(y) = (da*y + db)*y + dc
t(x, y) = atan((x - (ea*y + eb))*(fa*y + fb))/pi
g(x, y) = (a(y)*x + b(y))*(0.5 - t(x,y)) + (c(y)*x + d(y))*(0.5 + t(x,y))
"""


def once(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def against_gnuplot(seed):
    """Each data set is fitted once, so that no cache of an earlier fit can help."""
    data = film_points(seed, variation=0.1)[0]
    np.savetxt("points.dat", np.log10(list(data.values())).T)
    starts = "".join(f"{name} = {value}\n" for name, value in PUBLISHED.items())
    Path("fit.gp").write_text(f"{GNUPLOT}{starts}fit g(x, y) 'points.dat' using 1:2:3 via {','.join(PUBLISHED)}\n")
    peer = once(lambda: subprocess.run(["gnuplot", "fit.gp"], check=True))
    cold = once(lambda: chartfit.fit(data, "arctan-blend", log=list(data)))
    recipe = Recipe("arctan-blend", log=tuple(data))
    before = fit_source(table_from_mapping(data), recipe)
    moved = table_from_mapping(data | {"h": data["h"] * np.where(np.arange(370) == 100, 1.03, 1)})
    return peer, cold, once(lambda: fit_source(moved, recipe, before))


def growth(work):
    runs, peaks = [], []
    for count in (10_000, 100_000):
        random = np.random.default_rng(0)
        x = 10 ** random.uniform(2, 4, count)
        data = {"x": x, "y": x**-0.6 * np.maximum(x / 1e3, 1) ** 0.3 * random.normal(1, 0.02, count)}
        runs.append(lambda data=data: work(data).to_dict())
        runs[-1]()
        tracemalloc.start()
        runs[-1]()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    return seconds(*runs, repeats=3), peaks


def main():
    if shutil.which("gnuplot"):
        peer, cold, warm = np.median([against_gnuplot(seed) for seed in range(41)][1:], axis=0)
        report(
            "Blend of 370 points, no start values",
            f"{1e3 * cold:.1f} ms",
            f"{peer / cold:.1f}× gnuplot's {1e3 * peer:.0f} ms",
        )
        report("Refit after moving one point", f"{1e3 * warm:.1f} ms", f"{peer / warm:.1f}× gnuplot")
    for name, work in (("Fit", chartfit.fit), ("Transition", chartfit.transition)):
        (small, large), (little, much) = growth(work)
        beside = f"{large / small:.1f}× the time and {much / little:.1f}× the memory ({much / 1e6:.0f} MB) of 10,000"
        report(f"{name} on 100,000 rows", f"{large:.2f} s", beside)
