"""What a study is waiting for, and which of it waits for this reader."""

from collections.abc import Iterator
from datetime import timedelta

from dash import html
from dash.development.base_component import Component

from analytics.designs.trial import Action
from analytics.gate.ladder import ladder
from analytics.gate.results import CohortReview, SentinelReview, SentinelStatus
from analytics.gate.review import review_cohort
from analytics.rules.statements import differences
from analytics.wording import counted, day, listed
from components.committee.matters import committee_matters, review_duty
from components.matter import Matter
from components.pharmacology.matters import pk_matters
from components.visit import Visit
from components.widgets import badge, muted
from reports.outputs.gate.sentinels import status_tone
from reports.outputs.gate.summary import ACTION_TONES
from reports.results import Tone
from review.access import Permission
from review.decisions import decisions_of
from review.people.roles import members_of
from review.revisions import OpenRevision, open_revision
from review.unblinding import State, unblindings

_UNBLINDING_IS_NEWS = timedelta(days=7)


def agenda(visit: Visit) -> Component:
    items = [
        html.Li(
            [
                html.Div([html.A(matter.title, href=matter.href), html.P(matter.text)]),
                badge(f"For you: {matter.yours}", Tone.ACCENT) if matter.yours else None,
            ],
            className=f"tone-{matter.tone}",
        )
        for matter in (*_matters(visit), *pk_matters(visit), *committee_matters(visit))
    ]
    return html.Ul(items, className="agenda") if items else muted("No decision is waiting.")


def _matters(visit: Visit) -> Iterator[Matter]:
    reading = visit.reading
    state = ladder(reading.data, reading.record)
    yield from _unblindings(visit)
    yield from _confirmations(visit)
    for change in state.changes:
        yours = "acknowledge" if visit.may(Permission.ACKNOWLEDGE) else ""
        yield Matter(change.title, change.reason, Tone.ALERT, visit.study_href("decisions"), yours)
    if visit.as_of is None and (revision := open_revision(visit.site, visit.actor, visit.study_id)):
        yield _revision(visit, revision)
    half_signed = [signed for signed in decisions_of(visit.site, reading) if signed.awaits]
    for signed in half_signed:
        title = f"A decision awaits the {listed(role.label.lower() for role in signed.awaits)}"
        yours = "co-sign" if visit.as_of is None and reading.roles & set(signed.awaits) else ""
        yield Matter(title, signed.motion.text, Tone.ACCENT, visit.study_href("decisions"), yours)
    proposed = {signed.motion.proposal.cohort for signed in half_signed}
    for cohort_id in dict.fromkeys((*state.awaiting_decision, *state.awaiting_release)):
        review = review_cohort(reading.data, reading.record, cohort_id)
        may_sign = visit.may(Permission.SIGN) and cohort_id not in proposed
        if review.sentinel and cohort_id in state.awaiting_release:
            yield _release(visit, review, review.sentinel, may_sign)
        else:
            yield _escalation(visit, review, may_sign)


def _unblindings(visit: Visit) -> Iterator[Matter]:
    """Those that await agreement and, for a week, those that took place."""
    href = visit.study_href("unblinding")
    for each in unblindings(visit.site, visit.actor, visit.study_id, visit.as_of):
        asked, at = each.asked, (each.answer or each.asked).at
        if each.awaits:
            yours = "agree or decline" if visit.as_of is None and each.may_agree(visit.access) else ""
            title = f"An unblinding awaits the {each.awaits.label.lower()}"
            yield Matter(
                title, f"{asked.by.name} asks to unblind {asked.act.subject}.", Tone.ACCENT, href, yours
            )
        elif each.state is State.DONE and visit.site.clock() - at < _UNBLINDING_IS_NEWS:
            title = "Emergency unblinding" if asked.act.emergency else "Unblinding by agreement"
            yield Matter(title, f"Unblinded {asked.act.subject}, on {day(at)}.", Tone.ACCENT, href)


def _confirmations(visit: Visit) -> Iterator[Matter]:
    waiting = [
        member.account.person
        for member in members_of(visit.site, visit.actor, visit.study_id)
        if member.waits
    ]
    if waiting and visit.as_of is None:
        yours = visit.may(Permission.CONFIRM_MEMBERS) and waiting != [visit.actor]
        yield Matter(
            f"{counted(len(waiting), 'member')} to be confirmed",
            f"{listed(person.name for person in waiting)} cannot sign or act until another member confirms them.",
            Tone.ACCENT,
            visit.study_href("members"),
            "confirm" if yours else "",
        )


def _revision(visit: Visit, revision: OpenRevision) -> Matter:
    changed = differences(visit.reading.study, revision.entry.act.study)
    return Matter(
        f"A change to the rules awaits the {listed(role.label.lower() for role in revision.awaits)}",
        f"It concerns: {listed((one.subject for one in changed), most=3)}.",
        Tone.ACCENT,
        visit.study_href("settings"),
        "approve or reject" if revision.waits_for(visit.access) else "",
    )


def _release(visit: Visit, review: CohortReview, sentinel: SentinelReview, may_sign: bool) -> Matter:
    return Matter(
        f"{review.cohort.label} ({review.level.amount}): sentinel release",
        sentinel.headline,
        status_tone(sentinel.status, sentinel.cautions),
        visit.study_href("cohorts", review.cohort.id, "sentinel"),
        "sign" if may_sign and sentinel.status is not SentinelStatus.OBSERVING else "",
    )


def duties_in(visit: Visit, review: CohortReview) -> Iterator[str]:
    """What this reader can settle before the decision."""
    cases = sum(case.awaits_verdict for case in (*review.dlt.cases, *review.rule_cases))
    if cases and visit.may(Permission.ADJUDICATE):
        yield f"adjudicate {counted(cases, 'case')}"
    if review.to_acknowledge and visit.may(Permission.ACKNOWLEDGE):
        yield f"acknowledge {counted(len(review.to_acknowledge), 'finding')}"


def _escalation(visit: Visit, review: CohortReview, may_sign: bool) -> Matter:
    signs = may_sign and review.recommendation.action is not Action.WAIT
    return Matter(
        f"{review.cohort.label} ({review.level.amount}): safety review",
        f"Recommendation: {review.recommendation.headline}",
        ACTION_TONES[review.recommendation.action],
        visit.study_href("cohorts", review.cohort.id),
        listed([*review_duty(visit, review), *duties_in(visit, review), *["sign"] * signs]),
    )
