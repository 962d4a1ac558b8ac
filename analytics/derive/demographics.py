"""What describes each participant before the first dose."""

import numpy as np
import pandas as pd

from analytics.dates import DAYS_PER_YEAR, periods
from analytics.derive.observations import observations
from analytics.derive.participants import participants
from analytics.derive.record_text import SEXES
from analytics.derive.terms import one_spelling
from analytics.study_data import StudyData, derived

NOT_RECORDED = "Not recorded"
_YEARS_IN = {"": 1, "YEARS": 1, "MONTHS": 1 / 12, "WEEKS": 7 / DAYS_PER_YEAR, "DAYS": 1 / DAYS_PER_YEAR}
_CENTIMETRES_IN = {"CM": 1, "M": 100, "IN": 2.54, "INCH": 2.54, "INCHES": 2.54}
_KILOGRAMS_IN = {"KG": 1, "G": 0.001, "LB": 0.45359237, "LBS": 0.45359237}


@derived
def demographics(data: StudyData) -> pd.DataFrame:
    """One row per participant: KEY, USUBJID, COHORT, and in words SEX, RACE, ETHNIC, COUNTRY and SITEID.

    AGE             as collected, else the whole years from birth to consent or, without that, the first dose
    HEIGHT, WEIGHT  at baseline, in cm and kg; NaN in a unit that is not known
    BMI, BSA        in kg/m², and in m² by Mosteller's formula
    """
    dm = data.table("dm", "AGEU", "RACE", "ETHNIC", "COUNTRY", "SITEID", "BRTHDTC", "RFICDTC")
    table = participants(data).merge(dm.drop(columns="USUBJID"), on="KEY")
    height = table.USUBJID.map(_at_baseline(data, "HEIGHT", _CENTIMETRES_IN)).astype("float64")
    weight = table.USUBJID.map(_at_baseline(data, "WEIGHT", _KILOGRAMS_IN)).astype("float64")
    words = {
        "SEX": one_spelling(table.SEX.str.upper().replace(SEXES | {"U": "Unknown"})),
        "RACE": one_spelling(table.RACE),
        "ETHNIC": one_spelling(table.ETHNIC),
        "COUNTRY": table.COUNTRY,
        "SITEID": table.SITEID,
    }
    return table[["KEY", "USUBJID", "COHORT"]].assign(
        **{name: text.replace("", NOT_RECORDED) for name, text in words.items()},
        AGE=(table.AGE * table.AGEU.str.upper().map(_YEARS_IN).astype("float64")).fillna(_age(table)),
        HEIGHT=height,
        WEIGHT=weight,
        BMI=weight / (height / 100) ** 2,
        BSA=np.sqrt(height * weight / 3600),
    )


def _at_baseline(data: StudyData, code: str, factors: dict[str, float]) -> pd.Series:
    results = observations(data, "vs", ("HEIGHT", "WEIGHT"))
    results = results[(code == results.TESTCD) & ~results.POSTFL & (results.AVAL > 0)]
    values = results.AVAL * results.AVALU.str.upper().map(factors).astype("float64")
    return values.groupby(results.USUBJID).last()


def _age(table: pd.DataFrame) -> pd.Series:
    """A birth date without its day is read as the 15th. A year alone gives no age."""
    text = table.BRTHDTC
    born = periods(text.mask(text.str.len() == len("yyyy-mm"), text + "-15")).DATE
    on = periods(table.RFICDTC).DATE.fillna(table.TRTSDT)
    before_birthday = on.dt.month * 100 + on.dt.day < born.dt.month * 100 + born.dt.day
    return (on.dt.year - born.dt.year - before_birthday.astype("int64")).astype("float64")
