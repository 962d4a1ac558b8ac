"""Laboratory results, vital signs and ECGs that cannot be taken at their word."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from analytics.boundaries import above
from analytics.coded import turns
from analytics.findings import Severity
from analytics.grading.analytes import Analyte, analytes, convert, unit_name
from analytics.study.definition import Study
from analytics.wording import listed
from data.files.cells import Cells
from data.intake.codes import standard_code
from data.intake.numbers import read_number
from data.intake.problems import Check, Oddity

_UNKNOWN_TEST = Check(
    "unknown-test",
    Severity.NOTE,
    "Tests that are not known by name",
    "They are listed against their own range, but not graded. If one is a standard test, give its code under "
    "[labs] codes or in the mapping. If it is a biomarker, list it under [biomarkers] tests.",
)
_OWN_CODE = Check(
    "own-code",
    Severity.ALERT,
    "Tests that are named like standard ones, but are not graded under their codes",
    "No grade, rule or liver check reads them. If they are what their names say, give each standard code under "
    '[labs] codes, as in codes = { LB01 = "ALT" }.',
)
_UNKNOWN_UNIT = Check(
    "unknown-unit",
    Severity.WATCH,
    "Results in a missing or unknown unit",
    "A grade that depends on the unit is not assessed. Correct the unit, or recode it in the mapping.",
)
_IMPLAUSIBLE = Check(
    "implausible",
    Severity.WATCH,
    "Implausible values",
    "They count as they stand. Check for a slip of the decimal mark or a unit mix-up.",
)
_NO_NUMBER = Check(
    "result-in-words",
    Severity.WATCH,
    "Results that should be numbers and are not",
    "They are shown as written, but not graded. Keep flags and units out of the result's cell.",
)
_NO_RANGE = Check(
    "no-range",
    Severity.WATCH,
    "Results without a reference range",
    "A grade that depends on the range is not assessed. Ask the laboratory for its ranges.",
)
_NO_DATE = Check(
    "result-without-date",
    Severity.WATCH,
    "Results without a date",
    "Without it, a result cannot be placed before or after the dose. Fill in when it was taken.",
)
_REVERSED = Check(
    "reversed-range",
    Severity.WATCH,
    "Reference ranges that are reversed",
    "Swap the lower and the upper limit.",
)
_TWO_VALUES = Check(
    "standardised-differs",
    Severity.WATCH,
    "Standardised results that differ from the collected ones, in the same unit",
    "The standardised result counts. Check whether only one of the two was corrected.",
)
_RR_AGAINST_RATE = Check(
    "rr-against-heart-rate",
    Severity.WATCH,
    "RR intervals that disagree with the heart rate",
    "They are more than 10% away from 60,000 divided by the heart rate, so the QTcF worked out from them is "
    "doubtful. Check the tracing.",
)
# Beyond these a value is more likely a slip than a reading. Each is in its test's first unit in analytes.toml.
_PLAUSIBLE: dict[str, dict[str, tuple[float, float]]] = {
    "lb": {
        **dict.fromkeys(("ALT", "AST", "ALP", "GGT"), (0, 30_000)),
        **{
            "BILI": (0.9, 1500),
            "CREAT": (10, 3000),
            "HGB": (20, 250),
            "HCT": (0.05, 0.8),
            "PLAT": (0.9, 3000),
        },
        **{"WBC": (0, 600), "NEUT": (0, 300), "LYM": (0, 600), "SODIUM": (95, 190), "K": (1.2, 10)},
        **{
            "CL": (60, 150),
            "CA": (0.8, 5.5),
            "MG": (0.1, 5),
            "GLUC": (0.5, 70),
            "ALB": (8, 70),
            "INR": (0.5, 20),
        },
    },
    "vs": {
        **{"SYSBP": (40, 300), "DIABP": (15, 200), "PULSE": (20, 260), "HR": (20, 260), "RESP": (3, 80)},
        **{"TEMP": (30, 44), "OXYSAT": (40, 100), "WEIGHT": (2, 350), "HEIGHT": (45, 240)},
    },
    "eg": {"QT": (200, 800), "QTCF": (250, 800), "HR": (20, 260), "RR": (230, 3000), "PR": (50, 600)},
}
_BOUND_OR_NONE = re.compile(r"(?i)[<>]=?[\d.]+|n/?[ad]|not done|")
_ROUNDING = 0.1
_RR_TOLERANCE = 0.1
_MS_PER_MINUTE = 60_000
_LONGEST_IN_SECONDS = 10


def measurements(study: Study, tables: Mapping[str, Cells]) -> Iterator[Oddity]:
    for domain in _PLAUSIBLE.keys() & tables.keys():
        table, prefix = tables[domain], domain.upper()
        values, low, high = with_ranges(prefix, table)
        is_worded = table[f"{prefix}ORNRHI"].where(lambda text: any(map(str.isdigit, text)))
        has_range = ~np.isnan(high) | (~np.isnan(low) & ~is_worded)
        collected = table[f"{prefix}ORRES"].numbers(read_number)
        yield from _by_test(study, domain, table, values, collected, has_range)
        units = table[f"{prefix}ORRESU"]
        differs = np.abs(values - collected) > _ROUNDING * np.maximum(np.abs(collected), 1)
        is_stale = differs & units.where() & units.equals(table[f"{prefix}STRESU"])
        yield Oddity(_TWO_VALUES, domain, f"{prefix}STRESN", table.index[is_stale])
        yield Oddity(_REVERSED, domain, "", table.index[low > high])
        is_undated = ~np.isnan(values) & ~table[f"{prefix}DTC"].where()
        yield Oddity(_NO_DATE, domain, f"{prefix}DTC", table.index[is_undated])
        if domain == "eg":
            yield _rr_against_rate(table, values)


def with_ranges(prefix: str, table: Cells) -> list[np.ndarray]:
    """Each row's result, lower limit and upper limit."""
    names = (("STRESN", "ORRES"), ("STNRLO", "ORNRLO"), ("STNRHI", "ORNRHI"))
    return [
        _first_number(table, prefix + standardised, prefix + collected) for standardised, collected in names
    ]


