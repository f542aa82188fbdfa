"""The finder on points and curves of real families that it did not see, and on known laws; and `auto`."""

import json
import time
import warnings
from pathlib import Path

import numpy as np
from measure import python, report
from real_fits import fit_automatically, hard_families
from real_regions import region_shares
from truth import SHARED

import chartfit


def left_out_curves(table, peers):
    """What the search on all curves states, and by how much a whole new search misses each of up to three."""
    (x, parameter), response = peers["inputs"], peers["response"]
    inner = np.unique(table[parameter])[1:-1]
    stated = chartfit.find({name: table[name] for name in table.dtype.names})[0].statistics["between_curves_percent"]
    missed = []
    for level in np.unique(np.quantile(inner, [0.2, 0.5, 0.8], method="nearest")):
        rest, own = table[table[parameter] != level], table[table[parameter] == level]
        best = chartfit.find({name: rest[name] for name in table.dtype.names})[0]
        missed.append(100 * abs(best(**{x: own[x], parameter: level}) / own[response] - 1).mean())
    return stated, missed


def main():
    folder = SHARED / "tables" / "families"
    if not folder.is_dir():
        print("Skipped: the third-party tables in ../shared are absent.")
        return
    warnings.simplefilter("ignore")  # a held-out point may lie just out of range
    ratios = []
    for name, peers in json.loads((folder / "published.json").read_text()).items():
        errors, times = [], []
        for seed in range(3):
            table = np.random.default_rng(seed).permutation(
                np.genfromtxt(folder / f"{name}.csv", delimiter=",", names=True)
            )
            unseen, seen = np.split(table, [len(table) // 5])
            start = time.perf_counter()
            best = chartfit.find({column: seen[column] for column in table.dtype.names})[0]
            times.append(time.perf_counter() - start)
            errors.append(
                100 * abs(best(**{own: unseen[own] for own in peers["inputs"]}) / unseen[peers["response"]] - 1).mean()
            )
        ratios.append(np.mean(errors) / peers["polynomial_16"]["mean_percent"])
        published = f", {peers['published']} {peers['mean_percent']} %" if peers["published"] else ""
        report(
            name,
            f"{np.mean(errors):.3f} %",
            f"{ratios[-1]:.2f} of the polynomial{published}; at most {max(times):.1f} s",
        )
    report("Geometric mean of the ratios", f"{np.exp(np.mean(np.log(ratios))):.2f}")
    for name, peers in json.loads((folder / "published.json").read_text()).items():
        stated, missed = left_out_curves(np.genfromtxt(folder / f"{name}.csv", delimiter=",", names=True), peers)
        report(
            f"{name}, a curve left out",
            f"{np.mean(missed):.2f} %",
            f"at most {max(missed):.2f} %; stated {stated:.2f} %",
        )
    for scan, case in hard_families().items():
        fit, seconds, share = fit_automatically(scan, case)
        report(f"auto on {scan.name}", f"{share:.2f}", f"of the tolerance; {fit!r} in {seconds:.1f} s")
    inside, families, outside, places = region_shares()
    report("Families whose points are all in the region", f"{inside:.0%}", f"of {families}")
    report("Places beyond a short curve that are outside it", f"{outside:.0%}", f"of {places}")
    print("Between curves:", python(SHARED / "tools" / "score_between.py").splitlines()[-1])
    for name, laws in (
        ("given", SHARED / "tables" / "laws.json"),
        ("kept aside", Path(__file__).with_name("laws.json")),
    ):
        print(f"Laws, {name}:", python(SHARED / "tools" / "score_laws.py", laws).splitlines()[-1])
