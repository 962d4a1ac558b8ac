"""Correcting how one sheet is read."""

from dash import html
from dash.development.base_component import Component

from analytics.grading.analytes import analytes
from analytics.study.mapping import TableMapping, WideTest
from components import fields
from components.cuts.errors import header_name, on_screen
from components.cuts.steps import go_on, step_page, upload_in
from components.cuts.views import kind_name
from components.forms import Done, Entries, action, choices_form, form
from components.routing import page
from components.visit import Visit
from components.widgets import Content, card, disclosure, muted, notice, plain_table
from reports.results import Tone
from review.transfers import upload_columns
from review.transfers.upload_columns import Field, Match

_DATES = {
    "": "As the values show",
    "day-month-year": "Day first: 03/04/2026 is 3 April",
    "month-day-year": "Month first: 03/04/2026 is 4 March",
    "year-month-day": "Year first: 26/04/03 is 3 April",
    "excel": "Excel's day numbers",
    "sas": "SAS's day numbers",
}
_DECIMALS = {"": "As the values show", ".": "Point: 1.5", ",": "Comma: 1,5"}
_WIDE = ("lb", "vs", "eg")
_MOST_TESTS = 150  # A form may have 1000 fields.


@page("/studies/<study>/upload/sheet", "Upload: one sheet")
def sheet(visit: Visit) -> Content:
    upload, name = upload_in(visit), visit.query.get("name", "")
    match = upload_columns.match_of(visit.site, visit.actor, visit.study_id, name, visit.query.get("holds"))
    kinds = {kind: kind_name(kind) for kind in (*upload_columns.fields(), match.domain) if kind}
    holds = fields.select(
        "holds", "It holds", kinds if match.domain else {"": "Choose…", **kinds}, match.domain
    )
    which = fields.hidden("name", name)
    if match.is_left_out:
        again = form(take_up, "Use this sheet again", which)
        return step_page(visit, upload, "columns", card(name, muted("It is left out of the import."), again))
    frozen = not upload.is_first and upload.study.blinded
    return step_page(
        visit,
        upload,
        "columns",
        card(
            name,
            choices_form(visit.href(), holds) if match.headers else None,
            *(notice(on_screen(doubt), tone=Tone.WATCH) for doubt in match.doubts),
            notice(
                "In a blinded study no further column can be opened to the committee after the first import. "
                "Give the file's columns the names that they had then, or those of the blank template.",
                tone=Tone.MUTED,
            )
            if frozen
            else None,
            _form(match, which) if len(match.domain or "") == len("dm") else None,
            actions=[form(leave_out, "Do not use this sheet", which, quiet=True)],
        ),
    )


@action
def save(visit: Visit, entries: Entries) -> Done:
    columns = {
        target: source
        for target, source in zip(entries.chosen("target"), entries.chosen("source"), strict=False)
        if source
    }
    keys = ("column", "code", "unit", "low", "high")
    rows = zip(*(entries.chosen(f"test-{key}") for key in keys), strict=False)
    tests = [dict(zip(keys, map(str.strip, row), strict=True)) for row in rows if row[1]]
    settings = {"columns": columns, "tests": tests} | {
        key: entries[key] or None for key in ("date_format", "decimal")
    }
    upload_columns.set_columns(
        visit.site, visit.actor, visit.study_id, entries["name"], entries["holds"], settings
    )
    return go_on(visit, "Saved.")


@action
def leave_out(visit: Visit, entries: Entries) -> Done:
    upload_columns.leave_out(visit.site, visit.actor, visit.study_id, entries["name"])
    return go_on(visit, "The sheet will not be used.")


@action
def take_up(visit: Visit, entries: Entries) -> Done:
    upload_columns.take_up(visit.site, visit.actor, visit.study_id, entries["name"])
    return go_on(visit, "The sheet will be read.")


def _form(match: Match, which: Component) -> Component:
    domain = match.domain or ""
    mapping = match.mapping or TableMapping(file=match.file, domain=domain)
    asked = {field.column: field for field in upload_columns.fields().get(domain, ())}
    asked |= {target: Field.named(target) for target in mapping.columns if target not in asked}
    choices = [
        _choice(field, match, mapping)
        for field in asked.values()
        if field.column in mapping.columns or field.column not in (*match.headers, *mapping.build)
    ]
    conventions = (
        fields.select("date_format", "Dates", _DATES, mapping.date_format),
        fields.select("decimal", "Decimal mark", _DECIMALS, mapping.decimal),
    )
    return form(
        save,
        "Save",
        which,
        fields.hidden("holds", domain),
        fields.grid(*conventions),
        html.H3("Which column holds what") if choices else None,
        fields.grid(*choices),
        _tests(match, mapping, set(asked)) if domain in _WIDE or mapping.tests else None,
    )


def _choice(field: Field, match: Match, mapping: TableMapping) -> Component:
    options = {"": "None", **{header: header_name(header) for header in match.headers}}
    label = field.label + " (needed)" * (field.column in match.missing)
    choice = fields.select("source", label, options, mapping.columns.get(field.column))
    return html.Div([fields.hidden("target", field.column), choice])


def _tests(match: Match, mapping: TableMapping, standard: set[str]) -> Component:
    """A sheet with a column for each test."""
    present = [test for test in mapping.tests if test.column in match.headers]
    taken = standard.union(*mapping.sources.values())
    free = [header for header in match.headers if header not in taken]
    known = analytes(mapping.domain) if mapping.domain in _WIDE else {}
    names = {code: known[code].name for code in sorted(known, key=lambda code: known[code].name)}
    rows = [_test(test.column, test, names) for test in present]
    rows += [_test(header, None, names) for header in free[: max(0, _MOST_TESTS - len(present))]]
    return disclosure(
        "The sheet has a column for each test",
        muted(
            "Type a unit or a limit, or name the column that holds it in curly brackets: {ALT upper limit}."
        ),
        plain_table(
            ("Column", "Test", "Unit", "Lower limit", "Upper limit, or range"), rows, "No column is left."
        ),
        opened=bool(present) or any(column.endswith("ORRES") for column in match.missing),
    )


def _test(header: str, test: WideTest | None, names: dict[str, str]) -> list[Content]:
    name, code = header_name(header), test.code if test else ""
    options = {"": "Not a result", **({code: code} if code else {}), **names}
    return [
        [fields.hidden("test-column", header), html.Code(name)],
        fields.cell("test-code", f"Test in {name}", code, options=options),
        *(
            fields.cell(f"test-{key}", f"{label} of {name}", getattr(test, key, ""))
            for key, label in (("unit", "Unit"), ("low", "Lower limit"), ("high", "Upper limit"))
        ),
    ]
