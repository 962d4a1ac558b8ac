"""Every parameter of every profile, with its unit, or the reason why it is not calculated."""

import re
from collections.abc import Mapping
from math import inf, isnan, nan
from operator import mul, truediv

import pandas as pd

from analytics.pk.follow_up import Part
from analytics.pk.names import PER_DOSE, PER_WEIGHT, parameter_names
from analytics.pk.nca import Analysis, Value, combined
from analytics.pk.profiles import Profile, profiles
from analytics.pk.record import NO_RULINGS, PkExclusion, Rulings
from analytics.pk.units import dose_factor, litres
from analytics.study.pk import PkSettings
from analytics.study_data import StudyData, derived

_COLUMNS = """KEY PROFILE USUBJID COHORT LEVEL ANALYTE DOSENO DOSE DOSEU ROUTE FULLFL PARAMCD PARAM AVAL AVALU
    FLAGGED ANLFL NOTE PROJECTED"""
_TYPES = {
    **dict.fromkeys(_COLUMNS.split(), "str"),
    **dict.fromkeys(("FULLFL", "FLAGGED", "ANLFL", "PROJECTED"), "bool"),
    **{"DOSENO": "int64", "DOSE": "float64", "AVAL": "float64"},
}
_LATER_DOSES = ("CTROUGH", "CLTAU", "CLFTAU", "ARAUC", "ARCMAX")
_INTERVAL = ("AUCTAU", "CAVG", *_LATER_DOSES)
_FIRST_DOSE = re.compile("AUCIF|AUCPE|AUCPBE|AUMC|MRT|CLF?[OP]|VZ|VSS|TLAG|THALF")


@derived
def analyses(data: StudyData, rulings: Rulings = NO_RULINGS, part: Part | None = None) -> dict[str, Analysis]:
    """By id, for the `profiles` without a fault."""
    found = profiles(data, rulings, part)
    return {name: Analysis(profile, data.study.pk) for name, profile in found.items() if not profile.fault}


@derived
def parameters(data: StudyData, rulings: Rulings = NO_RULINGS, part: Part | None = None) -> pd.DataFrame:
    """One row per profile and parameter that suits its route and dose. Times are hours.

    KEY, PROFILE, USUBJID, COHORT, LEVEL, ANALYTE, DOSENO, DOSE, DOSEU, ROUTE
    FULLFL    the profile by which dose levels are compared: of dose 1, or the first after any priming doses
    PARAMCD, PARAM, AVAL, AVALU   AVAL is NaN if it is not calculated
    FLAGGED   one of the study's flags applies, or it is PROJECTED
    PROJECTED more than half of its area is extrapolated
    ANLFL     it enters summaries and models
    NOTE      why it is not calculated, flagged or excluded
    """
    settings, excluded = data.study.pk, rulings.excluded()
    names, analysed = parameter_names(settings), analyses(data, rulings, part)
    stepped = {level.id for level in data.study.dose_levels if level.steps}
    first: dict[tuple[str, str, str, str], dict[str, Value]] = {}
    full: dict[tuple[str, str], str] = {}
    rows = []
    for profile in profiles(data, rulings, part).values():
        dose, series = profile.dose, (profile.dose.USUBJID, profile.analyte)
        alike = (*series, profile.unit, dose.DOSEU)
        values = {} if profile.fault else _values(analysed[profile.id], first.get(alike, {}))
        if dose.DOSENO == 1:
            first[alike] = values
        if not dose.PRIMING and (dose.DOSENO == 1 or dose.LEVEL in stepped):
            full.setdefault(series, profile.id)
        about = (profile.id, dose.USUBJID, dose.COHORT, dose.LEVEL, profile.analyte, dose.DOSENO)
        given = (dose.DOSE, dose.DOSEU, dose.ROUTE, full.get(series) == profile.id)
        for code, name in names.items():
            if dose.ROUTE in name.routes and _concerns(code, profile):
                key, value = f"{profile.id}|{code}", values.get(code) or Value(why_not=profile.fault)
                described = (code, name.label, value.number, name.unit_for(profile.unit, dose.DOSEU))
                standing = _standing(key, value, profile, excluded, settings)
                rows.append((key, *about, *given, *described, *standing, value.projected))
    return pd.DataFrame(rows, columns=list(_TYPES)).astype(_TYPES)


def ruled_value(value: float) -> str:
    """A parameter's value as an exclusion remembers it."""
    return f"{value:.6g}"


def _concerns(code: str, profile: Profile) -> bool:
    """Areas to infinity, and what follows from them, hold only where nothing is left of an earlier dose."""
    if profile.dose.DOSENO > 1:
        return not _FIRST_DOSE.match(code)
    return not code.startswith(_INTERVAL if isnan(profile.dose.TAU) else _LATER_DOSES)


def _standing(
    key: str, value: Value, profile: Profile, excluded: Mapping[str, PkExclusion], settings: PkSettings
) -> tuple[bool, bool, str]:
    if value.why_not:
        return False, False, f"Not calculated: {value.why_not}."
    own = excluded.get(key)
    ruling = own if own and own.value == ruled_value(value.number) else excluded.get(profile.dose.USUBJID)
    is_out = bool(value.flags) and settings.flags.exclude
    doubts = "; ".join(value.flags) or "more than half of the area is extrapolated" * value.projected
    sentences = (
        f"Excluded: {ruling.reason}" if ruling else "",
        f"{'Left out of summaries' if is_out else 'Flagged'}: {doubts}." if doubts else "",
        f"Points chosen: {profile.choice.reason}" if profile.choice and "|LAMZ" in key else "",
        profile.dose.NOTE,
    )
    return bool(doubts), not (ruling or is_out), " ".join(filter(None, sentences))


