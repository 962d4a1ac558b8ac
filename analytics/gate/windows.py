"""Each participant's DLT window, and with it the dose-determining set."""

from datetime import date, timedelta

import pandas as pd

from analytics.derive.measured import last_measured
from analytics.derive.participants import dosed
from analytics.designs.registry import design_for
from analytics.gate.cases import dlt_cases
from analytics.gate.cohorts import cohort_of, first_days, without_drug
from analytics.gate.record import CommitteeRecord
from analytics.gate.results import DltReview, Standing, Window
from analytics.rules.records import RESULTS
from analytics.study_data import StudyData, derived
from analytics.wording import day, term


@derived
def windows(data: StudyData, record: CommitteeRecord) -> tuple[Window, ...]:
    """Everyone dosed, cohort by cohort in the order dosed. A DLT outranks a ruling of not evaluable."""
    toxicity = {
        case.participant: case.title for case in reversed(dlt_cases(data, record.verdicts)) if case.counts
    }
    candidates = {case.participant for case in dlt_cases(data, record.verdicts) if case.is_candidate}
    candidates -= toxicity.keys()
    rulings = {ruling.participant: ruling for ruling in record.exclusions}
    length = data.study.dlt.window_days
    found = []
    for who, first in first_days(data).items():
        last = first + timedelta(days=length) if first else None
        excluded = who in rulings and rulings[who].excluded
        if who in toxicity:
            standing, reason = Standing.DLT, f"Had a DLT: {toxicity[who]}."
        elif excluded:
            standing = Standing.NOT_EVALUABLE
            reason = f"Ruled not evaluable by {rulings[who].by.name}: {rulings[who].reason}"
        elif without_drug(data).get(who) is False:
            standing, reason = Standing.NOT_EVALUABLE, "Every dose on record is 0, and no placebo is planned."
        else:
            standing, reason = _follow_up(data, who, last)
        if who in candidates:
            reason += " A DLT candidate awaits its verdict."
        until = min(data.cutoff.date(), departures(data).get(who, (None, ""))[0] or date.max)
        days = min(max((until - first).days, 0), length) if first else 0
        found.append(
            Window(
                who, cohort_of(data)[who], first, last, days, standing, reason, excluded, who in candidates
            )
        )
    return tuple(found)


def _follow_up(data: StudyData, who: str, last: date | None) -> tuple[Standing, str]:
    if last is None:
        return Standing.PENDING, "The first dose has no date, so the window is unknown."
    left, why = departures(data).get(who, (None, ""))
    if left and left < last:
        return Standing.NOT_EVALUABLE, f"Left the study on {day(left)}, before the window ended ({why})."
    seen = (last_measured(data, domain).get(who) for domain in RESULTS)
    if any(moment is not None and moment.date() >= last for moment in seen):
        return Standing.NO_DLT, f"Completed the window on {day(last)}."
    if data.cutoff.date() < last:
        return Standing.PENDING, f"In the window until {day(last)}."
    return Standing.PENDING, f"Needs a laboratory, vital-sign or ECG result from {day(last)} or later."


@derived
def departures(data: StudyData) -> dict[str, tuple[date | None, str]]:
    """When and why each participant left the study."""
    people = dosed(data)
    return {
        who: (left.date(), term(why).lower() or "no reason given")
        for who, left, why in zip(people.USUBJID, people.EOSDT, people.EOSREAS, strict=True)
        if pd.notna(left)
    }


@derived
def dlt_review(data: StudyData, record: CommitteeRecord, cohort_id: str) -> DltReview:
    own = tuple(window for window in windows(data, record) if window.cohort == cohort_id)
    cases = tuple(case for case in dlt_cases(data, record.verdicts) if case.cohort == cohort_id)
    pending = [window for window in own if window.standing is Standing.PENDING]
    evaluable, size = sum(window.evaluable for window in own), data.study.cohort(cohort_id).size
    ends = sorted(window.last_day for window in pending if window.last_day)
    short = size - evaluable
    return DltReview(
        assessed=data.has("ae"),
        needed=design_for(data.study).evaluable_needed(size, len(pending)),
        evaluable=evaluable,
        with_dlt=sum(window.standing is Standing.DLT for window in own),
        pending=len(pending),
        candidates=sum(window.candidate for window in own),
        to_enrol=max(short - len(pending), 0),
        complete_on=ends[short - 1]
        if 0 < short <= len(ends) and ends[short - 1] > data.cutoff.date()
        else None,
        windows=own,
        cases=cases,
    )


def followed(data: StudyData, record: CommitteeRecord, cohort_id: str) -> tuple[str, ...]:
    """The cohort's participants from whom results are expected: all but those who are not evaluable."""
    own = dlt_review(data, record, cohort_id).windows
    return tuple(window.participant for window in own if window.standing is not Standing.NOT_EVALUABLE)
