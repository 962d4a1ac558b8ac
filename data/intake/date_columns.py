"""A part's date columns as ISO 8601, joined with their time columns."""

import re
from collections.abc import Sequence
from datetime import timedelta
from zoneinfo import ZoneInfo

from analytics.coded import Column
from analytics.dates import WHOLE_DATE
from analytics.findings import Severity
from analytics.study.definition import Study
from analytics.study.mapping import DateFormat
from analytics.wording import listed
from data.files.cells import Cells
from data.intake.dates import possible_formats, read_date, read_time
from data.intake.part import Part, quoted_dates
from data.intake.problems import Check, Problems

_UNREAD = Check(
    "unread-date",
    Severity.WATCH,
    "Dates that cannot be read",
    "They count as missing. Write them like 2026-03-05 or 05-Mar-2026.",
)
_SWAPPED = Check(
    "swapped-date",
    Severity.ALERT,
    "Dates whose day and month Excel may have swapped",
    "In their column, only dates up to the 12th are Excel's own, and the later ones are text. They count as Excel "
    "shows them. Hold them against the source, and enter the whole column in one way.",
)
_WHOLE = re.compile(r"\d{4}-\d\d-\d\d")
_IN_NUMBERS = re.compile(r"\d\d?[/-]\d\d?[/-]\d\d")
_MIDNIGHT, _MONTHS = "T00:00", 12
# These dates decide what is baseline, emergent or a DLT, so leaving one out would be a guess.
_DECISIVE = frozenset({"EXSTDTC", "EXENDTC", "AESTDTC", "LBDTC", "VSDTC", "EGDTC", "DSSTDTC"})
_NO_DATE = re.compile(r"(?i)unknown|not (?:done|known|applicable)|n/?[ad]|ongoing|continuing|nat|none|-+")
_BEFORE_THE_TRIAL = ("BRTH", "MH", "CM", "PR", "SU")


def stored_name(column: str) -> str:
    """The column into which this one's values go."""
    return re.sub("(?:DAT|TIM|TM)$", "DTC", column)


def with_iso_dates(part: Part, study: Study, problems: Problems) -> Cells:
    """--DAT columns, as CDASH names dates, become --DTC, and --TIM columns go into them."""
    cells = part.cells
    zone = ZoneInfo(study.timezone) if "timezone" in study.model_fields_set else None
    for source in (name for name in part.cells.columns if name.endswith(("DTC", "DAT"))):
        name = stored_name(source)
        if source != name and name in part.cells:
            continue
        written = cells[source].otherwise(cells[name[:-3] + "DAT"])
        dates = _dates(part, study, problems, name, written, zone)
        for time_name in (name[:-3] + "TIM", name[:-3] + "TM"):
            if time_name in cells:
                times = _times(part, study, problems, name, cells[time_name])
                dates = dates.paired(times, lambda date, time: _joined(date, time, zone))
                cells = cells.without(time_name)
        cells = cells.assign({name: dates}).without(*{source} - {name})
    return cells


def _joined(date: str, time: str, zone: ZoneInfo | None) -> str:
    day = date.removesuffix(_MIDNIGHT)
    return read_date(f"{day}T{time}", None, zone) or date if time and len(day) == WHOLE_DATE else date


def _dates(
    part: Part, study: Study, problems: Problems, name: str, column: Column, zone: ZoneInfo | None
) -> Column:
    possible = _formats(part, name, column.given)
    if len(possible) > 1:
        first = listed((form.partition("-")[0] for form in possible), "or")
        doubt = "which day they count from" if _is_numbered(possible[0]) else f"whether {first} comes first"
        choices = listed((f'"{form}"' for form in possible), "or")
        problems.refuse(
            part.cells.index[column.where(lambda text: text and read_date(text) is None)],
            f"the dates in {name} are ambiguous: they do not settle {doubt}. "
            f"In the study file, set date_format under [mapping] to {choices}.",
        )
        return column
    form = possible[0] if possible else None
    dates = {text: read_date(text, form, zone) for text in column.given}
    if part.origin == "excel":
        problems.note(_SWAPPED, part.domain, name, part.cells.index[column.among(_maybe_swapped(dates))])
    return _checked(part, study, problems, name, column, _without_padding(name, dates), "date")


def _without_padding(name: str, dates: dict[str, str | None]) -> dict[str, str | None]:
    """Databases write a date with 00:00:00. As a time, it would put an event on the day of a dose before the dose.

    So an onset's midnight is no time even where other onsets have one.
    """
    timed = {text: iso for text, iso in dates.items() if iso and len(iso) > WHOLE_DATE}
    days = {text: iso[:WHOLE_DATE] for text, iso in timed.items() if text != iso and iso.endswith(_MIDNIGHT)}
    return dates | days if name == "AESTDTC" or len(days) == len(timed) else dates


def _maybe_swapped(dates: dict[str, str | None]) -> list[str]:
    """Excel set to the other order takes 03/04 for 4 March, and leaves 14/04 as text."""
    days = {text: (int(iso[5:7]), int(iso[8:10])) for text, iso in dates.items() if iso and _WHOLE.match(iso)}
    typed = [text for text in days if _WHOLE.match(text)]
    left = [text for text in days if _IN_NUMBERS.match(text)]
    if (
        not left
        or any(days[text][1] <= _MONTHS for text in left)
        or any(days[text][1] > _MONTHS for text in typed)
    ):
        return []
    return [text for text in typed if days[text][0] != days[text][1]]


def _formats(part: Part, name: str, texts: list[str]) -> Sequence[DateFormat]:
    """The column's format, or the several that it could have. A stated one yields only to another kind of date."""
    possible = possible_formats(texts, of_visits=not name.startswith(_BEFORE_THE_TRIAL))
    stated = part.date_formats.get(name) or part.date_format
    if stated and (not possible or _is_numbered(stated) == _is_numbered(possible[0])):
        return [stated]
    return [form for form in possible if form == part.origin] or possible


def _is_numbered(form: DateFormat) -> bool:
    return form in ("excel", "sas")


def _times(part: Part, study: Study, problems: Problems, name: str, column: Column) -> Column:
    def read(text: str) -> str | None:
        is_seconds = part.origin == "sas" and text.isdecimal()
        return read_time(str(timedelta(seconds=int(text[:6]))) if is_seconds else text)

    times = {text: read(text) for text in column.given}
    return _checked(part, study, problems, name, column, times, "time of day")


def _checked(
    part: Part,
    study: Study,
    problems: Problems,
    name: str,
    column: Column,
    read: dict[str, str | None],
    noun: str,
) -> Column:
    unread = [text for text, iso in read.items() if iso is None and not _NO_DATE.fullmatch(text)]
    if unread and name in _DECISIVE:
        problems.refuse(
            part.cells.index[column.among(unread)],
            f"{name} holds no valid {noun}{quoted_dates(study, part.domain, name, unread)}. "
            "Write it like 2026-03-05T08:30 or 05-Mar-2026 08:30, and leave out what is unknown.",
        )
    elif unread:
        problems.note(_UNREAD, part.domain, name, part.cells.index[column.among(unread)])
    return column.replaced({text: iso or "" for text, iso in read.items() if iso != text})
