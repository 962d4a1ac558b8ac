"""Design: compare dose-finding designs before any data exist. It reads no study."""

from collections.abc import Mapping
from typing import Literal, get_args, get_origin

import tomlkit
from dash import html
from dash.development.base_component import Component

from analytics.designs.comparison import COMPARABLE, Comparison, Run, read_comparison
from analytics.designs.design import Design
from analytics.designs.entry import BadEntry, split_list
from analytics.designs.parameters import Parameters
from analytics.designs.simulation.scenario import Scenario
from analytics.refusal import Refusal
from analytics.wording import listed, number
from components import fields
from components.downloads import File, download, table_file, table_links
from components.forms import choices_form
from components.outputs.place import Place
from components.outputs.results import result_view
from components.routing import page
from components.visit import Visit
from components.widgets import Content, card, columns, disclosure, heading, muted, stack
from reports.decision_table import columns_around, decision_table
from reports.design_comparison import by_level, overview, selection_chart
from reports.results import Table

_EXAMPLE = {
    "methods": "3+3,boin,crm",
    "target": "0.3",
    "cohort_size": "3",
    "max_participants": "30",
    "start": "1",
    "scenarios": "0.05, 0.15, 0.30, 0.45, 0.60\n0.02, 0.05, 0.10, 0.18, 0.30\n"
    "0.28, 0.42, 0.55, 0.65, 0.75\n0.50, 0.60, 0.70, 0.75, 0.80",
}
_SETTINGS = {**Parameters.model_fields, **Scenario.model_fields, **Run.model_fields}
_FIRST = ("target", "max_participants", "cohort_size", "start")
_READ_BY_A_DESIGN = [
    name for name in Parameters.model_fields if any(name in kind.reads for kind in COMPARABLE.values())
]
_FURTHER = [name for name in _READ_BY_A_DESIGN if name not in _FIRST]
_OF_THE_SIMULATION = ("trials", "seed", "accrual", "grade_2_rates", "response_rates")
_HINTS = {
    "target": "The share of participants with a dose-limiting toxicity (DLT) that is acceptable: 0.3 is 30%.",
    "table": "A protocol's own table, which governs: its escalate, de-escalate and eliminate rows, "
    "as in 0,0,0 / 1,1,2 / NA,NA,3.",
}


@page("/design", "Design", nav=50)
def design(visit: Visit) -> Content:
    entries, error, results = _entries(visit), None, []
    try:
        results = _results(visit, read_comparison(entries))
    except BadEntry as refused:
        error = refused
    subtitle = (
        "How would each dose-finding design behave if the true toxicity were known? No study data are used."
    )
    return [
        heading("Design", subtitle),
        card("Designs and scenarios", _form(visit, entries, error)),
        *results,
    ]


def _entries(visit: Visit) -> Mapping[str, str]:
    return visit.query if visit.query.keys() & {"compare", *_EXAMPLE} else _EXAMPLE


def _form(visit: Visit, entries: Mapping[str, str], error: BadEntry | None) -> Component:
    at_fault = error.field if error else None

    def beside(name: str, field: Component) -> Component:
        message = (
            html.P(str(error), className="refusal tone-alert", role="alert") if name == at_fault else None
        )
        return html.Div([field, message], className="checked")

    def setting(name: str) -> Component:
        readers = [method for method, kind in COMPARABLE.items() if name in kind.reads]
        field = beside(name, _setting(name, entries.get(name, ""), readers))
        return fields.only_if("methods", readers, field) if name in _FURTHER and name != at_fault else field

    def group(title: str, names: list[str], *more: Component) -> Component:
        opened = at_fault in names or any(entries.get(name) for name in names)
        settings = [setting(name) for name in names if name in _SETTINGS]
        return disclosure(title, html.Div([*settings, *more], className="field-grid"), opened=opened)

    options = {method: [html.Strong(f"{kind.name}. "), kind.summary] for method, kind in COMPARABLE.items()}
    methods = fields.checkboxes(
        "methods", "Designs to compare", options, split_list(entries.get("methods", ""))
    )
    hint = "One scenario on each line: the true DLT rate at each dose level, from the lowest."
    scenarios = fields.long_text("scenarios", "Scenarios", entries.get("scenarios", ""), hint=hint, rows=6)
    hint = "The dose at each level, as in 10, 20, 35. Only BLRM uses them; by default each is twice the last."
    amounts = fields.text("amounts", "Doses", entries.get("amounts", ""), hint=hint, required=False)
    first = html.Div([setting(name) for name in _FIRST], className="field-grid")
    form = choices_form(
        visit.path,
        fields.hidden("compare", 1),
        columns(beside("methods", methods), stack(first, beside("scenarios", scenarios))),
        group("Further settings of the chosen designs", [*_FURTHER, "amounts"], beside("amounts", amounts)),
        group("Settings of the simulation", [*_OF_THE_SIMULATION]),
        submit="Compare",
    )
    return html.Div(form, className="wide-form")


