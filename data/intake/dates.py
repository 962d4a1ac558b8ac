"""Dates and times as they are written, read as ISO 8601. The order of day and month is never guessed."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import filterfalse

from analytics.dates import WHOLE_DATE
from analytics.study.mapping import DateFormat

_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:size]: n for n, name in enumerate(_MONTH_NAMES.split(), 1) for size in (3, 4, 9)}
_UNKNOWN = r"unkn?|un|uk|nk|uu+|xx+|\?+|-"
_CLOCK = re.compile(
    r"(?P<hour>\d\d?|-)(?::(?P<minute>\d\d|-)(?::(?P<second>\d\d|-)(?:[.,]\d+)?)?)? ?(?P<half>[ap])?(?:\.?m\.?)?"
    r" ?(?P<offset>z|utc|[+-]\d\d(?::?\d\d)?)?"
)
_WITH_CLOCK = re.compile(r"(.*?[\d-])t([\d-].*)|(.+?\d)(?::|,? )(\d\d?:\d\d.*|un:un|unk?)")
_CALENDARS = tuple(
    re.compile(
        form.replace("Y", rf"(?P<year>\d{{4}}|{_UNKNOWN})")
        .replace("V", rf"(?P<year>\d{{4}}|\d\d|{_UNKNOWN})")
        .replace("M", rf"(?P<month>\d\d?|[a-z]{{3,9}}|{_UNKNOWN})")
        .replace("N", rf"(?P<month>[a-z]{{3,9}}|{_UNKNOWN})")
        .replace("D", rf"(?P<day>\d\d?|{_UNKNOWN})")
    )
    for form in (
        r"Y(?:[-/. ]M(?:[-/. ]D)?)?\.?",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"D(?:st|nd|rd|th|\.)?[-/. ]?N[-/.,]? ?V",
        r"N\.? D(?:st|nd|rd|th)?,? Y",
        r"M[-/. ]?Y",
    )
)
_NUMERIC = re.compile(rf"(\d\d?|{_UNKNOWN})[-/.] ?(\d\d?|{_UNKNOWN})[-/.] ?(\d{{4}}|\d\d)")
_DATE_NUMBER = re.compile(r"\d{5}(?:[.,]\d+)?|\d{9,10}(?:[.,]\d+)?")
_ANY_NUMBER = re.compile(r"-?\d{1,10}(?:[.,]\d+)?")
_ORDERS = {"day-month-year": (2, 1, 0), "month-day-year": (2, 0, 1), "year-month-day": (0, 1, 2)}
_EPOCHS = {"excel": datetime(1899, 12, 30), "sas": datetime(1960, 1, 1)}
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:T(?!24)\d\d:\d\d(?::\d\d)?)?", re.ASCII)
_INTERVAL = re.compile(f"({_ISO.pattern})/({_ISO.pattern})", re.ASCII)
_EARLIEST_YEAR, _LATEST_YEAR = 1900, 2200
_SECONDS_A_DAY = 86_400
_LARGEST_DAY_NUMBER = 100_000
# Excel's 1 January 1990 is 2050 to SAS, and no trial's visit lies outside those years.
_EXCEL_1990 = 32_874


def read_date(text: str, form: DateFormat | None = None, zone: tzinfo | None = None) -> str | None:
    """ISO 8601, cut short at the first unknown part. None if the text is no date in this form.

    A time with an offset is moved to `zone`. Without a zone it is taken as the site's own clock.
    """
    try:
        if _ISO.fullmatch(text):
            is_plausible = _EARLIEST_YEAR <= datetime.fromisoformat(text).year <= _LATEST_YEAR
            return _without_zero_seconds(text) if is_plausible else None
        if interval := _INTERVAL.fullmatch(text):
            return _shared_part(*interval.groups())
        text = " ".join(text.lower().split())
        if _DATE_NUMBER.fullmatch(text) or (form in _EPOCHS and _is_short_number(text)):
            return _from_number(float(text.replace(",", ".")), form)
        calendar, clock = _split(text)
        day = _read_calendar(calendar, form)
        return _with_clock(day, clock, zone) if clock and len(day) == WHOLE_DATE else day
    except (ValueError, OverflowError):
        return None


def possible_formats(values: Iterable[str], *, of_visits: bool) -> tuple[DateFormat, ...]:
    """The formats that fit a column best. None if its values need none, several if they leave it open.

    `of_visits` says that the dates lie within the trial, unlike births and medical history.
    """
    texts = [text for text in filterfalse(_ISO.fullmatch, values) if read_date(text) is None]
    numbers = [float(text.replace(",", ".")) for text in texts if _DATE_NUMBER.fullmatch(text)]
    if numbers and len(numbers) * 2 >= len(texts):
        if max(numbers) >= _EXCEL_1990:
            return ("excel",) if min(numbers) < _LARGEST_DAY_NUMBER else ("sas",)
        return ("sas",) if of_visits else ("excel", "sas")
    return _possible_orders(texts) + (("year-month-day",) if of_visits and _may_lead_with_year(texts) else ())


def _may_lead_with_year(texts: list[str]) -> bool:
    """As 26-01-08 and 26-01-13 do: read from the other end, they would be one day in different years."""
    parts = [found.groups() for text in texts if (found := _NUMERIC.match(text.lower()))]
    is_narrower = len({first for first, _, _ in parts}) < len({last for _, _, last in parts})
    return is_narrower and all(read_date(text, "year-month-day") for text in texts)


def _possible_orders(texts: list[str]) -> tuple[DateFormat, ...]:
    orders: list[DateFormat] = ["day-month-year", "month-day-year"]
    readings = {form: [read_date(text, form) for text in texts] for form in orders}
    fitting = [form for form in orders if any(readings[form])]
    if len(fitting) < 2 or readings[orders[0]] == readings[orders[1]]:
        return tuple(fitting[:1])
    pairs = list(zip(*readings.values(), strict=True))
    proven = [form for n, form in enumerate(orders) if any(pair[n] and not pair[1 - n] for pair in pairs)]
    return tuple(proven or orders)


def read_time(text: str) -> str | None:
    """A time of day from a column of its own, in a form that `read_date` takes after a `T`."""
    text = " ".join(text.lower().split())
    if re.fullmatch(rf"(?:{_UNKNOWN})(?::(?:{_UNKNOWN}))?|", text):
        return ""
    if re.fullmatch(r"0?[.,]\d{3,}|0[.,]\d", text):  # a spreadsheet's fraction of a day
        return str(timedelta(seconds=round(float(text.replace(",", ".")) * _SECONDS_A_DAY)))
    text = re.sub(r"^(\d\d?)[.h](\d\d)$|^(\d\d)(\d\d)$", lambda m: f"{m[1] or m[3]}:{m[2] or m[4]}", text)
    text = re.sub(r"^(?:1899-12-3[01]|1900-01-01)t", "", text)
    return text if re.search(r":|m$", text) and read_date(f"2000-01-01T{text}") else None


def _shared_part(earliest: str, latest: str) -> str | None:
    """SDTM writes an uncertain date as the interval in which it lies."""
    if not (read_date(earliest) and read_date(latest)):
        return None
    sizes = (WHOLE_DATE, len("yyyy-mm"), len("yyyy"), 0)
    return next(earliest[:size] for size in sizes if earliest[:size] == latest[:size])


def _is_short_number(text: str) -> bool:
    """A date number of few digits, such as a birth in 1962. Four digits that could be a year are one."""
    is_year = text.isdecimal() and _EARLIEST_YEAR <= int(text) <= _LATEST_YEAR
    return bool(_ANY_NUMBER.fullmatch(text)) and not is_year and not re.fullmatch(r"\d{8}", text)


def _split(text: str) -> tuple[str, str]:
    match = _WITH_CLOCK.fullmatch(text)
    return (match[1] or match[3], match[2] or match[4]) if match else (text, "")


def _from_number(number: float, form: DateFormat | None) -> str:
    if form not in _EPOCHS:
        raise ValueError
    is_seconds = form == "sas" and abs(number) >= _LARGEST_DAY_NUMBER
    moment = _EPOCHS[form] + timedelta(seconds=round(number if is_seconds else number * _SECONDS_A_DAY))
    if not _EARLIEST_YEAR <= moment.year <= _LATEST_YEAR:
        raise ValueError
    has_time = is_seconds or not number.is_integer()
    return _without_zero_seconds(moment.isoformat()) if has_time else moment.date().isoformat()


def _read_calendar(text: str, form: DateFormat | None) -> str:
    for pattern in _CALENDARS:
        if match := pattern.fullmatch(text):
            parts = match.groupdict()
            return _known_part(parts["year"], parts.get("month") or "-", parts.get("day") or "-")
    match = _NUMERIC.fullmatch(text)
    if not match or form not in _ORDERS:
        raise ValueError
    return _known_part(*(match.groups()[position] for position in _ORDERS[form]))


def _known_part(year: str, month: str, day: str) -> str:
    if not year.isdigit():
        return ""
    if len(year) == 2:
        year = ("20" if year < "50" else "19") + year
    if not _EARLIEST_YEAR <= int(year) <= _LATEST_YEAR:
        raise ValueError
    if re.fullmatch(_UNKNOWN, month):
        return year
    number = _MONTHS.get(month) or int(month)
    iso = datetime(int(year), number, int(day) if day.isdigit() else 1).date().isoformat()
    return iso if day.isdigit() else iso[: len("yyyy-mm")]


def _with_clock(day: str, clock: str, zone: tzinfo | None) -> str:
    if re.fullmatch(rf"(?:{_UNKNOWN})(?::(?:{_UNKNOWN}))?", clock):
        return day
    match = _CLOCK.fullmatch(re.sub(r"^(\d\d)(\d\d)(\d\d)?(?=$|[z+-])", _with_colons, clock))
    if not match:
        raise ValueError
    if match["hour"] == "-":
        return day
    hour, minute, second = (
        int((match[part] or "0").replace("-", "0")) for part in ("hour", "minute", "second")
    )
    if match["half"]:
        hour = datetime.strptime(str(hour), "%I").hour + 12 * (match["half"] == "p")
    moment = datetime.fromisoformat(day).replace(
        hour=hour % 24 if hour == 24 else hour, minute=minute, second=second
    )
    moment += timedelta(days=hour // 24)
    if match["offset"] and zone:
        moment = moment.replace(tzinfo=_offset(match["offset"])).astimezone(zone).replace(tzinfo=None)
    if (match["minute"] or "-") == "-" and not match["half"]:
        return moment.isoformat(timespec="hours")
    return _without_zero_seconds(moment.isoformat())


def _with_colons(match: re.Match[str]) -> str:
    return ":".join(filter(None, match.groups()))


def _offset(text: str) -> tzinfo:
    if text in ("z", "utc"):
        return UTC
    digits = text[1:].replace(":", "")
    return timezone(int(text[0] + "1") * timedelta(hours=int(digits[:2]), minutes=int(digits[2:] or 0)))


def _without_zero_seconds(iso: str) -> str:
    """Formats differ in whether they write them, and a record's key must not."""
    return iso.removesuffix(":00") if len(iso) == len("yyyy-mm-ddThh:mm:ss") else iso
