"""Whether dosing kept to the protocol's waits and to the committee's signatures. A lapse is a finding."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from analytics.findings import Finding, Severity
from analytics.gate.cases import fingerprint_of
from analytics.gate.cohorts import (
    FirstDose,
    clock_ends,
    first_doses,
    level_of,
    preceding,
    sentinel_doses,
    started,
)
from analytics.gate.raised_doses import raised_doses
from analytics.gate.record import Choice, CommitteeRecord
from analytics.gate.signed import GOES_ON, height, signed_at
from analytics.study.ladder import Cohort
from analytics.study_data import StudyData
from analytics.wording import counted, day, day_and_time, listed, number


def conduct_findings(data: StudyData, record: CommitteeRecord, cohort_id: str) -> list[Finding]:
    cohort = data.study.cohort(cohort_id)
    if not first_doses(data)[cohort_id]:
        return []
    findings = [
        *_after_sentinels(data, record, cohort),
        *_stagger(data, cohort),
        *raised_doses(data, record, cohort_id),
    ]
    previous = preceding(data, cohort_id)
    if previous:
        findings += _gap(data, cohort, previous[-1])
    return [*findings, *_authorisation(data, record, cohort, previous)]


def _after_sentinels(data: StudyData, record: CommitteeRecord, cohort: Cohort) -> Iterator[Finding]:
    settings = data.study.sentinel
    others = first_doses(data)[cohort.id][len(sentinel_doses(data, cohort.id)) :]
    if not settings or not others:
        return
    if ends := clock_ends(data, cohort.id):
        untimed = not all(dose.timed for dose in sentinel_doses(data, cohort.id))
        clock = " The clock of a dose without a time starts at the end of that day." if untimed else ""
        what = f"the sentinels' {number(settings.hours)} hours had passed"
        yield from _dosed_before(cohort, "sentinel-hours", others, ends, what, clock)
    choices = [
        (signed_at(data.study, decision), decision.proposal.choice is Choice.RELEASE)
        for decision in record.decisions
        if decision.proposal.cohort == cohort.id and decision.proposal.choice.is_sentinel
    ]
    yield from _signatures(cohort, "release", others, choices, "sentinel release")
    if any(allows for _, allows in choices):
        yield from _against(cohort, "release", others, choices)


def _authorisation(
    data: StudyData, record: CommitteeRecord, cohort: Cohort, previous: list[Cohort]
) -> Iterator[Finding]:
    deciding = {earlier.id for earlier in (previous if cohort.backfill else previous[-1:])} | {cohort.id}
    level, doses = level_of(data.study, cohort.id), first_doses(data)[cohort.id]
    opening, every = [], []
    for decision in record.decisions:
        proposal = decision.proposal
        if proposal.cohort in deciding and not proposal.choice.is_sentinel:
            allows = proposal.choice in GOES_ON and height(data.study, proposal) >= height(data.study, level)
            choice = (signed_at(data.study, decision), allows)
            every.append(choice)
            # A decision on the cohort itself follows its dosing, unless it adds participants.
            if proposal.cohort != cohort.id or proposal.choice is Choice.STAY:
                opening.append(choice)
    if previous:
        yield from _signatures(cohort, "decision", doses, opening, "dose decision")
    # Where no decision allowed the dose at all, that has been said.
    if not (previous and opening) or any(allows for _, allows in opening):
        yield from _against(cohort, "decision", doses, every)


def _signatures(
    cohort: Cohort, kind: str, doses: Sequence[FirstDose], choices: list[tuple[datetime, bool]], what: str
) -> Iterator[Finding]:
    """`choices` say when each decision was signed and whether it allowed these doses."""
    allowing = [signed for signed, allows in choices if allows]
    reason = (
        f"{counted(len(doses), 'participant')} of {cohort.label} had their first dose with no signed {what}"
    )
    title, who = f"No signed {what} for {cohort.label}", tuple(dose.participant for dose in doses)
    if allowing:
        yield from _dosed_before(cohort, kind, doses, allowing[0], f"the {what} was signed")
    elif choices:
        key = f"conduct|no-{kind}|{cohort.id}|{fingerprint_of(who)}"
        yield Finding(key, Severity.ALERT, title, f"{reason}.", who)
    else:
        reason += " on file. That is to be expected in a study loaded after the fact."
        yield Finding(f"conduct|no-{kind}|{cohort.id}", Severity.WATCH, title, reason, who)


def _against(
    cohort: Cohort, kind: str, doses: Sequence[FirstDose], choices: list[tuple[datetime, bool]]
) -> Iterator[Finding]:
    if late := [dose for dose in doses if dose.earliest and _was_withdrawn(choices, dose.earliest)]:
        reason = f"{_names(late)} had a first dose when the last signed decision did not allow it."
        yield _finding(cohort, f"withdrawn-{kind}", late, Severity.ALERT, "Dosed against a decision", reason)


def _was_withdrawn(choices: list[tuple[datetime, bool]], moment: datetime) -> bool:
    before = [allows for signed, allows in choices if signed <= moment]
    return bool(before) and not before[-1]


def _dosed_before(
    cohort: Cohort, kind: str, doses: Sequence[FirstDose], moment: datetime, what: str, remark: str = ""
) -> Iterator[Finding]:
    early = [dose for dose in doses if dose.latest and dose.latest < moment]
    unclear = [dose for dose in doses if dose not in early and (dose.earliest or datetime.min) < moment]
    if early:
        reason = f"{_names(early)} had a first dose before {what}, on {day_and_time(moment)}.{remark}"
        yield _finding(cohort, kind, early, Severity.ALERT, f"Dosed before {what}", reason)
    if unclear:
        reason = f"No dosing time shows that {_names(unclear)} waited until {day_and_time(moment)}.{remark}"
        yield _finding(
            cohort, f"{kind}-unclear", unclear, Severity.WATCH, f"Perhaps dosed before {what}", reason
        )


def _stagger(data: StudyData, cohort: Cohort) -> Iterator[Finding]:
    settings, own = data.study.dosing, first_doses(data)[cohort.id]
    doses = list(own)
    if settings.stagger_first:
        cohorts = started(data, level_of(data.study, cohort.id).arm)
        arm = (dose for each in cohorts for dose in first_doses(data)[each.id])
        doses = sorted(arm, key=lambda dose: dose.earliest or datetime.min)[: settings.stagger_first]
    least = timedelta(hours=settings.stagger_hours)
    close, unclear = [], []
    for first, second in pairwise(doses if least else ()):
        if second not in own:
            continue
        if first.earliest and second.latest and second.latest - first.earliest < least:
            close.append(second)
        elif not (first.latest and second.earliest and second.earliest - first.latest >= least):
            unclear.append(second)
    hours = f"{number(settings.stagger_hours)} h"
    if close:
        reason = f"{_names(close)} had a first dose less than {hours} after the participant before."
        yield _finding(
            cohort, "stagger", close, Severity.ALERT, "Dosed closer together than the stagger", reason
        )
    if unclear:
        reason = f"No dosing times show that {_names(unclear)} waited {hours} after the participant before."
        yield _finding(
            cohort, "stagger-unclear", unclear, Severity.WATCH, "The stagger cannot be checked", reason
        )


def _gap(data: StudyData, cohort: Cohort, previous: Cohort) -> Iterator[Finding]:
    days, last = data.study.dosing.cohort_gap_days, first_doses(data)[previous.id][-1].earliest
    if not days or not last or cohort.backfill:
        return
    opens = last.date() + timedelta(days=days)
    if early := [
        dose for dose in first_doses(data)[cohort.id] if dose.earliest and dose.earliest.date() < opens
    ]:
        reason = (
            f"{_names(early)} had a first dose before {day(opens)}, "
            f"which is {counted(days, 'day')} after the last participant of {previous.label}."
        )
        yield _finding(
            cohort, "gap", early, Severity.ALERT, "Dosed before the gap between cohorts had passed", reason
        )


def _finding(
    cohort: Cohort, kind: str, doses: list[FirstDose], severity: Severity, title: str, reason: str
) -> Finding:
    """Its key changes with the participants, so that an acknowledgement does not cover a further lapse."""
    who = tuple(dose.participant for dose in doses)
    return Finding(
        f"conduct|{kind}|{cohort.id}|{fingerprint_of(who)}",
        severity,
        f"{title} ({cohort.label})",
        reason,
        who,
    )


def _names(doses: Sequence[FirstDose]) -> str:
    return listed((dose.participant for dose in doses), most=6)
