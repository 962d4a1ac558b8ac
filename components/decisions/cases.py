"""A DLT, a candidate or a stopping rule's question, with the form for its verdict."""

from collections.abc import Iterator, Sequence

from dash import html
from dash.development.base_component import Component

from analytics.derive.describe import describe
from analytics.gate.meanwhile import meanwhile
from analytics.gate.results import Case
from analytics.refusal import Refusal
from analytics.rules.sentences import sentence, stopping_sentence
from analytics.wording import counted
from components import fields
from components.forms import Done, Entries, action, form
from components.outputs.cards import scope_of
from components.records import opener, participant_link
from components.visit import Visit
from components.widgets import Content, badge, card, columns, disclosure, facts, muted, notice, stack
from reports.outputs.dose_finding.what_if import advice_if, open_cases
from reports.outputs.gate.cells import case_tone, stamped
from review import adjudication
from review.access import Permission

_RECORDS_SHOWN = 4
_TERMS = (
    "A DLT is a dose-limiting toxicity. One flagged by the investigator counts until it is rejected, "
    "and a candidate once it is confirmed."
)


def cases_for(visit: Visit) -> list[Case]:
    """The cohort's own, and the open ones elsewhere in its arm, which can hold it too. Open ones first."""
    review = visit.review
    cases = dict.fromkeys((*review.dlt.cases, *review.rule_cases, *open_cases(scope_of(visit))))
    return sorted(cases, key=lambda case: not case.awaits_verdict)


def case_card(visit: Visit, case: Case) -> Component:
    grade = f", grade {case.grade}" if case.grade is not None and "grade" not in case.title else ""
    elsewhere = f", {visit.reading.study.cohort(case.cohort).label}" * (case.cohort != visit.cohort.id)
    about = stack(
        html.P([participant_link(visit, case.participant), elsewhere]),
        _records(visit, case, case.records),
        *_rules(visit, case),
        *(_meanwhile(visit, case) if case.awaits_verdict else ()),
    )
    return card(
        case.title + grade,
        columns(about, stack(*_so_far(case), _verdict_form(visit, case))),
        html.Small(_TERMS) if case.awaits_verdict and not case.stopping_rule else None,
        actions=[badge(case.status.label, case_tone(case))],
        tone=case_tone(case),
    )


@action
def adjudicate(visit: Visit, entries: Entries) -> Done:
    if entries["verdict"] not in ("confirm", "reject"):
        raise Refusal("Choose a verdict.")
    adjudication.adjudicate(
        visit.site,
        visit.actor,
        visit.study_id,
        entries["cohort"],
        entries["case"],
        entries["fingerprint"],
        confirmed=entries["verdict"] == "confirm",
        reason=entries["reason"],
    )
    return Done("The verdict is recorded.")


def _records(visit: Visit, case: Case, keys: Sequence[str], most: int = _RECORDS_SHOWN) -> Component | None:
    who, shown, rest = (case.participant,), keys[:most], keys[most:]
    items = [
        html.Li(opener(text, case.title, who, (key,)))
        for key, text in zip(shown, describe(visit.reading.data, shown), strict=True)
    ]
    more = [html.Li(opener(counted(len(rest), "more record"), case.title, who, rest))] if rest else []
    return html.Ul([*items, *more], className="sentences") if keys else None


def _rules(visit: Visit, case: Case) -> Iterator[Component]:
    study = visit.reading.study
    in_full = {rule.name: sentence(study, rule.when) for rule in study.dlt.rules}
    if case.stopping_rule:
        in_full = {rule.name: stopping_sentence(study, rule) for rule in study.stopping_rules}
    for name in case.rules:
        yield html.P([html.Strong(f"Rule: {name}"), html.Br(), html.Small(in_full.get(name))])
    if case.records and not case.rules:
        yield muted("It was flagged as a DLT in the data, and meets none of the study's DLT rules.")


def _meanwhile(visit: Visit, case: Case) -> Iterator[Component]:
    found = meanwhile(visit.reading.data, case)
    for title, keys in (("Other events in those days", found.events), ("Medication begun", found.medication)):
        if keys:
            yield html.Div([html.H3(title), _records(visit, case, keys)])
    if found.results:
        title = f"Graded results in those days ({counted(len(found.results), 'test')})"
        yield disclosure(title, _records(visit, case, found.results, len(found.results)))


def _so_far(case: Case) -> Iterator[Component]:
    if given := case.verdict:
        before = " before the change" * case.awaits_verdict
        yield html.P(
            f"{'Confirmed' if given.confirmed else 'Rejected'}{before} by {stamped(given.by, given.reason)}"
        )
    if case.awaits_verdict and case.questions:
        yield notice(*(html.P(html.Strong(question)) for question in case.questions), tone=case_tone(case))


def _verdict_form(visit: Visit, case: Case) -> Content:
    verdicts = {"confirm": "It is a DLT", "reject": "It is not a DLT"}
    if case.stopping_rule:
        verdicts = {"confirm": f'It counts for "{case.stopping_rule}"', "reject": "It does not count"}
    effects = {key: _effect(visit, case, key == "confirm") for key in verdicts}
    if not visit.may(Permission.ADJUDICATE):
        both = facts({"If it is confirmed": effects["confirm"], "If it is rejected": effects["reject"]})
        who = muted("The principal investigator or the medical monitor gives the verdict.")
        return stack(both, who) if case.awaits_verdict else None
    labels = {key: [text, html.Small(effects[key])] for key, text in verdicts.items()}
    answer = form(
        adjudicate,
        "Record the verdict",
        fields.hidden("cohort", case.cohort),
        fields.hidden("case", case.key),
        fields.hidden("fingerprint", case.content_fingerprint),
        html.Div(fields.radios("verdict", "Your verdict", labels), className="tiles"),
        fields.long_text("reason", "Reason", rows=2),
    )
    return answer if case.awaits_verdict else disclosure("Change the verdict", answer)


def _effect(visit: Visit, case: Case, confirmed: bool) -> str | None:
    if not case.awaits_verdict:
        return None
    return f"The recommendation would be: {advice_if(scope_of(visit), case, confirmed)}"
