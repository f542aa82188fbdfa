"""An equation solved for one of its inputs, as a formula: in closed form, or by a fixed number of solver steps."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.errors import InputError
from chartfit.core.wording import listing
from chartfit.data.derived.sampling import ends_of, scattered, spacing_of
from chartfit.data.equation import Equation, Input
from chartfit.data.numbers import readable
from chartfit.data.region import Limits, Region
from chartfit.data.scale import LOG
from chartfit.formula.formula import Formula
from chartfit.formula.rewriting import isolated
from chartfit.formula.steps import HALVINGS, NEWTON_STEPS, Steps
from chartfit.formula.tree import ONE, UNDEFINED, ZERO, Expr, number, symbol

LINES, POINTS_A_LINE, CHECKED_POINTS = 200, 1000, 3000
TURN_SHARE, INTERPOLATED_TURN_SHARE = 1e-6, 2e-3
"""Of the response's range: by how much it may turn back. An interpolation wavers with its points."""
LEVEL_SHARE = 0.02
"""Of the unknown's range, over which the response may be the very same."""
SETTLED_SHARE = 1e-7
"""Of the response's range: what may be left of the gap at a solution."""
MIN_SOLVED_SHARE = 0.995


class _Lines:
    """The response along the unknown, on lines through the region. It is NaN outside."""

    def __init__(self, equation: Equation, unknown: Input) -> None:
        self.equation, self.unknown = equation, unknown
        self.ends = ends_of(unknown, may_guess=True)
        self.scale = spacing_of(unknown, *self.ends)
        along = self.scale.spread(*self.ends, POINTS_A_LINE)[None]
        points = {name: samples[:, None] for name, samples in scattered(equation, LINES).items()}
        points[unknown.symbol] = along
        self.points = dict(zip(points, np.broadcast_arrays(*points.values()), strict=True))
        values = equation.raw(points)
        self.values = np.where(equation.covers(points) & np.isfinite(values), values, np.nan)
        if np.isnan(self.values).all() or not np.nanmax(self.values) > np.nanmin(self.values):
            raise InputError(f"{equation.response.symbol} does not change with {unknown.symbol}, so it cannot give it.")
        self.low, self.high = float(np.nanmin(self.values)), float(np.nanmax(self.values))

    def require_one_answer(self) -> None:
        allowed = INTERPOLATED_TURN_SHARE if self.equation.formula.tables else TURN_SHARE
        for line, values in enumerate(self.values):
            places = np.flatnonzero(~np.isnan(values))
            if len(places) < 3:
                continue
            rising = values[places] if values[places[-1]] >= values[places[0]] else -values[places]
            fall = np.maximum.accumulate(rising) - rising
            is_level = np.diff(rising) == 0
            if fall.max() > allowed * (self.high - self.low):
                peak, trough = int(rising[: fall.argmax()].argmax()), int(fall.argmax())
                raise self._several_answers("turns", line, places[peak or trough])
            if is_level.sum() > LEVEL_SHARE * POINTS_A_LINE:
                raise self._several_answers("is level", line, places[is_level.argmax()])

    def _several_answers(self, fault: str, line: int, place: int) -> InputError:
        equation, name = self.equation, self.unknown.symbol
        entries = sorted(equation.inputs, key=lambda entry: entry is not self.unknown)
        known = [(entry, self.points[entry.symbol][line, place]) for entry in entries]
        where = listing(f"{entry.symbol} = {entry.write(value, 3)}" for entry, value in known if np.isfinite(value))
        return InputError(
            f"{equation.response.symbol} {fault} at {where}, so one value of it has several of {name}. "
            f"Fit one branch alone, or list every answer of a case (--solve {name} of eval)."
        )

    def solved_share(self, formula: Formula) -> float:
        """Measure at how many of the points a formula gives an input that leads to the response again."""
        equation = self.equation
        chosen = np.flatnonzero(~np.isnan(self.values))
        chosen = np.random.default_rng(0).choice(chosen, min(CHECKED_POINTS, len(chosen)), replace=False)
        points = {name: grid.ravel()[chosen] for name, grid in self.points.items()}
        wanted: Floats = self.values.ravel()[chosen]
        found = formula({**equation.coefficients, **points, equation.response.symbol: wanted})
        misses = abs(equation.raw(points | {self.unknown.symbol: found}) - wanted)
        margin = 1e-3 * (self.ends[1] - self.ends[0])
        is_inside = (found >= self.ends[0] - margin) & (found <= self.ends[1] + margin)
        return float((is_inside & (misses <= 2 * SETTLED_SHARE * (self.high - self.low))).mean())


