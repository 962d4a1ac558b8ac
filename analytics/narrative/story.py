"""Who needs a narrative, and the narrative itself."""

from collections.abc import Collection, Iterator
from typing import Any

import pandas as pd

from analytics.derive.adverse_events import adverse_events
from analytics.derive.deaths import death_summary
from analytics.derive.disposition import dispositions, left_for_an_event
from analytics.derive.exposure import exposure, numbered_doses
from analytics.derive.occurrences import occurrences
from analytics.derive.own_records import own_records
from analytics.derive.participants import participants
from analytics.derive.record_text import dated, dose_text, occurrence_text, participant_text, phrases
from analytics.gate.cases import dlt_cases
from analytics.gate.record import CommitteeRecord
from analytics.gate.results import Case, CaseStatus
from analytics.narrative.episodes import event_passages
from analytics.narrative.passage import Passage, sentences, within_sentence
from analytics.narrative.results import result_passages
from analytics.rows import each_row
from analytics.study_data import StudyData
from analytics.wording import as_collected, counted, day, listed, quantity, term

DISCONTINUATION = "discontinuation for an event"
_MOST_NAMED = 8
_VERDICTS = {
    CaseStatus.FLAGGED: "is flagged as a DLT by the investigator, and counts as one until adjudicated",
    CaseStatus.CANDIDATE: "is a DLT candidate that awaits adjudication",
    CaseStatus.CHANGED: "has changed since it was adjudicated, and awaits a new verdict",
    CaseStatus.CONFIRMED: "was adjudicated to be a DLT",
    CaseStatus.REJECTED: "was adjudicated not to be a DLT",
}


def reasons_for_narratives(
    data: StudyData, record: CommitteeRecord, among: Collection[str]
) -> dict[str, list[str]]:
    """Each participant who needs a narrative and why: deaths first, then serious events, DLTs, discontinuations."""
    events = adverse_events(data)
    causes = {
        "death": set(death_summary(data).USUBJID),
        "serious event": set(events.USUBJID[events.RULESER]),
        "DLT": {case.participant for case in dlt_cases(data, record.verdicts) if case.counts},
        DISCONTINUATION: {*events.USUBJID[events.WITHDRAWN], *left_for_an_event(data).USUBJID},
    }
    reasons: dict[str, list[str]] = {}
    for cause, affected in causes.items():
        for who in sorted(affected.intersection(among)):
            reasons.setdefault(who, []).append(cause)
    return reasons


def narrative(data: StudyData, record: CommitteeRecord, participant: str) -> tuple[Passage, ...]:
    (who,) = each_row(own_records(data, participant, participants))
    cases = [case for case in dlt_cases(data, record.verdicts) if case.participant == participant]
    return (
        _introduction(data, who),
        _treatment(data, who),
        *event_passages(data, participant, {key for case in cases for key in case.records}),
        *map(_dlt, cases),
        *(result_passages(data, participant) if who.SAFFL else ()),
        *_medication(data, who),
        _outcome(data, who),
    )


def _introduction(data: StudyData, who: Any) -> Passage:
    history = own_records(data, who.USUBJID, occurrences, "mh")
    cohort = f"in {data.study.cohort(who.COHORT).label}" if who.LEVEL else "in no cohort"
    level = f"dose level {data.study.level(who.LEVEL).label}" if who.LEVEL else ""
    conditions = listed(map(within_sentence, history.TERM.unique()), most=_MOST_NAMED)
    text = sentences(
        phrases(participant_text(who).removesuffix(", died"), cohort, level),
        conditions and f"medical history: {conditions}",
    )
    return Passage("Participant", text, (who.KEY, *history.KEY))


def _treatment(data: StudyData, who: Any) -> Passage:
    records = own_records(data, who.USUBJID, numbered_doses)
    given = records[records.GIVEN]
    totals = own_records(data, who.USUBJID, exposure).sort_values("BACKGROUND", kind="stable")
    text = sentences(
        "" if who.SAFFL else "no study treatment is recorded as given",
        *(
            _course(total, given[(total.TREATMENT == given.TREATMENT) & (total.EXDOSU == given.EXDOSU)])
            for total in each_row(totals)
        ),
        *(
            f"{dose.CHANGE.lower()}: {within_sentence(dose_text(dose))}".removeprefix("not given: ")
            for dose in each_row(records[records.CHANGE != ""])
        ),
        "whether it was active treatment or placebo is blinded" if data.blinded and who.SAFFL else "",
    )
    return Passage("Treatment", text, tuple(records.KEY))


