"""Any findings domain in one shape, whether or not the product has heard of it."""

import pandas as pd

from analytics.dates import periods
from analytics.derive.answers import first_given, is_no, is_yes
from analytics.derive.domains import prefix
from analytics.derive.participants import study_day, with_participant
from analytics.derive.terms import one_spelling
from analytics.sdtm import KEY
from analytics.study_data import StudyData, derived

_SUFFIXES = (
    *("TESTCD", "TEST", "CAT", "OBJ", "ORRES", "ORRESU", "STRESC", "STRESN", "STRESU", "CLSIG", "STAT"),
    *("DTC", "ENDTC", "TPT", "TPTNUM"),
)
_AS_DELIVERED = ("VISIT", "VISITNUM", "TESTCD", "CAT", "OBJ", "DTC", "ENDTC", "TPT", "TPTNUM")
_BEFORE_DOSE = r"PRE[- ]?(?:DOSE|INFUSION|INJECTION)|BEFORE (?:DOS|INFUS|INJECT)"
_AFTER_DOSE = r"POST|AFTER|END OF|^\+?\d+(?:\.\d+)? ?(?:H|MIN)"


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
    rows = data.table(domain, "VISIT", "VISITNUM", *names).rename(columns=names)
    rows = rows.assign(TESTCD=rows.TESTCD.str.upper())
    rows = rows[rows.TESTCD.isin(codes)] if codes else rows
    rows = rows[(rows.ORRES != "") | (rows.STRESC != "") | rows.STRESN.notna()]
    rows = with_participant(data, rows, "COHORT", "SAFFL", "TRTSDT", "TRTSDTM")
    when = periods(rows.DTC)
    test = one_spelling(first_given(rows.TEST, rows.TESTCD))
    written = first_given(rows.STRESC, rows.ORRES)
    standard = rows.STRESN.notna() | (rows.STRESC != "")
    value = rows.STRESN.fillna(pd.to_numeric(written, errors="coerce").astype("float64"))
    table = rows[[KEY, "USUBJID", "COHORT", *_AS_DELIVERED]].assign(
        DOMAIN=domain,
        PARAM=test.mask(rows.OBJ != "", one_spelling(rows.OBJ) + ": " + test),
        AVAL=value.where(value.abs() < float("inf")),
        AVALC=one_spelling(written).replace({"Y": "Yes", "N": "No"}),
        AVALU=rows.STRESU.where(standard & ((rows.STRESU != "") | (written != rows.ORRES)), rows.ORRESU),
        DETAIL=rows.ORRES,
        SIGNIFICANT=pd.Series("", rows.index, "str")
        .mask(is_yes(rows.CLSIG), "Y")
        .mask(is_no(rows.CLSIG), "N"),
        ADT=when.DATE,
        ADTM=when.MOMENT,
        ADY=study_day(data, when.DATE, rows.TRTSDT),
        POINT=(one_spelling(rows.VISIT) + ", " + one_spelling(rows.TPT)).str.strip(", "),
        POSTFL=_after_first_dose(rows, when),
        AT=when.EARLIEST,
    )
    table = table.sort_values(["USUBJID", "AT", "VISITNUM", "TPTNUM"], kind="stable", ignore_index=True)
    last_before = table[~table.POSTFL].drop_duplicates(["USUBJID", "CAT", "PARAM"], keep="last").index
    return table.assign(ABLFL=table.index.isin(last_before)).drop(columns="AT")


def _after_first_dose(rows: pd.DataFrame, when: pd.DataFrame) -> pd.Series:
    """Times decide; on the day of dosing without them, the planned time point. An unknown date could be after."""
    point = (rows.TPT + " " + rows.VISIT).str.upper().str.strip()
    by_name = point.str.contains(_AFTER_DOSE) & ~point.str.contains(_BEFORE_DOSE)
    timed = when.MOMENT.notna() & rows.TRTSDTM.notna()
    by_day = ~(when.LATEST < rows.TRTSDT) & ~(when.DATE.isna() & point.str.contains("SCREEN|BASELINE"))
    after = by_day.mask(when.DATE == rows.TRTSDT, by_name).mask(timed, when.MOMENT > rows.TRTSDTM)
    return rows.SAFFL & after.astype("bool")
