"""Doses that are not their cohort's. In a blinded study only the unblinded side has the columns to tell."""

from collections.abc import Iterator

from analytics.findings import Severity
from analytics.study_data import StudyData
from analytics.wording import listed, quantity
from data.intake.distinct import folded
from data.intake.problems import Check, Oddity
from data.intake.treatments import background_word

_OTHER_DOSE = Check(
    "other-dose",
    Severity.ALERT,
    "Doses that do not match the cohort",
    "The participants count at their cohort's dose level all the same. Check the dose and the cohort, "
    "or record the reason for the change (EXADJ).",
)
# Rounding to whole vials or millilitres.
_TOLERANCE = 0.1


def doses_against_cohorts(data: StudyData) -> Iterator[Oddity]:
    """A dose in another unit than the level's, such as mg against mg/kg, is not compared."""
    ex = data.table("ex", "EXTRT", "EXCAT", "EXDOSE", "EXDOSU", "EXADJ")
    is_background = background_word(data.study, ex.EXCAT + " " + ex.EXTRT) != ""
    ex = ex[(ex.EXDOSE > 0) & ~is_background & ~ex.EXTRT.str.contains("(?i)placebo")]
    adjusted = ex.USUBJID[ex.EXADJ != ""].unique()
    cohorts = ex.USUBJID.map(data.table("dm", "COHORT").set_index("USUBJID").COHORT)
    for cohort in data.study.cohorts:
        level = data.study.level(cohort.dose_level)
        given = ex[(cohorts == cohort.id) & ex.EXDOSU.str.lower().isin(("", folded(level.unit)))]
        odd = given[~given.USUBJID.isin(adjusted) | (level.dose < given.EXDOSE)]
        for planned in (level.dose, *level.steps):
            odd = odd[(odd.EXDOSE - planned).abs() > _TOLERANCE * planned]
        amounts = listed((quantity(dose, level.unit) for dose in sorted(set(odd.EXDOSE))), most=3)
        detail = f"{cohort.label} is planned at {level.amount}, and these records say {amounts}."
        yield Oddity(_OTHER_DOSE, "ex", "EXDOSE", odd.index, detail)
