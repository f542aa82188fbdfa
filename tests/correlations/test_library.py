import numpy as np
import pytest
from truth import SAMPLES

import chartfit
from chartfit.correlations.library import entry_files, entry_named

PROST = SAMPLES / "prost_2006.csv"
YUN = ["m=1", "x=0.4", "D=0.3", "rhol=567", "mul=0.000156", "sigma=0.02", "Hvap=900000"]


@pytest.mark.parametrize("name", entry_files())
def test_every_check_value(name, cli):
    checks = entry_named(name).checks
    assert checks
    for check in checks:
        printed = cli("eval", name, *(f"{key}={value!r}" for key, value in check.inputs.items())).out
        assert float(printed) == pytest.approx(check.value, rel=check.tolerance)


def test_the_published_blend():
    assert chartfit.correlation("kunz-yerazunis")(Re=1000, Pr=20) == pytest.approx(0.62337086, abs=5e-9)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (YUN, "neither"),
        ([*YUN, "q=1", "Te=2"], "both"),
        ([*YUN[1:], "q=1"], "m is missing"),
        ([*YUN, "q=1", "z=2"], "no input “z”"),
        ([YUN[0], "x=1.2", *YUN[2:], "q=1"], "x = 1.2 is physically impossible"),
    ],
)
def test_bad_inputs_are_named(words, cause, cli):
    assert cause in cli("eval", "yun-heo-kim", *words, status=2).err


def test_out_of_range_gives_the_value_and_a_warning(cli):
    ran = cli("eval", "prost", "re=1e5", "pr=4")
    assert float(ran.out) == pytest.approx(1.6636 * 1e5**-0.2648 * 4**0.1592) and "out of range" in ran.err


def test_units_make_a_dimensional_formula_safe(cli):
    printed = cli("eval", "perry-gas", "cp=1004.832 J/(kg K)", "G=24.41214 kg/(s m^2)", "D=25.4 mm").out
    assert float(printed) == pytest.approx(16.6 * 0.24 * 5**0.8, rel=1e-5)


def test_solving_backwards_finds_both_sides_of_a_valley():
    law = chartfit.correlation("kunz-yerazunis")
    found = law.solve("Re", 0.4, Pr=2)
    assert len(found) == 2 and law(Re=found, Pr=2) == pytest.approx(0.4)


def test_a_table_gains_a_column(cli):
    lines = cli("eval", "prost", "--table", PROST).out.splitlines()
    assert lines[0].endswith("h_plus,h_plus_calculated") and len(lines) == 37
    assert float(lines[1].split(",")[-1]) == pytest.approx(1.6636 * 2399.2**-0.2648 * 3.54**0.1592)


def test_refit_and_ranking_show_the_papers_deviation(cli):
    refit = cli("fit", PROST, "--model", "prost", "--fix", "c=0.1592", "--json").json
    assert refit["published"]["statistics"]["mean_percent"] == pytest.approx(11.2, abs=0.05)
    assert refit["coefficients"]["c"]["value"] == 0.1592 and refit["coefficients"]["a"]["value"] != 1.6636
    ranks = cli("compare", "wilke", "prost", "mcadams", "--table", PROST, "--json", "-o", "parity.png").json
    assert (ranks[0]["name"], round(ranks[0]["mean_percent"], 1)) == ("prost", 11.2)


def test_a_sweep_knows_each_range(cli):
    found = cli("compare", "prost", "mcadams", "Pr=4", "Re=10:1e5", "--json", "-o", "figure.svg").json
    inside = np.array(found["values"])[found["correlations"][1]["in_range"]]
    assert (inside.min(), inside.max()) == (1600, 50000)


def test_a_correlation_is_ranked_and_drawn_on_a_scan(cli):
    project = SAMPLES / "kunz_yerazunis.chartfit"
    ranks = cli("compare", "wilke", "kunz-yerazunis", "--table", project, "--json", "-o", "over.png").json
    assert ranks[0]["name"] == "kunz-yerazunis" and ranks[0]["mean_percent"] < 0.3


