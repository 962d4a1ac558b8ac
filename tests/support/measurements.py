"""Results of a few participants, all first dosed on 10 Jan 2026 at 08:00."""

from tests.support.builders import make_data, make_study, make_table

BEFORE, AFTER = "2026-01-09", "2026-01-17"
_UNPREFIXED = ("USUBJID", "VISIT", "VISITNUM")
_SHORT = {"TEST": "TESTCD", "VALUE": "ORRES", "UNIT": "ORRESU", "LLN": "ORNRLO", "ULN": "ORNRHI"}


def results_data(cohorts=None, dosed="2026-01-10T08:00", settings=None, **domains):
    """Findings are given without their prefix, as TEST, VALUE, UNIT, LLN and ULN of participant A after dosing."""
    cohorts = cohorts or {"A": "1"}
    tables = {
        "dm": [{"USUBJID": who, "COHORT": cohort, "SEX": "F", "AGE": 50} for who, cohort in cohorts.items()],
        "ex": [{"USUBJID": who, "EXSTDTC": dosed, "EXENDTC": dosed} for who in cohorts],
    }
    for name, rows in domains.items():
        tables[name] = _findings(name, rows) if name in ("lb", "vs", "eg", "fa") else rows
    return make_data(make_study(**settings or {}), **tables)


def _findings(domain, rows):
    table = make_table(rows)
    table = table.assign(
        **{name: table.get(name, usual) for name, usual in (("USUBJID", "A"), ("DTC", AFTER))}
    )
    return table.rename(
        columns=lambda name: name if name in _UNPREFIXED else domain.upper() + _SHORT.get(name, name)
    )


def grades(column):
    """A column of grades with None for each that is missing."""
    return [None if grade != grade else int(grade) for grade in column]
