"""When each result was taken, and on which side of the first dose."""

import re

import numpy as np

from analytics.coded import Column, groups
from analytics.dates import end_of_day, periods_of
from analytics.derive.participants import study_days
from analytics.derive.results.planned import (
    AFTER,
    BEFORE,
    BEFORE_TREATMENT,
    SAME_OCCASION,
    UNSAID,
    side_by_name,
    side_of_time_point,
)
from analytics.derive.terms import any_of
from analytics.records import Records, filled, least_in, only
from analytics.study_data import StudyData

_CONSUMED = ("TPTNUM", "TPTREF", "SAFFL", "TRTSDT", "TRTSDTM", "NAME")
_HOUR = np.timedelta64(1, "h")


def timed(data: StudyData, table: Records) -> Records:
    """The results in order of participant and time, with their timing columns and a NOTE."""
    settings, when = data.study.measurements, periods_of(table.DTC)
    surely_after = filled(table.TRTSDTM, end_of_day(table.TRTSDT)) < when.EARLIEST
    surely_before = filled(table.TRTSDTM, table.TRTSDT) >= when.LATEST
    on_dose_day = when.DATE == table.TRTSDT
    planned = side_of_time_point(table, settings)
    # A visit such as "Day 1 (0 to 24 h)" spans the dose, so its name never outweighs the clock.
    planned = np.where((planned == UNSAID) & ~surely_before, side_by_name(table.VISIT, settings), planned)
    # Away from the day of the first dose, "pre-dose" may be of a later one.
    named = (planned != UNSAID) & on_dose_day | table.VISIT.mentions(BEFORE_TREATMENT)
    in_doubt = table.SAFFL & ~surely_after & ~surely_before & ~named
    is_post = table.SAFFL & (surely_after | (planned == AFTER) & on_dose_day | in_doubt & ~on_dose_day)
    unscheduled, repeated = (
        any_of(settings.unscheduled),
        re.compile(rf"(?i)\b(?:{any_of(settings.repeated)})\b"),
    )
    scheduled = ~table.VISIT.mentions(unscheduled) & ~table.TPT.mentions(unscheduled)
    untimed, follows = in_doubt & on_dose_day, np.zeros(len(table), bool)
    if untimed.any():
        day = table.select("USUBJID", "PARAMCD", "DONE", "TPT", "TPTNUM").assign(
            CLOCK=(when.MOMENT - when.DATE) / _HOUR,
            SIDE=np.select([is_post, untimed], [AFTER, UNSAID], BEFORE),
            SCHEDULED=scheduled,
        )
        follows[on_dose_day] = _follows_others(day.take(on_dose_day))
    table = table.assign(
        ADT=when.DATE,
        ADTM=when.MOMENT,
        ADY=study_days(data, when.DATE, table.TRTSDT),
        HOURS=(when.MOMENT - table.TRTSDTM) / _HOUR,
        AVISIT=table.VISIT.mapped(lambda visit: _without(repeated, visit)),
        ATPT=table.TPT.mapped(lambda point: _without(repeated, point)),
        ATPTN=table.TPTNUM,
        SCHEDULED=scheduled,
        POSTFL=is_post | follows,
        CAN_BE_BASELINE=table.SAFFL & ~is_post & ~follows & (planned != AFTER),
        UNTIMED=untimed & ~follows,
        NOTE=Column.constant("", len(table))
        .overwritten(untimed, "Taken on the day of the first dose, and read as before it for want of a time.")
        .overwritten(
            follows, "Taken on the day of the first dose, and read as after it from that day's other results."
        )
        .overwritten(
            in_doubt & ~on_dose_day,
            "An incomplete date: it could be after the first dose, and counts as such.",
        ),
    )
    side = np.select([follows, untimed], [AFTER, BEFORE], planned)
    in_order = (table.USUBJID, when.EARLIEST, side, table.VISITNUM, table.TPTNUM, table.SEQ)
    return table.without(*_CONSUMED).sorted_by(*in_order)


def _follows_others(day: Records) -> np.ndarray:
    """Of the results of the first dose's day, those in doubt that the others place after the dose.

    Each is no earlier than a post-dose result, or comes on top of the test's reading before the dose.
    """
    person, test = day.USUBJID.codes, groups(day.USUBJID, day.PARAMCD)
    is_before, in_doubt = day.DONE & (day.SIDE == BEFORE), day.SIDE == UNSAID
    later, earlier = np.zeros((2, len(day)), bool)
    for order in (day.CLOCK, day.TPTNUM):
        later |= order >= _least(person, only(day.SIDE == AFTER, order))
        earlier |= order <= -_least(test, only(is_before, -order))
    is_further = (
        _any(test, is_before)
        | day.TPT.where() & (_least(test, day.TPTNUM) < day.TPTNUM)
        | ~day.SCHEDULED & _any(test, day.DONE & day.SCHEDULED & in_doubt & ~later)
    )
    return in_doubt & (later | is_further & ~earlier & ~day.TPT.mentions(SAME_OCCASION))


def _least(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each row, the least value that is known in its group."""
    return least_in(group, values, len(group))[group]


def _any(group: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    return (np.bincount(group, chosen) > 0)[group]


def _without(words: re.Pattern[str], name: str) -> str:
    if not words.search(name):
        return name
    return re.sub(r"\(\s*\)", "", words.sub("", name)).strip(" -–:,") or name
