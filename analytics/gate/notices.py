"""The findings that the committee must acknowledge, and whether it has."""

from collections.abc import Iterator

import numpy as np

from analytics.boundaries import below
from analytics.derive.answers import is_unclear
from analytics.derive.describe import describe
from analytics.designs.registry import design_for
from analytics.findings import Finding, Severity
from analytics.gate.basis import changed_since
from analytics.gate.cases import fingerprint_of
from analytics.gate.cohorts import cohort_of
from analytics.gate.conduct import conduct_findings
from analytics.gate.record import CommitteeRecord
from analytics.gate.results import Notice, RuleState, Standing
from analytics.gate.signed import in_effect
from analytics.gate.stopping import Count, counts, why_met
from analytics.gate.uncounted import uncounted
from analytics.gate.windows import windows
from analytics.rows import each_row, grouped
from analytics.rules.matching import as_matches
from analytics.rules.records import gravities, identity, is_read, records_of
from analytics.safety.liver import (
    AMINOTRANSFERASES,
    HYS_LAW_AMINOTRANSFERASE,
    HYS_LAW_BILIRUBIN,
    hys_law_cases,
    liver_results,
    with_raised_bilirubin,
)
from analytics.study_data import StudyData, derived
from analytics.wording import day_and_time

NEWER, DEATH = "report|", "death|"
_AT_EACH_END = 2


@derived
def notices(data: StudyData, record: CommitteeRecord, cohort_id: str) -> tuple[Notice, ...]:
    """Those that hold come first. They are the whole study's; conduct findings are the cohort's own."""
    changed = _changes(data, record)
    late_dlts = [change for change in changed if _brings_a_dlt_that_no_design_weighs(data, record, change)]
    holding = (*_grave(data), *uncounted(data), *_reports(data, record), *late_dlts)
    others = (
        *(rule_finding(count) for count in participant_rules(data, record)),
        *(change for change in changed if change not in late_dlts),
        *conduct_findings(data, record, cohort_id),
    )
    given = {entry.finding: entry for entry in record.acknowledgements}
    return tuple(
        Notice(finding, finding in holding, given.get(finding.key)) for finding in (*holding, *others)
    )


def unheeded_changes(data: StudyData, record: CommitteeRecord) -> tuple[Finding, ...]:
    seen = {entry.finding for entry in record.acknowledgements}
    return tuple(change for change in _changes(data, record) if change.key not in seen)


def _changes(data: StudyData, record: CommitteeRecord) -> list[Finding]:
    """What has changed under the decisions in effect."""
    return [change for decision in in_effect(record) if (change := changed_since(data, record, decision))]


def _brings_a_dlt_that_no_design_weighs(data: StudyData, record: CommitteeRecord, change: Finding) -> bool:
    """A committee's advice looks at one level, so a late DLT below it would otherwise pass unseen."""
    return not design_for(data.study).uses_rates and any(
        window.participant in change.participants and (window.standing is Standing.DLT or window.candidate)
        for window in windows(data, record)
    )


def participant_rules(data: StudyData, record: CommitteeRecord) -> list[Count]:
    return [
        c for c in counts(data, record) if c.rule.scope == "participant" and c.shown.state is RuleState.MET
    ]


def rule_finding(count: Count) -> Finding:
    who, stops = count.place_id, count.rule.action == "stop"
    return Finding(
        f"participant-rule|{count.shown.key}|{fingerprint_of(count.marks)}",
        Severity.ALERT,
        f"{who} must get no more doses" if stops else f"{who} meets a rule for review",
        why_met(count),
        (who,),
        count.shown.records,
    )


@derived
def _grave(data: StudyData) -> tuple[Finding, ...]:
    """Each key says how grave its finding is, so that an acknowledgement covers nothing graver."""
    found = []
    for who, own in sorted(grouped(each_row(records_of(data, "death")), "USUBJID").items()):
        causes = fingerprint_of(f"{row.TERM}|{row.RELATED}" for row in own)
        found.append((f"{DEATH}{who}|{causes}", "Death", who, [row.KEY for row in own]))
    events = records_of(data, "ae")
    survived = events.TRTEMFL & ~events.FATAL
    serious = grouped(as_matches(events, survived & (events.RULESER | is_unclear(events.AESER))), "series")
    surely = set(events.SERIES[survived & events.RULESER])
    for series, own in sorted(serious.items()):
        kind = "serious" if series in surely else "possibly serious"
        key, title = (
            f"{kind}|{series}|{gravities(data)[series]}",
            f"{kind.capitalize()} event ({own[0].term})",
        )
        found.append((key, title, own[0].participant, [match.key for match in own]))
    found += _liver(data) if data.has("lb") else ()
    keys = [key for *_, records in found for key in records]
    texts = dict(zip(keys, describe(data, keys), strict=True))
    return tuple(
        Finding(
            key,
            Severity.ALERT,
            f"{title} in {who}, {data.study.cohort(cohort_of(data)[who]).label}",
            _summary(records, texts),
            (who,),
            tuple(sorted(records)),
        )
        for key, title, who, records in found
    )


def _summary(records: list[str], texts: dict[str, str]) -> str:
    """Of many records, the first and the last by test and date, so that enzymes and bilirubin both appear."""
    ordered = [text for _, text in sorted({(identity(key), texts[key]) for key in records})]
    if len(ordered) > 2 * _AT_EACH_END:
        ordered[_AT_EACH_END:-_AT_EACH_END] = [f"{len(ordered) - 2 * _AT_EACH_END} more"]
    return "; ".join(ordered) + "."


def _liver(data: StudyData) -> Iterator[tuple[str, str, str, list[str]]]:
    """Potential Hy's law cases, and those that only a missing range or value keeps from being one."""
    cases, results = hys_law_cases(data), liver_results(data)
    for case in each_row(cases):
        grades = "|".join(map(str, results.ATOXGR.loc[[case.ENZYME, case.BILIRUBIN]]))
        yield f"hys-law|{case.USUBJID}|{grades}", "Potential Hy's law case", case.USUBJID, list(case.RECORDS)
    limit = np.where(results.TEST == "BILI", HYS_LAW_BILIRUBIN, HYS_LAW_AMINOTRANSFERASE)
    may_be_raised = ~below(results.MOST / results.ANRHI.where(results.ANRHI > 0), limit)
    doubtful = may_be_raised & ~results.USUBJID.isin(cases.USUBJID)
    results = results.loc[doubtful, ["KEY", "USUBJID", "TEST", "DTC", "DONE", "POSTFL"]]
    results = results[is_read(data, "lb", results)]
    enzymes, bilirubins = results[results.TEST.isin(AMINOTRANSFERASES)], results[results.TEST == "BILI"]
    if enzymes.empty or bilirubins.empty:
        return
    pairs = with_raised_bilirubin(data, enzymes, bilirubins)
    for who, own in pairs.groupby("USUBJID"):
        keys = sorted(results.KEY[list({*own.ENZYME, *own.BILIRUBIN})])
        yield (
            f"hys-law-open|{who}|{fingerprint_of(map(identity, keys))}",
            "Hy's law cannot be ruled out",
            who,
            keys,
        )


def _reports(data: StudyData, record: CommitteeRecord) -> Iterator[Finding]:
    labels = {cohort.id: cohort.label for cohort in data.study.cohorts}
    for position, report in enumerate(record.reports, 1):
        title = f"Newer safety information on {labels.get(report.cohort, report.cohort)}"
        reason = f"{report.by.name} recorded on {day_and_time(report.by.at)}: {report.text}"
        yield Finding(f"{NEWER}{position}", Severity.ALERT, title, reason)
