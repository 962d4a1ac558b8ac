"""A cut's records, findings and files, drawn alike before and after it is stored."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from dash import html
from dash.development.base_component import Component

from analytics.findings import Finding, Severity
from analytics.wording import MISSING, capitalised, counted
from components.visit import Visit
from components.widgets import Content, badge, button_link, card, muted, notice, plain_table, stack
from reports.results import Tone
from review.access import Permission
from review.cuts import Cut
from review.transfers.upload_columns import holding

_GROUPS = {
    Severity.ALERT: ("Needs attention", Tone.ALERT),
    Severity.WATCH: ("Worth a look", Tone.WATCH),
    Severity.NOTE: ("For information", Tone.MUTED),
}


def kind_name(kind: str) -> str:
    """`Adverse events (AE)`"""
    name = holding(kind)
    return capitalised(name)


def bullets(sentences: Iterable[Content]) -> Component:
    return html.Ul([html.Li(sentence) for sentence in sentences])


def change_of(before: int, now: int) -> Content:
    if now < before:
        return badge(f"{before - now:,} fewer", Tone.ALERT)
    return f"+{now - before:,}" if now > before else html.Span("no change", className="muted")


def records_table(rows: Mapping[str, int], last: Cut | None) -> Component:
    def count(counts: Mapping[str, int], domain: str) -> str:
        return f"{counts[domain]:,}" if domain in counts else MISSING

    if last is None:
        return plain_table(("Data", "Records"), ([kind_name(d), count(rows, d)] for d in sorted(rows)), "")
    previous = dict(last.rows)
    body = (
        [
            kind_name(domain),
            count(previous, domain),
            count(rows, domain),
            change_of(previous.get(domain, 0), rows[domain])
            if domain in rows
            else badge("Missing", Tone.ALERT),
        ]
        for domain in sorted({*rows, *previous})
    )
    return plain_table(("Data", f"Cut {last.number}", "Now", "Change"), body, "")


def findings_badges(findings: Sequence[Finding]) -> list[Component]:
    counts = {severity: sum(found.severity is severity for found in findings) for severity in _GROUPS}
    return [
        badge(f"{_GROUPS[kind][0]}: {count}", _GROUPS[kind][1]) for kind, count in counts.items() if count
    ]


def findings_card(findings: Sequence[Finding], title_of: Callable[[Finding], Content]) -> Component:
    groups = []
    for severity, (name, tone) in _GROUPS.items():
        items = [
            notice(html.P(html.Strong(title_of(found))), html.P(found.reason), tone=tone)
            for found in findings
            if found.severity is severity
        ]
        groups += [stack(html.H3(name), *items)] if items else []
    if not findings:
        return card("Checks", muted("The checks found nothing odd."))
    advice = (
        f"{counted(len(findings), 'finding')}. None stops an import: each goes to the committee with the cut."
    )
    return card("Checks", muted(advice), *groups)


def unused(files: Sequence[str]) -> list[str]:
    """Of the sentences on a transfer's files, those on what was left out."""
    return [sentence for sentence in files if " was read as " not in sentence]


def files_card(files: Sequence[str]) -> Component:
    left_out = unused(files)
    return card(
        "Files",
        notice(html.Strong("Not used"), bullets(left_out), tone=Tone.WATCH) if left_out else None,
        bullets(sentence for sentence in files if sentence not in left_out),
    )


def no_data_yet(visit: Visit) -> Component:
    if not visit.may(Permission.IMPORT):
        return muted(f"No data have been imported for {visit.study_id} yet. Its data manager uploads them.")
    return html.Div(
        [
            html.P(
                f"No data have been imported for {visit.study_id} yet. The study is set up from its first files."
            ),
            html.P(button_link("Upload the first files", visit.study_href("cuts"), primary=True)),
        ],
        className="stack",
    )
