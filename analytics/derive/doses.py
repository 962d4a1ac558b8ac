"""Dosing records, with background treatment kept apart from the study treatment."""

import numpy as np
import pandas as pd

from analytics.coded import Column, groups
from analytics.dates import day_of, periods_of
from analytics.derive.answers import says_no
from analytics.derive.disposition import deaths, dispositions
from analytics.derive.terms import any_of
from analytics.records import Records, filled, known, least_in, only
from analytics.study_data import StudyData, derived

_COLLECTED = (
    *("EXTRT", "EXCAT", "EXDOSE", "EXDOSU", "EXDOSFRQ", "EXROUTE", "EXADJ", "EXOCCUR"),
    *("EXDOSFRM", "EXSTDTC", "EXENDTC", "VISIT", "VISITNUM"),
)


@derived
def dosing_records(data: StudyData) -> pd.DataFrame:
    """One row per EX record, in order of time. A blinded reader has no treatment, dose or unit.

    Beside the collected columns: GIVEN, BACKGROUND, ASTDT, ASTDTM (NaT without a time), AENDT, AENDTM,
    and OPEN for a record without an end, which runs to discontinuation or the cut-off.
    """
    ex = data.records("ex", *_COLLECTED)
    start, end = periods_of(ex.EXSTDTC), periods_of(ex.EXENDTC)
    first_day, today = day_of(start.EARLIEST), day_of(data.cutoff)
    is_open = ~known(end.LATEST) & ~ex.EXDOSFRQ.mentions("^ONCE$")
    last_day = filled(day_of(end.LATEST), first_day)
    last_day[is_open] = filled(_stopped(data, ex.USUBJID.take(is_open), first_day[is_open]), today)
    table = ex.assign(
        GIVEN=~ex.EXOCCUR.where(says_no) & ~_is_withheld(data, ex),
        BACKGROUND=_is_background(data, ex),
        ASTDT=first_day,
        ASTDTM=start.MOMENT,
        AENDT=np.minimum(last_day, today),
        AENDTM=end.MOMENT,
        OPEN=is_open,
    )
    return table.sorted_by(~_is_undated_first(table, end.EARLIEST), start.EARLIEST).frame()


@derived
def doses(data: StudyData) -> pd.DataFrame:
    """The `dosing_records` of study treatment that was given. Placebo counts."""
    records = dosing_records(data)
    return records[records.GIVEN & ~records.BACKGROUND]


def _is_undated_first(ex: Records, ends: np.ndarray) -> np.ndarray:
    """Records without a start whose visit or end comes before every dose that has one."""
    person, dated = ex.USUBJID.codes, known(ex.ASTDT)
    counts = dated & ex.GIVEN & ~ex.BACKGROUND
    first_visit = least_in(person, only(counts, ex.VISITNUM), len(ex))
    first_day = least_in(person, only(counts, ex.ASTDT), len(ex))
    return ~dated & ((first_visit[person] > ex.VISITNUM) | (ends < first_day[person]))


def _is_withheld(data: StudyData, ex: Records) -> np.ndarray:
    """A dose of 0 among real doses of the same treatment. In a blinded study no date may depend on a dose."""
    if data.study.blinded:
        return np.zeros(len(ex), bool)
    treatment = groups(ex.USUBJID, ex.EXTRT)
    return (ex.EXDOSE == 0) & np.isin(treatment, treatment[ex.EXDOSE > 0])


def _is_background(data: StudyData, ex: Records) -> np.ndarray:
    # In a blinded study no reader's first dose may depend on the treatment's name: it would show the arm.
    text = ex.EXCAT if data.study.blinded else ex.EXCAT.paired(ex.EXTRT, "{} {}".format)
    return text.mentions(any_of(data.study.exposure.background))


def _stopped(data: StudyData, participants: Column, starts: np.ndarray) -> np.ndarray:
    """For each record, the first discontinuation or death on or after its start."""
    ends = Records.stacked([Records.of(source(data), "USUBJID", "DATE") for source in (dispositions, deaths)])
    record, end = participants.pairs_with(ends.USUBJID)
    return least_in(record, only(ends.DATE[end] >= starts[record], ends.DATE[end]), len(starts))
