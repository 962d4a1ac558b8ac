"""What the concentration-QT models assume: the drug leaves the heart rate alone, and acts without delay."""

from dataclasses import dataclass

import pandas as pd

from analytics.statistics.estimates import NotCalculated, attempted
from analytics.statistics.ratios import welch

HEART_RATE_LIMIT = 10  # beats/min, beyond which Fridericia's correction is doubtful
# Hysteresis is an effect above so many ms at so many time points, that peaks this late, with this one-sided p.
NOTABLE_MS, NOTABLE_POINTS = 5, 3
LEAST_DELAY_HOURS, DELAY_P = 1, 0.01
_LEAST_PER_POINT = 2


@dataclass(frozen=True)
class Hysteresis:
    """The hours of the highest mean concentration and of the greatest mean effect.

    `p` is None unless the effect is both notable and late. It tests, one-sided and against placebo, whether
    QTcF rose between the two times.
    """

    concentration_peak: float
    effect_peak: float
    p: float | None

    @property
    def delayed(self) -> bool:
        return self.p is not None and self.p < DELAY_P


@dataclass(frozen=True)
class Checks:
    """Both checks of one dose, each with the reason if it could not be made."""

    rate_change: float | NotCalculated
    hysteresis: Hysteresis | NotCalculated

    @property
    def rate_is_changed(self) -> bool:
        return isinstance(self.rate_change, float) and abs(self.rate_change) > HEART_RATE_LIMIT

    @property
    def failed(self) -> bool:
        return self.rate_is_changed or (isinstance(self.hysteresis, Hysteresis) and self.hysteresis.delayed)

    @property
    def incomplete(self) -> bool:
        return isinstance(self.rate_change, NotCalculated) or isinstance(self.hysteresis, NotCalculated)


def checks_of(rows: pd.DataFrame, dose: str) -> Checks:
    return Checks(attempted(greatest_rate_change, rows, dose), attempted(hysteresis, rows, dose))


def time_course(rows: pd.DataFrame, dose: str) -> pd.DataFrame:
    """By TIME, in order: the median HOURS, the mean CONC, and the mean CHG and RATE less pooled placebo's."""
    active, placebo = (
        part.groupby("TIME")[["CONC", "CHG", "RATE"]] for part in (_on(rows, dose), rows[~rows.ACTIVE])
    )
    means = [part.mean().where(part.count() >= _LEAST_PER_POINT) for part in (active, placebo)]
    course = (means[0] - means[1]).dropna(subset="CHG")
    hours = rows.groupby("TIME").HOURS.median().reindex(course.index)
    return course.assign(HOURS=hours).dropna(subset="HOURS").sort_values("HOURS")


def greatest_rate_change(rows: pd.DataFrame, dose: str) -> float:
    changes = time_course(rows, dose).RATE.dropna()
    if changes.empty:
        raise NotCalculated("No time point has 2 heart rates both on this dose and on placebo.")
    return float(changes.iloc[changes.abs().argmax()])


def hysteresis(rows: pd.DataFrame, dose: str) -> Hysteresis:
    course = time_course(rows, dose)
    if len(course) < NOTABLE_POINTS:
        raise NotCalculated(
            f"Fewer than {NOTABLE_POINTS} time points have 2 ECGs both on this dose and on placebo."
        )
    first, second = course.CONC.idxmax(), course.CHG.idxmax()
    hours = float(course.HOURS[first]), float(course.HOURS[second])
    # Actual times are a few minutes off the planned ones, which must not hide a delay of one planned hour.
    if (course.CHG > NOTABLE_MS).sum() < NOTABLE_POINTS or hours[1] - hours[0] < 0.9 * LEAST_DELAY_HOURS:
        return Hysteresis(*hours, None)
    changes = rows.pivot(index="USUBJID", columns="TIME", values="CHG")
    rise = (changes[second] - changes[first]).dropna()
    found = welch(
        *(rise[rise.index.isin(part.USUBJID)].to_numpy() for part in (_on(rows, dose), rows[~rows.ACTIVE]))
    )
    return Hysteresis(*hours, found.p / 2 if found.value > 0 else 1 - found.p / 2)


def _on(rows: pd.DataFrame, dose: str) -> pd.DataFrame:
    return rows[rows.ACTIVE & (dose == rows.LEVEL)]
