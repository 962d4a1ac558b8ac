"""A part's date columns as ISO 8601, joined with their time columns."""

import re
from datetime import timedelta
from zoneinfo import ZoneInfo

import pandas as pd

from analytics.findings import Severity
from analytics.study.definition import Study
from analytics.study.mapping import DateFormat
from analytics.wording import listed
from data.intake.dates import possible_formats, read_date, read_time
from data.intake.distinct import converted, distinct, replaced
from data.intake.part import Part, shown
from data.intake.problems import Check, Problems

_UNREAD = Check(
    "unread-date",
    Severity.WATCH,
    "Dates that cannot be read",
    "They count as missing. Write them like 2026-03-05 or 05-Mar-2026.",
)
# These dates decide what is baseline, emergent or a DLT, so leaving one out would be a guess.
_DECISIVE = frozenset({"EXSTDTC", "EXENDTC", "AESTDTC", "LBDTC", "VSDTC", "EGDTC", "DSSTDTC"})
_NO_DATE = re.compile(r"(?i)unknown|not (?:done|known|applicable)|n/?[ad]|ongoing|continuing|nat|-+")
_BEFORE_THE_TRIAL = ("BRTH", "MH", "CM", "PR", "SU")


def with_iso_dates(part: Part, study: Study, problems: Problems) -> pd.DataFrame:
    """--DAT columns, as CDASH names dates, become --DTC, and --TIM columns go into them."""
    names = {name: name[:-3] + "DTC" for name in part.cells if name.endswith("DAT")}
    cells = part.cells.rename(columns={old: new for old, new in names.items() if new not in part.cells})
    zone = ZoneInfo(study.timezone) if "timezone" in study.model_fields_set else None
    values = {name: distinct(cells[name]) for name in cells if name.endswith("DTC")}
    for name, form in _formats(part, cells, values, problems).items():
        dates = {
            text: "" if _NO_DATE.fullmatch(text) else read_date(text, form, zone) for text in values[name]
        }
        unread = [text for text, date in dates.items() if date is None]
        if unread:
            _report(part, study, problems, cells[name][cells[name].isin(unread)], "date")
        cells[name] = replaced(cells[name], {text: date or "" for text, date in dates.items()})
        for time_name in (name[:-3] + "TIM", name[:-3] + "TM"):
            if time_name in cells:
                times = _times(part, study, problems, cells.pop(time_name).rename(name))
                has_both = (cells[name].str.len() == len("yyyy-mm-dd")) & (times != "")
                joined = converted(cells[name] + "T" + times, lambda text: read_date(text, None, zone))
                cells[name] = joined.where(has_both, cells[name])
    return cells


def _formats(
    part: Part, cells: pd.DataFrame, values: dict[str, list[str]], problems: Problems
) -> dict[str, DateFormat | None]:
    """Each column's format, leaving out columns that are refused because it stays open."""
    formats: dict[str, DateFormat | None] = {}
    for name, texts in values.items():
        possible = possible_formats(texts, of_visits=not name.startswith(_BEFORE_THE_TRIAL))
        by_origin = [form for form in possible if form == part.origin]
        stated = part.date_formats.get(name) or part.date_format
        if stated and (not possible or _is_numbered(stated) == _is_numbered(possible[0])):
            formats[name] = stated
        elif len(possible) < 2 or by_origin:
            formats[name] = next(iter(by_origin or possible), None)
        else:
            open_to_doubt = [text for text in texts if len({read_date(text, form) for form in possible}) > 1]
            choices = listed((f'"{form}"' for form in possible), "or")
            doubt = (
                "whether they count from Excel's or SAS's first day"
                if _is_numbered(possible[0])
                else ("whether day or month comes first")
            )
            problems.refuse(
                cells.index[cells[name].isin(open_to_doubt)],
                f"the dates in {name} are ambiguous: they do not settle {doubt}. "
                f"In the study file, set date_format under [mapping] to {choices}.",
            )
    return formats


def _is_numbered(form: DateFormat) -> bool:
    return form in ("excel", "sas")


def _times(part: Part, study: Study, problems: Problems, column: pd.Series) -> pd.Series:
    def read(text: str) -> str | None:
        if part.origin == "sas" and text.isdecimal():  # seconds since midnight
            text = str(timedelta(seconds=int(text[:6])))
        return "" if _NO_DATE.fullmatch(text) else read_time(text)

    times = converted(column, read)
    if times.isna().any():
        _report(part, study, problems, column[times.isna()], "time of day")
    return times.fillna("")


def _report(part: Part, study: Study, problems: Problems, unread: pd.Series, noun: str) -> None:
    name = str(unread.name)
    if name in _DECISIVE:
        problems.refuse(
            unread.index,
            f"{name} holds no valid {noun}{shown(study, part.domain, unread)}. "
            "Write it like 2026-03-05T08:30 or 05-Mar-2026 08:30, and leave out what is unknown.",
        )
    else:
        problems.note(_UNREAD, part.domain, name, unread.index)
