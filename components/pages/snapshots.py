"""Snapshots: asking for a file of the review, following its build, and downloading it as it was stored."""

from dash import html

from analytics.gate.ladder import ladder
from analytics.refusal import Refusal
from analytics.wording import counted, day_and_time, number, percent
from components import fields
from components.committee.records import snapshot_file
from components.downloads import download_link
from components.forms import Done, Entries, action, form
from components.routing import page
from components.visit import Visit
from components.widgets import (
    Content,
    attributes,
    badge,
    card,
    columns,
    disclosure,
    heading,
    muted,
    notice,
    plain_table,
    refresh_in,
    row,
)
from reports.results import Tone
from reports.selection import cohort_scope, column_choices, offered_outputs, study_scope
from reports.snapshot_sections import SECTIONS, section_id, sections_named
from review import snapshots
from review.access import Permission
from review.reading import Reading
from review.snapshots import Format, Order, Snapshot, State

_FORMATS = {Format.PDF: "PDF", Format.WORD: "Word", Format.EXCEL: "Excel"}
_ALL_COHORTS = "All cohorts"
_REFRESH_SECONDS = 1.5


@page("/studies/<study>/snapshots", "Snapshots", nav=50)
def snapshots_page(visit: Visit) -> Content:
    known = snapshots.snapshots_of(visit.site, visit.actor, visit.study_id)
    rows = [_row(visit, snapshot) for snapshot in known]
    titles = ("Snapshot", "Format", "Data cut", "Asked for", "File")
    under_way = any(snapshot.state in (State.WAITING, State.BUILDING) for snapshot in known)
    return [
        heading(
            "Snapshots", "The review as a file that stands on its own. Every signed decision stores one."
        ),
        _order_card(visit) if visit.may(Permission.EXPORT) else None,
        card("Stored snapshots", plain_table(titles, rows, "No snapshot has been made yet.")),
        refresh_in(_REFRESH_SECONDS) if under_way else None,
    ]


@action
def order(visit: Visit, entries: Entries) -> Done:
    if entries["format"] not in _FORMATS:
        raise Refusal("Choose PDF, Word or Excel.")
    sections = tuple(map(section_id, sections_named(tuple(entries.chosen("sections")))))
    all_ticked = set(sections) >= set(_sections(visit.reading))
    wanted = Order(
        entries["cohort"] or None,
        Format(entries["format"]),
        None if all_ticked else sections,
        entries.ticked("everything"),
        entries["columns"] or None,
    )
    snapshots.request_snapshot(visit.site, visit.actor, visit.study_id, wanted)
    return Done("The snapshot is being built. You can leave this page and come back for it.")


@action
def retry(visit: Visit, entries: Entries) -> Done:
    snapshots.retry(visit.site, visit.actor, visit.study_id, entries.whole_number("snapshot"))
    return Done("The snapshot is being built again.")


def _order_card(visit: Visit) -> Content:
    reading, study = visit.reading, visit.reading.study
    cohorts = {
        cohort.id: f"{cohort.label} at {study.level(cohort.dose_level).label}" for cohort in study.cohorts
    }
    sections = _sections(reading)
    warning = "Your snapshots are unblinded and marked so on every page. Blinded members never see them here."
    return card(
        "Make a snapshot",
        notice(warning) if reading.restricted else None,
        form(
            order,
            "Make snapshot",
            columns(
                fields.select(
                    "cohort",
                    "Cohort",
                    cohorts | {"": f"{_ALL_COHORTS} so far"},
                    visit.query.get("cohort", _likeliest(reading)),
                ),
                fields.select("format", "Format", {key.value: label for key, label in _FORMATS.items()}),
            ),
            disclosure(
                "Choose what it holds",
                html.Div(
                    fields.checkboxes("sections", "Sections after the summary", sections, sections),
                    className="abreast",
                ),
                fields.select(
                    "columns",
                    "Columns of summaries",
                    {"": "The chosen cohort, or each of all cohorts"} | column_choices(reading, None),
                ),
                fields.checkbox("everything", "Include everything: each listing and each test (much longer)"),
            ),
        ),
    )


def _sections(reading: Reading) -> dict[str, str]:
    """Those that some cohort has, as id to name."""
    scopes = (study_scope(reading), *(cohort_scope(reading, cohort.id) for cohort in reading.study.cohorts))
    return {
        section_id(section): section.value
        for section in SECTIONS
        if any(offered_outputs(section, scope) for scope in scopes)
    }


def _likeliest(reading: Reading) -> str:
    """The cohort that awaits a decision; else the one last decided on; else all."""
    state = ladder(reading.data, reading.record)
    decided = (decision.proposal.cohort for decision in reversed(reading.record.decisions))
    return next(iter((*state.awaiting_decision, *decided, *state.awaiting_release)), "")


def _row(visit: Visit, snapshot: Snapshot) -> list[Content]:
    request = snapshot.request
    labels = {cohort.id: cohort.label for cohort in visit.reading.study.cohorts}
    cohort = request.order.cohort
    subject = row(
        _ALL_COHORTS if cohort is None else labels.get(cohort, f"Cohort {cohort}"),
        badge(f"Record of decision {request.decision}", Tone.ACCENT) if request.decision else None,
        badge("Unblinded", Tone.UNKNOWN) if snapshot.restricted else None,
    )
    return [
        [subject, muted(_extent(request.order))],
        _FORMATS[request.order.format],
        str(request.cut),
        [day_and_time(snapshot.at), muted(snapshot.by.name)],
        _file(visit, snapshot),
    ]


def _extent(wanted: Order) -> str:
    if wanted.sections == ():
        return "Summary alone"
    sections = "all sections" if wanted.sections is None else counted(len(wanted.sections), "section")
    return f"Summary and {sections}" + ", in full" * wanted.everything


def _file(visit: Visit, snapshot: Snapshot) -> Content:
    if snapshot.stored:
        if not snapshots.may_download(visit.access, snapshot):
            return muted("Stored. The medical monitor can download it.")
        size = muted(f"{number(snapshot.stored.size / 1e6, 2)} MB")
        return row(download_link("Download", snapshot_file, visit, snapshot=snapshot.id), size)
    if snapshot.state is State.FAILED:
        again = form(retry, "Try again", fields.hidden("snapshot", snapshot.id), quiet=True)
        return [badge("Failed"), muted(snapshot.failure), again if visit.may(Permission.EXPORT) else None]
    if snapshot.state is State.WAITING:
        return muted("Waiting to be built")
    bar = html.Progress(value=str(snapshot.progress), max="1", **attributes(aria_label="Progress"))
    return row(bar, f"Building, {percent(snapshot.progress)}")
