"""What stops an import, by sheet, in the sheet's own column names and with the page that mends it."""

import re
from collections import defaultdict

from dash import html
from dash.development.base_component import Component

from analytics.wording import counted
from components.cuts.views import bullets
from components.visit import Visit
from components.widgets import button_link, card, muted, notice, row, stack
from reports.results import Tone
from review.transfers import upload_columns
from review.transfers.upload_checks import Checked
from review.transfers.upload_columns import Match

# The checks name a remedy in the study file. Here there is a form for it.
_REMEDIES = (
    (r"(?:In the study file, s|S)et date_format.*", "Change the sheet's setting “Dates”."),
    (r"In the study file, set decimal .*", "Change the sheet's setting “Decimal mark”."),
    (r"Rename the column that holds it, or name that column under .*", "Say which column holds it."),
    (r"list it as study_ids under \[mapping\]", "enter it under “Change the cohorts or rules”"),
    (r"Give it in the mapping\.", "Enter it in the sheet's table of tests."),
    (r"Correct the mapping\.", "Say which columns take their place."),
)


def header_name(header: str) -> str:
    """Headers are matched without regard to case or spacing, and kept in one spelling."""
    return header.replace("_", " ")


def on_screen(message: str) -> str:
    for pattern, remedy in _REMEDIES:
        message = re.sub(pattern, remedy, message)
    return message


def errors_card(visit: Visit, checked: Checked) -> Component:
    found = upload_columns.sheets_of(visit.site, visit.actor, visit.study_id).matches
    sheets = {match.name: match for match in found}
    names = sorted({*sheets, *checked.upload.sizes}, key=len, reverse=True)
    groups = defaultdict(list)
    for error in checked.errors:
        for match in found:
            error = error.replace(f"The mapping of {match.file} ", f"{match.name}: the mapping ")
        name = next((name for name in names if error.startswith(tuple(name + end for end in ",: "))), "")
        rest = on_screen(_in_own_names(error.removeprefix(name), sheets.get(name)))
        groups[name].append(
            rest if not name else f"It{rest}" if rest[0] == " " else rest[2].upper() + rest[3:]
        )

    def group(name: str) -> Component:
        change = html.A("Change how this sheet is read", href=visit.study_href("upload", "sheet", name=name))
        parts = (
            html.H3(name) if name else None,
            bullets(groups[name]),
            html.P(change) if name in sheets else None,
        )
        return notice(*parts, tone=Tone.ALERT)

    return card(
        f"{counted(len(checked.errors), 'problem')} to mend before the import",
        muted(
            "Correct the file and upload it again below, or change how it is read. Rows count as in the file."
        ),
        stack(*map(group, groups)),
        row(button_link("Change the cohorts or rules", visit.study_href("upload", "rules"))),
    )


def _in_own_names(message: str, match: Match | None) -> str:
    if match is None:
        return message
    labels = {field.column: field.label for field in upload_columns.fields().get(match.domain or "", ())}
    names = {column: labels[column] for column in match.missing if column in labels}
    names |= {
        target: header_name(source)
        for target, source in (match.mapping.columns if match.mapping else {}).items()
    }
    return re.sub(
        r'(?<!")\b[A-Z]{5,8}\b', lambda word: f"“{names[word[0]]}”" if word[0] in names else word[0], message
    )
