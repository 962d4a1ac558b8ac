"""Results worked out from other results: corrected calcium and eGFR. They are summarised, never graded."""

import numpy as np
import pandas as pd

from analytics.derive.labs import lab_results
from analytics.derive.participants import participants
from analytics.derive.results.baseline import with_baseline
from analytics.derive.results.values import in_units, range_indicator
from analytics.records import Records
from analytics.study_data import StudyData, derived

CORRECTED_CALCIUM, EGFR = "CA_CORRECTED", "EGFR_CKD_EPI"
_ADULT = 18


@derived
def calculated_labs(data: StudyData) -> pd.DataFrame:
    """The columns of `lab_results`. Each row has the KEY of the calcium or creatinine that it comes from."""
    labs = lab_results(data)
    calcium, creatinine = labs[labs.CORRECTED.notna()], labs[labs.TEST == "CREAT"]
    table = pd.concat(
        [
            calcium.assign(
                PARAMCD=CORRECTED_CALCIUM, PARAM="Calcium corrected for albumin", AVAL=calcium.CORRECTED
            ),
            creatinine.assign(
                PARAMCD=EGFR,
                PARAM="eGFR by CKD-EPI 2021",
                AVAL=_egfr(data, creatinine),
                AVALU="mL/min/1.73 m²",
                ANRLO=np.nan,
                ANRHI=np.nan,
                TEXTBOOK=False,
            ),
        ]
    )
    results = Records.of(table[table.AVAL.notna()].sort_index(kind="stable"))
    results = results.assign(
        **dict.fromkeys(("ATOXGRL", "ATOXGRH", "GRADEL", "GRADEH", "ATOXGR", "BTOXGRL", "BTOXGRH"), np.nan),
        **dict.fromkeys(("CEILL", "CEILH"), np.nan),
        **dict.fromkeys(("GRADABLE", "GRADE_OPEN", "ASSUMED", "NEWL", "NEWH", "CLSIG"), False),
        **dict.fromkeys(("AVALC", "ATOXDSC", "NRIND", "NOTE"), ""),
        LEAST=results.AVAL,
        MOST=results.AVAL,
        CAN_BE_BASELINE=results.ABLFL,
    )
    results = with_baseline(results.assign(ANRIND=range_indicator(results)), "lb", data.study.labs)
    return results.frame(labs.columns)


def _egfr(data: StudyData, creatinine: pd.DataFrame) -> pd.Series:
    """The CKD-EPI 2021 creatinine equation, for adults of known sex, at their age on entering the study."""
    units = data.table("dm", "AGEU").set_index("USUBJID").AGEU.str.upper()
    ages = participants(data).set_index("USUBJID").AGE.where((units == "") | units.str.startswith("Y"))
    age = ages.reindex(creatinine.USUBJID).set_axis(creatinine.index)
    sex = creatinine.SEX.str[:1].str.upper()
    target = pd.Series("mg/dL", index=creatinine.index)
    level = in_units(
        creatinine.AVAL.where(creatinine.AVAL > 0), "lb", creatinine.TEST, creatinine.AVALU, target
    )
    female = sex == "F"
    ratio = level / np.where(female, 0.7, 0.9)
    power = np.where(ratio > 1, -1.2, np.where(female, -0.241, -0.302))
    rate = 142 * ratio**power * 0.9938**age * np.where(female, 1.012, 1)
    return rate.where(sex.isin(("F", "M")) & (age >= _ADULT))
