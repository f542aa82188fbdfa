import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chartfit import InputError
from chartfit.data.labels import parameters_from_names
from chartfit.data.numbers import compact, parse_number
from chartfit.data.quantity import Quantity
from chartfit.data.units import in_unit


@pytest.mark.parametrize("text", ["1e5", "10^5", "10⁵", "100 000", "1×10^5", "1E+05", "100000,0", " 100'000 "])
def test_numbers_as_people_type_them(text):
    assert parse_number(text) == 1e5


@pytest.mark.parametrize("text", ["1,000", "nan", "inf", "1e999", "abc", "", "1/0"])
def test_doubtful_numbers_are_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_shown_number_reads_back(value):
    assert parse_number(compact(value, 17)) == value


@pytest.mark.parametrize(
    ("label", "symbol"),
    [("Re [-]", "Re"), ("h+", "h_plus"), ("Wall heat flux", "Wall_heat_flux"), ("lambda", "lambda_")],
)
def test_symbols(label, symbol):
    assert Quantity.named(label).symbol == symbol


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [("12 mm", "m", 0.012), ("1,5e1 mm", "m", 0.015), ("20 °C", "K", 293.15), ("9 degF", "ΔK", 5), ("40 %", "", 0.4),
     ("2 kW/m2K", "W/(m²·K)", 2000), ("1 cP", "Pa·s", 0.001), ("2×10³", "m", 2000)],
)  # fmt: skip
def test_units(text, unit, value):
    assert in_unit(text, Quantity("v", "v", unit)) == pytest.approx(value)


@pytest.mark.parametrize("text", ["1 kg", "1 m**9**9**9", "1 furlongz"])
def test_wrong_units_name_the_input(text):
    with pytest.raises(InputError, match="D"):
        in_unit(text, Quantity("D", "D", "m"))


def test_parameters_come_from_names_but_not_from_counters():
    quantity, values = parameters_from_names(["Pr=1", "Pr = 10", "100", "Curve 4"])
    assert (quantity.symbol, quantity.scale.name, values) == ("Pr", "log", [1, 10, 100, None])


@pytest.mark.parametrize(
    ("typed", "label", "value"),
    [
        ("120 rpm", "n [1/s]", 2), ("120 rpm", "n [Hz]", 2), ("2 Hz", "n [rpm]", 120), ("120 rpm", "n [1/min]", 120),
        ("60 rpm", "w [rad/s]", math.tau), ("1 kHz", "w [rad/s]", 1000 * math.tau), ("180 deg", "a [rad]", math.pi),
        ("10 Δ°C", "T [K]", 10), ("18 ∆°F", "T [K]", 10), ("10 delta_degC", "T [°C]", 10), ("10 °C", "ΔT [K]", 10),
        ("10 °C", "T [K]", 283.15), ("20 dBm", "P [dBm]", 20),
        ("20 dBm", "P [mW]", None), ("100 mW", "P [dBm]", None), ("3 dB", "gain", None), ("1 dB/m", "a [dB/km]", None),
        ("2 rad/s", "n [1/s]", None), ("30 deg", "theta", None),
    ],
)  # fmt: skip
def test_turns_levels_and_differences_convert_rightly_or_not_at_all(typed, label, value):
    if value is None:
        with pytest.raises(InputError, match=r"cannot be converted|not a known unit"):
            in_unit(typed, Quantity.named(label))
    else:
        assert in_unit(typed, Quantity.named(label)) == pytest.approx(value)


@pytest.mark.parametrize(
    ("given", "wanted", "factor"),
    [
        ("W/mK", "W/(m*K)", 1), ("W/(mK)", "W/(m*K)", 1), ("W/m°C", "W/(m*K)", 1), ("kJ/kgK", "J/(kg*K)", 1000),
        ("J/molK", "J/(mol*K)", 1), ("kNm", "N*m", 1000), ("Nmm", "N*m", 1e-3), ("mPas", "Pa*s", 1e-3),
        ("Ns/m²", "Pa*s", 1), ("kg/ms", "Pa*s", 1), ("V/ms", "V/s", 1000), ("mK", "K", 1e-3), ("kgm²", "g*m^2", 1000),
        ("1/m²", "1/cm^2", 1e-4), ("1/(m s)", "1/(mm*s)", 1e-3), ("kcal/hr", "W", 1.163),
        ("kcal/mh°C", "W/(m*K)", 1.163),
    ],
)  # fmt: skip
def test_units_as_engineers_run_them_together(given, wanted, factor):
    assert in_unit(f"1 {given}", Quantity.named("y", unit=wanted)) == pytest.approx(factor)
