"""DLT and stopping rules in the form: each can be kept or taken out, and one on events can be added."""

from dash import html

from analytics.rules.sentences import sentence, stopping_sentence
from analytics.study.definition import Study
from components import fields
from components.forms import Entries
from components.widgets import Content, card, muted
from review.study_edits import with_entry, with_values

_DLT, _STOPPING = "dlt.rules", "stopping_rules"
_GRADES = {"": "Any", **{str(grade): f"{grade} or more" for grade in (2, 3, 4)}, "5": "5"}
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
        fields.grid(
            fields.select(f"{key}-grade", "Grade of the event", _GRADES, "3"),
            fields.text(f"{key}-terms", "Terms, with ; between them", required=False),
            *more,
        ),
        fields.checkbox(f"{key}-related", "Only related events", True),
        fields.checkbox(f"{key}-serious", "Only serious events"),
        muted("Rules on laboratory results, ECGs or durations are written under As text."),
    )
    advice = muted("Untick a rule that the protocol does not have." if rules else "There are none.")
    return card(title, advice, *kept, fields.checkbox(f"{key}-new", f"Add a {noun} on adverse events"), new)


def _new_rule(key: str, entries: Entries) -> dict[str, object]:
    when = {
        "source": "ae",
        "min_grade": entries[f"{key}-grade"] and entries.whole_number(f"{key}-grade"),
        "terms": entries.listed(f"{key}-terms"),
        "related": entries.ticked(f"{key}-related"),
        "serious": entries.ticked(f"{key}-serious"),
    }
    rule: dict[str, object] = {"name": entries[f"{key}-name"].strip()}
    if key == _STOPPING:
        rule |= {name: entries[f"{key}-{name}"] for name in ("scope", "action")}
        rule["participants"] = entries.whole_number(f"{key}-participants")
    return rule | {"when": {name: value for name, value in when.items() if value}}
