"""The domains whose results have baselines and grades, so that one summary serves them all."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import pandas as pd

from analytics.derive.calculated_labs import calculated_labs
from analytics.derive.ecg import ecg_results
from analytics.derive.injection_sites import injection_site_results
from analytics.derive.labs import lab_results
from analytics.derive.results.values import in_units
from analytics.derive.vitals import vital_signs
from analytics.grading.analytes import analytes
from analytics.grading.scale import Scale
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


@derived
def comparable(data: StudyData, measured: Measured) -> pd.DataFrame:
    """The results that were done, calculated ones included, with each test in its most common unit.

    A number that does not convert is left out of AVAL, LEAST, MOST and CHG, and its row is marked ODD_UNIT.
    """
    results = measured.results(data)
    if measured is LABS:
        results = pd.concat([results, calculated_labs(data)], ignore_index=True)
    results = results[results.DONE]
    counts = results.groupby(["PARAMCD", "AVALU"]).AVAL.count().sort_values(kind="stable").reset_index()
    if counts.PARAMCD.is_unique:
        return results.assign(ODD_UNIT=False)
    usual = results.PARAMCD.map(dict(zip(counts.PARAMCD, counts.AVALU, strict=True)))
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


@derived
def names_of_tests(data: StudyData, measured: Measured) -> dict[str, str]:
    """PARAMCD to name for every test in the cut: known tests in the order of a report, then the others."""
    tests = comparable(data, measured)[["PARAMCD", "TEST", "PARAM"]].drop_duplicates("PARAMCD")
    place = {code: position for position, code in enumerate(analytes(measured.domain))}
    ordered = sorted(each_row(tests), key=lambda test: (place.get(test.TEST, len(place)), test.PARAM))
    return {test.PARAMCD: test.PARAM for test in ordered}
