"""Every safety signal among some participants, in the order in which a committee should discuss them."""

from collections.abc import Collection, Iterator

import pandas as pd

from analytics.derive.answers import INTERPRETATIONS
from analytics.derive.describe import describe
from analytics.derive.domains import domain_name
from analytics.derive.measured import CORE
from analytics.derive.other_findings import other_domains
from analytics.derive.terms import plain
from analytics.findings import Finding, Severity
from analytics.rows import participants_in
from analytics.safety.event_findings import death_findings, doubts_about_events, term_findings
from analytics.safety.measurement_findings import measurement_findings
from analytics.safety.scales import (
    HADS_LIMIT,
    LVEF_FALL,
    LVEF_LIMIT,
    depression_scores,
    examination_shifts,
    lvef_changes,
    suicidality,
)
from analytics.study_data import StudyData, derived
from analytics.wording import counted, listed


def ranked_findings(data: StudyData, participants: Collection[str]) -> tuple[Finding, ...]:
    """By severity; within it deaths, potential Hy's law, serious events and DLTs, results, then the rest."""
    return _ranked(data, tuple(participants)) if len(participants) else ()


@derived
def _ranked(data: StudyData, participants: tuple[str, ...]) -> tuple[Finding, ...]:
    grave_terms, other_terms = term_findings(data, participants)
    results = measurement_findings(data, participants)
    liver = [finding for finding in results if finding.key.startswith("hys-law|")]
    found = [
        *death_findings(data, participants),
        *liver,
        *grave_terms,
        *_absent_domains(data),
        *(finding for finding in results if finding not in liver),
        *scale_findings(data, participants),
        *other_terms,
        *doubts_about_events(data, participants),
    ]
    return tuple(sorted(_one_per_term(found), key=lambda finding: -finding.severity))


def _one_per_term(findings: list[Finding]) -> list[Finding]:
    """An event and the graded results of the same name are one matter, which stands where the first stood."""
    merged: dict[str, Finding] = {}
    for finding in findings:
        is_grade = finding.key.startswith("grade|")
        key = f"event|{plain(finding.title.partition(', grade')[0])}" if is_grade else finding.key
        if key not in merged:
            merged[key] = finding
        elif is_grade == merged[key].key.startswith("grade|"):
            merged[finding.key] = finding
        else:
            merged[key] = _joined(*((finding, merged[key]) if is_grade else (merged[key], finding)))
    return list(merged.values())


def _joined(results: Finding, events: Finding) -> Finding:
    """The graver of the two gives the title, and the other's follows in the reason."""
    first, second = (events, results) if events.severity > results.severity else (results, events)
    also = "In the results" if second is results else "Reported as an event"
    return Finding(
        results.key,
        first.severity,
        first.title,
        f"{first.reason} {also}, {second.title.partition(', ')[2]}. {second.reason}",
        tuple(sorted({*first.participants, *second.participants})),
        first.records + second.records,
    )


def _absent_domains(data: StudyData) -> Iterator[Finding]:
    if absent := [domain_name(domain) for domain in ("ae", *CORE) if not data.has(domain)]:
        names = listed(name if name.isupper() else name.lower() for name in absent)
        why = "This cut has no such data, so the lack of a finding in them says nothing."
        yield Finding("not-assessed", Severity.WATCH, f"Not assessed: {names}", why)


def scale_findings(data: StudyData, participants: Collection[str]) -> Iterator[Finding]:
    """From questionnaires, examinations and the ejection fraction, which have no grades."""
    if not other_domains(data):
        return
    suicidal, heart, mood = suicidality(data), lvef_changes(data), depression_scores(data)
    examined = examination_shifts(data)
    significant = len(INTERPRETATIONS) - 1
    signals: dict[str, tuple[Severity, str, str, pd.DataFrame]] = {
        "suicidality": (
            Severity.ALERT,
            "Suicidal ideation or behaviour",
            "A C-SSRS question was answered yes after the first dose.",
            suicidal[suicidal.POSTFL],
        ),
        "lvef": (
            Severity.ALERT,
            "Fall in ejection fraction",
            f"It fell by {LVEF_FALL} points or more, to below {LVEF_LIMIT}%.",
            heart[heart.FELL],
        ),
        "depression": (
            Severity.WATCH,
            "Raised depression score",
            f"The HADS depression score was {HADS_LIMIT} or more after the first dose.",
            mood[mood.POSTFL.astype("bool") & (mood.AVAL >= HADS_LIMIT)],
        ),
        "examination": (
            Severity.WATCH,
            "Clinically significant physical finding",
            "It was not so at baseline.",
            examined[(significant == examined.AFTER) & (significant != examined.BASE)],
        ),
    }
    for key, (severity, title, why, records) in signals.items():
        own = records[records.USUBJID.isin(participants)]
        if len(own):
            who, keys = participants_in(own), tuple(own.KEY)
            example = "" if key == "depression" else f" {own.USUBJID.iloc[0]}: {describe(data, keys[:1])[0]}."
            yield Finding(
                key, severity, f"{title} in {counted(len(who), 'participant')}", why + example, who, keys
            )
