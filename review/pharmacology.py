"""The unblinded statistician's acts on PK: rulings, which are restricted, and releases, which are not."""

from collections.abc import Collection

import numpy as np

from analytics.pk import disclosures
from analytics.pk.concentrations import concentrations
from analytics.pk.curve import fit_slope
from analytics.pk.dosing import administrations
from analytics.pk.limits import analyte_of, judge
from analytics.pk.parameters import parameters, ruled_value
from analytics.pk.profiles import profiles
from analytics.pk.record import PkExclusion, Release, SlopeChoice
from analytics.pk.release import summaries_of, why_withheld
from analytics.refusal import Refusal
from analytics.wording import as_collected, listed, number
from review import journal
from review.access import Permission, require
from review.actor import Actor
from review.reading import Reading, reading_with
from review.record import PK_EXCLUSION, PK_RELEASE, PK_SLOPE
from review.site import Site


def exclude_from_pk(
    site: Site, actor: Actor, study_id: str, subject: str, *, excluded: bool, reason: str
) -> None:
    """Exclude a sample, one parameter's value or a whole participant, or take it back in."""
    with journal.writing(site, actor) as writer:
        reading = _reading(site, actor, study_id)
        if not reason.strip():
            raise Refusal("Give the reason.")
        described, value = _subject(reading, subject)
        last = reading.record.pk.rulings.excluded().get(subject)
        if (last is not None and last.value == value) if excluded else last is None:
            return
        ruling = PkExclusion(subject, described, value, excluded, reason.strip(), actor.name, writer.at)
        summary = (
            f"{'Excluded from' if excluded else 'Took back into'} PK: {described}. Reason: {ruling.reason}"
        )
        writer.append(PK_EXCLUSION, ruling, study_id, summary, restricted=reading.study.blinded)


def choose_slope(
    site: Site, actor: Actor, study_id: str, profile_id: str, samples: Collection[str], reason: str
) -> None:
    """Choose the samples of a terminal slope. With none, the study's rule chooses again."""
    with journal.writing(site, actor) as writer:
        reading = _reading(site, actor, study_id)
        rulings, least = reading.record.pk.rulings, reading.study.pk.slope_points
        profile = profiles(reading.data, rulings).get(profile_id)
        if profile is None or profile.fault:
            raise Refusal("Choose a profile that can be analysed.")
        if not reason.strip():
            raise Refusal("Give the reason.")
        chosen = np.isin(profile.keys, list(samples)) & (profile.values > 0)
        if chosen.sum() != len(set(samples)):
            raise Refusal("A chosen sample is not a usable point of this profile. Reload the page.")
        if samples and chosen.sum() < least:
            raise Refusal(f"A terminal slope needs at least {least} points.")
        if samples and not fit_slope(profile.times[chosen], profile.values[chosen]).declines:
            raise Refusal("These concentrations do not fall, so they give no terminal slope.")
        choice = SlopeChoice(profile_id, tuple(profile.keys[chosen]), reason.strip(), actor.name, writer.at)
        if choice.samples == (profile.choice.samples if profile.choice else ()):
            return
        points = (
            f"the samples at {listed(map(number, profile.times[chosen]))} h"
            if samples
            else "the study's rule"
        )
        whose = f"{profile.dose.USUBJID} ({profile.analyte}, dose {profile.dose.DOSENO})"
        summary = f"Chose {points} for the terminal slope of {whose}. Reason: {choice.reason}"
        writer.append(PK_SLOPE, choice, study_id, summary, restricted=reading.study.blinded)


def release_pk(
    site: Site,
    actor: Actor,
    study_id: str,
    cohort_ids: Collection[str],
    basis: str,
    *,
    knowingly: bool = False,
) -> None:
    """Release every cohort's standing against the limits, and these cohorts' summaries, as they were at `basis`.

    One that tells of a participant is made only `knowingly`, and the audit trail keeps what it told.
    """
    with journal.writing(site, actor) as writer:
        reading = _reading(site, actor, study_id)
        data, record = reading.data, reading.record.pk
        if not reading.study.blinded:
            raise Refusal("This study is open label, so its readers see PK without a release.")
        if basis != record.basis:
            raise Refusal(
                "The data or the rulings have changed since you opened this page. Review them again."
            )
        if not data.has("pc"):
            raise Refusal("This cut has no drug concentrations, so there is nothing to release.")
        cohorts = sorted({*map(reading.study.cohort, cohort_ids)}, key=reading.study.cohorts.index)
        for cohort in cohorts:
            if why := why_withheld(data, record, cohort.id):
                raise Refusal(f"{cohort.label} cannot be summarised. {why}")
        summaries = tuple(
            each for cohort in cohorts for each in summaries_of(data, record.rulings, cohort.id)
        )
        if record.current and record.current.summaries == summaries:
            return
        told = disclosures.of_limits(data, record)
        told += [each for cohort in cohorts for each in disclosures.of_summary(data, record, cohort.id)]
        if told and not (knowingly or reading.locked):
            raise Refusal(" ".join((*told, "Confirm that the committee needs this release all the same.")))
        # With every release, or the entry itself would tell blinded readers that there is something to work out.
        risks = f"Risks to the blind in this release: {' '.join(told) or 'none found.'}"
        writer.note("pk-disclosure", study_id, risks, restricted=True)
        judged = judge(data, record.rulings)
        release = Release(
            basis, reading.cut.number, analyte_of(data), judged, summaries, actor.name, writer.at
        )
        what = f"summaries of {listed(cohort.label for cohort in cohorts)}" if cohorts else "no summary"
        writer.append(PK_RELEASE, release, study_id, f"Released PK on data cut {release.cut}, with {what}")


def _reading(site: Site, actor: Actor, study_id: str) -> Reading:
    return reading_with(site, require(site, actor, study_id, Permission.REVIEW_PK), study_id)


def _subject(reading: Reading, subject: str) -> tuple[str, str]:
    """What is ruled on in words, and its value now."""
    data, rulings = reading.data, reading.record.pk.rulings
    samples, values = concentrations(data, rulings), parameters(data, rulings)
    for sample in samples[subject == samples.KEY].itertuples():
        result = f"{sample.AVALC} {sample.AVALU}" if sample.AVALC else "no result"
        return f"the sample of {sample.USUBJID} on {as_collected(sample.DTC)} ({result})", sample.AVALC
    for value in values[(subject == values.KEY) & values.AVAL.notna()].itertuples():
        return f"{value.PARAM} of {value.USUBJID} after dose {value.DOSENO}", ruled_value(value.AVAL)
    if subject in set(administrations(data).USUBJID):
        return f"participant {subject}", ""
    if subject in rulings.excluded():
        return "a value that is no longer in the data", ""
    raise Refusal("Choose a sample, a parameter or a participant of this data cut.")
