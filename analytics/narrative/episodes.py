"""A participant's adverse events: each grave episode in full, and the others in a sentence."""

from collections.abc import Collection, Iterator
from itertools import groupby
from typing import Any

import pandas as pd

from analytics.dates import HOUR, WHOLE_DATE
from analytics.derive.adverse_events import adverse_events
from analytics.derive.exposure import numbered_doses
from analytics.derive.occurrences import occurrences
from analytics.derive.own_records import own_records
from analytics.derive.record_text import (
    dated,
    grade_text,
    outcome_text,
    phrases,
    relation_text,
    seriousness_text,
)
from analytics.grading.scale import SEVERE_GRADE
from analytics.narrative.passage import Passage, sentences, within_sentence
from analytics.rows import each_row, grouped
from analytics.safety.special_interest import events_of_interest, names_event
from analytics.study_data import StudyData
from analytics.wording import as_collected, counted, listed, number, term

_TOLD_IN_HOURS = pd.Timedelta(hours=48)


def event_passages(data: StudyData, participant: str, dlt_records: Collection[str]) -> Iterator[Passage]:
    events = own_records(data, participant, adverse_events)
    if events.empty:
        text = (
            "No adverse event is recorded." if data.has("ae") else "Not assessed: this cut has no event data."
        )
        yield Passage("Events", text)
        return
    of_interest = {key for found in events_of_interest(data).values() for key in found.KEY.tolist()}
    episodes = grouped(each_row(events), "EPISODE")
    lesser = []
    for records in episodes.values():
        grave = any(r.RULESER or r.WITHDRAWN or r.DLTFL or r.KEY in dlt_records for r in records)
        if grave or any(r.ATOXGR >= SEVERE_GRADE or r.KEY in of_interest for r in records):
            yield Passage(records[0].TERM, _in_full(data, records), tuple(r.KEY for r in records), grave)
        else:
            lesser.append(records)
    if lesser:
        text = sentences("; ".join(within_sentence(_in_brief(records)) for records in lesser))
        keys = tuple(record.KEY for records in lesser for record in records)
        yield Passage("Events" if len(lesser) == len(episodes) else "Other events", text, keys)


def _in_full(data: StudyData, records: list[Any]) -> str:
    first = records[0]
    onset = "began in " if 0 < len(first.AESTDTC) < WHOLE_DATE else "began on "
    actions = dict.fromkeys(term(record.AEACN).lower() for record in records if record.AEACN)
    treated = _treatments(data, records)
    return sentences(
        phrases(onset + dated(first.AESTDTC, first.ASTDY), _since_dose(data, first), _emergence(records)),
        _grades(records),
        f"reported as {listed(dict.fromkeys(map(relation_text, records)), 'and as')}".replace(
            "reported as relation", "relation"
        ),
        *dict.fromkeys(map(seriousness_text, records)),
        f"action with the study treatment: {', then '.join(actions)}" if actions else "",
        f"treated with {listed(treated)}" if treated else "",
        _ending(records),
    )


def _in_brief(records: list[Any]) -> str:
    first = records[0]
    # Records that share their onset do not say which came first.
    joint = " then " if len({record.AESTDTC for record in records}) == len(records) else " and "
    grades = joint.join(text for text, _ in groupby(grade_text(record.ATOXGR) for record in records))
    dated_in_full = len(first.AESTDTC) >= WHOLE_DATE and pd.notna(first.ASTDY)
    details = phrases(
        grades,
        relation_text(max(records, key=lambda record: (record.RELATED, record.STRENGTH))),
        f"from day {number(first.ASTDY)}" if dated_in_full else f"from {dated(first.AESTDTC, first.ASTDY)}",
        "ongoing" if _last(records).ONGOING else "",
        _emergence(records),
    )
    return f"{first.TERM} ({details})"


def _emergence(records: list[Any]) -> str:
    return "" if any(record.TRTEMFL for record in records) else "not treatment-emergent"


def _grades(records: list[Any]) -> str:
    """`Grade 1, then grade 3 from 5 Mar 2026 (day 4)`. Records that share their onset give no date of change."""
    changes = [next(same) for _, same in groupby(records, key=lambda record: grade_text(record.ATOXGR))]
    later = (
        f"then {grade_text(record.ATOXGR)} from {dated(record.AESTDTC, record.ASTDY)}"
        if record.AESTDTC != records[0].AESTDTC
        else f"also recorded as {grade_text(record.ATOXGR)}"
        for record in changes[1:]
    )
    return phrases(grade_text(changes[0].ATOXGR), *dict.fromkeys(later))


def _since_dose(data: StudyData, event: Any) -> str:
    if len(event.AESTDTC) < WHOLE_DATE:
        return ""
    records = own_records(data, event.USUBJID, numbered_doses)
    given = records[records.GIVEN & ~records.BACKGROUND]
    before = given[(given.ASTDT <= event.ASTDT) & ~(given.ASTDTM > event.ASTDTM)]
    if before.empty:
        return "before the first dose" if given.ASTDT.notna().any() else ""
    dose = before.iloc[-1]
    if dose.DOSES != 1 and event.ASTDT <= dose.LAST_DAY:
        return "during treatment"
    which = "the dose" if len(given) == 1 and dose.DOSES == 1 else "the preceding dose"
    if "T" in event.AESTDTC and dose.DOSES == 1 and event.ASTDTM - dose.ASTDTM < _TOLD_IN_HOURS:
        return f"{number((event.ASTDTM - dose.ASTDTM) / HOUR, 2)} h after the start of {which}"
    days = (event.ASTDT - (dose.ASTDT if dose.DOSES == 1 else dose.LAST_DAY)).days
    return f"{counted(days, 'day')} after {which}" if days else "on a day of dosing"


def _treatments(data: StudyData, records: list[Any]) -> list[str]:
    """What was given for this event, and begun during it."""
    first, last = records[0], _last(records)
    found = (
        within_sentence(given.TERM)
        for domain in ("cm", "pr")
        for given in each_row(own_records(data, first.USUBJID, occurrences, domain))
        if names_event(given.INDC, first.TERM, first.AETERM)
        and not (given.ASTDT < first.ASTDT or given.ASTDT > last.AENDT)
    )
    return list(dict.fromkeys(found))


def _last(records: list[Any]) -> Any:
    """The record that says how the episode stands: a fatal one, else the last to begin or, on a tie, to end."""
    return max(records, key=lambda record: (record.FATAL, record.AESTDTC, record.AEENDTC))


def _ending(records: list[Any]) -> str:
    last = _last(records)
    outcome = "fatal" if last.FATAL else outcome_text(last.AEOUT)
    if last.ONGOING:
        end = "no end is recorded by the cut-off"
    else:
        end = f"ended {as_collected(last.AEENDTC)}" if last.AEENDTC else "its end date is not recorded"
    return f"{end}; outcome: {outcome or 'not recorded'}"
