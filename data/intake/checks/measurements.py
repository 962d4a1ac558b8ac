"""Laboratory results, vital signs and ECGs that cannot be taken at their word."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analytics.boundaries import above
from analytics.findings import Severity
from analytics.grading.analytes import Analyte, analytes, convert, unit_name
from analytics.study_data import StudyData
from analytics.wording import listed
from data.intake.distinct import converted
from data.intake.numbers import read_number
from data.intake.problems import Check, Oddity

_UNKNOWN_TEST = Check(
    "unknown-test",
    Severity.NOTE,
    "Tests that are not known by name",
    "They are listed against their own range, but not graded. If one is a standard test, give its code under "
    "[labs] codes or in the mapping.",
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
_NO_RANGE = Check(
    "no-range",
    Severity.WATCH,
    "Results without a reference range",
    "A grade that depends on the range is not assessed. Ask the laboratory for its ranges.",
)
_REVERSED = Check(
    "reversed-range",
    Severity.WATCH,
    "Reference ranges that are reversed",
    "Swap the lower and the upper limit.",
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
_RR_TOLERANCE = 0.1
_MS_PER_MINUTE = 60_000
_LONGEST_IN_SECONDS = 10


def measurements(data: StudyData) -> Iterator[Oddity]:
    for domain in filter(data.has, _PLAUSIBLE):
        results = _results(data, domain)
        yield from _by_test(data, domain, results)
        is_reversed = results.LOW > results.HIGH
        yield Oddity(_REVERSED, domain, f"{domain.upper()}TESTCD", results.index[is_reversed])
        if domain == "eg":
            yield _rr_against_rate(data, results)


def _results(data: StudyData, domain: str) -> pd.DataFrame:
    """TEST, VALUE, UNIT, LOW and HIGH: the standardised result where there is one, else the collected one."""
    names = (
        "TESTCD",
        "ORRES",
        "ORRESU",
        "ORNRLO",
        "ORNRHI",
        "STRESN",
        "STRESU",
        "STNRLO",
        "STNRHI",
        "SPEC",
        "CAT",
    )
    table = data.table(domain, *(domain.upper() + name for name in names)).iloc[:, 2:].set_axis(names, axis=1)
    results = table[["TESTCD", "STRESN", "STRESU", "STNRLO", "STNRHI"]].set_axis(
        ["TEST", "VALUE", "UNIT", "LOW", "HIGH"], axis=1
    )
    for name, collected in (("VALUE", "ORRES"), ("LOW", "ORNRLO"), ("HIGH", "ORNRHI")):
        gaps = table[collected][results[name].isna()]
        results[name] = results[name].fillna(converted(gaps, read_number, "float64"))
    results["UNIT"] = results.UNIT.where(table.STRESN.notna() & (results.UNIT != ""), table.ORRESU)
    if domain != "lb":
        return results
    is_urine = converted(table.CAT, lambda name: "URIN" in name.upper(), "bool")
    is_blood = converted(
        table.SPEC, lambda name: not name or name.endswith(("BLOOD", "SERUM", "PLASMA")), "bool"
    )
    return results[is_blood & ~is_urine]


def _by_test(data: StudyData, domain: str, results: pd.DataFrame) -> Iterator[Oddity]:
    known, own_codes = analytes(domain), data.study.labs.codes if domain == "lb" else {}
    values, has_range = results.VALUE.to_numpy(), (results.LOW.notna() | results.HIGH.notna()).to_numpy()
    found: dict[Check, dict[str, list[int]]] = {}
    for (code, unit), rows in results.groupby(["TEST", "UNIT"]).indices.items():
        analyte = known.get(own_codes.get(code, code))
        numbers = rows[values[rows] == values[rows]]
        odd = (
            {_UNKNOWN_TEST: rows} if analyte is None else _odd_values(domain, analyte, unit, values, numbers)
        )
        if analyte and domain == "lb" and analyte.units and not data.study.labs.textbook_ranges:
            odd[_NO_RANGE] = numbers[~has_range[numbers]]
        for check, positions in odd.items():
            name = analyte.name if analyte else code or "a test without a name"
            name += f' in "{unit}"' if check is _UNKNOWN_UNIT and unit else ""
            if len(positions):
                found.setdefault(check, {}).setdefault(name, []).extend(positions.tolist())
    for check, tests in found.items():
        labels = results.index[sorted(position for positions in tests.values() for position in positions)]
        yield Oddity(check, domain, f"{domain.upper()}TESTCD", labels, f"Tests: {listed(tests, most=12)}.")


def _odd_values(
    domain: str, analyte: Analyte, unit: str, values: np.ndarray, rows: np.ndarray
) -> dict[Check, np.ndarray]:
    numbers, unit = values[rows], unit_name(unit)
    if analyte.units:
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


def _rr_against_rate(data: StudyData, results: pd.DataFrame) -> Oddity:
    known = analytes("eg")
    reading = ["USUBJID", "EGDTC", "VISIT", "EGTPT", "EGREPNUM"]
    table = data.table("eg", *reading[1:])[reading].assign(VALUE=results.VALUE, ROW=results.index)

    def readings_of(code: str) -> pd.DataFrame:
        rows = table[results.TEST.isin([name for name in known if known[name].code == code])]
        return rows.assign(TURN=rows.groupby(reading).cumcount())

    pairs = readings_of("RR").merge(readings_of("HR"), on=[*reading, "TURN"], suffixes=("", "_RATE"))
    ratio = _milliseconds(pairs.VALUE.to_numpy()) * pairs.VALUE_RATE / _MS_PER_MINUTE
    disagrees = (ratio > 0) & above((ratio - 1).abs(), _RR_TOLERANCE)
    return Oddity(_RR_AGAINST_RATE, "eg", "EGTESTCD", pd.Index(pairs.ROW[disagrees]))
