"""One profile at a time: exclude a value, or choose the points of the terminal slope."""

from collections.abc import Mapping

from dash import html
from dash.development.base_component import Component

from analytics.derive.allocation import PLACEBO, allocation
from analytics.pk.concentrations import concentrations
from analytics.pk.parameters import analyses, parameters
from analytics.pk.profiles import Profile, profiles
from analytics.pk.suggestions import suggestions
from analytics.wording import counted, number
from components import fields
from components.forms import Done, Entries, action, choices_form, form
from components.outputs.cards import output_card, scope_of
from components.outputs.results import result_view
from components.visit import Visit
from components.widgets import Content, card, columns, disclosure, muted, notice, stack
from reports.catalogue import catalogue
from reports.outputs.pk.profiles import NOBODY, profile_choices
from reports.outputs.pk.tables import main_codes
from reports.results import Tone
from reports.selection import result_of
from review.pharmacology import choose_slope, exclude_from_pk

_FIRST_SUGGESTIONS = 5
_OUTDATES = " Release PK again for it to count in the committee's review."


def profile_review(visit: Visit) -> list[Content]:
    scope = scope_of(visit)
    choices = profile_choices(scope)
    if not choices:
        return [muted(NOBODY), _across_profiles(visit)]
    chosen = visit.query["profile"] if visit.query.get("profile") in choices else next(iter(choices))
    profile = profiles(scope.data, scope.rulings)[chosen]
    chart = result_view(visit, result_of(catalogue()["pk-individual"], scope, chosen))
    choose = choices_form(visit.href(), fields.select("profile", "Profile", choices, chosen))
    return [
        _standing_out(visit, choices),
        card(choices[chosen], *chart, actions=[choose]),
        columns(_slope(visit, profile), _exclusions(visit, profile)),
        _across_profiles(visit),
        output_card(visit, "pk-outliers"),
    ]


def _standing_out(visit: Visit, choices: Mapping[str, str]) -> Component | None:
    """Where to look first, with a link to the first profile of each participant."""
    scope = scope_of(visit)
    found = list(suggestions(scope.data, scope.rulings, scope.participants))
    first = {name.partition("|")[0]: name for name in [*choices][::-1]}
    lines = [
        html.Li(
            [
                html.A(each.participant, href=visit.href(profile=first[each.participant]))
                if each.participant in first
                else each.participant,
                f", {each.what}. {each.why}",
            ]
        )
        for each in found[:_FIRST_SUGGESTIONS]
    ]
    title = html.Strong(f"{counted(len(found), 'value')} to look at again")
    return notice(title, html.Ul(lines), tone=Tone.WATCH) if found else None


def _slope(visit: Visit, profile: Profile) -> Component:
    analysis = analyses(visit.reading.data, visit.reading.record.pk.rulings).get(profile.id)
    if analysis is None:
        return card("Terminal slope", muted(f"Not calculated: {profile.fault}."))
    samples = list(zip(profile.keys, profile.times, profile.values, strict=True))
    points = {
        key: f"{number(time)} h: {number(value)} {profile.unit}"
        for key, time, value in samples
        if value > 0 and time >= analysis.tmax
    }
    fitted = [key for key, time, _ in samples if analysis.slope and time in analysis.slope.times]
    named, reason = fields.hidden("profile", profile.id), fields.long_text("reason", "Reason", rows=2)
    choosing = form(
        slope, "Use these points", named, fields.checkboxes("samples", "Points", points, fitted), reason
    )
    undoing = disclosure("Return to the study's rule", form(slope, "Use the study's rule", named, reason))
    return card("Terminal slope", stack(choosing, undoing if profile.choice else None))


def _exclusions(visit: Visit, profile: Profile) -> Component:
    data, rulings, who = visit.reading.data, visit.reading.record.pk.rulings, profile.dose.USUBJID
    samples, values = concentrations(data, rulings), parameters(data, rulings)
    subjects = {
        sample.KEY: f"Sample at {number(sample.TIME)} h: {sample.AVALC or 'no result'} {sample.AVALU}"
        for sample in samples[(profile.id == samples.PROFILE) & ~samples.EXCLUDED].itertuples()
    }
    for value in values[
        (profile.id == values.PROFILE) & values.PARAMCD.isin(main_codes(data.study.pk))
    ].itertuples():
        if value.ANLFL:
            subjects[value.KEY] = f"{value.PARAM}: {number(value.AVAL)} {value.AVALU}"
    if who not in rulings.excluded():
        subjects[who] = f"All of {who}"
    how = muted(
        "An excluded value stays in the listings with your reason. A sample leaves the whole analysis. "
        "A parameter or a participant leaves the summaries, and can still exceed a limit."
    )
    return card("Exclusion", stack(how, _ruling("exclude", "Exclude", subjects)))


def _across_profiles(visit: Visit) -> Component:
    scope = scope_of(visit)
    data, ruled = scope.data, scope.rulings.excluded()
    suggested = {
        each.subject: f"{each.participant}, {each.what}"
        for each in suggestions(scope.data, scope.rulings, scope.participants)
    }
    sampled = {profile.dose.USUBJID for profile in profiles(data, scope.rulings).values()}
    unsampled = {
        who: who
        for who in scope.participants
        if allocation(data)[who] != PLACEBO and who not in {*sampled, *ruled}
    }
    undoable = {subject: f"{ruling.described}: {ruling.reason}" for subject, ruling in ruled.items()}
    parts = [
        disclosure(f"{summary} ({len(subjects)})", _ruling(ruling, submit, subjects))
        for summary, ruling, submit, subjects in (
            ("Exclude a value that stands out", "exclude", "Exclude this value", suggested),
            ("Exclude a participant without samples", "exclude", "Exclude this participant", unsampled),
            ("Take back an exclusion", "include", "Take back", undoable),
        )
        if subjects
    ]
    return card("Other rulings", stack(*(parts or [muted("Nothing is excluded, and no value stands out.")])))


def _ruling(ruling: str, submit: str, subjects: Mapping[str, str]) -> Component:
    what = fields.select("subject", "What", {"": "Choose", **subjects})
    return form(
        exclude, submit, fields.hidden("ruling", ruling), what, fields.long_text("reason", "Reason", rows=2)
    )


@action
def exclude(visit: Visit, entries: Entries) -> Done:
    excluded, reason = entries["ruling"] == "exclude", entries["reason"]
    exclude_from_pk(
        visit.site, visit.actor, visit.study_id, entries["subject"], excluded=excluded, reason=reason
    )
    return _recorded(visit)


@action
def slope(visit: Visit, entries: Entries) -> Done:
    about = (visit.site, visit.actor, visit.study_id, entries["profile"])
    choose_slope(*about, entries.chosen("samples"), entries["reason"])
    return _recorded(visit)


def _recorded(visit: Visit) -> Done:
    return Done("The ruling is recorded." + (_OUTDATES if visit.reading.record.pk.releases else ""))
