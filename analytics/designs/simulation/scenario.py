"""What a simulation assumes, and what it finds."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from analytics.designs.tally import Floats, Ints, Tally
from analytics.study.settings import Settings

MOST_LEVELS = 20

Rates = tuple[Annotated[float, Field(ge=0, le=1)], ...]


class Scenario(Settings):
    rates: Rates = Field(min_length=1, max_length=MOST_LEVELS, description="The true DLT rate at each level.")
    grade_2_rates: Rates | None = Field(
        default=None,
        title="Grade 2 rates",
        description="Each level's chance of a grade 2 toxicity in a participant without a DLT, which can end "
        "titration; 0 by default.",
    )
    response_rates: Rates | None = Field(
        default=None,
        title="Response rates",
        description="Each level's chance of a response, which opens it for backfill; 1 by default.",
    )
    accrual: float = Field(
        default=3,
        ge=0.1,
        le=20,
        title="Accrual",
        description="Participants who arrive during one DLT window, for time-to-event and backfill designs.",
    )

    @field_validator("grade_2_rates", "response_rates")
    @classmethod
    def _one_per_level(cls, rates: Rates | None, info: ValidationInfo) -> Rates | None:
        if rates is not None and len(rates) != len(info.data.get("rates", rates)):
            raise ValueError("Give as many rates as there are dose levels.")
        return rates


@dataclass(frozen=True)
class Endings:
    """Finished trials, each row standing for `weight` of them. `duration` is in DLT windows."""

    tally: Tally
    mtd: Ints
    weight: Floats
    duration: Floats | None = None

    def totals(self) -> Floats:
        """Weighted sums in one vector: trials by MTD from 0, participants and DLTs by level, and duration."""
        by_mtd = np.bincount(self.mtd, self.weight, minlength=self.tally.top + 1)
        duration = np.nan if self.duration is None else self.weight @ self.duration
        return np.hstack(
            [by_mtd, self.weight @ self.tally.evaluable, self.weight @ self.tally.dlts, duration]
        )


@dataclass(frozen=True)
class Characteristics:
    """Shares of trials, and means per trial. `trials` is None for an exact calculation."""

    selected: tuple[float, ...]
    no_mtd: float
    participants: tuple[float, ...]
    dlts: tuple[float, ...]
    duration: float | None
    trials: int | None

    @classmethod
    def of(cls, totals: Floats, trials: int | None) -> "Characteristics":
        means = totals / (trials or 1)
        selected, participants, dlts = (tuple(part) for part in means[1:-1].reshape(3, -1).tolist())
        duration = None if np.isnan(means[-1]) else float(means[-1])
        return cls(selected, float(means[0]), participants, dlts, duration, trials)
