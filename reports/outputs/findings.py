"""The findings that need discussion, the gravest first, and what the import found odd."""

from collections.abc import Iterable

from analytics.derive.participants import dosed
from analytics.findings import Finding, Severity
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
    grave = [found for found in _checks(scope) if found.severity is Severity.ALERT]
    ranked = sorted(
        [*ranked_findings(scope.data, scope.participants), *grave], key=lambda found: -found.severity
    )
    empty = (
        "Nothing stands out: no death, no serious or severe event, no new result of grade 2 or more, "
        "no common term and no trend with dose."
    )
    return findings_table(ranked, empty if scope.participants else "Nobody has been dosed yet.")


def _checks(scope: Scope) -> list[Finding]:
    """All but those that concern only other participants who were dosed."""
    if not scope.data.checks:
        return []
    others = set(dosed(scope.data).USUBJID).difference(scope.participants)
    return [
        found
        for found in scope.data.checks
        if not (found.participants and others.issuperset(found.participants))
    ]


@output(
    "data-checks", "Checks of the data", Section.PARTICIPANTS, 90, applies=lambda scope: bool(_checks(scope))
)
def data_checks(scope: Scope) -> Table:
    return findings_table(
        sorted(_checks(scope), key=lambda found: -found.severity),
        "The import found nothing odd about these participants.",
    )


def findings_table(found: Iterable[Finding], empty: str) -> Table:
    rows = (
        Row(
            (
                _PRIORITIES[finding.severity],
                Cell(finding.title, participants=finding.participants, records=finding.records),
                Cell(finding.reason),
            )
        )
        for finding in found
    )
    return Table((Column("Priority"), Column("Finding"), Column("Why")), tuple(rows), empty)
