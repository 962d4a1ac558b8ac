"""A site's own workbook of a small oncology study: titles, its own headers, German dates, a sheet of contacts."""

import pandas as pd

from tests.support.builders import text_table

_FIRST = {
    "Subjects": """
        Subject ID | Dose cohort | Age (years) | Gender
        001        | Cohort 1    | 64          | Female
        002        | Cohort 1    | 51          | Male
        003        | Cohort 1    | 58          | female""",
    "Dosing": """
        Subject ID | Dose date  | Dose time | Dose | Unit
        001        | 14.01.2026 | 8:00      | 2,5  | mg
        002        | 15.01.2026 | 8:00      | 2,5  | mg
        003        | 16.01.2026 | 9:30      | 2,5  | mg""",
    "Sheet3": """
        Patient | Adverse event | Onset date | End date   | How bad | Serious? | Causality
        001     | Rash          | 15.01.2026 | 21.01.2026 | Grade 2 | No       | Possible
        003     | Nausea        | 18.01.2026 | 17.01.2026 | 1       | no       | Unlikely""",
    "Lab": """
        Subject ID | Date       | Test      | Result | Unit   | LLN | ULN
        001        | 13.01.2026 | SGPT      | 21     | U/L    | 0   | 40
        001        | 16.02.2026 | SGPT      | 24     | U/L    | 0   | 40
        002        | 13.01.2026 | SGPT      | 30     | U/L    | 0   | 40
        002        | 16.02.2026 | SGPT      | 28,5   | U/L    | 0   | 40
        003        | 13.01.2026 | SGPT      | 18     | U/L    | 0   | 40
        003        | 16.02.2026 | SGPT      | <7     | U/L    | 0   | 40"""
    + "".join(
        f"\n{who} | {day} | Platelet count | 210 | 10^9/L | 150 | 400\n{who} | {day} | ANC | 3,4 | 10^9/L | 2 | 7,5"
        for who in ("001", "002", "003")
        for day in ("13.01.2026", "16.02.2026")
    ),
    "Vital signs": """
        Subject ID | Date       | Systolic BP | Temperature (°C)
        001        | 13.01.2026 | 120         | 36,6
        001        | 16.02.2026 | 124         | 36,9""",
    "Contacts": "Name | Phone\nSite | 1",
}
SECOND_COHORT = {
    "Subjects": "\n004 | Cohort 2 | 70 | Male",
    "Dosing": "\n004 | 23.02.2026 | 8:00 | 5 | mg",
}


def messy_workbook(path, more=None, swap=("", ""), without=()):
    """`more` adds rows to sheets, `swap` replaces a text in all of them, and `without` leaves sheets out."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with pd.ExcelWriter(path) as book:
        for title in (title for title in _FIRST if title not in without):
            text = (_FIRST[title] + (more or {}).get(title, "")).replace(*swap)
            text_table(text).to_excel(book, sheet_name=title, index=False, startrow=2)
            book.sheets[title].write(0, 0, f"{title}, exported for the safety review")
    return path