def inverse_of(equation: Equation, name: str) -> Equation:
    """Give the function of the response and the other inputs that gives one input. The response takes its place."""
    unknown, response = equation.input(name), equation.response
    if unknown.symbol in equation.optional:
        raise InputError(f"{unknown.symbol} is one of two alternative inputs. Solve single cases (--solve of eval).")
    lines = _Lines(equation, unknown)
    lines.require_one_answer()
    formula = next(
        (candidate for candidate in _formulas(lines) if lines.solved_share(candidate) >= MIN_SOLVED_SHARE), None
    )
    if formula is None:
        raise InputError(
            f"{response.symbol} jumps, or turns just outside its region, so no formula finds {unknown.symbol} "
            f"everywhere. Solve single cases (--solve {unknown.symbol} of eval)."
        )
    given = Input(response, float(equation.raw(equation.example)), lines.low, lines.high, rules=equation.response_rules)
    inputs = tuple(given if entry is unknown else entry for entry in equation.inputs)
    is_closed = not any(node is UNDEFINED for node in formula.result.walk())
    method = "in closed form" if is_closed else f"by {HALVINGS} bisections and {NEWTON_STEPS} Newton steps"
    return replace(
        equation,
        title=f"{unknown.quantity.name} from {', '.join(entry.quantity.name for entry in inputs)}",
        formula=formula,
        inputs=inputs,
        response=unknown.quantity,
        response_rules=unknown.rules,
        data_region=_region(lines, formula),
        notes=(f"Solved for {unknown.symbol} {method}. These notes are of {response.symbol}.", *equation.notes),
        why_undefined=f"no value of it gives that, and {response.symbol} reaches from {readable(lines.low)} to "
        f"{readable(lines.high)} at most",
    )


def _formulas(lines: _Lines) -> Iterator[Formula]:
    equation, name = lines.equation, lines.unknown.symbol
    wanted, formula = symbol(equation.response.symbol), equation.formula
    closed = (
        formula.is_compact
        and not formula.tables
        and isolated(name, formula.expr, wanted, is_positive=lines.ends[0] >= 0)
    )
    if closed:
        yield Formula(closed)
    steps = Steps(equation.names_in_use)
    gap = Formula(formula.result - wanted, formula.steps)
    ends, (first, last) = _ends_in_region(lines, steps)
    sense = steps.add("sense", Expr("where", Expr(">=", last, first), ONE, number(-1)))
    *_, solution = steps.root(gap, name, ends, sense, in_logs=lines.scale == LOG)
    allowed = number(float(f"{SETTLED_SHARE * (lines.high - lines.low):.2g}"))
    is_solved = Expr("<=", Expr("abs", steps.value(gap, {name: solution})), allowed)
    yield steps.formula(Expr("where", is_solved, solution, UNDEFINED))


def _ends_in_region(lines: _Lines, steps: Steps) -> tuple[tuple[Expr, Expr], tuple[Expr, Expr]]:
    """Write the least and the greatest value of the unknown at the other inputs, and the response at each."""
    equation, name = lines.equation, lines.unknown.symbol
    clamps, limits = equation.region.clamps, equation.region.limits[name]
    ends = []
    for word, limit, end in zip(("least", "most"), limits, lines.ends, strict=True):
        value = number(limit if np.isfinite(lines.scale.forward(limit)) else end)
        value = steps.value(clamps[name], {name: value}) if clamps.keys() == {name} else value
        ends.append(steps.add(f"{name.rstrip('_')}_{word}", value))
    low, high = ends
    first, last = (steps.add("at_end", steps.value(equation.formula, {name: end})) for end in ends)
    return (low, high), (first, last)


def _region(lines: _Lines, solution: Formula) -> Region:
    """Keep the other inputs' limits, and have the response lie between its values at the unknown's ends."""
    equation, name, response = lines.equation, lines.unknown.symbol, lines.equation.response.symbol
    region, steps = equation.region, Steps(equation.names_in_use)
    limits = {
        (response if key == name else key): Limits() if key == name else ends for key, ends in region.limits.items()
    }
    _, (first, last) = _ends_in_region(lines, steps)
    low, high, wanted = Expr("min", first, last), Expr("max", first, last), symbol(response)
    slack = SETTLED_SHARE * (lines.high - lines.low)
    test = Expr(
        "where", Expr(">=", wanted, low - slack), Expr("where", Expr("<=", wanted, high + slack), ONE, ZERO), ZERO
    )
    clamp = steps.formula(Expr("min", Expr("max", wanted, low), high)).substitute(equation.coefficients)
    if region.outline and region.clamps.keys() != {name}:
        solved = steps.add(f"{name.rstrip('_')}_solved", steps.value(solution))
        test = Expr("where", Expr(">", test, ZERO), steps.value(region.outline, {name: solved}), ZERO)
    return Region(limits, steps.formula(test).substitute(equation.coefficients), region.words, {response: clamp})
