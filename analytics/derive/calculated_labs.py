"""Results worked out from other results: corrected calcium and eGFR. They are summarised, never graded."""

import numpy as np
import pandas as pd

from analytics.coded import Column
from analytics.derive.labs import lab_results
from analytics.derive.results.baseline import with_baseline
from analytics.derive.results.values import converted, range_indicator
from analytics.records import Records, known, only
from analytics.study_data import StudyData, derived

CORRECTED_CALCIUM, EGFR = "CA_CORRECTED", "EGFR_CKD_EPI"
_ADULT = 18


@derived
def calculated_labs(data: StudyData) -> pd.DataFrame:
    """The columns of `lab_results`. Each row has the KEY of the calcium or creatinine that it comes from."""
    labs = lab_results(data)
    sources = Records.of(labs[labs.TEST.isin(("CA", "CREAT"))])
    calcium, creatinine = (sources.take(sources.TEST.equals(test)) for test in ("CA", "CREAT"))
    calcium = calcium.assign(
        PARAMCD=CORRECTED_CALCIUM, PARAM="Calcium corrected for albumin", AVAL=calcium.CORRECTED
    )
    filtration = creatinine.assign(
        PARAMCD=EGFR,
        PARAM="eGFR by CKD-EPI 2021",
        AVAL=_egfr(data, creatinine),
        AVALU="mL/min/1.73 m²",
        ANRLO=np.nan,
        ANRHI=np.nan,
        TEXTBOOK=False,
    )
    results = Records.stacked([calcium, filtration])
    results = results.take(known(results.AVAL))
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


def _egfr(data: StudyData, creatinine: Records) -> np.ndarray:
    """The CKD-EPI 2021 creatinine equation, for adults of known sex, at their age on entering the study."""
    person = data.records("dm", "AGE", "AGEU").of_each(creatinine.USUBJID)
    age = only(person.AGEU.mentions("^(Y|$)") & (person.AGE >= _ADULT), person.AGE)
    target = Column.constant("mg/dL", len(creatinine))
    level = converted(
        only(creatinine.AVAL > 0, creatinine.AVAL), "lb", creatinine.TEST, creatinine.AVALU, target
    )
    female = creatinine.SEX.mentions("^F")
    ratio = level / np.where(female, 0.7, 0.9)
    power = np.where(ratio > 1, -1.2, np.where(female, -0.241, -0.302))
    rate = 142 * ratio**power * 0.9938**age * np.where(female, 1.012, 1)
    return only(creatinine.SEX.mentions("^[FM]"), rate)
