"""A product with one factor for each input, each factor's form found from the data."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.models.form import Form
from chartfit.fitting.recipe import Recipe
from chartfit.formula.parse import parse

_MOST_POINTS = 2000
_ROUNDS = 4


@dataclass(frozen=True)
class _Factor:
    text: str
    """In {x}, and the coefficients {b} and {c}."""
    values: dict[str, float]
    logs: Floats
    tangents: Floats
    """(points, coefficients): how its logarithm moves with each coefficient."""


def separable(dataset: Dataset, recipe: Recipe) -> Form:
    """Find a factor for each input by backfitting in logarithms.

    Each factor in turn takes the simplest form that the others leave room for.
    """
    dataset.require_positive([dataset.response], "a separable product", "choose another model")
    data = dataset.thinned(_MOST_POINTS)
    inputs, target = dataset.varied, np.log(data.y)
    levels = [data.of(q) for q in inputs]
    factors = [_Factor("", {}, np.zeros(len(data)), _cubic(x)) for x in levels]
    for _, index in product(range(_ROUNDS), range(len(inputs))):
        others = factors[:index] + factors[index + 1 :]
        free = np.column_stack([np.ones(len(data)), *(other.tangents for other in others)])
        factors[index] = _best_factor(levels[index], target - sum(other.logs for other in others), free)
    start = {"a": float(np.exp(np.mean(target - sum(factor.logs for factor in factors))))}
    texts = ["a"]
    for place, factor in enumerate(factors, 1):
        texts.append(factor.text.format(x=f"_{place}", b=f"b{place}", c=f"c{place}"))
        start |= {f"{letter}{place}": value for letter, value in factor.values.items()}
    return Form(parse("*".join(texts)), start, settled=True).on(dataset, inputs)


def _cubic(x: Floats) -> Floats:
    scaled = np.log(x) if x.min() > 0 else x
    return np.vander((scaled - scaled.mean()) / (scaled.std() or 1), 4)[:, :-1]


def _best_factor(x: Floats, target: Floats, free: Floats) -> _Factor:
    vectors, sizes, _ = np.linalg.svd(free, full_matrices=False)
    basis = vectors[:, sizes > 1e-9 * sizes[0]]

    def beyond(columns: Floats) -> Floats:
        return np.asarray(columns - basis @ (basis.T @ columns))

    def fit(
        text: str, known: dict[str, float], offset: Floats, columns: dict[str, Floats], moves: list[Floats]
    ) -> tuple[float, _Factor]:
        design = np.column_stack([*columns.values(), np.zeros(len(x))])
        if not (np.isfinite(design).all() and np.isfinite(offset).all()):
            return np.inf, _Factor(text, {}, offset, design)
        lengths = abs(design).max(axis=0) + 1e-300
        solved = np.linalg.lstsq(beyond(design / lengths), beyond(target - offset), rcond=1e-10)[0] / lengths
        logs = offset + design @ solved
        values = known | dict(zip(columns, solved.tolist(), strict=False))
        tangents = np.column_stack([*columns.values(), *moves])
        squares = np.square(beyond(target - logs)).sum() + 1e-7 * len(x)
        score = len(x) * np.log(squares) + len(values) * (np.log(len(x)) + 5) + 2 * (text != "{x}^{b}")
        return score, _Factor(text, values, logs, tangents / (abs(tangents).max(axis=0) + 1e-300))

    def scan(text: str, power: float | None) -> tuple[float, _Factor]:
        """Fit a factor (1 + b·x)^power, by narrowing in on b."""

        def at(b: float) -> tuple[float, _Factor]:
            logs, slope = np.log(1 + b * x), x / (1 + b * x)
            return fit(text, {"b": b}, (power or 0) * logs, {} if power else {"c": logs}, [slope])

        shares = np.geomspace(1e-3, 1e4, 22)
        trials = np.sort(np.r_[shares, -shares / (1 + shares), -shares[shares > 1]]) / abs(x).max()
        for _ in range(5):
            best = int(np.argmin([at(b)[0] for b in trials]))
            optimum = float(trials[best])
            trials = np.linspace(trials[max(best - 1, 0)], trials[min(best + 1, len(trials) - 1)], 9)
        return at(optimum)

    zero, levels = np.zeros(len(x)), len(np.unique(x))
    with np.errstate(all="ignore"):
        log = np.log(x)
        choices = [fit("{x}^{b}", {}, zero, {"b": log}, []), fit("exp({b}*{x})", {}, zero, {"b": x}, [])]
        if levels > 2:
            if x.min() > 0:
                choices.append(fit("exp({b}/{x})", {}, zero, {"b": 1 / x}, []))
            choices += [scan("(1 + {b}*{x})", 1), scan("(1 + {b}*{x})^-1", -1)]
        if levels > 3:
            choices += [
                fit("{x}^({b} + {c}*log({x}))", {}, zero, {"b": log, "c": log**2}, []),
                fit("{x}^{b}*exp({c}*{x})", {}, zero, {"b": log, "c": x}, []),
                fit("exp({b}*{x} + {c}*{x}^2)", {}, zero, {"b": x, "c": x**2}, []),
                scan("(1 + {b}*{x})^{c}", None),
            ]
    return min(choices, key=lambda choice: choice[0])[1]
