"""The finder on held-out points of real families, beside the best 16-coefficient polynomial."""

import json
import time
import warnings

import numpy as np
from measure import report
from truth import SHARED

import chartfit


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