def _setting(name: str, value: str, readers: list[str]) -> Component:
    """A field as the setting's own declaration describes it. Left empty, it takes its default."""
    field = _SETTINGS[name]
    label, hint = field.title or name, _HINTS.get(name, field.description or "")
    names = [COMPARABLE[method].name for method in readers]
    if 0 < len(names) < 4 and names[0] not in hint:
        hint += f" For {listed(names)}."
    if field.annotation is bool:
        options = {"yes": "Yes", "no": "No"}
        usual = "yes" if field.default else "no"
    elif get_origin(field.annotation) is Literal:
        options = {option: option.replace("-", " ").capitalize() for option in get_args(field.annotation)}
        usual = field.default
    else:
        if name not in _FIRST and field.default is not None:
            defaults = field.default if isinstance(field.default, tuple) else (field.default,)
            hint += f" By default {', '.join(map(number, defaults))}."
        return fields.text(name, label, value, hint=hint, required=name in _FIRST)
    options = {"" if option == usual else option: caption for option, caption in options.items()}
    return fields.select(name, label, options, value, hint=hint)


def _results(visit: Visit, comparison: Comparison) -> list[Content]:
    def shown(table_id: str, title: str, table: Table) -> Component:
        links = table_links(design_table, visit, table_id=table_id)
        return card(title, *result_view(visit, table, Place(visit, table_id, title)), actions=links)

    first, *others = [
        shown(table_id, *entry) for table_id, entry in _tables(comparison, for_file=False).items()
    ]
    sections = [disclosure(each.name, html.Pre(_as_study_file(each))) for each in comparison.designs]
    return [
        first,
        card("Which level is selected", *result_view(visit, selection_chart(comparison))),
        *others,
        card(
            "For the study file", muted("These lines run a study on the design as it is set here."), *sections
        ),
    ]


def _tables(comparison: Comparison, for_file: bool) -> dict[str, tuple[str, Table]]:
    """By id, with their titles. In a file, a decision table runs to the maximum sample size."""
    tables = {"operating-characteristics": ("Operating characteristics", overview(comparison))}
    for each in comparison.designs:
        if table := each.decision_table():
            whole = for_file and "target" in each.reads
            span = range(1, (each.parameters.max_participants or 0) + 1) if whole else columns_around(each, 0)
            table_id = f"decision-table-{each.name.lower().replace(' ', '-').replace('+', '-')}"
            tables[table_id] = (f"Decision table: {each.name}", decision_table(each, table, span))
    return tables | {"results-by-level": ("Results by dose level", by_level(comparison))}


def _as_study_file(chosen: Design) -> str:
    settings = chosen.parameters.model_dump(mode="json", exclude_defaults=True)
    return tomlkit.dumps({"design": {"method": settings.pop("method"), **settings}})


@download
def design_table(visit: Visit) -> File:
    tables = _tables(read_comparison(_entries(visit)), for_file=True)
    table_id = visit.query.get("table_id", "")
    if table_id not in tables:
        raise Refusal("These settings have no such table.")
    return table_file(visit, table_id, *tables[table_id])
