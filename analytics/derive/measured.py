"""The domains whose results have baselines and grades, so that one summary serves them all."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.coded import Column
from analytics.dates import latest_by
from analytics.derive.calculated_labs import calculated_labs
from analytics.derive.ecg import assess_ecgs, ecg_readings, ecg_results
from analytics.derive.injection_sites import injection_site_results
from analytics.derive.labs import assess_labs, lab_readings, lab_results
from analytics.derive.results.distinct import per_value
from analytics.derive.results.grades import terms_by_test
from analytics.derive.results.values import in_units
from analytics.derive.vitals import assess_vitals, vital_readings, vital_signs
from analytics.grading.analytes import analytes
from analytics.grading.scale import Scale
from analytics.grading.thresholds import Direction
from analytics.records import filled, known, only, order_of
from analytics.rows import each_row
from analytics.study.definition import Study
from analytics.study.measurements import SeriesSettings
from analytics.study_data import StudyData, derived


@dataclass(frozen=True)
class Measured:
    """`noun` is one result in running text."""

    domain: str
    noun: str
    results: Callable[[StudyData], pd.DataFrame]
    settings: Callable[[Study], SeriesSettings]

    def scale(self, study: Study) -> Scale:
        return self.settings(study).scale

    def of(self, data: StudyData, participants: Collection[str]) -> pd.DataFrame:
        results = self.results(data)
        return results[results.USUBJID.isin(participants)]


LABS = Measured("lb", "laboratory result", lab_results, lambda study: study.labs)
VITALS = Measured("vs", "vital sign", vital_signs, lambda study: study.vitals)
ECG = Measured("eg", "ECG result", ecg_results, lambda study: study.ecg)
CORE = {measured.domain: measured for measured in (LABS, VITALS, ECG)}
INJECTION_SITES = Measured(
    "fa",
    "injection-site measurement",
    injection_site_results,
    lambda study: study.injection_sites,
)


# Readings have their value and timing. Assessing any whole tests among them adds baselines and grades.
_STEPS = {
    "lb": (lab_readings, assess_labs),
    "vs": (vital_readings, assess_vitals),
    "eg": (ecg_readings, assess_ecgs),
}


def results_of_tests(data: StudyData, domain: str, tests: Collection[str]) -> pd.DataFrame:
    """The results of these TESTs alone, without the cost of assessing the others."""
    read, assess = _STEPS[domain]
    return assess(data, read(data).take(read(data).TEST.among(tests)))


@derived
def last_measured(data: StudyData, domain: str, test: str = "") -> dict[str, pd.Timestamp]:
    """When each participant's last result after the first dose was taken: of one test, or of any.

    A word in place of a number, such as "haemolysed", is no result.
    """
    readings, scale = _STEPS[domain][0](data), CORE[domain].scale(data.study)
    graded = [code for direction in Direction for code in terms_by_test(domain, scale, direction)]
    usable = readings.POSTFL & readings.DONE & (known(readings.LEAST) | ~readings.TEST.among(graded))
    if test:
        usual = analytes(domain).get(test.upper())
        codes = {test.upper(), usual.code if usual else test.upper()}
        usable &= readings.PARAMCD.among(codes) | readings.TEST.among(codes)
    last = latest_by(readings.USUBJID, only(usable, filled(readings.ADTM, readings.ADT)))
    pairs = zip(readings.USUBJID.values, last.tolist(), strict=True)
    return {who: pd.Timestamp(moment) for who, moment in pairs if moment}


@derived
def comparable(data: StudyData, measured: Measured) -> pd.DataFrame:
    """The results that were done, calculated ones included: test after test, each in one unit.

    A number that does not convert is left out of AVAL, LEAST, MOST and CHG, and its row is marked ODD_UNIT.
    """
    results = measured.results(data)
    if measured is LABS:
        results = pd.concat([results, calculated_labs(data)], ignore_index=True)
    done = np.flatnonzero(results.DONE)
    results = results.take(done[order_of(Column.of_series(results.PARAMCD).take(done))])
    units = _summary_units(results, measured is LABS and data.study.labs.si_units)
    usual = per_value(results.PARAMCD, units.__getitem__, "str")
    if (usual == results.AVALU).all():
        return results.assign(ODD_UNIT=False)
    converted = {
        name: in_units(results[name], measured.domain, results.TEST, results.AVALU, usual)
        for name in ("AVAL", "LEAST", "MOST", "BASE", "ANRLO", "ANRHI")
    }
    return results.assign(
        **converted,
        CHG=(converted["AVAL"] - converted["BASE"]).where(results.POSTFL),
        AVALU=usual,
        ODD_UNIT=results.AVAL.notna() & converted["AVAL"].isna(),
    )


def _summary_units(results: pd.DataFrame, in_si: bool) -> dict[str, str]:
    """For each PARAMCD, the unit that most numbers have, or the SI unit to which that converts."""
    counts = results.groupby(["PARAMCD", "AVALU", "TEST"]).AVAL.count().sort_values(kind="stable")
    units = {}
    for code, unit, test in counts.index:
        known_units = list(analytes("lb")[test].units) if in_si and test in analytes("lb") else []
        units[code] = known_units[0] if unit in known_units else unit
    return units


@derived
def names_of_tests(data: StudyData, measured: Measured) -> dict[str, str]:
    """PARAMCD to name for every test in the cut: known tests in the order of a report, then the others."""
    tests = comparable(data, measured)[["PARAMCD", "TEST", "PARAM"]].drop_duplicates("PARAMCD")
    place = {code: position for position, code in enumerate(analytes(measured.domain))}
    ordered = sorted(each_row(tests), key=lambda test: (place.get(test.TEST, len(place)), test.PARAM))
    return {test.PARAMCD: test.PARAM for test in ordered}
