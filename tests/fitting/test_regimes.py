import numpy as np
import pytest
from truth import SHARED, needs_shared

import chartfit

X = np.geomspace(100, 1e4, 30)


def simulated(seed, corners):
    y = X**-0.6 * np.prod([np.maximum(X / at, 1) ** change for at, change in corners], axis=0)
    return {"Re": X, "f": y * np.exp(0.02 * np.random.default_rng(seed).standard_normal(len(X)))}


@pytest.mark.thorough
def test_the_interval_covers_the_truth_about_95_times_in_100():
    places = 10 ** np.random.default_rng(1).uniform(2.7, 3.3, 120)
    found = [
        chartfit.transition(simulated(i, [(at, 0.35)]), 2).to_dict()["transitions"][0] for i, at in enumerate(places)
    ]
    assert 0.9 <= np.mean([own["low"] <= at <= own["high"] for own, at in zip(found, places, strict=True)]) < 1
    assert np.median([own["high"] / own["low"] for own in found]) < 1.5


@pytest.mark.parametrize("corners", [[], [(1000, 0.4)], [(400, 0.6), (2500, -0.7)]])
@pytest.mark.one_case_in(2)
def test_the_number_of_regimes_is_found(corners):
    counts = [len(chartfit.transition(simulated(seed, corners)).to_dict()["transitions"]) for seed in range(20)]
    assert counts.count(len(corners)) >= 19


@pytest.mark.parametrize("join", ["continuous", "smooth"])
def test_joined_laws_do_not_jump(join):
    fit = chartfit.transition(simulated(0, [(1000, 0.4)]), join=join)
    assert abs(np.diff(np.log(fit(Re=np.geomspace(500, 2000, 5000))))).max() < 2e-4
    assert fit.to_dict()["statistics"]["mean_percent"] < 2


@needs_shared
@pytest.mark.parametrize(
    ("response", "value", "slopes"), [("j", 1309, (-0.49028, -0.31316)), ("f", 2145, (-0.63435, -0.27829))]
)
def test_kays_and_london(response, value, slopes):
    found = chartfit.transition(SHARED / "tables/kays_london_3-4-11.1.csv", inputs="Re", response=response).to_dict()
    assert [own["value"] for own in found["transitions"]] == pytest.approx([value], abs=1)
    assert [law["coefficients"]["b"]["value"] for law in found["regimes"]] == pytest.approx(slopes, abs=1e-5)


@needs_shared
def test_all_surfaces_in_one_run(cli):
    ran = cli(
        "transition",
        SHARED / "tables/kays_london.csv",
        "--by",
        "surface",
        "--inputs",
        "Re",
        "--response",
        "j",
        "--json",
    )
    assert len(ran.json) == 77 and sum("transitions" in own for own in ran.json.values()) > 65


def test_one_outlier_is_no_regime():
    samples = [simulated(seed, []) for seed in range(30)]
    for data in samples:
        data["f"][-1] *= 1.5
    assert sum(bool(chartfit.transition(data).to_dict()["transitions"]) for data in samples) <= 2


@pytest.mark.parametrize("join", ["as-fitted", "continuous"])
@pytest.mark.parametrize("options", [{}, {"log": "none"}, {"objective": "robust"}])
@pytest.mark.one_case_in(2)
def test_the_laws_shown_are_those_of_the_formula(join, options):
    for seed in range(40 if not options else 4):
        fit = chartfit.transition(simulated(seed, [(1000, 0.35)]), 2, join=join, **options)
        for version in (fit, fit.rounded()) if seed < 2 else (fit,):
            printed = version.to_dict()
            assert printed["transitions"][0]["value"] == printed["coefficients"]["t1"]["value"]
            for number, law in enumerate(printed["regimes"], 1):
                re = np.array(law["range"]["Re"])
                names = {name: entry["value"] for name, entry in law["coefficients"].items()}
                assert eval(law["formula"], names | {"Re": re}) == pytest.approx(version(Re=re), rel=1e-9)
                assert law["coefficients"]["b"] == pytest.approx(printed["coefficients"][f"b{number}"], rel=1e-9)
