"""The beta distribution. SciPy is imported on first use: every command reads a study file, few need this."""

from analytics.designs.tally import Floats


def chance_above(rate: Floats | float, a: Floats, b: Floats) -> Floats:
    from scipy.special import betainc

    # By symmetry. SciPy's own complement is many times slower.
    return betainc(b, a, 1 - rate)


def quantile(share: float, a: Floats, b: Floats) -> Floats:
    from scipy.special import betaincinv

    return betaincinv(a, b, share)
