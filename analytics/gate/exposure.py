"""PK in the gate: the exposure limits as stopping rules, the wait for PK, and the next dose's prediction.

In a blinded study all of it rests on releases alone, so that every reader gets the same advice.
"""

from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum

from analytics.boundaries import above
from analytics.designs.trial import Action, Advice
from analytics.gate.cohorts import escalates, level_of
from analytics.gate.record import CommitteeRecord
from analytics.gate.results import Check, RuleReview, RuleState
from analytics.gate.stopping import counts, empty_count
from analytics.pk.follow_up import too_few_to_clear
from analytics.pk.limits import judgements, lacking
from analytics.pk.names import parameter_names
from analytics.pk.prediction import Prediction, predict
from analytics.pk.units import with_commas
from analytics.statistics.estimates import NotCalculated
from analytics.study.definition import Study
from analytics.study.ladder import DoseLevel
from analytics.study.pk import ExposureLimit
from analytics.study_data import StudyData
from analytics.wording import listed, number, percent, significant


class Outlook(StrEnum):
    ABOVE = "above the limit"
    MAY_EXCEED = "may exceed the limit"
    BELOW_AT_FIRST = "at first below the limit"
    BELOW = "below the limit"


def limit_text(limit: ExposureLimit) -> str:
    return f"{with_commas(number(limit.above, 12))} {limit_unit(limit)}"


def limit_unit(limit: ExposureLimit) -> str:
    return limit.unit.replace("*", "·").replace("ug", "µg")


def limit_sentence(study: Study, limit: ExposureLimit) -> str:
    name = " ".join(filter(None, (limit.analyte, parameter_names(study.pk)[limit.parameter].label)))
    effect = f"{limit.action.capitalize()} the {limit.scope.replace('_', ' ')}"
    return f"{effect} when any participant's {name} is above {limit_text(limit)}."


def _is_assessed(data: StudyData, record: CommitteeRecord, cohort_id: str, limit: ExposureLimit) -> bool:
    judged = judgements(data, record.pk).get(cohort_id)
    return judged is not None and limit.name in (*judged.met, *judged.within)


def limit_reviews(data: StudyData, record: CommitteeRecord, cohort_id: str) -> Iterator[RuleReview]:
    for limit in data.study.pk.limits:
        own, assessed = (
            empty_count(data.study, limit, cohort_id),
            _is_assessed(data, record, cohort_id, limit),
        )
        found = [count.shown for count in counts(data, record) if count.rule == limit]
        if own.key not in (count.key for count in found):
            found.insert(0, own if assessed else replace(own, state=RuleState.NOT_ASSESSED))
        states = {count.state for count in found}
        gravest = (RuleState.MET, RuleState.NOT_ASSESSED, RuleState.LIFTED)
        state = next((state for state in gravest if state in states), RuleState.NOT_MET)
        note = "" if assessed else _why_unknown(data, record, cohort_id, limit)
        yield RuleReview(limit.name, limit.scope, limit.action, 1, state, tuple(found), note, holds=False)


def pk_checks(data: StudyData, record: CommitteeRecord, cohort_id: str, advice: Advice) -> Iterator[Check]:
    settings = data.study.pk
    if settings.is_required:
        judged = judgements(data, record.pk).get(cohort_id)
        unknown = [limit for limit in settings.limits if not _is_assessed(data, record, cohort_id, limit)]
        if judged and judged.complete and not unknown:
            source = f"Released on data cut {record.pk.current.cut}." if record.pk.current else "Delivered."
            yield Check("pk", "Pharmacokinetics", f"{source} Everyone's exposure is known.", done=True)
        else:
            yield Check(
                "pk", "Pharmacokinetics", _why_unknown(data, record, cohort_id, next(iter(unknown), None))
            )
    for limit, found, text in _predictions(data, record, cohort_id, advice):
        if found and above(found.interval.value, limit.above):
            wanted = "an answer on the predicted exposure"
            yield Check(f"prediction|{limit.name}", "Predicted exposure", text, wanted=wanted)


def prediction_reasons(data: StudyData, record: CommitteeRecord, cohort_id: str, advice: Advice) -> list[str]:
    """Only predictions that are lacking, or leave a doubt. They must not get lost among those that do not."""
    found = _predictions(data, record, cohort_id, advice)
    return [
        text for limit, each, text in found if not each or against_limit(each, limit) is not Outlook.BELOW
    ]


def against_limit(found: Prediction, limit: ExposureLimit) -> Outlook:
    if above(found.interval.value, limit.above):
        return Outlook.ABOVE
    if above(max(found.interval.high, found.scaled), limit.above):
        return Outlook.MAY_EXCEED
    return Outlook.BELOW_AT_FIRST if found.may_accumulate else Outlook.BELOW


def cautions(found: Prediction, limit: ExposureLimit | None) -> Iterator[str]:
    """Why the exposure may be higher than predicted."""
    if limit and above(found.scaled, limit.above) and not above(found.interval.value, limit.above):
        scaled = with_commas(significant(found.scaled, 3))
        yield f"In proportion to the highest dose so far, it would be {scaled}."
    if found.may_accumulate:
        yield "Later doses may give more, as accumulation has not been measured."


def _predictions(
    data: StudyData, record: CommitteeRecord, cohort_id: str, advice: Advice
) -> Iterator[tuple[ExposureLimit, Prediction | None, str]]:
    study = data.study
    if advice.action is not Action.ESCALATE or not advice.dose or not escalates(study):
        return
    level = study.levels_in(level_of(study, cohort_id).arm)[advice.dose - 1]
    for limit in study.pk.limits:
        try:
            found = predict(data, record.pk, level, limit.parameter, limit, released=study.blinded)
        except NotCalculated as reason:
            if _is_assessed(data, record, cohort_id, limit):
                label = parameter_names(study.pk)[limit.parameter].label
                yield limit, None, f"{label} at {level.id} is not predicted. {reason}"
        else:
            yield limit, found, _predicted(study, level, limit, found)


def _predicted(study: Study, level: DoseLevel, limit: ExposureLimit, found: Prediction) -> str:
    value, low, high = (
        with_commas(significant(each, 3))
        for each in (found.interval.value, found.interval.low, found.interval.high)
    )
    sentence = (
        f"Predicted {parameter_names(study.pk)[limit.parameter].label} at {level.id}: {value} "
        f"({percent(study.pk.prediction_level)} prediction interval {low} to {high}), "
        f"{against_limit(found, limit)} of {limit_text(limit)}."
    )
    return " ".join((sentence, *cautions(found, limit)))


def _why_unknown(
    data: StudyData, record: CommitteeRecord, cohort_id: str, limit: ExposureLimit | None
) -> str:
    if data.study.blinded:
        if record.pk.current and too_few_to_clear(data, cohort_id):
            return "Too few are dosed in this cohort to clear its PK without showing who is on placebo."
        if record.pk.current:
            return "The released PK does not yet cover this cohort."
        if record.pk.releases:
            return (
                f"The PK released on data cut {record.pk.releases[-1].cut} is out of date. "
                "The unblinded statistician must release it again."
            )
        return "The unblinded statistician has not released PK yet."
    if not data.has("pc"):
        return "This cut has no drug concentrations."
    missing = lacking(data, record.pk.rulings, limit, cohort_id)
    reasons = {why: [who for who in missing if missing[who] == why] for why in missing.values()}
    sentences = (f"For {listed(who, most=4)}, {why}." for why, who in reasons.items())
    return " ".join(sentences) or "Nobody has been dosed."
