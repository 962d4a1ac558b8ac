"""An estimate with its uncertainty, and the error that stands in for one."""

from dataclasses import dataclass

from scipy import special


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
