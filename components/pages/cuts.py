"""Data cuts: what was imported, what its checks found, and the way to the next one."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from analytics.findings import Finding
from analytics.refusal import Refusal
from analytics.wording import counted, day_and_time, listed
from components.committee.attestation import attestation_badge, attestation_card
from components.cuts.steps import discard, next_step, upload_form
from components.cuts.views import change_of, files_card, findings_badges, findings_card, records_table, unused
from components.downloads import File, download, download_link
from components.forms import form
from components.records import opener
from components.routing import page
from components.visit import Visit
from components.widgets import (
    Content,
    badge,
    button_link,
    card,
    columns,
    facts,
    heading,
    muted,
    plain_table,
    row,
)
from reports.results import Tone
from review.access import Permission
from review.transfers.cut_reports import CutReport, cut_reports
from review.transfers.upload_columns import blank_workbook
from review.transfers.uploads import waiting_upload


@page("/studies/<study>/cuts", "Data cuts", nav=40)
def cuts(visit: Visit) -> Content:
    reports = _reports(visit)
    titles = ("Cut", "Cut-off", "Imported", "Records", "Checks", "Attestation")
    rows = [_row(visit, report) for report in reversed(reports)]
    return [
        heading("Data cuts", "Each holds everything collected up to its cut-off, and never changes."),
        _next_cut(visit, is_first=not reports) if visit.may(Permission.IMPORT) else None,
        card("Imported so far", plain_table(titles, rows, "No data have been imported yet.")),
    ]


@page("/studies/<study>/cuts/<number>", "Data cut")
def one_cut(visit: Visit) -> Content:
    report = next((one for one in _reports(visit) if str(one.cut.number) == visit.names["number"]), None)
    if report is None:
        raise Refusal("The study has no such data cut.")
    cut, previous = report.cut, report.previous
    is_latest = cut == visit.reading.cut

    def title_of(found: Finding) -> Content:
        return (
            opener(found.title, found.title, found.participants, found.records) if is_latest else found.title
        )

    then = button_link("Open the study as it stood", replace(visit, query={}).study_href(as_of=report.entry))
    since = visit.study_href("news", since=cut.number - 1, as_of=visit.as_of if is_latest else report.entry)
    news = button_link("What it changed", since)
    about = {
        "Cut-off": day_and_time(cut.cutoff),
        "Imported": f"{day_and_time(cut.imported_at)} by {cut.imported_by}",
        "Fingerprint": html.Code(cut.fingerprint[:16], title=cut.fingerprint),
    }
    counts = records_table(dict(cut.rows), previous)
    confirmed = muted(report.summary) if report.shrank else None
    return [
        heading(f"Data cut {cut.number}", None, news if previous else None, None if is_latest else then),
        card("", facts(about), confirmed),
        findings_card(report.findings, title_of),
        attestation_card(visit, cut),
        columns(card("Records", counts), files_card(cut.files)),
    ]


@download
def blank_data_workbook(_: Visit) -> File:
    return File("cohortgate-blank.xlsx", blank_workbook())


def _reports(visit: Visit) -> list[CutReport]:
    return cut_reports(visit.site, visit.actor, visit.study_id, visit.as_of)


def _row(visit: Visit, report: CutReport) -> list[Content]:
    cut, total = report.cut, sum(count for _, count in report.cut.rows)
    change = change_of(sum(count for _, count in report.previous.rows), total) if report.previous else None
    left_out = len(unused(cut.files))
    checks = [
        *findings_badges(report.findings),
        *[badge("Held less than the last", Tone.WATCH)] * report.shrank,
        *[badge(f"{counted(left_out, 'sheet or file', 'sheets or files')} not used")] * bool(left_out),
    ]
    return [
        html.A(f"Data cut {cut.number}", href=visit.study_href("cuts", cut.number), className="unbroken"),
        html.Span(day_and_time(cut.cutoff), className="unbroken"),
        [day_and_time(cut.imported_at), html.Br(), html.Small(cut.imported_by)],
        [f"{total:,}", html.Br(), html.Small(change)],
        row(*checks) if checks else muted("Nothing odd"),
        attestation_badge(visit, cut),
    ]


def _next_cut(visit: Visit, is_first: bool) -> Component:
    upload = waiting_upload(visit.site, visit.actor, visit.study_id)
    if upload:
        resume = button_link("Continue", visit.study_href("upload", next_step(upload)), primary=True)
        return card(
            "Your upload is not imported yet",
            html.P(f"{counted(len(upload.sizes), 'file')}: {listed(upload.sizes, most=5)}."),
            row(resume, form(discard, "Discard the upload", quiet=True)),
            tone=Tone.ACCENT,
        )
    advice = (
        "Start with the files as you have them: they need at least the participants and their doses. "
        "The study's settings are drafted from them, unless you add a study file (.toml)."
        if is_first
        else "Upload everything collected so far, not only what is new. You see the checks before anything is stored."
    )
    return card(
        "Upload the first files" if is_first else "Upload the next transfer",
        html.P(advice),
        upload_form(None),
        actions=[download_link("Blank Excel template", blank_data_workbook, visit)],
    )
