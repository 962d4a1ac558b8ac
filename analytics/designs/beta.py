"""The beta distribution. SciPy is imported on first use: every command reads a study file, few need this."""

from analytics.designs.tally import Floats


def chance_above(rate: Floats | float, a: Floats, b: Floats) -> Floats:
    from scipy.special import betainc

    # By symmetry. SciPy's own complement is many times slower.
    return betainc(b, a, 1 - rate)


def quantile(share: float, a: Floats, b: Floats) -> Floats:
    from scipy.special import betaincinv

    return betaincinv(a, b, share)


def exact_interval(dlts: int, evaluable: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval, which keeps its level however few were treated."""
    from scipy.special import betaincinv

    low = betaincinv(dlts, evaluable - dlts + 1, 0.025) if dlts else 0
    high = betaincinv(dlts + 1, evaluable - dlts, 0.975) if dlts < evaluable else 1
    return float(low), float(high)
