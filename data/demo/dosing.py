"""The doses given, and the EX domain."""

import numpy as np
import pandas as pd

from data.demo.script import WEEK, Demo, DoseChange


def doses_of(demo: Demo, people: pd.DataFrame) -> np.ndarray:
    """The dose that each participant (rows) gets in each week (columns); NaN once their treatment has ended."""
    weeks = demo.drug.weekly_doses
    planned = {level.id: [*level.steps, *[level.dose] * weeks][:weeks] for level in demo.study.dose_levels}
    doses = np.array([planned[level] for level in people.LEVEL], dtype=float) * people[["ACTIVE"]].to_numpy()
    for change in _changes(demo):
        until = change.week + 1 if change.share == 0 else weeks
        doses[people.index.get_loc(change.who), change.week : until] *= change.share
    return np.where(np.arange(weeks) * WEEK < people[["LAST_DOSE"]].to_numpy(), doses, np.nan)


def exposure(demo: Demo, people: pd.DataFrame, doses: np.ndarray) -> pd.DataFrame:
    drug = demo.drug
    person, week = np.nonzero(~np.isnan(doses))
    given = people.take(person).reset_index()
    reasons = {(change.who, change.week): change.reason for change in _changes(demo)}
    study_drug = pd.DataFrame(
        {
            "WHO": given.WHO,
            "HOUR": week * WEEK,
            "END": week * WEEK + drug.infusion_hours,
            "EXTRT": np.where(given.ACTIVE, drug.name, "PLACEBO"),
            "EXCAT": "STUDY TREATMENT",
            "EXDOSE": doses[person, week],
            "EXDOSU": given.LEVEL.map({level.id: level.unit for level in demo.study.dose_levels}),
            "EXROUTE": drug.route,
            "EXADJ": [reasons.get(dose, "") for dose in zip(given.WHO, week.tolist(), strict=True)],
        }
    )
    skipped = given.ACTIVE & (study_drug.EXDOSE == 0)
    background = [
        pd.DataFrame({"WHO": people.index, "HOUR": hour, "END": hour + 1}).assign(
            EXTRT=each.name, EXCAT=each.category, EXDOSE=each.dose, EXDOSU=each.unit, EXROUTE="INTRAVENOUS"
        )
        for each in drug.background
        for hour in each.hours
    ]
    table = pd.concat(
        [study_drug.assign(EXOCCUR=np.where(skipped, "N", "Y")), *background], ignore_index=True
    )
    return table.fillna({"EXOCCUR": "Y"}).assign(EXDOSFRQ="ONCE")


def _changes(demo: Demo) -> list[DoseChange]:
    return demo.parts(DoseChange)
