"""Quantities, equations and solutions, to and from their stored classes."""

import math
from typing import Any

from chartfit.data.equation import Caveat, Equation, Input
from chartfit.data.quantity import Quantity
from chartfit.data.region import Limits, Region
from chartfit.data.scale import scale_from_plain, scale_to_plain
from chartfit.fitting.solution import Solution
from chartfit.formula.formula import Formula
from chartfit.formula.parse import parse_stored
from chartfit.project.storage import schema

Plain = dict[str, Any]


def write_quantity(quantity: Quantity) -> Plain:
    scale, reference = scale_to_plain(quantity.scale)
    return {
        "label": quantity.label,
        "symbol": quantity.symbol,
        "unit": quantity.unit,
        "scale": scale,
        "reference": reference,
    }


def read_quantity(stored: schema.StoredQuantity) -> Quantity:
    return Quantity(stored.label, stored.symbol, stored.unit, scale_from_plain(stored.scale, stored.reference))


def _write_ends(ends: tuple[float, float]) -> list[float | None]:
    return [end if math.isfinite(end) else None for end in ends]


def _read_ends(stored: schema.Interval) -> tuple[float, float]:
    low, high = stored
    return -math.inf if low is None else low, math.inf if high is None else high


def _write_formula(formula: Formula) -> Plain:
    return {"text": formula.text, "tables": formula.tables}


def _read_formula(stored: schema.StoredFormula) -> Formula:
    return parse_stored(stored.text, stored.tables)


def _write_equation(equation: Equation) -> Plain:
    region = equation.region
    inputs = [
        {
            "quantity": write_quantity(entry.quantity),
            "example": entry.example,
            "range": (entry.low, entry.high),
            "limits": _write_ends(region.limits[entry.symbol]),
        }
        for entry in equation.inputs
    ]
    return {
        "title": equation.title,
        "formula": _write_formula(equation.formula),
        "inputs": inputs,
        "response": write_quantity(equation.response),
        "coefficients": equation.coefficients,
        "stderrs": equation.stderrs,
        "source": equation.source,
        "notes": equation.notes,
        "caveats": equation.caveats,
        "outline": region.outline and _write_formula(region.outline),
        "outline_words": region.words,
        "digits": equation.digits,
    }


def _read_equation(stored: schema.StoredEquation) -> Equation:
    """Make an equation from its stored form. Raises ValueError unless it is whole."""
    limits = {entry.quantity.symbol: Limits(*_read_ends(entry.limits)) for entry in stored.inputs}
    equation = Equation(
        stored.title,
        _read_formula(stored.formula),
        tuple(Input(read_quantity(entry.quantity), entry.example, *entry.range) for entry in stored.inputs),
        read_quantity(stored.response),
        stored.coefficients,
        stored.source,
        stored.notes,
        stored.stderrs,
        data_region=Region(limits, _read_formula(stored.outline) if stored.outline else None, stored.outline_words),
        digits=stored.digits,
        caveats=tuple(Caveat(*caveat) for caveat in stored.caveats),
    )
    equation.require_whole()
    return equation


def write_solution(solution: Solution) -> Plain:
    plain = {name: getattr(solution, name) for name in schema.StoredSolution.model_fields}
    bounds = {name: _write_ends(ends) for name, ends in solution.bounds.items()}
    return plain | {"equation": _write_equation(solution.equation), "bounds": bounds}


def read_solution(stored: schema.StoredSolution) -> Solution:
    return Solution(
        _read_equation(stored.equation),
        stored.fingerprint,
        stored.model,
        stored.objective,
        stored.residual_kind,
        stored.fixed,
        {name: _read_ends(ends) for name, ends in stored.bounds.items()},
        stored.notes,
        stored.published,
        stored.held_out_percent,
        stored.statistics,
    )
