"""The investigator's form: a sentinel release or hold, or the decision after a cohort."""

from collections.abc import Iterable, Sequence

from dash import html
from dash.development.base_component import Component

from analytics.gate.decisions import why_a_reason
from analytics.gate.options import Option, Options, options
from analytics.gate.record import Choice, Proposal
from analytics.refusal import Refusal
from analytics.wording import number
from components import fields
from components.decisions.signing import newer_information, outcome, signature_fields
from components.forms import Done, Entries, action, form
from components.visit import Visit
from components.widgets import Content, badge, disclosure, muted, stack
from reports.results import Tone
from review import signing
from review.access import Role

_ANSWER = "answer:"
_MTD = "The MTD is the maximum tolerated dose. To declare it ends the escalation."


def proposal_form(visit: Visit, sentinel: bool) -> Component:
    """Nothing is chosen beforehand: the product supports a decision and never makes it."""
    reading = visit.reading
    offered = options(reading.data, reading.record, visit.cohort.id)
    listed = offered.sentinel if sentinel else offered.escalation
    possible = sorted(
        (option for option in listed if not option.refusal), key=lambda option: not option.recommended
    )
    refused = [
        html.Li([html.Strong(f"{option.label}. "), option.refusal]) for option in listed if option.refusal
    ]
    why_not = disclosure("Why other choices are not offered", html.Ul(refused)) if refused else None
    if sentinel and refused:
        why_not = muted("The rest of the cohort can be released only while the status is Ready.")
    if not possible:
        return stack(muted("There is nothing to sign now."), why_not)
    hints = {_id(option): _reason_hint(visit, offered, option) for option in possible}
    signing_form = form(
        sign,
        "Sign",
        fields.hidden("evidence", reading.evidence),
        *_choices(visit, possible),
        html.Small(_MTD) if any(o.choice is Choice.COMPLETE and o.dose_level for o in possible) else None,
        why_not,
        *([] if sentinel else _particulars(visit, offered, possible)),
        fields.explained_text("reason", "Reason", "option", hints),
        *signature_fields(visit, Role.INVESTIGATOR, sentinel),
    )
    return stack(signing_form, newer_information(visit, visit.cohort.id))


@action
def sign(visit: Visit, entries: Entries) -> Done:
    choice, _, level = entries["option"].partition(":")
    if choice not in set(Choice):
        raise Refusal("Choose a decision.")
    answers = [
        (name.removeprefix(_ANSWER), entries[name].strip())
        for name in entries.values
        if name.startswith(_ANSWER)
    ]
    proposal = Proposal(
        visit.names.get("cohort", ""),
        Choice(choice),
        dose_level=level or None,
        dose=entries.number("dose") if entries["dose"] else None,
        reason=entries["reason"].strip(),
        answers=tuple(answer for answer in answers if answer[1]),
        lifts=tuple(entries.chosen("lifts")),
    )
    return outcome(
        signing.sign(
            visit.site,
            visit.actor,
            visit.study_id,
            proposal,
            evidence=entries.whole_number("evidence"),
            password=entries["password"],
            nothing_newer=entries.ticked("nothing_newer"),
        )
    )


def _choices(visit: Visit, possible: Sequence[Option]) -> list[Content]:
    """A long ladder offers two choices for each level below. Those are folded away unless recommended."""
    study, level = visit.reading.study, visit.reading.study.level(visit.cohort.dose_level)
    ids = [each.id for each in study.levels_in(level.arm)]
    below = ids[: ids.index(level.id)]
    nearest = [option for option in possible if option.choice is Choice.DEESCALATE][:1]
    far = [o for o in possible if o.dose_level in below and not o.recommended and o not in nearest]

    def tiles(title: str, shown: Iterable[Option]) -> Component:
        labels = {_id(option): _label(option) for option in shown}
        # A browser cannot point at a required choice that is folded away, so the server asks for one.
        return html.Div(fields.radios("option", title, labels, required=False), className="tiles")

    if len(far) < 2:
        return [tiles("Your decision", possible)]
    near = (option for option in possible if option not in far)
    return [tiles("Your decision", near), disclosure("Choices at lower doses", tiles("Or decide to", far))]


def _particulars(visit: Visit, offered: Options, possible: Sequence[Option]) -> list[Content]:
    """The fields that only some choices need."""
    unit = visit.reading.study.level(visit.cohort.dose_level).unit
    parts = [
        _only_for([option], fields.number("dose", f"Dose ({unit})", hint=_between(*option.between, unit)))
        for option in possible
        if option.between
    ]
    if offered.pauses:
        pauses = {pause.key: pause.text for pause in offered.pauses}
        lifting = [option for option in possible if option.goes_on or option.choice is Choice.COMPLETE]
        parts.append(
            _only_for(
                lifting, fields.checkboxes("lifts", "Lift the pause, which dosing needs to go on", pauses)
            )
        )
    if offered.open_items:
        answers = [
            fields.long_text(_ANSWER + item.key, item.title, hint=item.text, rows=2)
            for item in offered.open_items
        ]
        intro = html.P(html.Strong("The cohort is not ready. To go on now, answer each open item."))
        parts.append(_only_for([option for option in possible if option.needs_answers], intro, *answers))
    return parts


def _reason_hint(visit: Visit, offered: Options, option: Option) -> str:
    lifts = tuple(pause.key for pause in offered.pauses if option.goes_on)
    proposal = Proposal(visit.cohort.id, option.choice, option.dose_level, lifts=lifts)
    why = why_a_reason(visit.reading.record, option, proposal)
    return f"Needed, because {why}." if why else "Optional, because you follow the recommendation."


def _only_for(chosen: Iterable[Option], *content: Content) -> Component:
    return fields.only_if("option", [_id(option) for option in chosen], *content)


def _between(lowest: float, highest: float, unit: str) -> str:
    return f"Above {number(lowest)} and below {number(highest)} {unit}."


def _id(option: Option) -> str:
    return f"{option.choice}:{option.dose_level or ''}"


def _label(option: Option) -> Content:
    return [option.label, " ", badge("Recommended", Tone.ACCENT)] if option.recommended else option.label