def _course(total: Any, given: pd.DataFrame) -> str:
    first, last = given.iloc[0], given.iloc[-1]
    amounts = given.EXDOSE[given.EXDOSE.diff() != 0].dropna()
    steps = ", then ".join(quantity(amount, total.EXDOSU) for amount in amounts if amounts.any())
    start = dated(first.EXSTDTC, first.ASTDY)
    if total.DOSES == 1:
        when = f"{'given' if last.OPEN else 'one dose'} on {start}"
    else:
        end = as_collected(last.EXENDTC or last.EXSTDTC)
        until = (
            f", with no end recorded after {end}"
            if last.OPEN and last.LAST_DAY > last.ASTDT
            else f" to {end}"
        )
        known = pd.notna(total.DOSES) and not (given.OPEN & (given.DOSES != 1)).any()
        when = f"{counted(int(total.DOSES), 'dose') if known else 'given'} from {start}{until}"
    return f"{total.TREATMENT}{' (background)' if total.BACKGROUND else ''}: {phrases(steps, when)}"


def _dlt(case: Case) -> Passage:
    rules = listed(f"“{rule}”" for rule in case.rules)
    text = sentences(f"{case.title} {_VERDICTS[case.status]}", rules and f"it was raised under {rules}")
    return Passage("DLT", text, case.records, grave=case.counts)


def _medication(data: StudyData, who: Any) -> Iterator[Passage]:
    taken = own_records(data, who.USUBJID, occurrences, "cm")
    taken = taken[taken.CONCOMITANT]
    if taken.empty:
        return
    before = listed(map(within_sentence, taken.TERM[taken.PRIOR].unique()), most=_MOST_NAMED)
    new = taken[~taken.PRIOR].drop_duplicates("TERM")
    begun = "; ".join(
        within_sentence(occurrence_text(medicine)) for medicine in each_row(new.head(_MOST_NAMED))
    )
    more = f"; and {len(new) - _MOST_NAMED} more" if len(new) > _MOST_NAMED else ""
    text = sentences(
        before
        and f"begun before the first dose or at an unknown time, and not known to have stopped by then: {before}",
        begun and f"begun since the first dose: {begun}{more}",
    )
    yield Passage("Medication", text, tuple(taken.drop_duplicates(["TERM", "STDTC"]).KEY))


def _outcome(data: StudyData, who: Any) -> Passage:
    ends = own_records(data, who.USUBJID, dispositions)
    died = own_records(data, who.USUBJID, death_summary)
    told = [
        f"{'the study' if end.ENDS_STUDY else 'treatment'} ended for this participant on "
        f"{as_collected(end.DTC) if end.DTC else 'an unknown date'}: {_reason(end)}"
        for end in each_row(ends)
        if end.REASON != "DEATH"
    ]
    for death in each_row(died):
        delay = f"{counted(int(death.SINCE_DOSE), 'day')} after the last dose" if death.SINCE_DOSE > 0 else ""
        told += [
            phrases(f"died on {dated(death.DTC, death.ADY)}", delay),
            f"cause: {within_sentence(death.CAUSE)}",
        ]
    if died.empty and not ends.ENDS_STUDY.any():
        no_end = f"no end of study is recorded by the cut-off, {day(data.cutoff)}"
        told.append(no_end if data.has("ds") else "not assessed: this cut has no disposition data")
    grave = not died.empty or ends.KEY.isin(left_for_an_event(data).KEY).any()
    return Passage("Outcome", sentences(*told), tuple(dict.fromkeys((*ends.KEY, *died.KEY))), bool(grave))


def _reason(end: Any) -> str:
    reason = within_sentence(term(end.REASON)) if end.REASON else "no reason recorded"
    return reason if end.DETAIL.upper() in ("", end.REASON) else f"{reason} (“{term(end.DETAIL)}”)"