def _values(analysis: Analysis, first: Mapping[str, Value]) -> dict[str, Value]:
    profile, dose = analysis.profile, analysis.profile.dose
    values = analysis.observed() | analysis.terminal()
    values |= {
        "AUCLST": analysis.area(analysis.tlast),
        "AUCALL": analysis.area(inf),
        "AUMCLST": analysis.area(analysis.tlast, moment=True),
        **{
            area.code: analysis.partial_area(area.start, area.end) for area in analysis.settings.partial_areas
        },
    }
    values["MRTIVLST"] = values["MRTEVLST"] = _residence(values["AUMCLST"], values["AUCLST"], profile)
    predicted = analysis.slope.at(analysis.tlast) if analysis.slope else nan
    for suffix, last in (("O", values["CLST"].number), ("P", predicted)):
        values |= {code + suffix: value for code, value in _to_infinity(analysis, values, last).items()}
    no_interval = Value(why_not="the dosing interval is not known")
    values["AUCTAU"] = no_interval if isnan(dose.TAU) else analysis.partial_area(0, dose.TAU)
    weight = _known(dose.WEIGHT, "there is no weight at baseline")
    per_kg = _known(
        dose.DOSE * dose_factor(dose.DOSEU, "mg/kg", dose.WEIGHT), "the dose in mg/kg is not known"
    )
    for code in PER_DOSE:
        values[f"{code}D"] = combined(truediv, values[code], _known(dose.DOSE, "the dose is not known"))
        values[f"{code}DW"] = combined(truediv, values[code], per_kg)
    values |= {f"{code}W": combined(truediv, values[code], weight) for code in PER_WEIGHT}
    return values | _repeated(profile, values, first)


def _to_infinity(analysis: Analysis, values: Mapping[str, Value], last: float) -> dict[str, Value]:
    area, moment, rate, end = values["AUCLST"], values["AUMCLST"], values["LAMZ"], analysis.tlast
    whole = analysis.extrapolated(combined(lambda a, k: a + last / k, area, rate), area.number)
    whole_moment = combined(lambda m, k, _: m + last * end / k + last / k**2, moment, rate, whole)
    residence = _residence(whole_moment, whole, analysis.profile)
    clearance = combined(truediv, _dose_as_volume(analysis.profile), whole)
    return {
        "AUCIF": whole,
        "AUCPE": combined(lambda w, a: 100 * (w - a) / w, whole, area),
        "AUCPBE": combined(lambda w, a: 100 * a / w, whole, analysis.area(analysis.times[0])),
        "AUMCIF": whole_moment,
        "AUMCPE": combined(lambda w, m: 100 * (w - m) / w, whole_moment, moment),
        **dict.fromkeys(("MRTIVIF", "MRTEVIF"), residence),
        **dict.fromkeys(("CL", "CLF"), clearance),
        **dict.fromkeys(("VZ", "VZF"), combined(truediv, clearance, rate)),
        **dict.fromkeys(("VSS", "VSSF"), combined(mul, clearance, residence)),
    }


def _repeated(profile: Profile, values: Mapping[str, Value], first: Mapping[str, Value]) -> dict[str, Value]:
    """Accumulation compares values per dose, so that a priming dose does not look like it."""
    area = values["AUCTAU"]
    clearance = combined(truediv, _dose_as_volume(profile), area)
    ratios = {}
    for ratio, code in (("ARAUC", "AUCTAUD"), ("ARCMAX", "CMAXD")):
        base = first.get(code)
        base = (
            base
            if base and not base.why_not
            else Value(why_not="the first dose has no such value in this unit")
        )
        ratios[ratio] = combined(truediv, values[code], base)
    return ratios | {
        "CAVG": combined(lambda a: a / profile.dose.TAU, area),
        "CTROUGH": Value(why_not="no sample was taken before the dose")
        if isnan(profile.carried)
        else Value(profile.carried),
        **dict.fromkeys(("CLTAU", "CLFTAU"), clearance),
    }


def _residence(moment: Value, area: Value, profile: Profile) -> Value:
    hours = profile.dose.DURATION
    duration = Value(why_not="the infusion's length is not known") if isnan(hours) else Value(hours)
    return combined(lambda m, a, d: m / a - d / 2, moment, area, duration)


def _dose_as_volume(profile: Profile) -> Value:
    """The dose in litres times the concentration's unit."""
    dose = profile.dose
    if not dose.DOSE > 0:
        return Value(why_not="the dose is not known")
    if not isnan(litres(dose.DOSEU, profile.unit, 1)):
        return _known(
            dose.DOSE * litres(dose.DOSEU, profile.unit, dose.WEIGHT), "there is no weight at baseline"
        )
    units = f"a dose in {dose.DOSEU or 'no unit'} and concentrations in {profile.unit or 'no unit'}"
    return Value(why_not=f"{units} give no volume")


def _known(number: float, otherwise: str) -> Value:
    return Value(number) if number > 0 else Value(why_not=otherwise)