def _first_number(table: Cells, standardised: str, collected: str) -> np.ndarray:
    numbers = table[standardised].numbers()
    gaps = np.isnan(numbers)
    numbers[gaps] = table[collected].take(gaps).numbers(read_number)
    return numbers


def _by_test(
    study: Study, domain: str, table: Cells, values: np.ndarray, collected: np.ndarray, has_range: np.ndarray
) -> Iterator[Oddity]:
    known, own_codes = analytes(domain), study.labs.codes if domain == "lb" else {}
    found: dict[Check, dict[str, list[np.ndarray]]] = defaultdict(lambda: defaultdict(list))
    result = table[f"{domain.upper()}STRESC"].otherwise(table[f"{domain.upper()}ORRES"])
    is_worded = result.where(lambda text: not _BOUND_OR_NONE.fullmatch(text))
    for code, unit, rows in _tests(domain, table, collected):
        analyte = known.get(own_codes.get(code, code))
        numbers = rows[~np.isnan(values[rows])]
        odd = _odd_values(domain, analyte, unit, values, numbers) if analyte else {}
        if not analyte and not (domain == "lb" and code in study.declared_tests):
            odd[_OWN_CODE if _has_standard_name(domain, table, rows, unit) else _UNKNOWN_TEST] = rows
        if analyte and (domain == "lb" or analyte.code in _PLAUSIBLE[domain]):
            odd[_NO_NUMBER] = rows[np.isnan(values[rows]) & is_worded[rows]]
        if analyte and domain == "lb" and analyte.units and not study.labs.textbook_ranges:
            odd[_NO_RANGE] = numbers[~has_range[numbers]]
        for check, positions in odd.items():
            name = analyte.name if analyte else code or "a test without a name"
            if len(positions):
                found[check][f'{name} in "{unit}"' if check is _UNKNOWN_UNIT and unit else name].append(
                    positions
                )
    for check, tests in found.items():
        rows = np.concatenate([positions for pieces in tests.values() for positions in pieces])
        yield Oddity(check, domain, "", table.index[rows], f"Tests: {listed(sorted(tests), most=12)}.")


