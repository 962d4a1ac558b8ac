"""What is new for this reader, in short, and the button that marks it as reviewed."""

from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from analytics.derive.participants import dosed
from analytics.findings import Finding
from analytics.safety.ranking import ranked_findings
from analytics.wording import counted, day
from components import fields
from components.forms import Done, Entries, action, form
from components.outputs.glances import findings_list
from components.visit import Visit
from components.widgets import Content, badge, button_link, card, muted, notice, row
from reports.committee.news import News, headline, news_of, touched_findings
from reports.results import Tone
from review.access import Permission
from review.committee import marks
from review.committee.marks import Extent, Reviewed
from review.reading import cuts_up_to

_SHORT = 3


@dataclass(frozen=True)
class Catchup:
    """`news` is None on a first cut. `marked` is the last cut on which the reader marked the extent as reviewed."""

    extent: Extent
    marked: int | None
    news: News | None
    reviewed: list[Reviewed]


def catchup(visit: Visit, extent: Extent, since: int | None = None) -> Catchup:
    """Since this cut, or else the one that the reader last marked as reviewed, or else the one before."""
    site, reading = visit.site, visit.reading
    made = marks.marks_of(site, reading)
    marked = marks.last_reviewed_cut(made, visit.actor, extent)
    since = (marked or reading.cut.number - 1) if since is None else since
    people = set(marks.people_in(reading, extent))
    counted_in = (
        people if extent.participant else [who for who in dosed(reading.data).USUBJID if who in people]
    )
    news = news_of(site, reading, extent, since) if since else None
    return Catchup(extent, marked, news, marks.reviewed(site, reading, made, counted_in))


def sentence(visit: Visit, state: Catchup) -> list[Content]:
    if state.news is None:
        return [html.Strong("This is the first data cut, so everything is new.")]
    since = state.news.since
    if since == state.marked == visit.reading.cut.number:
        return [html.Strong(f"Nothing is new since you marked data cut {since} as reviewed.")]
    cutoff = day(cuts_up_to(visit.site, visit.reading)[since - 1].act.cut.cutoff)
    own = ", which you reviewed" if since == state.marked else ""
    return [html.Strong(f"New since data cut {since} ({cutoff}){own}: "), headline(state.news)]


def progress(visit: Visit, state: Catchup) -> str:
    """`Reviewed: 12 of 14 participants, 3 by you.`"""
    done, yours = _counts(visit, state)
    return f"Reviewed: {done} of {counted(len(state.reviewed), 'participant')}{yours}."


def _counts(visit: Visit, state: Catchup) -> tuple[int, str]:
    done = sum(bool(entry.holding) for entry in state.reviewed)
    own = sum(entry.by(visit.actor) for entry in state.reviewed)
    return done, f", {own or 'none'} by you" if done and visit.access.may(Permission.MARK_REVIEWED) else ""


def new_findings(visit: Visit, state: Catchup) -> list[Finding]:
    """Those that rest on new or changed records: on a first cut, all."""
    if state.news:
        return touched_findings(state.news)
    return list(ranked_findings(visit.reading.data, [entry.participant for entry in state.reviewed]))


def news_href(visit: Visit, extent: Extent, since: int | None = None) -> str:
    return visit.study_href("news", cohort=extent.cohort, participant=extent.participant, since=since or None)


def news_card(visit: Visit, extent: Extent, since: int | None = None) -> Component:
    state = catchup(visit, extent, since)
    findings = new_findings(visit, state)
    return card(
        "What is new",
        html.P(sentence(visit, state)),
        findings_list(visit, findings[:_SHORT]),
        muted(
            f"{counted(len(findings) - _SHORT, 'more finding')} with new data. " * (len(findings) > _SHORT),
            progress(visit, state),
        ),
        actions=[button_link("See what is new", news_href(visit, extent, since))],
    )


def news_line(visit: Visit, state: Catchup, *more: Content) -> Component:
    """For the first screen of a cohort, which has room for one line."""
    if state.news is None:
        since, text = "", "Everything, since this is the first data cut."
    elif state.news.since == visit.reading.cut.number:
        since, text = "", "Nothing since you marked this data cut as reviewed."
    else:
        since, text = f" since cut {state.news.since}", headline(state.news)
    link = html.A(html.Strong(f"What is new{since}"), href=news_href(visit, state.extent))
    done, yours = _counts(visit, state)
    standing = html.Span([f"{done} of {len(state.reviewed)} reviewed{yours}", *more])
    return html.P([html.Span([link, f": {text}"]), standing], className="news")


def participant_news(visit: Visit, extent: Extent) -> Component:
    state = catchup(visit, extent)
    link = html.A("See what is new", href=news_href(visit, extent))
    has_news = state.news is not None and len(state.news.records) > 0
    text = html.P([*sentence(visit, state), " ", link if has_news else None])
    standing = [review_badge(visit, entry) for entry in state.reviewed]
    parts = [text, row(*standing, mark_form(visit, state, "Mark as reviewed"))]
    return notice(html.Div(parts, className="card-head"), tone=Tone.MUTED)


def review_badge(visit: Visit, entry: Reviewed) -> Component:
    if entry.by(visit.actor):
        return badge("Reviewed by you", Tone.CLEAR)
    if entry.lapsed_for(visit.actor):
        return badge("Changed since you reviewed", Tone.ACCENT)
    if entry.holding:
        return badge("Reviewed by others")
    return badge("Changed since the last review" if entry.lapsed else "Not reviewed")


def mark_form(visit: Visit, state: Catchup, text: str) -> Component | None:
    extent = state.extent
    holds = all(entry.by(visit.actor) for entry in state.reviewed)
    settled = holds and (extent.participant or state.marked == visit.reading.cut.number)
    if settled or not visit.may(Permission.MARK_REVIEWED):
        return None
    return form(
        mark_reviewed,
        text,
        fields.hidden("evidence", visit.reading.evidence),
        fields.hidden("cohort", extent.cohort or ""),
        fields.hidden("participant", extent.participant or ""),
        quiet=bool(extent.participant),
    )


@action
def mark_reviewed(visit: Visit, entries: Entries) -> Done:
    extent = Extent(entries["cohort"] or None, entries["participant"] or None)
    marks.mark_reviewed(visit.site, visit.actor, visit.study_id, extent, entries.whole_number("evidence"))
    return Done("Marked as reviewed. The mark lapses for anyone whose data change.")
