"""DLT and stopping rules in the form: each can be kept or taken out, and one on events or on results can be added."""

from dash import html

from analytics.grading.analytes import analytes
from analytics.refusal import Refusal
from analytics.rules.sentences import sentence, stopping_sentence
from analytics.study.definition import Study
from components import fields
from components.forms import Entries
from components.widgets import Content, card, muted
from review.study_edits import with_entry, with_values

_DLT, _STOPPING = "dlt.rules", "stopping_rules"
_GRADES = {"": "Any", **{str(grade): f"{grade} or more" for grade in (2, 3, 4)}, "5": "5"}
_SOURCES = {"ae": "Adverse events", "lb": "Laboratory results", "vs": "Vital signs", "eg": "ECGs"}
_LIMITS = {
    "min_grade": "Grade of at least",
    "times_uln.at_least": "Times the upper limit of normal, at least",
    "value.above": "Result above",
    "value.below": "Result below",
    "change.above": "Rise from baseline of more than",
}
_SCOPES = {"cohort": "A cohort", "dose_level": "A dose level", "study": "The study"}
_ACTIONS = {"pause": "Pause until the committee decides", "stop": "Stop"}


def rule_fields(study: Study) -> list[Content]:
    dlts = [(rule.name, sentence(study, rule.when)) for rule in study.dlt.rules]
    stops = [(rule.name, stopping_sentence(study, rule)) for rule in study.stopping_rules]
    consequence = (
        fields.number(f"{_STOPPING}-participants", "Participants that it takes", 1),
        fields.select(f"{_STOPPING}-scope", "Counted within", _SCOPES),
        fields.select(f"{_STOPPING}-action", "What follows", _ACTIONS),
    )
    return [
        _rules("DLT rules", "DLT rule", _DLT, dlts),
        _rules("Stopping rules", "stopping rule", _STOPPING, stops, *consequence),
    ]


def with_rules(text: str, study: Study, entries: Entries) -> str:
    for key, rules in ((_DLT, study.dlt.rules), (_STOPPING, study.stopping_rules)):
        dropped = [n for n in reversed(range(len(rules))) if not entries.ticked(f"{key}-{n}")]
        text = with_values(text, dict.fromkeys(f"{key}.{n}" for n in dropped))
        if entries.ticked(f"{key}-new"):
            text = with_entry(text, key, _new_rule(key, entries))
    return text


def _rules(title: str, noun: str, key: str, rules: list[tuple[str, str]], *more: Content) -> Content:
    kept = [
        fields.checkbox(f"{key}-{n}", [html.Strong(name), html.Br(), text], True)
        for n, (name, text) in enumerate(rules)
    ]
    new = fields.only_if(
        f"{key}-new",
        ["yes"],
        fields.text(f"{key}-name", f"The {noun} in the protocol's words"),
        fields.select(f"{key}-source", "It looks at", _SOURCES),
        *(fields.only_if(f"{key}-source", [source], *_condition(key, source)) for source in _SOURCES),
        fields.grid(*more) if more else None,
        muted("Durations, exceptions and combined conditions are written under As text."),
    )
    advice = muted("To change a rule, untick it and add the new one." if rules else "There are none.")
    return card(title, advice, *kept, fields.checkbox(f"{key}-new", f"Add a {noun}"), new)


def _condition(key: str, source: str) -> list[Content]:
    if source == "ae":
        return [
            fields.grid(
                fields.select(f"{key}-grade", "Grade of the event", _GRADES, "3"),
                fields.text(f"{key}-terms", "Terms, with ; between them", required=False),
            ),
            fields.checkbox(f"{key}-related", "Only related events", True),
            fields.checkbox(f"{key}-serious", "Only serious events"),
        ]
    tests = {
        test.code: ", ".join(filter(None, (test.name, _unit(source, test.code))))
        for test in sorted(analytes(source).values(), key=lambda test: test.name)
    }
    limits = {name: label for name, label in _LIMITS.items() if source == "lb" or "uln" not in name}
    return [
        fields.grid(
            fields.select(f"{key}-{source}-test", "Test", {"": "Choose…", **tests}),
            fields.select(f"{key}-{source}-test", "Or this test", {"": "None", **tests}),
            fields.select(f"{key}-{source}-limit", "Limit", limits),
            fields.text(f"{key}-{source}-number", "Its number"),
        )
    ]


def _unit(source: str, code: str) -> str:
    return next(iter(analytes(source)[code].units), "")


def _new_rule(key: str, entries: Entries) -> dict[str, object]:
    source = entries[f"{key}-source"]
    when = _on_events(key, entries) if source == "ae" else _on_results(f"{key}-{source}", source, entries)
    rule: dict[str, object] = {"name": entries[f"{key}-name"].strip()}
    if key == _STOPPING:
        rule |= {name: entries[f"{key}-{name}"] for name in ("scope", "action")}
        rule["participants"] = entries.whole_number(f"{key}-participants")
    return rule | {"when": {name: value for name, value in when.items() if value}}


def _on_results(key: str, source: str, entries: Entries) -> dict[str, object]:
    tests = [code for code in entries.chosen(f"{key}-test") if code in analytes(source)]
    if not tests or entries[f"{key}-limit"] not in _LIMITS or not entries[f"{key}-number"].strip():
        raise Refusal("Give the new rule a test, a limit and its number.")
    when: dict[str, object] = {"source": source, "tests": tests}
    limit, _, side = entries[f"{key}-limit"].partition(".")
    if not side:
        return when | {limit: entries.whole_number(f"{key}-number")}
    if limit != "times_uln":
        when["unit"], *others = {_unit(source, code) for code in tests}
        if others:
            raise Refusal("These two tests have different units. Give each a rule of its own.")
    return when | {limit: {side: entries.number(f"{key}-number")}}


def _on_events(key: str, entries: Entries) -> dict[str, object]:
    return {
        "source": "ae",
        "min_grade": entries[f"{key}-grade"] and entries.whole_number(f"{key}-grade"),
        "terms": entries.listed(f"{key}-terms"),
        "related": entries.ticked(f"{key}-related"),
        "serious": entries.ticked(f"{key}-serious"),
    }
