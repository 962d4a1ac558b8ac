"""Proposes a domain and column matches for each sheet. It shows names only, so a blinded reader may see it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from analytics.grading.analytes import analytes, unit_name
from analytics.pk.units import written
from analytics.study.mapping import DateFormat, TableMapping, WideTest
from analytics.wording import listed
from data.drafting.fields import Field, fields
from data.files.sheet import Sheet
from data.intake.allow_list import standard_columns
from data.intake.codes import standard_code
from data.intake.dates import possible_formats
from data.intake.domains import COHORT_SHEET, domain_by_name, recognise
from data.intake.sorting import missing_columns

_ITEM_GROUP = re.compile(r"^\w+\.(?=\w{4})")
_WITH_UNIT = re.compile(r"(.+?)_?[(\[](.+)[)\]]")
_AMOUNT = re.compile(r"[_(\[]((?:[mnpuµ]|mc)?g(?:[/_](?:kg|m2|[md]?l))?)[)\]]?$")
_UNIT_COLUMNS = {"EXDOSE": "EXDOSU", "PCORRES": "PCORRESU"}
# How to fill the column in, as in `Start date (dd/mm/yyyy)` and `Grade (CTCAE v5)`.
_HINT = re.compile(r"[(\[][^(\[]*(?:[\d/]|dd|hh|ctcae|meddra)[^(\[]*[)\]]\W*$")
# The columns that stand beside a test's own, as `ALT unit` does beside `ALT`.
_BESIDE = {
    "unit": "units?|[a-z]{2}orresu",
    "low": "lln|low(er)?( limit)?|[a-z]{2}ornrlo",
    "high": "uln|(high|upper)( limit)?|(ref(erence)? |normal )?range|[a-z]{2}ornrhi",
}
_BOTH_PRESSURES = re.compile(r"(?:SUPINE_)?(?:BP|BLOOD_PRESSURE)(?:_?\(MM_?HG\))?")
_FEWEST_MATCHES = 4
_USUAL_UNITS = {
    "SYSBP": "mmHg",
    "DIABP": "mmHg",
    "PULSE": "beats/min",
    "HR": "beats/min",
    "RESP": "breaths/min",
}


@dataclass(frozen=True)
class Proposal:
    """What to confirm for one sheet. `domain` is None if the sheet would not be used.

    `mapping` is None where the sheet needs none. `missing` has the needed SDTM columns that nothing matched, and
    `doubts` a sentence on whatever else only a person can settle.
    """

    name: str
    file: str
    headers: tuple[str, ...]
    domain: str | None
    mapping: TableMapping | None = None
    missing: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()


def proposal_for(sheet: Sheet, domain: str | None = None) -> Proposal:
    """With `domain`, the matches for the domain that a person chose in place of the proposed one."""
    headers, file = tuple(sheet.cells.columns), file_of(sheet)
    recognised = recognise(sheet)
    domain = (
        domain
        or (recognised if recognised != COHORT_SHEET else None)
        or _likeliest_domain(sheet)
        or recognised
    )
    if domain not in fields():
        return Proposal(sheet.name, file, headers, domain)
    columns = _matches(domain, headers)
    has_results = not {"ORRES", "STRESN", "STRESC"}.isdisjoint(name[2:] for name in (*headers, *columns))
    tests = (
        () if has_results else _wide_tests(domain, [name for name in headers if name not in columns.values()])
    )
    date_format, doubts = _date_format(sheet, columns)
    build = _units_in_headers(headers, columns)
    if domain == "pc" and {"PCTESTCD", "PCTEST"}.isdisjoint((*headers, *columns)):
        build["PCTESTCD"] = "DRUG"
    mapping = TableMapping(
        file=file, domain=domain, columns=columns, build=build, tests=tests, date_format=date_format
    )
    doubts += _rivals(sheet, domain, columns)
    doubts += [
        f"{sheet.name} does not say in which unit {test.column} is. Give it in the mapping."
        for test in tests
        if not test.unit and domain != "eg"
    ]
    if unranged := [test.column for test in tests if domain == "lb" and not (test.low or test.high)]:
        names = listed(unranged, most=5)
        doubts.append(f"{sheet.name} has no reference range for {names}. Give it in the mapping.")
    is_plain = domain == recognised and not columns and not tests and not date_format
    missing = missing_under(mapping, sheet)
    return Proposal(sheet.name, file, headers, domain, None if is_plain else mapping, missing, tuple(doubts))


def file_of(sheet: Sheet) -> str:
    return sheet.titles[0] or PurePosixPath(sheet.name).name


def missing_under(mapping: TableMapping, sheet: Sheet) -> tuple[str, ...]:
    stacked = [f"{mapping.domain.upper()}TESTCD"] if mapping.tests else []
    return tuple(missing_columns(mapping.domain, {*sheet.cells.columns, *mapping.sources, *stacked}))


def names_participants(sheet: Sheet) -> bool:
    headers = tuple(sheet.cells.columns)
    return "SUBJID" in headers or "USUBJID" in (*headers, *_matches("dm", headers))


def _likeliest_domain(sheet: Sheet) -> str | None:
    """By its name, or else by the most headers that match. Dosing as collected serves as dosing."""
    headers, has_participants = tuple(sheet.cells.columns), names_participants(sheet)
    if has_participants and (named := domain_by_name(sheet)):
        return "ex" if named == "ec" else named if named in fields() else None
    scores = {
        domain: len(_matches(domain, headers)) + len(_wide_tests(domain, headers)) for domain in fields()
    }
    best, second = sorted(scores, key=scores.__getitem__, reverse=True)[:2]
    if scores[best] >= _FEWEST_MATCHES and scores[best] > scores[second]:
        return best
    return "dm" if has_participants and "COHORT" in (*headers, *_matches("dm", headers)) else None


def _matches(domain: str, headers: Sequence[str]) -> dict[str, str]:
    """For each SDTM column that the sheet lacks, the header that most surely means it."""
    standard = standard_columns(domain).union(field.column for field in fields()[domain])
    free = [
        name
        for name in headers
        if name not in standard and not re.fullmatch(rf"{domain.upper()}\w*DAT", name)
    ]
    taken = {*headers, *(name[:-3] + "DTC" for name in headers if name not in free and name.endswith("DAT"))}
    taken |= {"USUBJID"} if "SUBJID" in headers else set()
    # Exports put the name of the item group in front: IT.AETERM.
    matches = {bare: name for name in free if (bare := name.rpartition(".")[2]) in standard - taken}
    for field in fields()[domain]:
        if field.column not in taken and field.column not in matches:
            unused = [name for name in free if name not in matches.values()]
            if found := _meaning(domain, field, unused):
                matches[field.column] = found[0]
    return matches


def _meaning(domain: str, field: Field, headers: Sequence[str]) -> list[str]:
    """The headers that fit the surest pattern which any fits."""
    fitting = ([name for name in headers if _means(domain, name, pattern)] for pattern in field.headers)
    return next(filter(None, fitting), [])


def _rivals(sheet: Sheet, domain: str, columns: dict[str, str]) -> list[str]:
    others = [name for name in sheet.cells.columns if name not in columns.values()]
    doubts = []
    for field in (field for field in fields()[domain] if field.column in columns):
        taken = columns[field.column]
        if len(alike := _meaning(domain, field, [taken, *others])) > 1 and taken in alike:
            names = listed((name.replace("_", " ") for name in alike), "or")
            doubts.append(f"In {sheet.name}, “{field.label}” could be {names}. The first was taken.")
    return doubts


def _units_in_headers(headers: Sequence[str], columns: dict[str, str]) -> dict[str, str]:
    """From a header such as `Dose (mg/kg)`."""
    return {
        target: written(unit[1].replace("_", "/"))
        for amount, target in _UNIT_COLUMNS.items()
        if (unit := _AMOUNT.search(columns.get(amount, "").lower())) and target not in (*headers, *columns)
    }


def _means(domain: str, header: str, pattern: re.Pattern[str]) -> bool:
    bare = _ITEM_GROUP.sub("", header).lower().replace("#", " no")
    readings = {_words(bare), _words(_HINT.sub("", bare))}
    return any(
        pattern.fullmatch(one) or pattern.fullmatch(one.removeprefix(domain).strip()) for one in readings
    )


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def _wide_tests(domain: str, headers: Sequence[str]) -> tuple[WideTest, ...]:
    tests = []
    for header in headers:
        name = re.sub(r"_?[A-Z]{2}ORRES$|_RESULT$", "", _ITEM_GROUP.sub("", header))
        code, unit = standard_code(domain, name), ""
        if code not in analytes(domain) and (match := _WITH_UNIT.fullmatch(name)):
            name, unit = match[1], unit_name(match[2].replace("_", " "))
            code = standard_code(domain, name)
        if domain == "vs" and _BOTH_PRESSURES.fullmatch(name):
            tests += [WideTest(column=header, code=half, unit="mmHg") for half in ("SYSBP", "DIABP")]
        elif code in analytes(domain) and domain != "fa":
            described = {"unit": unit or _USUAL_UNITS.get(code, "")} | _beside(name, headers)
            tests.append(WideTest(column=header, code=code, **described))
    return tuple(tests)


def _beside(name: str, headers: Sequence[str]) -> dict[str, str]:
    return {
        part: f"{{{header.replace('_', ' ')}}}"
        for part, pattern in _BESIDE.items()
        for header in headers
        if re.fullmatch(f"{_words(name)} ({pattern})", _words(_ITEM_GROUP.sub("", header)))
    }


def _date_format(sheet: Sheet, columns: dict[str, str]) -> tuple[DateFormat | None, list[str]]:
    """Where one column leaves the order of day and month open, the sheet's other columns may suggest it."""
    sources = {name: name for name in sheet.cells.columns} | columns
    possible = [
        possible_formats(sheet.cells[source].given, of_visits=True)
        for target, source in sources.items()
        if target.endswith(("DTC", "DAT"))
    ]
    if all(len(forms) < 2 for forms in possible):
        return None, []
    settled = {forms[0] for forms in possible if len(forms) == 1}
    if len(settled) == 1:
        return min(settled), [
            f"Some dates in {sheet.name} are ambiguous. Its other dates are {min(settled)}."
        ]
    return None, [
        f"The dates in {sheet.name} do not settle whether day or month comes first. Set date_format."
    ]
