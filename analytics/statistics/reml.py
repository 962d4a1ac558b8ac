"""Linear mixed models by restricted maximum likelihood.

A participant's responses have the covariance Z D Z' + σ² I, with D unstructured. Random intercepts and slopes
are columns of Z. Repeated measures are the case in which Z marks the time points and there is no σ².
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

from analytics.statistics.estimates import NotCalculated

_NOT_CONVERGED = "The model did not converge."


@dataclass(frozen=True)
class Blocks:
    """One block per participant, padded with zeros to the same length. `real` is false for the padding."""

    y: np.ndarray
    x: np.ndarray
    z: np.ndarray
    real: np.ndarray


@dataclass(frozen=True)
class Fit:
    """`criterion` is minus twice the restricted log-likelihood.

    beta, phi   the fixed effects and their model-based covariance
    d, sigma2   the covariance of the random effects, and the residual variance (0 if there is none)
    inverse     each block's inverse covariance
    """

    blocks: Blocks
    beta: np.ndarray
    phi: np.ndarray
    d: np.ndarray
    sigma2: float
    inverse: np.ndarray
    criterion: float

    @property
    def weighted_residuals(self) -> np.ndarray:
        return np.einsum("ist,it->is", self.inverse, self.blocks.y - self.blocks.x @ self.beta)

    @property
    def singular(self) -> bool:
        """Whether some combination of the random effects has no variance."""
        size = _size(self.blocks.z[self.blocks.real])
        variances = np.linalg.eigvalsh(self.d * np.outer(size, size))
        return bool(variances[0] < 1e-7 * max(variances[-1], self.sigma2))


def fit_reml(y: np.ndarray, x: np.ndarray, z: np.ndarray, who: np.ndarray, residual: bool = True) -> Fit:
    """`y`, `x`, `z` and the participant `who` have one row per response. `residual` says if there is a σ²."""
    spread = _residual_spread(y, x, z)
    blocks = _blocks(y, x, z, who)
    width = z.shape[1]
    lower = np.tril_indices(width)
    # The search runs over the Cholesky factor of D and log σ, scaled so that each is near 1.
    scale = (spread / _size(z))[:, None]

    def unpack(point: np.ndarray) -> tuple[np.ndarray, float]:
        factor = np.zeros((width, width))
        factor[lower] = point[: len(lower[0])]
        return factor * scale, float(spread * np.exp(point[-1])) ** 2 if residual else 0.0

    def criterion(point: np.ndarray) -> tuple[float, np.ndarray]:
        factor, sigma2 = unpack(point)
        fit = _evaluate(blocks, factor @ factor.T, sigma2)
        by_d, by_sigma2 = _gradient(fit)
        slope = (2 * by_d @ factor * scale)[lower]
        return fit.criterion, np.append(slope, 2 * sigma2 * by_sigma2) if residual else slope

    start = np.append(np.eye(width)[lower] / 2, -0.3) if residual else np.eye(width)[lower]
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            found = optimize.minimize(criterion, start, jac=True, method="BFGS", options={"gtol": 1e-6})
            factor, sigma2 = unpack(found.x)
            fit = _evaluate(blocks, factor @ factor.T, sigma2)
    except (np.linalg.LinAlgError, FloatingPointError, OverflowError):
        raise NotCalculated(_NOT_CONVERGED) from None
    # BFGS often ends by reporting a loss of precision at the optimum, so the gradient decides.
    if not np.abs(found.jac).max() < 1e-2:
        raise NotCalculated(_NOT_CONVERGED)
    return fit


def _size(columns: np.ndarray) -> np.ndarray:
    return np.abs(columns).max(axis=0)


def _residual_spread(y: np.ndarray, x: np.ndarray, z: np.ndarray) -> float:
    """The residual SD of ordinary regression, which also shows whether any fit is possible."""
    if not all(np.isfinite(part).all() for part in (y, x, z)):
        raise NotCalculated("A value is missing.")
    if len(y) < x.shape[1] + 2:
        raise NotCalculated("There are too few values for the model.")
    if not (_size(x).all() and _size(z).all()) or np.linalg.matrix_rank(x / _size(x)) < x.shape[1]:
        raise NotCalculated("The data cannot tell the model's terms apart.")
    scaled = x / _size(x)
    spread = float(np.std(y - scaled @ np.linalg.lstsq(scaled, y)[0]))
    if spread <= 1e-9 * np.abs(y).max():
        raise NotCalculated("The values do not vary about the model.")
    return spread


def _blocks(y: np.ndarray, x: np.ndarray, z: np.ndarray, who: np.ndarray) -> Blocks:
    _, block, sizes = np.unique(who, return_inverse=True, return_counts=True)
    real = np.arange(sizes.max()) < sizes[:, None]
    order = np.argsort(block, kind="stable")

    def padded(rows: np.ndarray) -> np.ndarray:
        laid_out = np.zeros((*real.shape, *rows.shape[1:]))
        laid_out[real] = rows[order]
        return laid_out

    return Blocks(padded(y), padded(x), padded(z), real)


def _evaluate(blocks: Blocks, d: np.ndarray, sigma2: float) -> Fit:
    diagonal = np.where(blocks.real, sigma2, 1.0)[:, :, None] * np.eye(blocks.real.shape[1])
    covariance = blocks.z @ d @ blocks.z.mT + diagonal
    inverse = np.linalg.inv(covariance)
    weighted = inverse @ blocks.x
    information = (blocks.x.mT @ weighted).sum(axis=0)
    phi = np.linalg.inv(information)
    beta = phi @ np.einsum("itp,it->p", weighted, blocks.y)
    residuals = blocks.y - blocks.x @ beta
    criterion = (
        _log_determinant(covariance)
        + _log_determinant(information)
        + np.einsum("is,ist,it->", residuals, inverse, residuals)
        + (blocks.real.sum() - len(beta)) * np.log(2 * np.pi)
    )
    return Fit(blocks, beta, phi, d, sigma2, inverse, float(criterion))


def _log_determinant(matrices: np.ndarray) -> float:
    return float(2 * np.log(np.linalg.cholesky(matrices).diagonal(axis1=-2, axis2=-1)).sum())


def _gradient(fit: Fit) -> tuple[np.ndarray, float]:
    """The criterion's derivatives by D and by σ²."""
    blocks, weighted, u = fit.blocks, fit.inverse @ fit.blocks.x, fit.weighted_residuals
    by_covariance = fit.inverse - weighted @ fit.phi @ weighted.mT - u[:, :, None] * u[:, None, :]
    by_sigma2 = by_covariance.diagonal(axis1=1, axis2=2)[blocks.real].sum()
    return (blocks.z.mT @ by_covariance @ blocks.z).sum(axis=0), float(by_sigma2)