def _has_standard_name(domain: str, table: Cells, rows: np.ndarray, unit: str) -> bool:
    """A name alone is too little to grade by: "Protein" may be in urine, and "Lymphocytes" a percentage."""
    names = table["LBTEST"].take(rows).given
    return unit != "%" and any(standard_code(domain, name) in analytes(domain) for name in names)


def _tests(domain: str, table: Cells, collected: np.ndarray) -> Iterator[tuple[str, str, np.ndarray]]:
    """Code, unit and rows of each test, but for those of urine and other specimens."""
    prefix = domain.upper()
    standardised = table[f"{prefix}STRESN"].numbers()
    is_converted = ~np.isnan(standardised) & (standardised != collected)
    units = table[f"{prefix}STRESU"].overwritten(np.isnan(standardised), "")
    units = units.otherwise(table[f"{prefix}ORRESU"].overwritten(is_converted, ""))
    tests = Cells({"CODE": table[f"{prefix}TESTCD"], "UNIT": units}, table.index)
    is_blood = table["LBSPEC"].where(lambda name: not name or name.endswith(("BLOOD", "SERUM", "PLASMA")))
    rows = np.flatnonzero(is_blood & ~table["LBCAT"].where(lambda name: "URIN" in name.upper()))
    groups = tests.groups("CODE", "UNIT")[rows]
    for group in np.split(rows[np.argsort(groups, kind="stable")], np.bincount(groups).cumsum()):
        if len(group):
            code, unit = tests.row(group[0])
            yield code, unit, group


def _odd_values(
    domain: str, analyte: Analyte, unit: str, values: np.ndarray, rows: np.ndarray
) -> dict[Check, np.ndarray]:
    numbers, unit = values[rows], unit_name(unit)
    if analyte.units:
        unit = "1" if not unit and "1" in analyte.units else unit  # a fraction has none
        unit = "10^9/L" if unit == "g/L" and "10^9/L" in analyte.units else unit  # giga per litre
        if unit not in analyte.units:
            is_share = unit == "%" and "10^9/L" in analyte.units
            return {} if is_share else {_UNKNOWN_UNIT: rows}
        numbers = convert(numbers, analyte, unit, next(iter(analyte.units)))
    elif domain == "eg" and analyte.code != "HR":
        numbers = _milliseconds(numbers)
    low, high = _PLAUSIBLE[domain].get(analyte.code, (-np.inf, np.inf))
    return {_IMPLAUSIBLE: rows[(numbers < low) | (numbers > high)]}


def _milliseconds(intervals: np.ndarray) -> np.ndarray:
    return np.where(intervals < _LONGEST_IN_SECONDS, intervals * 1000, intervals)


def _rr_against_rate(eg: Cells, values: np.ndarray) -> Oddity:
    known = analytes("eg")
    readings = eg.groups("USUBJID", "EGDTC", "VISIT", "EGTPT", "EGREPNUM")
    rr, rate = (
        np.flatnonzero(eg["EGTESTCD"].among([name for name in known if known[name].code == code]))
        for code in ("RR", "HR")
    )
    # Replicates without a number of their own are paired in the order they stand in.
    rr_ids, rate_ids = (readings[rows] * len(eg) + turns(readings[rows]) for rows in (rr, rate))
    _, of_rr, of_rate = np.intersect1d(rr_ids, rate_ids, assume_unique=True, return_indices=True)
    ratio = _milliseconds(values[rr[of_rr]]) * values[rate[of_rate]] / _MS_PER_MINUTE
    disagrees = (ratio > 0) & above(np.abs(ratio - 1), _RR_TOLERANCE)
    return Oddity(_RR_AGAINST_RATE, "eg", "", eg.index[rr[of_rr][disagrees]])
