"""What the PK outputs have in common: who sees them, which dose they show, and how numbers are written."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from analytics.pk.concentrations import analytes, concentrations
from analytics.pk.parameters import parameters
from analytics.pk.profiles import profiles
from analytics.pk.units import with_commas
from analytics.study.pk import PkSettings
from analytics.wording import fixed, number, significant
from reports.catalogue import Compute, Section, output
from reports.results import Cell, Tone
from reports.scope import Scope
from reports.summaries import distinct_groups, summarised

_IN_DAYS = (("h²·", "day²·", 1 / 576), ("h·", "day·", 1 / 24), ("1/h", "1/day", 24))
_TIMES = ("TMAX", "TLAG", "TLST", "THALFUP", "LAMZLL", "LAMZUL")
_AS_MEASURED = ("CMAX", "CEOI", "CLST", "CTROUGH", "LAMZNPT")


def sees_profiles(scope: Scope) -> bool:
    return not scope.data.blinded and bool(analytes(scope.data))


def has_releases(scope: Scope) -> bool:
    """Whether the study is one in which PK reaches blinded readers. They cannot know whether a cut has PC."""
    settings = scope.data.study.pk
    return scope.data.study.blinded and bool(
        scope.record.pk.releases or settings.is_required or settings.limits
    )


def series_choices(scope: Scope) -> dict[str, str]:
    """Each analyte and dose with profiles; none where there is nothing to choose."""
    names, found = analytes(scope.data), profiles(scope.data, scope.rulings).values()
    shown = set(summarised(scope))
    pairs = {(profile.analyte, profile.dose.DOSENO) for profile in found if profile.dose.USUBJID in shown}
    ordered = sorted(pairs, key=lambda pair: (list(names).index(pair[0]), pair[1]))
    choices = {f"{analyte}|{dose}": f"{names[analyte]}, dose {dose}" for analyte, dose in ordered}
    return choices if len(choices) > 1 else {}


def pk_output(
    id: str,
    title: str,
    order: int,
    *,
    choices: Callable[[Scope], dict[str, str]] | None = series_choices,
    detail: bool = False,
) -> Callable[[Compute], Compute]:
    """An output for readers who have the concentrations."""
    return output(
        id, title, Section.PHARMACOLOGY, order, applies=sees_profiles, choices=choices, detail=detail
    )


@dataclass(frozen=True)
class Series:
    """The chosen analyte after the chosen dose, on active drug, and the summary's columns that have any of it."""

    name: str
    samples: pd.DataFrame
    values: pd.DataFrame
    groups: list[tuple[str, tuple[str, ...]]]


def series_of(scope: Scope) -> Series:
    data, rulings = scope.data, scope.rulings
    analyte, _, dose = (scope.choice or f"{next(iter(analytes(data)))}|1").rpartition("|")
    samples, values = (
        table[(analyte == table.ANALYTE) & (int(dose) == table.DOSENO)]
        for table in (concentrations(data, rulings), parameters(data, rulings))
    )
    active = set(values.USUBJID)
    groups = [
        (label, tuple(who for who in members if who in active)) for label, members in distinct_groups(scope)
    ]
    name = analytes(data)[analyte] + (f", dose {dose}" if scope.choice else "")
    return Series(name, samples[samples.ACTIVE], values, [group for group in groups if group[1]])


def first_dose_parameters(scope: Scope) -> pd.DataFrame:
    """The PK `parameters` of the main analyte."""
    found = parameters(scope.data, scope.rulings)
    return found[(found.DOSENO == 1) & (next(iter(analytes(scope.data)), "") == found.ANALYTE)]


def arms_of(scope: Scope) -> tuple[str, ...]:
    study = scope.data.study
    return (study.level(study.cohort(scope.cohort).dose_level).arm,) if scope.cohort else study.arms


def on_page(settings: PkSettings, unit: str) -> tuple[str, float]:
    """The unit in the study's time unit, and the factor that takes a value there."""
    if settings.summaries.time_unit == "h":
        return unit, 1
    for hours, days, factor in _IN_DAYS:
        if unit.startswith(hours):
            return days + unit.removeprefix(hours), factor
    return ("day", 1 / 24) if unit == "h" else (unit, 1)


def with_unit(settings: PkSettings, label: str, unit: str) -> str:
    return f"{label} ({on_page(settings, unit)[0]})" if unit else label


def amount(settings: PkSettings, value: float, unit: str, code: str = "") -> str:
    """Times to two decimals, measured values as the laboratory gave them, the rest to the study's digits."""
    value, digits = value * on_page(settings, unit)[1], settings.summaries.significant_digits
    if code in _TIMES:
        return fixed(value, 2)
    return with_commas((number if code in _AS_MEASURED else significant)(value, digits))


def not_calculated(reason: str) -> Cell:
    return Cell(f"Not calculated: {reason[0].lower()}{reason[1:].rstrip('.')}", tone=Tone.UNKNOWN)
