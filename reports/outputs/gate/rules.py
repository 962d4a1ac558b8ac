"""The rules in words, the records that meet them, and the findings to acknowledge."""

from analytics.gate.cohorts import cohort_of
from analytics.gate.exposure import limit_sentence
from analytics.gate.stopping import counts, rule_cases
from analytics.rows import grouped
from analytics.rules.matching import matched_records
from analytics.rules.sentences import sentence, stopping_sentence
from analytics.rules.truth import Truth
from analytics.study.rules import conditions_in
from analytics.wording import listed
from reports.catalogue import Section, output
from reports.outputs.gate.cells import case_table, records_cell, reviews_of, stamped
from reports.results import Cell, Row, Table, Tone, columns, participant_cell
from reports.scope import Scope


def _has_stopping_rules(scope: Scope) -> bool:
    return bool(scope.data.study.stopping_rules or scope.data.study.pk.limits)


@output("acknowledgements", "Findings to acknowledge", Section.GATE, 10)
def acknowledgements(scope: Scope) -> Table:
    rows = []
    notices = {notice.finding.key: notice for review in reviews_of(scope) for notice in review.notices}
    for notice in sorted(notices.values(), key=lambda notice: notice.acknowledgement is not None):
        finding, given = notice.finding, notice.acknowledgement
        waiting = (
            Cell("Not yet: holds the cohort", tone=Tone.ALERT)
            if notice.holds
            else Cell("Not yet", tone=Tone.WATCH)
        )
        detail = Cell(finding.reason, participants=finding.participants, records=finding.records)
        rows.append(
            Row((Cell(finding.title), detail, Cell(stamped(given.by, given.note)) if given else waiting))
        )
    footnote = (
        "Deaths, serious events, potential Hy's law cases and newer safety information from any cohort hold "
        "until they are acknowledged, and so does a late DLT that no design weighs. The other findings do not "
        "change the recommendation."
    )
    empty = "The data in this cut raise no finding that needs acknowledging."
    return Table(columns("Finding", "Detail", "Acknowledged"), tuple(rows), empty, (footnote,))


@output(
    "stopping-rule-records",
    "Records that count for a stopping rule",
    Section.GATE,
    20,
    applies=_has_stopping_rules,
)
def stopping_rule_records(scope: Scope) -> Table:
    data, rows = scope.data, []
    for count in counts(data, scope.record):
        for who, found in grouped(count.matches, "participant").items():
            keys = matched_records(found)
            doubts = " ".join(dict.fromkeys(doubt for match in found for doubt in match.doubts))
            is_sure = any(match.truth is Truth.YES for match in found)
            cells = (
                Cell(count.rule.name),
                Cell(data.study.cohort(cohort_of(data)[who]).label),
                participant_cell(who, keys),
                records_cell(scope, who, keys),
                Cell("Yes", tone=Tone.WATCH) if is_sure else Cell(f"Unsettled. {doubts}", tone=Tone.UNKNOWN),
            )
            rows.append(Row(cells))
    titles = columns("Rule", "Cohort", "Participant", "Records", "Counts")
    footnote = "All cohorts so far. A rule whose data are missing is not assessed, and has no records here."
    footnote += " Exposure limits are under Pharmacology." if data.study.pk.limits else ""
    return Table(titles, tuple(rows), "No record in this cut counts for a stopping rule.", (footnote,))


@output(
    "stopping-rule-questions",
    "Questions that a stopping rule raises",
    Section.GATE,
    30,
    applies=lambda scope: bool(rule_cases(scope.data, scope.record)),
)
def stopping_rule_questions(scope: Scope) -> Table:
    footnote = "A record counts for its rule once it is confirmed."
    return case_table(scope, rule_cases(scope.data, scope.record), "No question is open.", (footnote,))


@output("stopping-rule-definitions", "Stopping rules in full", Section.GATE, 40, applies=_has_stopping_rules)
def stopping_rule_definitions(scope: Scope) -> Table:
    study = scope.data.study
    rows = tuple(
        Row((Cell(rule.name), Cell(stopping_sentence(study, rule)))) for rule in study.stopping_rules
    )
    rows += tuple(Row((Cell(limit.name), Cell(limit_sentence(study, limit)))) for limit in study.pk.limits)
    return Table(columns("Rule", "As applied"), rows, "", _term_lists(scope, study.stopping_rules))


@output("dlt-rules", "DLT rules in full", Section.DLT, 50)
def dlt_rules(scope: Scope) -> Table:
    study = scope.data.study
    rows = [Row((Cell(rule.name), Cell(sentence(study, rule.when)))) for rule in study.dlt.rules]
    for exception in study.dlt.exceptions:
        limited = listed(f'"{name}"' for name in exception.applies_to) or "every rule"
        text = f"{sentence(study, exception.when)} This is an exception to {limited}."
        rows.append(Row((Cell(f"Exception: {exception.name}"), Cell(text))))
    empty = "The study file has no DLT rules, so only the investigator's flag raises a DLT."
    return Table(columns("Rule", "As applied"), tuple(rows), empty, _term_lists(scope, study.dlt))


def _term_lists(scope: Scope, settings: object) -> tuple[str, ...]:
    used = {when.term_list for _, when in conditions_in(settings)}
    lists = [entry for entry in scope.data.study.term_lists if entry.name in used]
    return tuple(f'The list "{entry.name}": {listed(entry.terms).replace("*", "…")}.' for entry in lists)
