"""Doses that are not their cohort's. In a blinded study only the unblinded side has the columns to tell."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from analytics.findings import Severity
from analytics.pk.units import dose_factor
from analytics.study.definition import Study
from analytics.wording import listed, quantity
from data.files.cells import Cells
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


def doses_against_cohorts(study: Study, tables: Mapping[str, Cells]) -> Iterator[Oddity]:
    """Micrograms are compared with milligrams, but a whole dose not with one for each kilogram."""
    dm, ex = tables["dm"], tables["ex"]
    given, units = ex["EXDOSE"].numbers(), ex["EXDOSU"]
    described = ex["EXCAT"].paired(ex["EXTRT"], "{} {}".format)
    is_drug = (given > 0) & ~described.where(
        lambda text: background_word(study, text) or "placebo" in text.lower()
    )
    is_adjusted = ex["USUBJID"].among(ex["USUBJID"].take(ex["EXADJ"].where()).values)
    cohorts = ex["USUBJID"].replaced(dict(zip(dm["USUBJID"].texts(), dm["COHORT"].texts(), strict=True)))
    for cohort in study.cohorts:
        level = study.level(cohort.dose_level)
        doses = given * units.each(partial(_factor, target=level.unit), "float64")
        is_odd = is_drug & cohorts.among([cohort.id]) & (~is_adjusted | (doses > level.dose))
        for planned in (level.dose, *level.steps):
            is_odd &= np.abs(doses - planned) > _TOLERANCE * planned
        amounts = listed((quantity(dose, level.unit) for dose in np.unique(doses[is_odd]).tolist()), most=3)
        detail = f"{cohort.label} is planned at {level.amount}, and these records say {amounts}."
        yield Oddity(_OTHER_DOSE, "ex", "EXDOSE", ex.index[is_odd], detail)


def _factor(unit: str, target: str) -> float:
    return dose_factor(unit or target, target, weight=np.nan)
