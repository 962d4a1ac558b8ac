"""A blank Excel workbook that imports without any mapping once it is filled in."""

import io

import xlsxwriter

from data.drafting.fields import fields
from data.intake.domains import domain_name
from data.intake.terms import is_flag

_ROWS = 20_000
_CHOICES = {
    "SEX": ["F", "M", "U"],
    "AETOXGR": ["1", "2", "3", "4", "5"],
    "AESEV": ["MILD", "MODERATE", "SEVERE"],
    "AEREL": ["NOT RELATED", "UNLIKELY", "POSSIBLE", "PROBABLE", "RELATED"],
    "AEOUT": ["RECOVERED/RESOLVED", "RECOVERING/RESOLVING", "NOT RECOVERED/NOT RESOLVED", "FATAL", "UNKNOWN"],
    "DSSCAT": ["STUDY TREATMENT", "STUDY PARTICIPATION"],
    "VSPOS": ["SUPINE", "SITTING", "STANDING"],
}
_INSTRUCTIONS = (
    "Fill in one row for each participant, dose, event or result, under the two header rows. Dark columns are needed.",
    "Write dates as 2026-03-05, or 2026-03 if the day is unknown, and times as 08:30 by the site's clock.",
    "Give a test its code or its usual name, such as ALT, Platelets, Systolic blood pressure or QT interval.",
    "An empty AE worksheet means that there were no events. Delete a worksheet for which you have no data yet.",
    "Each workbook holds everything since the study began, not only what is new.",
    "In a blinded study, arm, treatment and dose are stored apart, and only the unblinded role sees them.",
)


def blank_workbook() -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        guide = book.add_worksheet("Read me")
        guide.set_column(0, 0, 120)
        guide.write_column(
            0, 0, (*_INSTRUCTIONS, "", *(f"{d.upper()}: {domain_name(d)[:-5]}" for d in fields()))
        )
        # As text, identifiers keep their zeros and Excel does not make a day up for a month.
        text = book.add_format({"num_format": "@"})
        needed = book.add_format({"bold": True, "bg_color": "#1F3A5F", "font_color": "white"})
        optional = book.add_format({"bold": True, "bg_color": "#DDE4EE"})
        label = book.add_format({"italic": True, "text_wrap": True, "valign": "top", "bottom": 1})
        for domain, columns in fields().items():
            sheet = book.add_worksheet(domain.upper())
            sheet.freeze_panes(2, 2)
            sheet.set_column(0, len(columns) - 1, 18, text)
            for position, field in enumerate(columns):
                sheet.write_string(0, position, field.column, needed if field.is_needed else optional)
                sheet.write_string(1, position, field.label, label)
                if choices := ["Y", "N"] if is_flag(field.column) else _CHOICES.get(field.column):
                    rule = {"validate": "list", "source": choices, "error_type": "warning"}
                    sheet.data_validation(2, position, _ROWS, position, rule)
    return content.getvalue()
