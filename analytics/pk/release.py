"""The summaries that blinded readers may be given."""

from collections.abc import Iterator
from dataclasses import replace
from math import floor

import pandas as pd

from analytics.pk.accumulation import Accumulation, accumulation
from analytics.pk.concentrations import analytes, concentrations
from analytics.pk.follow_up import common_part, dosed_in, least_dosed, most_placebos
from analytics.pk.parameters import parameters
from analytics.pk.record import CohortSummary, PkRecord, Rulings, Statistic
from analytics.pk.summaries import by_time_point, summary
from analytics.study.pk import PkSettings
from analytics.study_data import StudyData, derived
from analytics.wording import fixed, significant

_DIGITS = 3


def why_withheld(data: StudyData, record: PkRecord, cohort_id: str) -> str:
    """Why the cohort cannot be summarised for blinded readers; empty if it can."""
    study, cohort = data.study, data.study.cohort(cohort_id)
    count, placebos = len(dosed_in(data, cohort_id)), most_placebos(study, cohort)
    if count < (needed := least_dosed(study, cohort)):
        return f"{count} dosed. A summary needs {needed}, so that it cannot show who is on placebo."
    earlier = [s.dosed for release in record.releases for s in release.summaries if s.cohort == cohort_id]
    if any(0 < abs(count - before) < placebos + study.pk.least_profiles for before in earlier):
        return (
            "The cohort differs from an earlier summary by so few participants that comparing the two could show "
            f"who is on placebo. It must differ by at least {placebos + study.pk.least_profiles}."
        )
    if not summaries_of(data, record.rulings, cohort_id):
        return f"Fewer than {study.pk.least_profiles} profiles have a Cmax."
    return ""


@derived
def summaries_of(data: StudyData, rulings: Rulings, cohort_id: str) -> tuple[CohortSummary, ...]:
    """One for each analyte with enough profiles. `why_withheld` says whether they may be released."""
    settings, part = data.study.pk, common_part(data, cohort_id)
    least = least_values(settings)
    values, samples = parameters(data, rulings, part), concentrations(data, rulings)
    samples = samples[~(part.hours < samples.HOURS)]
    summarised = summarised_samples(data, rulings, cohort_id)
    means_rule = settings.summaries.model_copy(update={"least_values": least})
    found = []
    for analyte, name in analytes(data).items():
        own, every, calculated = (each[analyte == each.ANALYTE] for each in (summarised, samples, values))
        statistics = tuple(_statistics(calculated, every, settings, part.hours, least))
        if statistics and statistics[0].code == "CMAX":
            points, unit = by_time_point(own, means_rule), statistics[0].unit
            means = tuple((at, _rounded(p.plain.mean)) for at, p in points.items() if at and p.unit == unit)
            count = len(dosed_in(data, cohort_id))
            whole = CohortSummary(cohort_id, analyte, name, count, floor(part.hours), statistics, unit, means)
            found.append(replace(whole, statistics=(statistics[0], *_peak_time(own, least), *statistics[1:])))
    return tuple(found)


def least_values(settings: PkSettings) -> int:
    return max(settings.least_profiles, settings.summaries.least_values)


def summarised_samples(data: StudyData, rulings: Rulings, cohort_id: str) -> pd.DataFrame:
    """The `concentrations` behind the cohort's released means."""
    part = common_part(data, cohort_id)
    values, samples = parameters(data, rulings, part), concentrations(data, rulings)
    shown = samples.PROFILE.isin(values.PROFILE[values.ANLFL & values.FULLFL])
    return samples[shown & ~(part.hours < samples.HOURS)]


def _statistics(
    values: pd.DataFrame, samples: pd.DataFrame, settings: PkSettings, hours: float, least: int
) -> Iterator[Statistic]:
    """No clearance or volume: beside the AUC they give the mean weight of those on the drug.

    No AUC(0–last) either, which shows whether someone who left early was among them.
    """
    reached = (area.code for area in settings.partial_areas if area.end <= hours)
    for code in ("CMAX", *reached, "AUCTAU", "AUCIFO", "LAMZHL"):
        own = values[code == values.PARAMCD]
        found = summary(own.AVAL[own.ANLFL & own.FULLFL & ~own.PROJECTED], own.AVALU, least)
        if found.geometric_mean > 0:
            later = accumulation(own, samples, least)
            later = later and Accumulation(_rounded(later.ratio), float(fixed(later.cv)))
            yield Statistic(
                code, found.unit, _rounded(found.geometric_mean), float(fixed(found.geometric_cv)), later
            )


def _peak_time(samples: pd.DataFrame, least: int) -> Iterator[Statistic]:
    """Nominal, because blinded readers see the actual times of each participant's other assessments."""
    peaks = samples[samples.CONC > 0].groupby("PROFILE").CONC.idxmax()
    times = samples.NOMINAL[peaks].dropna()
    if len(times) >= least:
        yield Statistic("TMAX", "h", float(times.median()), None)


def _rounded(value: float) -> float:
    return float(significant(value, _DIGITS))
