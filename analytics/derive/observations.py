"""Any findings domain in one shape, whether or not the product has heard of it."""

import numpy as np
import pandas as pd

from analytics.coded import Column, groups, last_in
from analytics.derive.answers import says_no, says_yes
from analytics.derive.domains import prefix
from analytics.derive.participants import of_participants
from analytics.derive.results.timing import timed
from analytics.derive.results.values import numbers
from analytics.derive.terms import spelled_alike
from analytics.records import filled, known
from analytics.sdtm import KEY
from analytics.study_data import StudyData, derived

_SUFFIXES = (
    *("SEQ", "TESTCD", "TEST", "CAT", "OBJ", "ORRES", "ORRESU", "STRESC", "STRESN", "STRESU", "CLSIG"),
    *("DTC", "ENDTC", "TPT", "TPTNUM", "TPTREF", "ELTM"),
)
_KEPT = (KEY, "USUBJID", "COHORT", "VISIT", "VISITNUM", "TESTCD", "CAT", "OBJ", "DTC", "ENDTC", "TPT")


@derived
def observations(data: StudyData, domain: str, codes: tuple[str, ...] = ()) -> pd.DataFrame:
    """One row per result (of these test `codes`, if given), by participant and time.

    KEY, USUBJID, COHORT, VISIT, VISITNUM, and without their prefix TESTCD, CAT, OBJ, DTC, ENDTC, TPT, TPTNUM
    DOMAIN, PARAM       where it came from; what was observed, with its object if it has one
    AVAL, AVALC, AVALU  the number if there is one, the result in words, and the unit
    DETAIL              the result as first written
    SIGNIFICANT         "Y" or "N" as the investigator judged it, else ""
    ADT, ADTM, ADY      day, moment and study day; missing where not collected
    POINT               the visit and planned time point
    POSTFL, ABLFL       after the first dose; the last result before it
    """
    names = {prefix(domain) + suffix: suffix for suffix in _SUFFIXES}
    rows = data.records(domain, "VISIT", "VISITNUM", *names).renamed(names)
    rows = rows.assign(TESTCD=rows.TESTCD.mapped(str.upper))
    has_result = rows.ORRES.where() | rows.STRESC.where() | known(rows.STRESN)
    rows = rows.take(has_result & rows.TESTCD.among(codes or rows.TESTCD.values))
    rows = timed(data, of_participants(data, rows, "COHORT", "SAFFL", "TRTSDT", "TRTSDTM"))
    test = spelled_alike(rows.TEST.otherwise(rows.TESTCD))
    name = _joined(spelled_alike(rows.OBJ), ": ", test)
    written = rows.STRESC.otherwise(rows.ORRES)
    standard = (known(rows.STRESN) | rows.STRESC.where()) & (
        rows.STRESU.where() | ~written.equals(rows.ORRES)
    )
    series = groups(rows.USUBJID, rows.CAT, name)
    table = rows.select(*_KEPT, "ADT", "ADTM", "ADY", "POSTFL")
    return table.assign(
        TPTNUM=rows.ATPTN,
        DOMAIN=domain,
        PARAM=name,
        AVAL=filled(rows.STRESN, numbers(written)),
        AVALC=spelled_alike(written).replaced({"Y": "Yes", "N": "No"}),
        AVALU=rows.ORRESU.overwritten(standard, rows.STRESU),
        DETAIL=rows.ORRES,
        SIGNIFICANT=rows.CLSIG.mapped(lambda answer: "Y" if says_yes(answer) else "N" * says_no(answer)),
        POINT=_joined(spelled_alike(rows.VISIT), ", ", spelled_alike(rows.TPT)),
        ABLFL=last_in(series, ~rows.POSTFL)[series] == np.arange(len(rows)),
    ).frame()


def _joined(first: Column, between: str, second: Column) -> Column:
    return first.paired(second, lambda *texts: between.join(filter(None, texts)))
