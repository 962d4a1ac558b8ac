"""Small-sample inference for a mixed model (Kenward and Roger, Biometrics 1997;53:983).

The parameters are the variances and covariances themselves, so the covariance has no second derivatives.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy import special

from analytics.statistics.estimates import Estimate, NotCalculated
from analytics.statistics.reml import Fit

_TOO_FEW = "There are too few participants to estimate the model's variances."


@dataclass(frozen=True)
class FTest:
    f: float
    numerator_df: int
    denominator_df: float

    @property
    def p(self) -> float:
        return float(special.fdtrc(self.numerator_df, self.denominator_df, self.f))


@dataclass(frozen=True)
class Inference:
    """`adjusted` is the fixed effects' covariance once the uncertainty of the variances is allowed for.

    `w` is the covariance of the variance parameters, and `slopes` the derivative of `fit.phi` by each.
    """

    fit: Fit
    adjusted: np.ndarray
    w: np.ndarray
    slopes: np.ndarray

    def estimate(self, contrast: np.ndarray) -> Estimate:
        gradient = self.slopes @ contrast @ contrast
        variance = contrast @ self.adjusted @ contrast
        df = 2 * (contrast @ self.fit.phi @ contrast) ** 2 / (gradient @ self.w @ gradient)
        if not (variance > 0 and df >= 1):
            raise NotCalculated(_TOO_FEW)
        return Estimate(float(contrast @ self.fit.beta), sqrt(variance), float(df))

    def test(self, contrasts: np.ndarray) -> FTest:
        """Whether these contrasts, one per row, are all zero."""
        rank = len(contrasts)
        if rank == 1:
            single = self.estimate(contrasts[0])
            return FTest((single.value / single.se) ** 2, 1, single.df)
        t = contrasts.T @ np.linalg.solve(contrasts @ self.fit.phi @ contrasts.T, contrasts) @ self.slopes
        traces = np.einsum("hpp->h", t)
        a1, a2 = traces @ self.w @ traces, np.einsum("hj,hpq,jqp->", self.w, t, t)
        b = (a1 + 6 * a2) / (2 * rank)
        g = ((rank + 1) * a1 - (rank + 4) * a2) / ((rank + 2) * a2)
        c1, c2, c3 = np.array([g, rank - g, rank + 2 - g]) / (3 * rank + 2 * (1 - g))
        with np.errstate(divide="ignore", invalid="ignore"):
            mean = 1 / (1 - a2 / rank)
            variance = 2 / rank * (1 + c1 * b) / ((1 - c2 * b) ** 2 * (1 - c3 * b))
            df = 4 + (rank + 2) / (rank * variance / (2 * mean**2) - 1)
        if not (mean > 0 and df > 2):
            raise NotCalculated(_TOO_FEW)
        values = contrasts @ self.fit.beta
        wald = values @ np.linalg.solve(contrasts @ self.adjusted @ contrasts.T, values) / rank
        return FTest(float(df / (mean * (df - 2)) * wald), rank, float(df))


def kenward_roger(fit: Fit, observed: bool) -> Inference:
    """With the `observed` information as in SAS PROC MIXED, else the expected as in R's pbkrtest."""
    g, phi, inverse = _derivatives(fit), fit.phi, fit.inverse
    weighted = inverse @ fit.blocks.x
    moved = g @ weighted
    p = (weighted.mT @ moved).sum(axis=1)
    q = np.einsum("hitp,jitq->hjpq", moved, inverse @ moved, optimize=True)
    ratios, slopes = inverse @ g, phi @ p @ phi
    information = (
        np.einsum("hist,jits->hj", ratios, ratios, optimize=True)
        - 2 * np.einsum("pq,hjqp->hj", phi, q)
        + np.einsum("hpq,jqp->hj", slopes, p)
    ) / 2
    if observed:
        pulled = np.einsum("hist,it->his", g, fit.weighted_residuals)
        fixed = np.einsum("itp,hit->hp", weighted, pulled)
        whole = np.einsum("his,ist,jit->hj", pulled, inverse, pulled, optimize=True)
        information = whole - fixed @ phi @ fixed.T - information
    w = _inverse(information)
    inflation = np.einsum("hj,hjpq->pq", w, q - p[:, None] @ phi @ p[None])
    return Inference(fit, phi + 2 * phi @ inflation @ phi, w, slopes)


def _derivatives(fit: Fit) -> np.ndarray:
    """Each block's covariance, differentiated by each variance and covariance."""
    z, real = fit.blocks.z, fit.blocks.real
    found = []
    for row, column in zip(*np.tril_indices(z.shape[2]), strict=True):
        product = z[:, :, None, row] * z[:, None, :, column]
        found.append(product if row == column else product + product.mT)
    if fit.sigma2:
        found.append(real[:, :, None] * np.eye(real.shape[1]))
    return np.array(found)


def _inverse(information: np.ndarray) -> np.ndarray:
    if not (information.diagonal() > 0).all():
        raise NotCalculated(_TOO_FEW)
    scale = np.sqrt(np.outer(information.diagonal(), information.diagonal()))
    if np.linalg.eigvalsh(information / scale)[0] < 1e-10:
        raise NotCalculated(_TOO_FEW)
    return np.linalg.inv(information / scale) / scale
