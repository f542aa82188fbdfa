"""Doubts about the fitted formula: its coefficients, and its poles and limits."""

from collections.abc import Iterator

import numpy as np

from chartfit.core.arrays import Floats
from chartfit.core.wording import listing
from chartfit.data.numbers import readable
from chartfit.data.quantity import Quantity
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics.warning import FitWarning
from chartfit.fitting.models.form import by_coefficient
from chartfit.fitting.result import FitResult
from chartfit.formula.evaluate import Tape

_LOCKED = 0.9995
"""Two coefficients correlated like this only ever change together."""
SPREADSHEET_DIGITS = 15
POOR_R2 = 0.5


def poor_fit(fit: FitResult) -> Iterator[FitWarning]:
    if fit.deviations.r2 < POOR_R2 and fit.objective != "robust":
        message = f"This form does not describe the data (R² is {fit.deviations.r2:.2f}). Choose another."
        yield FitWarning("poor-fit", message)


def undetermined(fit: FitResult) -> Iterator[FitWarning]:
    """Warn of coefficients that the data cannot determine.

    A coefficient near zero is harmless; one whose doubt alone would swamp the response is not.
    """
    if len(fit.dataset) <= len(fit.free):
        message = "There are as many coefficients as points, so the formula meets them all, right or wrong."
        yield FitWarning("undetermined-coefficient", message)
        return
    problem = fit.problem.thinned(2000)
    jacobian, errors = problem.jacobian(problem.vector(fit.coefficients)), fit.determinacy.stderrs
    with np.errstate(all="ignore"):
        vague = errors > abs(problem.vector(fit.coefficients))
        swamping = np.linalg.norm(jacobian * errors, axis=0) > problem.total_squares**0.5
        directions = np.nan_to_num(fit.determinacy.root / errors[:, None])
        traded = (abs(directions @ directions[vague].T) > _LOCKED).sum(axis=1) > 1
    names = [name for name, bad in zip(fit.free, np.isinf(errors) | (vague & (swamping | traded)), strict=True) if bad]
    if names:
        yield FitWarning(
            "undetermined-coefficient",
            f"The data cannot determine {listing(names)}: very different values fit as well. "
            "Use the formula as a whole and within its range, or fix a coefficient, or choose a simpler form.",
        )


def at_bounds(fit: FitResult) -> Iterator[FitWarning]:
    for name, ends in by_coefficient(fit.recipe.bounds, fit.free, strict=False).items():
        if any(end is not None and np.isclose(fit.coefficients[name], end, rtol=1e-6, atol=1e-12) for end in ends):
            message = f"{name} stopped at its bound, {fit.coefficients[name]:.6g}, so its interval means little."
            yield FitWarning("at-bound", message)


def _sweep(data: Dataset, quantity: Quantity, along: Floats) -> dict[str, Floats]:
    """Lay lines along one input, a row each, through points that include the others' extremes."""
    rows = np.unique(np.r_[data.x.argmin(axis=0), data.x.argmax(axis=0), np.linspace(0, len(data) - 1, 24)])
    lines = {name: values[rows.astype(int), None] for name, values in data.values.items()}
    return lines | {quantity.symbol: along[None, :]}


def _within(data: Dataset, quantity: Quantity, count: int = 160) -> Floats:
    low, high = data.of(quantity).min(), data.of(quantity).max()
    even = np.linspace(low, high, count)
    return np.union1d(even, np.geomspace(low, high, count)) if low > 0 else even


def poles(fit: FitResult) -> Iterator[FitWarning]:
    if fit.formula.tables:
        return
    data = fit.dataset.thinned(2000)
    divisors = []
    for node in fit.formula.expr.walk() if fit.formula.is_compact else ():
        negative_power = node.op == "^" and node.args[1].op == "number" and node.args[1].value < 0
        if (node.op == "/" or negative_power) and node.names & data.values.keys():
            divisors.append(node.args[0 if negative_power else 1])
    tape = Tape((fit.formula.expr, *divisors))
    for quantity in data.varied:
        along = _within(data, quantity)
        lines = _sweep(data, quantity, along)
        shape = np.broadcast_shapes(*(v.shape for v in lines.values()))
        value, *below = (np.broadcast_to(v, shape) for v in tape({**fit.coefficients, **lines}))
        broken = ~np.isfinite(value[:, 1:])
        for divisor in below:
            broken |= np.sign(divisor[:, 1:]) * np.sign(divisor[:, :-1]) < 0
        if broken.any():
            at = int(broken.any(axis=0).argmax())
            yield FitWarning(
                "unbounded",
                f"The formula has a pole or is undefined near {quantity.name} = {readable(along[at + 1], 3)}, "
                "within the range of the data. Choose another form.",
                (quantity.symbol, float(along[at]), float(along[at + 1])),
            )
            return


def beyond_limits(fit: FitResult) -> Iterator[FitWarning]:
    """Warn where the formula passes the limits of the response.

    The user's limits are physical, so they are also tried outside the data's range.
    """
    low, high = fit.recipe.response_limits
    data = fit.dataset.thinned(2000)
    for limit, sign, verb in ((high, 1, "exceeds"), (low, -1, "falls below")):
        if limit is None:
            continue
        for quantity in data.varied:
            inside = _within(data, quantity)
            first, last, width = inside[0], inside[-1], np.ptp(inside)
            before = first * np.geomspace(1e-6, 1, 300) if first >= 0 else first - width * np.linspace(1, 0, 300)
            along = np.r_[before, inside, last + width * np.geomspace(1e-3, 10, 100)]
            with np.errstate(all="ignore"):
                excess = sign * (fit(_sweep(data, quantity, along)) - limit)
            bad = along[(excess > 1e-9 * (abs(limit) or 1)).any(axis=0)]
            if len(bad):
                edge = bad[bad <= last].max() if bad[0] == along[0] else bad[0]
                side = "below" if bad[0] == along[0] else "from"
                where = "within" if ((bad >= first) & (bad <= last)).any() else "outside"
                yield FitWarning(
                    "unbounded",
                    f"The formula {verb} the limit {data.response.name} = {readable(limit)} for {quantity.name} "
                    f"{side} {readable(edge, 3)}, {where} the range of the data. A bounded form would not.",
                    (quantity.symbol, float(bad[0]), float(edge if side == "below" else bad[-1])),
                )
                break


def correlated_residuals(fit: FitResult) -> Iterator[FitWarning]:
    with np.errstate(all="ignore"):
        ratios = fit.confidence.stderrs / fit.uncertainty.stderrs
    if fit.neighbour_correlation and np.isfinite(ratios).any():
        yield FitWarning(
            "correlated-residuals",
            "Neighbouring points deviate alike, so the standard errors are too small. The 95 % intervals and band "
            f"allow for that, and are about {readable(float(np.nanmedian(ratios)), 2)} times as wide.",
        )


def too_many_digits(fit: FitResult) -> Iterator[FitWarning]:
    if fit.digits > SPREADSHEET_DIGITS:
        yield FitWarning(
            "cancelling-terms",
            f"The terms cancel so closely that the {SPREADSHEET_DIGITS} digits of a spreadsheet do not reproduce the "
            "fit. Subtract a round value from the input, or choose a built-in model, which does so itself.",
        )
