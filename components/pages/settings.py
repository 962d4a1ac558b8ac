"""Study settings: the rules in force, their versions, and a proposed change with its signers' answers."""

from dash import html
from dash.development.base_component import Component

from analytics.refusal import Refusal
from analytics.rules.statements import differences
from analytics.wording import day_and_time, listed
from components import fields
from components.cuts.views import no_data_yet
from components.downloads import File, download, download_link
from components.failures import explained
from components.forms import Done, Entries, action, form
from components.routing import page
from components.settings.views import differences_table, effects_view, rule_cards, text_differences
from components.visit import Visit
from components.widgets import Content, button_link, card, disclosure, heading, muted, notice, tabs
from reports.results import Tone
from review import study_edits
from review.access import Permission
from review.journal import Entry
from review.revisions import OpenRevision, Response, open_revision, respond
from review.studies import StudyVersion
from review.study_edits import Proposed


@page("/studies/<study>/settings", "Study settings", nav=60)
def settings(visit: Visit) -> Content:
    versions = _versions(visit)
    if not versions:
        return [heading("Study settings"), card("", no_data_yet(visit))]
    current, is_history = versions[-1], visit.query.get("tab") == "versions"
    waiting = open_revision(visit.site, visit.actor, visit.study_id) if visit.as_of is None else None
    links = {"Rules": visit.href(tab=None), "Versions": visit.href(tab="versions")}
    edit = button_link("Edit", visit.study_href("settings", "edit"), primary=True)
    return [
        heading(
            "Study settings",
            f"Version {current.act.number}, in force since {day_and_time(current.at)}",
            edit if visit.may(Permission.EDIT_STUDY) else None,
        ),
        _proposal(visit, current.act, waiting) if waiting else None,
        tabs("Study settings", links, "Versions" if is_history else "Rules"),
        *(_history(visit, versions) if is_history else rule_cards(current.act.study)),
    ]


@action
def approve(visit: Visit, entries: Entries) -> Done:
    _respond(visit, entries, approved=True)
    waiting = open_revision(visit.site, visit.actor, visit.study_id)
    return Done(
        f"Approved. It still awaits the {_awaited(waiting)}." if waiting else "Approved. It is now in force."
    )


@action
def reject(visit: Visit, entries: Entries) -> Done:
    _respond(visit, entries, approved=False)
    return Done("Rejected. The rules stay as they are.")


@download
def study_file(visit: Visit) -> File:
    for entry in _versions(visit):
        if entry.act.number == visit.whole_number("version"):
            return File(f"{visit.study_id}-v{entry.act.number}.toml", entry.act.text.encode())
    raise Refusal("The study file has no such version.")


def _respond(visit: Visit, entries: Entries, approved: bool) -> None:
    revision = entries.whole_number("revision")
    respond(
        visit.site, visit.actor, visit.study_id, revision, approved, entries["reason"], entries["password"]
    )


def _versions(visit: Visit) -> list[Entry[StudyVersion]]:
    return study_edits.versions(visit.site, visit.actor, visit.study_id, visit.as_of)


def _awaited(waiting: OpenRevision) -> str:
    return listed(role.label.lower() for role in waiting.awaits)


def _proposal(visit: Visit, current: StudyVersion, waiting: OpenRevision) -> Component:
    proposed, which = waiting.entry.act, fields.hidden("revision", waiting.entry.number)
    effects = explained(
        lambda: effects_view(study_edits.effects(visit.reading, proposed.study)),
        lambda reason: notice(reason, tone=Tone.ALERT),
    )
    signature = fields.password(hint=f"Entering it is the approval of: {visit.actor.name}")
    rejecting = form(
        reject,
        "Reject the change",
        which,
        fields.long_text("reason", "Why not"),
        fields.password(),
        quiet=True,
    )
    answers = [form(approve, "Approve the change", which, signature), disclosure("I do not agree", rejecting)]
    return card(
        f"Version {proposed.number} awaits the {_awaited(waiting)}",
        _origin("Proposed", waiting.entry),
        differences_table(differences(current.study, proposed.study)),
        text_differences(current.text, proposed.text),
        html.H3("Effect on the recommendation"),
        effects,
        *map(_response, waiting.approvals),
        *(answers if waiting.waits_for(visit.access) else []),
        tone=Tone.WATCH,
    )


def _origin(verb: str, entry: Entry[StudyVersion]) -> Component:
    reason = f" Reason: {entry.act.reason}" if entry.act.reason else ""
    return muted(f"{verb} by {entry.by.name} on {day_and_time(entry.at)}.{reason}")


def _response(entry: Entry[Response]) -> Component:
    answer = entry.act
    who = f"{'Approved' if answer.approved else 'Rejected'} by {entry.by.name} ({answer.role.label.lower()})"
    return html.P(f"{who} on {day_and_time(entry.at)}. {answer.reason}".strip())


def _history(visit: Visit, versions: list[Entry[StudyVersion]]) -> list[Component]:
    """Versions and rejected proposals, the latest first."""
    proposals = study_edits.proposals(visit.site, visit.actor, visit.study_id, visit.as_of)
    cards = {entry.number: _version(visit, versions, entry, proposals) for entry in versions}
    for proposed in (one for one in proposals if one.is_rejected):
        cards[proposed.entry.number] = card(
            "A rejected proposal",
            _origin("Proposed", proposed.entry),
            *map(_response, proposed.responses),
            *_changes(versions, proposed.entry.act),
            tone=Tone.MUTED,
        )
    return [cards[number] for number in sorted(cards, reverse=True)]


def _version(
    visit: Visit, versions: list[Entry[StudyVersion]], entry: Entry[StudyVersion], proposals: list[Proposed]
) -> Component:
    approved = [one for one in proposals if one.entry.act == entry.act and not one.is_rejected][-1:]
    origin = [_origin("Proposed", one.entry) for one in approved] or [_origin("Saved", entry)]
    return card(
        f"Version {entry.act.number}",
        *origin,
        *(_response(response) for one in approved for response in one.responses),
        *_changes(versions, entry.act),
        actions=[download_link("Download", study_file, visit, version=entry.act.number)],
    )


def _changes(versions: list[Entry[StudyVersion]], version: StudyVersion) -> list[Component]:
    if version.number == 1:
        return [html.P("The first version.")]
    before = versions[version.number - 2].act
    return [
        differences_table(differences(before.study, version.study)),
        text_differences(before.text, version.text),
    ]
