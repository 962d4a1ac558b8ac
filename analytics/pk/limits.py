"""The exposure limits, judged on each participant's highest value."""

from dataclasses import dataclass
from math import inf, isnan, nan
from statistics import median_low

from analytics.boundaries import above
from analytics.derive.allocation import PLACEBO, allocation
from analytics.pk.concentrations import analytes, concentrations, knows_main_analyte
from analytics.pk.dosing import administrations
from analytics.pk.follow_up import Part, common_part, dosed_in, too_few_to_clear
from analytics.pk.nca import Analysis
from analytics.pk.parameters import analyses, parameters
from analytics.pk.profiles import Profile, profiles
from analytics.pk.record import Judgement, PkRecord, Rulings
from analytics.pk.units import exposure_factor
from analytics.study.pk import ExposureLimit
from analytics.study_data import StudyData, derived

_JUST_OVER = 1 + 1e-6


@dataclass(frozen=True)
class Highest:
    """What a participant's exposure is known to have reached, in the limit's unit; NaN if nothing is known."""

    participant: str
    value: float
    records: tuple[str, ...]


def analyte_of(data: StudyData, limit: ExposureLimit | None = None) -> str:
    named = ((limit.analyte,) if limit and limit.analyte else ()) + data.study.pk.analytes
    return next(iter((*named, *analytes(data))), "")


@derived
def highest(data: StudyData, rulings: Rulings, limit: ExposureLimit) -> dict[str, Highest]:
    """After any dose. Only a ruling on a sample takes it out: no flag, and no exclusion from summaries."""
    found: dict[str, Highest] = {}
    for each in (_concentrations if limit.parameter == "CMAX" else _areas)(data, rulings, limit):
        if each.value > (found[each.participant].value if each.participant in found else -inf):
            found[each.participant] = each
    return found


def _concentrations(data: StudyData, rulings: Rulings, limit: ExposureLimit) -> list[Highest]:
    """Also in those on placebo, who may have been given the drug, and in profiles that cannot be analysed."""
    table = concentrations(data, rulings)
    table = table[(analyte_of(data, limit) == table.ANALYTE) & ~table.EXCLUDED & ~table.PREDOSE]
    factor = table.AVALU.map({unit: exposure_factor(unit, limit.unit) for unit in table.AVALU.unique()})
    values = table.AVAL.fillna(table.LEAST * _JUST_OVER) * factor.astype("float64")
    return [
        Highest(who, value, (key,)) for who, value, key in zip(table.USUBJID, values, table.KEY, strict=True)
    ]


def _areas(data: StudyData, rulings: Rulings, limit: ExposureLimit) -> list[Highest]:
    """Where the area is flagged or not calculated, the part of it that the samples cover."""
    table = parameters(data, rulings)
    sound = table[(limit.parameter == table.PARAMCD) & ~table.FLAGGED].dropna(subset="AVAL")
    values, found = dict(zip(sound.PROFILE, sound.AVAL, strict=True)), []
    for name, analysis in analyses(data, rulings).items():
        profile = analysis.profile
        if profile.analyte == analyte_of(data, limit):
            value = values[name] if name in values else _covered(analysis, limit.parameter)
            found.append(Highest(profile.dose.USUBJID, value * _factor(profile, limit), tuple(profile.keys)))
    return found


def _covered(analysis: Analysis, code: str) -> float:
    spans = {area.code: (area.start, area.end) for area in analysis.settings.partial_areas}
    start, end = (spans | {"AUCTAU": (0, analysis.profile.dose.TAU)}).get(code, (0, inf))
    return nan if isnan(end) else analysis.curve.areas(start, min(end, analysis.tlast))[0]


def _factor(profile: Profile, limit: ExposureLimit) -> float:
    return exposure_factor(profile.unit if limit.parameter == "CMAX" else f"h·{profile.unit}", limit.unit)


def exceeding(data: StudyData, rulings: Rulings, limit: ExposureLimit, cohort_id: str) -> list[Highest]:
    found = highest(data, rulings, limit)
    return [
        found[who]
        for who in dosed_in(data, cohort_id)
        if who in found and above(found[who].value, limit.above)
    ]


