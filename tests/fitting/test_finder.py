import json

import numpy as np
import pytest
from truth import SHARED, needs_shared

import chartfit

X = np.geomspace(1, 300, 40)


@pytest.mark.parametrize(
    ("model", "y"), [("power-law", 3 * X**0.7), ("linear", 20 + 0.8 * X), ("bounded", 1 / (1 + 0.0142 * X))]
)
@pytest.mark.one_case_in(4)
def test_a_simple_form_comes_back_as_itself(model, y):
    best = chartfit.find({"x": X, "y": y * (1 + 0.02 * np.random.default_rng(0).standard_normal(40))})[0].to_dict()
    assert best["model"] == model and 1 < best["statistics"]["held_out_percent"] < 2.5


@pytest.mark.parametrize(
    ("law", "ranges", "name", "formula"),
    [
        (lambda x: 0.0031 * x**2, [(5, 70)], "power-law", "a * x0**2"),
        (lambda x: 1.458e-6 * x**1.5 / (x + 110.4), [(150, 1500)], "ratio-of-powers", None),
        (
            lambda x, p: 3.1 + 0.8 * np.tanh(0.3 * x * p),
            [(0.2, 9), (0.5, 2)],
            "sum-with-tanh",
            "a + b * tanh(c * x0 * x1)",
        ),
    ],
)
@pytest.mark.one_case_in(3)
def test_a_law_comes_back_short_and_named_by_its_shape(law, ranges, name, formula):
    random = np.random.default_rng(0)
    x = [random.uniform(*ends, 90) for ends in ranges]
    columns = {f"x{index}": own for index, own in enumerate(x)}
    best = chartfit.find(columns | {"y": law(*x) * random.normal(1, 0.003, 90)}, 6)[0].to_dict()
    assert best["model"] == name and len(best["coefficients"]) <= 3 and formula in (None, best["formula"])
    beyond = {symbol: 1.3 * own.max() for symbol, own in columns.items()}
    values = {key: own["value"] for key, own in best["coefficients"].items()}
    assert eval(best["formula"], vars(np) | values | beyond) == pytest.approx(law(*beyond.values()), rel=0.005)


def test_a_robust_search_is_not_led_by_outliers():
    x = np.linspace(1, 30, 60)
    y = (true := 7.3 * x / (4.1 + x)) * np.random.default_rng(0).normal(1, 0.003, 60)
    y[3::9] *= 1.6
    best = chartfit.find({"x": x, "y": y}, 4, objective="robust")[0]
    assert len(best.coefficients) == 2 and best(x=x) == pytest.approx(true, rel=0.004)


@needs_shared
@pytest.mark.thorough
def test_five_curves_get_a_formula_that_stays_between_them():
    best = chartfit.find(SHARED / "tables" / "awkward" / "five_curves.chartfit", 6)[0]
    x, p = best.to_dict()["inputs"]
    assert 0.8 < best(**{x: 0.7, p: 0.265}) < 0.876 and best.statistics["between_curves_percent"] > 0.5


@needs_shared
@pytest.mark.thorough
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
