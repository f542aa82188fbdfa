import json

import numpy as np
import pytest
from truth import SHARED, needs_shared

import chartfit

X = np.geomspace(1, 300, 40)


@pytest.mark.parametrize(
    ("model", "y"), [("power-law", 3 * X**0.7), ("linear", 20 + 0.8 * X), ("bounded", 1 / (1 + 0.0142 * X))]
)
def test_a_simple_form_comes_back_as_itself(model, y):
    best = chartfit.find({"x": X, "y": y * (1 + 0.02 * np.random.default_rng(0).standard_normal(40))})[0].to_dict()
    assert best["model"] == model and 1 < best["statistics"]["held_out_percent"] < 2.5


@needs_shared
def test_standing_katz_beats_the_published_formula_on_unseen_points(tmp_path):
    folder = SHARED / "tables" / "families"
    table = np.random.default_rng(0).permutation(np.genfromtxt(folder / "standing_katz.csv", delimiter=",", names=True))
    unseen, seen = table[:130], table[130:]
    fits = chartfit.find({name: seen[name] for name in table.dtype.names})
    assert all(len(fit.to_dict()["coefficients"]) <= 16 for fit in fits)
    assert not {"unbounded", "unstable-between-curves"} & {own["kind"] for own in fits[0].to_dict()["warnings"]}
    fits[0].export(tmp_path / "found.chartfit")
    predicted = chartfit.load(tmp_path / "found.chartfit")._equation.raw({n: unseen[n] for n in ("Ppr", "Tpr")})
    published = json.loads((folder / "published.json").read_text())["standing_katz"]["mean_percent"]
    assert 100 * abs(predicted / unseen["z"] - 1).mean() < published