@derived
def lacking(data: StudyData, rulings: Rulings, limit: ExposureLimit | None, cohort_id: str) -> dict[str, str]:
    """Those on the drug whose exposure is not known, each with the reason. Without a limit, that is their Cmax."""
    part = common_part(data, cohort_id) if data.study.blinded else None
    waited_for = [
        who
        for who in dosed_in(data, cohort_id)
        if allocation(data)[who] != PLACEBO and who not in rulings.excluded()
    ]
    if limit and not limit.analyte and not knows_main_analyte(data):
        return dict.fromkeys(
            waited_for, "there are several analytes, and the study file must name the limit's"
        )
    is_stepped = data.study.level(data.study.cohort(cohort_id).dose_level).steps
    doubts = dict.fromkeys(waited_for, "there are no samples" + " after the full dose" * bool(is_stepped))
    sound: dict[str, list[int]] = {who: [] for who in waited_for}
    unknown = {}
    for profile in profiles(data, rulings, part).values():
        who = profile.dose.USUBJID
        if who not in doubts or profile.analyte != analyte_of(data, limit) or profile.dose.PRIMING:
            continue
        doubts[who] = _doubt(data, rulings, part, profile, limit)
        if not doubts[who]:
            sound[who].append(profile.dose.DOSENO)
        if profile.hides_a_result:
            unknown[who] = profile.fault
        elif limit and not profile.fault and isnan(_factor(profile, limit)):
            unknown[who] = f'"{profile.unit}" does not convert to the limit\'s unit'
    # A sound profile does not make up for another with a result that cannot be set against the limit.
    return {who: why for who, why in doubts.items() if not sound[who]} | _behind(data, sound) | unknown


def _behind(data: StudyData, sound: dict[str, list[int]]) -> dict[str, str]:
    """Those with one sound profile, though most have a second, and they too were given that dose."""
    seconds = [doses[1] for doses in sound.values() if len(doses) > 1]
    if len(seconds) <= len(sound) / 2:
        return {}
    due, given = median_low(seconds), administrations(data).groupby("USUBJID").DOSENO.max()
    behind = (who for who, doses in sound.items() if len(doses) == 1 and doses[0] < due <= given[who])
    return dict.fromkeys(behind, f"the exposure after dose {due} is not known")


def _doubt(
    data: StudyData, rulings: Rulings, part: Part | None, profile: Profile, limit: ExposureLimit | None
) -> str:
    if profile.fault:
        unmeasurable = (
            profile.all_below and profile.below[profile.times > 0].sum() >= data.study.pk.area_points
        )
        return "" if unmeasurable else profile.fault
    analysis = analyses(data, rulings, part)[profile.id]
    if not analysis.has_peak:
        return "no sample follows the highest concentration"
    after = profile.times[(profile.times > analysis.tmax) & (profile.measured | profile.below)]
    if (profile.lost & (profile.times > 0) & (profile.times < after.min(initial=inf))).any():
        return "a sample around the peak has no result"
    table = parameters(data, rulings, part)
    for row in table[f"{profile.id}|{limit.parameter if limit else 'CMAX'}" == table.KEY].itertuples():
        if (
            limit
            and limit.parameter != "CMAX"
            and _greatest_area(analysis) * _factor(profile, limit) < limit.above
        ):
            return ""
        if isnan(row.AVAL):
            return f"{row.PARAM} is not calculated"
        return f"{row.PARAM} is flagged" if row.FLAGGED else ""
    return "the parameter does not apply to this dose"


def _greatest_area(analysis: Analysis) -> float:
    """Cmax, held until the drug is below quantification for good. A starting dose often gives no better area."""
    profile = analysis.profile
    reported = profile.times[~profile.below & ~profile.missing].max()
    gone = profile.times[profile.below & (profile.times > reported)]
    return float(analysis.curve.values.max() * gone.min(initial=inf))


@derived
def judge(data: StudyData, rulings: Rulings) -> tuple[Judgement, ...]:
    """Every cohort that has begun, for a reader who has the concentrations."""
    study, found = data.study, []
    for cohort in study.cohorts:
        if not (count := len(dosed_in(data, cohort.id))):
            continue
        may_clear = data.has("pc") and not too_few_to_clear(data, cohort.id)
        met = [limit for limit in study.pk.limits if exceeding(data, rulings, limit, cohort.id)]
        known = [
            limit
            for limit in (None, *study.pk.limits)
            if may_clear and not lacking(data, rulings, limit, cohort.id)
        ]
        within = tuple(limit.name for limit in known if limit and limit not in met)
        found.append(Judgement(cohort.id, None in known, tuple(limit.name for limit in met), within, count))
    return tuple(found)


def judgements(data: StudyData, record: PkRecord) -> dict[str, Judgement]:
    """What the gate goes by. In a blinded study that is the last release, whoever reads.

    Of an outdated release only a met limit still holds.
    """
    if not data.study.blinded:
        return {each.cohort: each for each in judge(data, record.rulings)}
    known = {cohort.id for cohort in data.study.cohorts}
    return {
        each.cohort: each if record.current else Judgement(each.cohort, False, each.met, ())
        for release in record.releases[-1:]
        for each in release.judgements
        if each.cohort in known
    }


def exceeded_but_untold(data: StudyData, record: PkRecord) -> list[str]:
    """The cohorts that exceed a limit of which no release has told. A blinded reader knows of none."""
    told = {(each.cohort, name) for each in judgements(data, record).values() for name in each.met}
    found = () if data.blinded else judge(data, record.rulings)
    return [each.cohort for each in found if any((each.cohort, name) not in told for name in each.met)]
