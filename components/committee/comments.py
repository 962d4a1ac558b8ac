"""Threads of comments, and the forms that start, answer and resolve one."""

from collections.abc import Sequence

from dash import html
from dash.development.base_component import Component

from analytics.wording import counted, day_and_time
from components import fields
from components.forms import Done, Entries, action, form
from components.visit import Visit
from components.widgets import Content, badge, card, disclosure, muted, row
from reports.results import Tone
from review.access import Permission
from review.committee import comments
from review.committee.comments import Comment, Reply, Subject, Thread
from review.committee.marks import Extent, people_in
from review.journal import Entry
from review.reading import horizon


def threads_on(visit: Visit, extent: Extent) -> list[Thread]:
    up_to = horizon(visit.site, visit.reading) if visit.as_of else None
    threads = comments.threads_of(visit.site, visit.reading, up_to)
    return [thread for thread in threads if thread.concerns(extent.cohort, extent.participant)]


def comments_link(visit: Visit) -> Component:
    count = sum(thread.is_open for thread in threads_on(visit, Extent(visit.cohort.id)))
    text = counted(count, "open comment") if count else "Comments"
    return html.A(text, href=visit.study_href("cohorts", visit.cohort.id, "comments"))


def comments_card(
    visit: Visit, extent: Extent, title: str = "Comments", *, writing: bool = False
) -> Component:
    threads = threads_on(visit, extent)
    waiting = [thread for thread in threads if thread.is_open]
    resolved = [thread for thread in threads if not thread.is_open]
    return card(
        title,
        _threads(visit, waiting) if waiting else muted("No comment is open."),
        disclosure(counted(len(resolved), "resolved comment"), _threads(visit, resolved))
        if resolved
        else None,
        disclosure("Write a comment", _comment_form(visit, extent), opened=writing)
        if extent != Extent() and visit.may(Permission.COMMENT)
        else None,
    )


@action
def comment(visit: Visit, entries: Entries) -> Done:
    kind, _, name = entries["about"].partition(":")
    subject = Subject(
        entries["cohort"] or None,
        name if kind == "participant" else None,
        name if kind == "finding" else None,
    )
    comments.comment(visit.site, visit.actor, visit.study_id, subject, entries["text"])
    return Done("Your comment is open until it is resolved.")


@action
def reply(visit: Visit, entries: Entries) -> Done:
    resolves, thread = entries.ticked("resolves"), entries.whole_number("thread")
    comments.reply(visit.site, visit.actor, visit.study_id, thread, entries["text"], resolves)
    return Done("Resolved." if resolves else "Your reply is added.")


def _comment_form(visit: Visit, extent: Extent) -> Component:
    reading = visit.reading
    if extent.participant or not extent.cohort:
        about = fields.hidden("about", f"participant:{extent.participant}")
    else:
        subjects = {
            "cohort": reading.study.cohort(extent.cohort).label,
            **{
                f"finding:{key}": f"Finding: {each.title}"
                for key, each in comments.findings_of(reading, extent.cohort).items()
            },
            **{f"participant:{who}": f"Participant {who}" for who in people_in(reading, extent)},
        }
        about = fields.select("about", "About", subjects)
    text = fields.long_text("text", "Your comment", hint=_readers(visit))
    return form(comment, "Add the comment", fields.hidden("cohort", extent.cohort or ""), about, text)


def _readers(visit: Visit) -> str:
    if visit.reading.restricted:
        return "Only unblinded readers will see it."
    blind = " Write nothing that tells who had which treatment." * visit.reading.data.blinded
    return f"Everyone in the study will see it, and it stays on the record.{blind}"


def _threads(visit: Visit, threads: Sequence[Thread]) -> Component:
    return html.Ul([_thread(visit, thread) for thread in reversed(threads)], className="threads")


def _thread(visit: Visit, thread: Thread) -> Component:
    first = thread.first.act
    who, cohort = first.subject.participant, first.subject.cohort
    href = visit.study_href("participants", who) if who else visit.study_href("cohorts", cohort or "")
    return html.Li(
        [
            html.H3(["On ", html.A(first.about, href=href)]),
            _remark(thread.first),
            *map(_remark, thread.replies),
            _reply_form(visit, thread) if visit.may(Permission.COMMENT) else None,
        ]
    )


def _remark(entry: Entry[Comment] | Entry[Reply]) -> Component:
    act = entry.act
    marks: list[Content] = [
        badge("Resolved", Tone.CLEAR) if isinstance(act, Reply) and act.resolves else None,
        badge("Unblinded readers only", Tone.ACCENT) if entry.restricted else None,
    ]
    when = html.Small(f"{day_and_time(act.by.at)} · data cut {act.cut}")
    return html.Div(
        [row(html.Strong(act.by.name), when, *marks), html.P(act.text, className="written")],
        className="reply" if isinstance(act, Reply) else None,
    )


def _reply_form(visit: Visit, thread: Thread) -> Component:
    resolving = thread.is_open and comments.may_resolve(visit.reading, thread)
    return disclosure(
        "Reply or resolve" if resolving else "Reply" if thread.is_open else "Reply and reopen",
        form(
            reply,
            "Send",
            fields.hidden("thread", thread.id),
            fields.long_text("text", "Your reply", hint=_readers(visit), required=not resolving, rows=2),
            fields.checkboxes("resolves", "Is it settled?", {"yes": "This resolves the comment"})
            if resolving
            else None,
        ),
    )
