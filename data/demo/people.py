"""Who takes part, what they were allocated to, and when they leave."""

from datetime import date

import numpy as np
import pandas as pd

from data.demo.script import DAY, Demo, Exit

_FIRST_DOSE_CLOCK = 8
_MINUTES_BETWEEN_DOSES = 65
_RACES = {"WHITE": 0.65, "BLACK OR AFRICAN AMERICAN": 0.2, "ASIAN": 0.15}


def roster(demo: Demo, last_day: date) -> pd.DataFrame:
    """One row per dosed participant, indexed by their number.

    COHORT, LEVEL, ACTIVE, DOSE (0 on placebo), DOSED (the first dose), AGE, SEX, RACE, ETHNIC,
    and the hours of the LAST_DOSE allowed and of LEAVING the study, infinite unless the story ends them.
    """
    people = pd.DataFrame(
        [
            (who, group.cohort, day, who not in group.placebo, who in group.women, group.race)
            for group in demo.enrolment
            for who, day in enumerate(group.days, group.first)
        ],
        columns=["WHO", "COHORT", "DAY", "ACTIVE", "WOMAN", "RACE"],
    ).set_index("WHO")
    random, size, study = demo.random("people"), len(people), demo.study
    level = people.COHORT.map({cohort.id: cohort.dose_level for cohort in study.cohorts})
    turn = people.groupby("DAY").cumcount()
    minutes = (people.DAY * DAY + _FIRST_DOSE_CLOCK) * 60 + turn * _MINUTES_BETWEEN_DOSES
    exits = demo.parts(Exit)
    return people.assign(
        LEVEL=level,
        DOSE=level.map({each.id: each.dose for each in study.dose_levels}) * people.ACTIVE,
        DOSED=pd.Timestamp(last_day) + pd.to_timedelta(minutes, unit="min"),
        AGE=random.integers(*demo.population.ages, size=size, endpoint=True),
        SEX=np.where(people.WOMAN | (random.random(size) < demo.population.women), "F", "M"),
        RACE=people.RACE.where(people.RACE != "", random.choice([*_RACES], size, p=[*_RACES.values()])),
        ETHNIC=np.where(
            (random.random(size) < 0.15) & (people.RACE == ""), "HISPANIC OR LATINO", "NOT HISPANIC OR LATINO"
        ),
        LAST_DOSE=_earliest(exits, people.index),
        LEAVING=_earliest([each for each in exits if not each.treatment_only], people.index),
    )


def donors(people: pd.DataFrame, permutation: int) -> np.ndarray:
    """For each participant, the position of the one whose allocation they get: their own for permutation 0.

    Any other permutation is one cycle through each cohort, so it always moves a placebo.
    """
    donor = np.arange(len(people))
    if permutation:
        random = np.random.default_rng(permutation)
        for members in people.groupby("COHORT").indices.values():
            order = random.permutation(members)
            donor[order] = np.roll(order, 1)
    return donor


def dose_strength(people: pd.DataFrame, power: float) -> np.ndarray:
    """1 at the highest dose and 0 on placebo; with power 0, 1 for everyone."""
    return (people.DOSE / people.DOSE.max()).to_numpy() ** power


def _earliest(exits: list[Exit], everyone: pd.Index) -> pd.Series:
    hours = pd.Series([each.hour for each in exits], [each.who for each in exits], dtype="float64")
    return hours.groupby(level=0).min().reindex(everyone).fillna(np.inf)
