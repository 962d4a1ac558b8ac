"""An estimate with its uncertainty, and the error that stands in for one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ParamSpec, TypeVar

from scipy import special

P = ParamSpec("P")
T = TypeVar("T")


class NotCalculated(Exception):
    """The data do not support a result. The message is the reason, as a sentence."""


@dataclass(frozen=True)
class Interval:
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Estimate:
    """A value whose error follows Student's t with `df` degrees of freedom."""

    value: float
    se: float
    df: float

    def interval(self, level: float) -> Interval:
        margin = self.se * float(special.stdtrit(self.df, (1 + level) / 2))
        return Interval(self.value, self.value - margin, self.value + margin)

    @property
    def p(self) -> float:
        """Two-sided, against zero."""
        return float(2 * special.stdtr(self.df, -abs(self.value) / self.se))


def attempted(calculate: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | NotCalculated:
    """The result, or the reason for none, where one gap must not take the other results with it."""
    try:
        return calculate(*args, **kwargs)
    except NotCalculated as reason:
        return reason
