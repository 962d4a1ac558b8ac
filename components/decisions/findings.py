"""A finding that the committee must acknowledge, with the form that does it."""

from dash import html
from dash.development.base_component import Component

from analytics.findings import Finding, Severity
from components import fields
from components.forms import Done, Entries, action, form
from components.records import opener
from components.visit import Visit
from components.widgets import Content, disclosure, notice, stack
from reports.results import Tone
from review import adjudication
from review.access import Permission


def to_acknowledge(visit: Visit, cohort_id: str, finding: Finding, label: Content = None) -> Component:
    title = opener(finding.title, finding.title, finding.participants, finding.records)
    answer = form(
        acknowledge,
        "Acknowledge",
        fields.hidden("cohort", cohort_id),
        fields.hidden("finding", finding.key),
        fields.long_text("note", "What the committee makes of it", rows=2),
    )
    return notice(
        stack(
            html.P([html.Strong(title), " ", label, html.Br(), finding.reason]),
            disclosure("Respond to this finding", answer) if visit.may(Permission.ACKNOWLEDGE) else None,
        ),
        tone=Tone.ALERT if finding.severity is Severity.ALERT else Tone.WATCH,
    )


@action
def acknowledge(visit: Visit, entries: Entries) -> Done:
    adjudication.acknowledge(
        visit.site, visit.actor, visit.study_id, entries["cohort"], entries["finding"], entries["note"]
    )
    return Done("Acknowledged.")
