"""What each sheet holds, and which of its columns is which. Only names are shown: values may be restricted."""

from dash import html
from dash.development.base_component import Component

from analytics.grading.analytes import analytes
from analytics.study.mapping import WideTest
from analytics.wording import counted, listed
from components import fields
from components.cuts.errors import header_name, on_screen
from components.cuts.steps import go_on, step_page, upload_form, upload_in
from components.cuts.views import bullets, kind_name
from components.forms import Done, Entries, action, form
from components.routing import page
from components.visit import Visit
from components.widgets import Content, badge, card, muted, notice, plain_table
from reports.results import Tone
from review.transfers import upload_columns
from review.transfers.upload_columns import Match

_ONCE = "In a blinded study, match every column that the committee needs now: the others stay restricted for good."


@page("/studies/<study>/upload/columns", "Upload: columns")
def columns(visit: Visit) -> Content:
    upload = upload_in(visit)
    sheets = upload_columns.sheets_of(visit.site, visit.actor, visit.study_id)
    unreadable = card(
        f"{counted(len(sheets.errors), 'file')} cannot be read",
        bullets(sheets.errors),
        upload_form(upload),
        tone=Tone.ALERT,
    )
    rows = [_row(visit, match) for match in sheets.matches]
    kinds = {match.domain for match in sheets.matches}
    absent = [
        upload_columns.holding(kind) for kind in ("dm", "ex") if kind not in kinds and not sheets.errors
    ]
    needed = f"No sheet is read as {listed(absent, 'or')}, which every import needs. Change a sheet, or add a file."
    proposal = card(
        "How the files will be read",
        muted("Go through the list, and change what is wrong. Your choices are kept for the next transfer."),
        plain_table(("Sheet", "Holds", "Columns", ""), rows, "No table was found in these files."),
        notice(bullets(sheets.unused), tone=Tone.MUTED) if sheets.unused else None,
        muted(_ONCE) if upload.is_first else None,
        notice(needed, tone=Tone.ALERT) if absent else None,
        form(confirm, "Confirm the columns", fields.hidden("token", upload.choices.token)),
    )
    return step_page(visit, upload, "columns", unreadable if sheets.errors else None, proposal)


@action
def confirm(visit: Visit, entries: Entries) -> Done:
    upload_columns.confirm_columns(visit.site, visit.actor, visit.study_id, entries["token"])
    return go_on(visit, "Columns confirmed.")


def _row(visit: Visit, match: Match) -> list[Content]:
    file, _, worksheet = match.name.partition(", worksheet ")
    href = visit.study_href("upload", "sheet", name=match.name)
    return [
        [html.Strong(worksheet or file), html.Br(), html.Small(file) if worksheet else None],
        [kind_name(match.domain), " ", badge("Proposed", Tone.ACCENT) if match.is_new else None]
        if match.domain
        else badge("Not used", Tone.WATCH),
        html.Div([_matches(match), *_problems(match)], className="matches"),
        html.A("Change", href=href, className="button", title=f"Change how {match.name} is read"),
    ]


def _labels(match: Match) -> dict[str, str]:
    return {field.column: field.label for field in upload_columns.fields().get(match.domain or "", ())}


def _matches(match: Match) -> Component | None:
    mapping, labels = match.mapping, _labels(match)
    if mapping is None or not mapping.sources:
        return muted("They have their standard names.") if match.domain else None
    known = analytes(mapping.domain) if mapping.tests else {}
    built = {target: text for target, text in mapping.build.items() if mapping.sources[target]}
    as_named = {name: name for name in match.headers if name in labels and name not in mapping.sources}
    pairs = [
        (source, labels.get(target, target))
        for target, source in (mapping.columns | as_named | built).items()
    ]
    pairs += [
        (test.column, _described(test, known[test.code].name if test.code in known else test.code))
        for test in mapping.tests
    ]
    lines: list[Content] = [[html.Code(header_name(source)), f" → {meaning}"] for source, meaning in pairs]
    lines += [
        f"{labels[target]}: {text} in every row"
        for target, text in mapping.build.items()
        if target in labels and target not in built
    ]
    others = [] if match.unread_results else [*map(header_name, match.unmatched)]
    unmatched = html.Small(f"Not matched: {listed(others, most=12)}") if others else None
    return html.Div([bullets(lines), unmatched])


def _described(test: WideTest, name: str) -> str:
    unit = "with its unit" if "{" in test.unit else test.unit
    return ", ".join(filter(None, (name, unit, "with its range" * bool(test.low or test.high))))


def _problems(match: Match) -> list[Component]:
    labels = _labels(match)
    missing, lacking = (
        listed((f"“{labels.get(column, column)}”" for column in group), "or")
        for group in (match.missing, match.lacks)
    )
    unread = listed(map(header_name, match.unread_results), most=12)
    warnings = (
        lacking and f"No column is matched to {lacking}.",
        unread and f"Not matched, so no result in them is reviewed: {unread}.",
        *map(on_screen, match.doubts),
    )
    needed = notice(f"No column is matched to {missing}, which is needed.", tone=Tone.ALERT)
    return [*[needed] * bool(missing), *(notice(text, tone=Tone.WATCH) for text in warnings if text)]
