"""The study file's two editors: a form for what changes most often, and its text for everything else."""

from dash import html

from analytics.designs.registry import DESIGNS
from analytics.study.definition import Study
from components import fields
from components.forms import Action, Entries, form
from components.settings.ladder_fields import ladder_fields, with_ladder
from components.settings.rule_fields import rule_fields, with_rules
from components.visit import Visit
from components.widgets import Content, card, tabs
from review.study_edits import with_values

_FORM, _TEXT = "As a form", "As text"


def editor(
    visit: Visit, text: str, study: Study, perform: Action, submit: str, *hidden: Content
) -> list[Content]:
    """`perform` finds the new text with `edited`."""
    as_text = visit.query.get("edit") == "text"
    ways = tabs(
        "Editors", {_FORM: visit.href(edit=None), _TEXT: visit.href(edit="text")}, _TEXT if as_text else _FORM
    )
    hint = "Every setting can be changed here. A mistake is named with its line, and what you typed stays."
    content = (
        [card("", fields.long_text("text", "The study file", text, hint=hint, rows=28))]
        if as_text
        else [*ladder_fields(study, text), _deciding(study), *rule_fields(study), _files(study)]
    )
    kind = "editor as-text" if as_text else "editor"
    return [ways, html.Div(form(perform, submit, *hidden, *content), className=kind)]


def edited(text: str, study: Study, entries: Entries) -> str:
    if entries.ticked("text"):
        return entries["text"]
    return with_rules(
        with_values(with_ladder(text, study, entries), _settings(study, entries)), study, entries
    )


def _deciding(study: Study) -> Content:
    design, sentinel = DESIGNS[study.design.method], study.sentinel
    target = fields.number("target", "Target DLT rate", study.design.target, hint="Such as 0.3")
    sentinels = fields.grid(
        fields.number("sentinels", "Sentinels in each cohort", sentinel.size if sentinel else 2),
        fields.number("hours", "Hours for which they are observed", sentinel.hours if sentinel else 48),
    )
    return card(
        "Deciding",
        html.P([html.Strong(f"{design.name}. "), design.summary]),
        fields.grid(
            fields.number(
                "window", "Observation or DLT window", study.dlt.window_days, hint="Days after the first dose"
            ),
            target if "target" in design.reads else None,
            fields.text(
                "title", "Title of the study", study.title, hint="Shown beside its id", required=False
            ),
        ),
        fields.checkbox(
            "cosigned", "The medical monitor co-signs each decision", "monitor" in study.committee.signers
        ),
        fields.checkbox("sentinel", "Each cohort starts with sentinels", sentinel is not None),
        fields.only_if("sentinel", ["yes"], sentinels),
    )


def _files(study: Study) -> Content:
    restricted = fields.text(
        "restricted",
        "Tests whose results would show who is on active drug",
        "; ".join(study.blind.restricted_tests),
        hint="Codes or names, with ; between them. Drug concentrations and antibodies are withheld anyway.",
        required=False,
    )
    other_ids = fields.text(
        "ids",
        "Other names of this study in the files",
        "; ".join(study.mapping.study_ids),
        hint=f"With ; between them. A file that names any study but these and {study.id} is refused.",
        required=False,
    )
    return card("Reading the files", restricted if study.blinded else None, other_ids)


def _settings(study: Study, entries: Entries) -> dict[str, object]:
    """Only what differs, so that an untouched form leaves the text as it is."""
    sentinel, cosigned = study.sentinel, entries.ticked("cosigned")
    pairs: dict[str, tuple[object, object]] = {
        "title": (study.title, entries["title"].strip()),
        "dlt.window_days": (study.dlt.window_days, entries.whole_number("window")),
        "mapping.study_ids": ([*study.mapping.study_ids], entries.listed("ids")),
    }
    if study.blinded:
        pairs["blind.restricted_tests"] = ([*study.blind.restricted_tests], entries.listed("restricted"))
    if entries.ticked("target"):
        pairs["design.target"] = (study.design.target, entries.number("target"))
    if cosigned != ("monitor" in study.committee.signers):
        pairs["committee.signers"] = (None, ["investigator", *["monitor"] * cosigned])
    if entries.ticked("sentinel"):
        pairs["sentinel.size"] = (sentinel and sentinel.size, entries.whole_number("sentinels"))
        pairs["sentinel.hours"] = (sentinel and sentinel.hours, entries.number("hours"))
    else:
        pairs["sentinel"] = (sentinel, None)
    return {path: new for path, (old, new) in pairs.items() if new != old}