def test_a_fit_joins_the_personal_library(cli):
    project = SAMPLES / "moody.chartfit"
    cli("correlations", "--add", project, "--name", "My Moody")
    assert cli("eval", "my-moody", "Re=1e5", "e_D=0.001").out == cli("eval", project, "Re=1e5", "e_D=0.001").out
    assert "already has" in cli("correlations", "--add", project, "--name", "prost", status=2).err


def test_groups_expand(cli):
    found = cli("expand", "dittus-boelter", "--json").json
    assert found["response"] == "h" and found["exponents"] == {"D": -0.2, "G": 0.8, "k": 0.6, "mu": -0.4, "cp": 0.4}
    assert "does not depend on s" in cli("expand", "adiutori-film").out


@pytest.mark.parametrize("coupling", [0, 0.002])
def test_the_plan_feeds_the_separability_test(coupling, cli, tmp_path):
    header, *runs = cli("plan", "G=1:10", "T=20:100", "D=10,20,30").out.splitlines()
    assert len(runs) == 60
    g, t, d = np.array([run.split(",")[:3] for run in runs], dtype=float).T
    h = g ** (0.8 + coupling * t) * (1 + t / 50) / d**0.2 * (1 + 0.005 * np.random.default_rng(0).standard_normal(60))
    (tmp_path / "runs.csv").write_text("\n".join([header, *(f"{run}{own}" for run, own in zip(runs, h, strict=True))]))
    assert cli("separability", "runs.csv", "--json").json["separable"] == (not coupling)


def test_a_law_for_one_fluid_becomes_generic(cli, tmp_path):
    t, g = (grid.ravel() for grid in np.meshgrid(np.linspace(20, 100, 9), [1.0, 2, 4]))
    k, mu = 0.5 + t / 500, np.exp(-t / 60)
    law = "a*G^b*(0.5 + T/500)^c*exp(d*T)"
    chartfit.fit({"G": g, "T": t, "h": 3 * g**0.8 * k**0.6 * mu**-0.4}, formula=law).export(tmp_path / "water.chartfit")
    np.savetxt("water.csv", np.column_stack([t, k, mu])[:9], delimiter=",", header="T,k,mu", comments="")
    assert (
        "Assumes that T acts only through k and mu"
        in cli("generic", "water.chartfit", "--properties", "water.csv", "-o", "any.toml").out
    )
    assert float(cli("eval", "any.toml", "G=2", "k=0.1", "mu=3").out) == pytest.approx(3 * 2**0.8 * 0.1**0.6 * 3**-0.4)


@pytest.mark.parametrize("name", entry_files())
def test_an_entry_has_a_topic_and_a_range_or_says_that_none_is_published(name):
    entry = entry_named(name)
    equation, is_exact = entry.equation, not entry.equation.coefficients
    assert entry.topic != "My entries" and not equation.range_warnings(equation.example)
    assert is_exact or any(own.range_text for own in equation.inputs) or "no range" in " ".join(equation.notes)


def test_laminar_flow_is_outside_dittus_boelter(cli):
    assert "Re = 100 is out of range" in cli("eval", "dittus-boelter", "Re=100", "Pr=4").err


def test_the_result_takes_another_unit(cli):
    given = ["overall-coefficient", "Q=60kW", "A=3", "dT=10"]
    assert float(cli("eval", *given, "--unit", "kW/m2K").out) == pytest.approx(2)
    assert "cannot be converted" in cli("eval", *given, "--unit", "kW", status=2).err


def test_another_quantity_is_not_ranked_unless_it_is_paired(cli):
    words = ["compare", "prost", "dittus-boelter", "--table", PROST, "--json"]
    ran = cli(*words)
    assert [rank["name"] for rank in ran.json] == ["prost"] and "gives Nu" in ran.err
    assert len(cli(*words, "--match", "Nu=h_plus").json) == 2
