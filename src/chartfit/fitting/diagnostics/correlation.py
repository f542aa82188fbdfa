"""How much less a fit knows when neighbouring points err together, as those of a traced curve do."""

from dataclasses import replace

import numpy as np

from chartfit.core.arrays import Floats, Indices
from chartfit.fitting.dataset.dataset import Dataset
from chartfit.fitting.diagnostics.statistics import Uncertainty

MIN_POINTS, MIN_CORRELATION, MIN_SIGMAS = 12, 0.2, 2.8
"""The correlation of neighbours counts from this size, and from so many of its own standard errors."""
MOST_BLOCKS = 600
WHITE_SHARES = (0.0, 0.15, 0.5, 0.8)
"""Of the errors' variance, that is not correlated."""
TRIED_LENGTHS = 10
MIN_FREEDOM = 6.0


def along_curves(data: Dataset) -> list[Indices]:
    """List each curve's points in their order; none for scattered points, which have no neighbours."""
    if len(data.varied) > 1 and not data.family:
        return []
    x = data.of(data.abscissa)
    return [rows[np.argsort(x[rows], kind="stable")] for rows in data.curves.values()]


def neighbour_correlation(residuals: Floats, curves: list[Indices]) -> float:
    """Measure the correlation of neighbouring residuals along the curves; 0 unless chance cannot explain it."""
    count = sum(map(len, curves))
    if count < MIN_POINTS or not residuals.any():
        return 0.0
    correlation = sum(residuals[rows[1:]] @ residuals[rows[:-1]] for rows in curves) / (residuals @ residuals)
    return float(correlation) if correlation > max(MIN_CORRELATION, MIN_SIGMAS / count**0.5) else 0.0


def widened(plain: Uncertainty, jacobian: Floats, residuals: Floats, curves: list[Indices]) -> Uncertainty:
    """Estimate the covariance of least squares under errors that are partly white and partly forget at a steady rate.

    The fit absorbs the slowest errors, so its residuals look less correlated than the errors are. The rate and the
    share are therefore averaged over their restricted likelihood (REML), which allows for that.
    """
    basis = jacobian @ plain.root
    if not (basis.size and np.isfinite(basis).all() and basis.any(axis=0).all()):
        return plain
    basis /= np.linalg.norm(basis, axis=0)
    variance = residuals @ residuals / (len(residuals) - basis.shape[1])
    size = -(-len(residuals) // MOST_BLOCKS)
    joined = np.column_stack([basis, residuals])
    blocks = [np.add.reduceat(joined[rows], np.arange(0, len(rows), size)) / size**0.5 for rows in curves]
    is_linked = np.concatenate([np.arange(len(block)) > 0 for block in blocks])[1:]
    lengths = np.geomspace(0.5, max(max(map(len, blocks)), 1), TRIED_LENGTHS)
    models = [(np.exp(-1 / length), white) for length in lengths for white in WHITE_SHARES]
    trials = [_under_model(np.vstack(blocks), rate * is_linked, white) for rate, white in models]
    likelihoods = np.array([likelihood for likelihood, _ in trials])
    chances = np.exp(likelihoods - likelihoods.max())
    ratios, directions = np.linalg.eigh(
        np.average([spread for _, spread in trials], axis=0, weights=chances) / variance
    )
    root = plain.root @ (directions * np.sqrt(np.maximum(ratios, 1)))
    independent = np.average([len(is_linked) * (1 - rate) / (1 + rate) for rate, _ in models], weights=chances)
    return replace(
        plain,
        root=root,
        stderrs=np.where(np.isfinite(plain.stderrs), np.linalg.norm(root, axis=1), plain.stderrs),
        degrees_of_freedom=np.minimum(plain.degrees_of_freedom, max(independent, MIN_FREEDOM)),
    )


def _under_model(columns: Floats, links: Floats, white: float) -> tuple[float, Floats]:
    """Compute the restricted log-likelihood, and the covariance of the errors' parts along the basis.

    `columns` are the basis and the residuals, and `links` the correlations of neighbours. The inverse of their
    correlation matrix is tridiagonal, so nothing larger than that is formed.
    """
    from scipy.linalg import cho_solve_banded, cholesky_banded

    count, size = len(columns), columns.shape[1] - 1
    extra = links**2 / (1 - links**2)
    precision = np.array([1 + np.r_[0, extra] + np.r_[extra, 0], np.r_[-links / (1 - links**2), 0]])
    mixed = cholesky_banded(white * precision + [[1 - white], [0]], lower=True)
    sharpened = precision[0, :, None] * columns
    sharpened[1:] += precision[1, :-1, None] * columns[:-1]
    sharpened[:-1] += precision[1, :-1, None] * columns[1:]
    gram = columns.T @ cho_solve_banded((mixed, True), sharpened)
    normal = gram[:size, :size] + 1e-12 * np.eye(size)
    freedom = max(count - size, 1)
    variance = max(gram[size, size] - gram[size, :size] @ np.linalg.solve(normal, gram[:size, size]), 1e-300) / freedom
    log_determinant = np.log(1 - links**2).sum() + 2 * np.log(mixed[0]).sum() + np.linalg.slogdet(normal)[1]
    basis = columns[:, :size]
    smoothed = (1 - white) * cho_solve_banded((cholesky_banded(precision, lower=True), True), basis) + white * basis
    return float(-(freedom * np.log(variance) + log_determinant) / 2), variance * basis.T @ smoothed
