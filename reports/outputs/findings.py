"""The findings that need discussion, the gravest first."""

from analytics.findings import Severity
from analytics.safety.ranking import ranked_findings
from reports.catalogue import Section, output
from reports.results import Cell, Column, Row, Table, Tone
from reports.scope import Scope

_PRIORITIES = {
    Severity.ALERT: Cell("Discuss", tone=Tone.ALERT),
    Severity.WATCH: Cell("Watch", tone=Tone.WATCH),
    Severity.NOTE: Cell("Note", tone=Tone.MUTED),
}


@output("findings", "Findings", Section.SUMMARY, 40)
def findings(scope: Scope) -> Table:
    rows = (
        Row(
            (
                _PRIORITIES[finding.severity],
                Cell(finding.title, participants=finding.participants, records=finding.records),
                Cell(finding.reason),
            )
        )
        for finding in ranked_findings(scope.data, scope.participants)
    )
    empty = (
        "Nothing stands out: no death, no serious or severe event, no new result of grade 2 or more, "
        "no common term and no trend with dose."
    )
    return Table(
        (Column("Priority"), Column("Finding"), Column("Why")),
        tuple(rows),
        empty if scope.participants else "Nobody has been dosed yet.",
    )
