"""The searched family: a sparse polynomial, plus sparse polynomials times bends such as atan(u).

Each u is a sparse polynomial too. With one arctan bend this generalises the arctan blend.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.fitting.diagnostics.off_the_data import overshoots
from chartfit.fitting.search.sparse.space import RESPONSES, Space, Terms
from chartfit.fitting.solve.descent import Linearised, descend
from chartfit.formula.names import unused


class Kind(NamedTuple):
    text: str
    value: Callable[[Floats], Floats]
    slope: Callable[[Floats, Floats], Floats]
    """From u and the value."""


KINDS = {
    "arctan": Kind("atan({})", np.arctan, lambda u, f: 1 / (1 + u * u)),
    "tanh": Kind("tanh({})", np.tanh, lambda u, f: 1 - f * f),
    "hyperbola": Kind("sqrt(1 + ({})^2)", lambda u: np.sqrt(1 + u * u), lambda u, f: u / f),
    "peak": Kind("1/(1 + ({})^2)", lambda u: 1 / (1 + u * u), lambda u, f: -2 * u * f * f),
    "logistic": Kind("1/(1 + exp({}))", lambda u: 0.5 - 0.5 * np.tanh(u / 2), lambda u, f: f * (f - 1)),
}
_RIDGE = 1e-7  # keeps coefficients from growing huge to cancel each other
_FIRST_DAMPING = 1e-5


@dataclass(frozen=True)
class Shape:
    """`outer` holds (bend, term) with bend -1 for none; `inner` holds (bend, term) for each part of a u."""

    space: Space
    kinds: tuple[str, ...]
    outer: tuple[tuple[int, int], ...]
    inner: tuple[tuple[int, int], ...]
    theta: tuple[float, ...]
    """The coefficients of `inner`."""

    @property
    def size(self) -> int:
        return len(self.outer) + len(self.inner)


class State:
    """A shape on the points, with its outer coefficients solved."""

    def __init__(self, terms: Terms, shape: Shape) -> None:
        self.terms, self.shape = terms, shape
        self.u = np.zeros((len(shape.kinds), len(terms.target)))
        for (bend, term), value in zip(shape.inner, shape.theta, strict=True):
            self.u[bend] += value * terms.values[term]
        self.bends = np.array([*(KINDS[k].value(u) for k, u in zip(shape.kinds, self.u, strict=True)), terms.values[0]])
        self._bend_of, self._term_of = np.array(shape.outer).T
        self.columns = self.bends[self._bend_of] * terms.values[self._term_of] * terms.weights
        gram = self.columns @ self.columns.T
        lengths = np.sqrt(gram.diagonal()) + 1e-150
        scale = np.outer(lengths, lengths)
        self.inverse = np.linalg.inv(gram / scale + _RIDGE**2 * np.eye(len(gram))) / scale
        self.linear = self.inverse @ (self.columns @ terms.target)
        self.linear += self.inverse @ (self.columns @ (terms.target - self.linear @ self.columns))
        self.residuals = terms.target - self.linear @ self.columns
        cost = float(self.residuals @ self.residuals)
        self.cost = cost if np.isfinite(cost) else np.inf

    def pulls(self) -> Floats:
        """Compute how the weighted result moves with each u, as (bends, points)."""
        pulls = np.empty_like(self.u)
        for bend, kind in enumerate(self.shape.kinds):
            is_of_bend = self._bend_of == bend
            amplitude = self.linear[is_of_bend] @ self.terms.values[self._term_of[is_of_bend]]
            pulls[bend] = amplitude * KINDS[kind].slope(self.u[bend], self.bends[bend]) * self.terms.weights
        return pulls

    def tangents(self) -> Floats:
        if not self.shape.inner:
            return np.asarray(self.columns[:0])
        bends, terms = np.array(self.shape.inner).T
        return np.asarray(self.pulls()[bends] * self.terms.values[terms])

    @property
    def swings(self) -> bool:
        """Whether it leaves the band between two curves."""
        shape, terms = self.shape, self.terms
        if not terms.points.between.size:
            return False
        values = terms.values_between
        u = np.zeros((len(shape.kinds), values.shape[1]))
        for (bend, term), value in zip(shape.inner, shape.theta, strict=True):
            u[bend] += value * values[term]
        bends = np.array(
            [*(KINDS[kind].value(argument) for kind, argument in zip(shape.kinds, u, strict=True)), values[0]]
        )
        result = self.linear @ (bends[self._bend_of] * values[self._term_of])
        spread = float(np.ptp(terms.target / terms.weights))
        return bool(overshoots(result.reshape(terms.points.between.shape[:-1]), spread).any())

    def settled(self, steps: int, tolerance: float = 2e-3) -> State:
        """Fit the inner coefficients."""
        if not (self.shape.inner and np.isfinite(self.cost)):
            return self
        states = [self]

        def linearise(rows: Floats, _: Indices) -> Linearised:
            states.append(State(self.terms, replace(self.shape, theta=tuple(rows[0].tolist()))))
            return states[-1]._linearised(len(states) - 1)

        start = np.array([self.shape.theta])
        _, best = descend(
            linearise, start, steps, tolerance=tolerance, damping=_FIRST_DAMPING, known=self._linearised(0)
        )
        return states[int(best.companion[0])]

    def _linearised(self, number: int) -> Linearised:
        """Project the inner coefficients' slopes off the outer ones'. `number` tells the state from others."""
        slopes = self.tangents()
        slopes -= (slopes @ self.columns.T) @ self.inverse @ self.columns
        return Linearised(
            np.array([self.cost]), (slopes @ slopes.T)[None], (slopes @ self.residuals)[None], np.array([number])
        )

    def as_formula(self, taken: set[str]) -> tuple[str, dict[str, float]]:
        """Give the text of the formula in the inputs' symbols, and its coefficients."""
        shape, terms = self.shape, self.terms
        taken = set(taken)
        symbols = terms.points.texts

        def fresh(name: str) -> str:
            found = unused(name, taken)
            taken.add(found)
            return found

        lines, variables = [], []
        for index, (symbol, text) in enumerate(zip(symbols, shape.space.inputs, strict=True)):
            if text != "log({})" and symbol.isidentifier():
                variables.append(symbol)
            else:
                variables.append(fresh("xp"[index] if len(symbols) <= 2 else f"x{index + 1}"))
                lines.append(f"{variables[-1]} = {text.format(symbol) if text == 'log({})' else symbol}")
        start: dict[str, float] = {}

        def polynomial(letter: str, bend: int, parts: tuple[tuple[int, int], ...], values: list[float]) -> str:
            of_bend = sorted((term, value) for (b, term), value in zip(parts, values, strict=True) if b == bend)
            texts = []
            for number, (term, value) in enumerate(of_bend):
                name = fresh(f"{letter}{number}")
                start[name] = float(value) / terms.unit(term)
                texts.append(name + "".join(map(_factor, variables, shape.space.inputs, terms.powers[term])))
            return " + ".join(texts)

        parts = [polynomial("a", -1, shape.outer, self.linear.tolist())]
        for bend, kind in enumerate(shape.kinds):
            name = fresh("tsr"[bend])
            lines.append(
                f"{name} = {KINDS[kind].text.format(polynomial('uvw'[bend], bend, shape.inner, list(shape.theta)))}"
            )
            parts.append(f"({polynomial('bcd'[bend], bend, shape.outer, self.linear.tolist())})*{name}")
        whole = " + ".join(filter(None, parts))
        if shape.space.response != "{}":
            name = fresh("g")
            lines.append(f"{name} = {whole}")
            whole = RESPONSES[shape.space.response][0].format(name)
        return "\n".join([*lines, whole]), start


def _factor(variable: str, transform: str, degree: int) -> str:
    """Write one variable's factor in a term.

    A power of a root or a reciprocal is written as a power of the variable itself.
    """
    if not degree:
        return ""
    power = degree / 2 if transform == "sqrt({})" else degree
    if power == 1:
        text = variable
    elif power == 0.5:
        text = f"sqrt({variable})"
    else:
        text = f"{variable}^{power:g}"
    return ("/" if transform == "1/{}" else "*") + text
