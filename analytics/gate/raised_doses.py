"""A participant's own dose may be raised, but only to one that the committee has cleared."""

from collections.abc import Iterator
from datetime import datetime

from analytics.boundaries import above
from analytics.dates import periods
from analytics.derive.doses import doses
from analytics.findings import Finding, Severity
from analytics.gate.cohorts import escalates, first_doses, in_arm, level_of
from analytics.gate.record import Choice, CommitteeRecord, Proposal
from analytics.gate.signed import amount_of, chosen_dose, signed_at
from analytics.study.definition import Study
from analytics.study_data import StudyData
from analytics.wording import day, quantity

# Doses are rounded to whole vials or millilitres.
_ROUNDING = 1.1


def raised_doses(data: StudyData, record: CommitteeRecord, cohort_id: str) -> Iterator[Finding]:
    """Open-label studies only: under a blind, a finding about a dose would show who is on active drug."""
    study, level = data.study, level_of(data.study, cohort_id)
    if study.blinded or not escalates(study):
        return
    given = doses(data)
    is_higher = above(given.EXDOSE, _ROUNDING * level.dose)
    if not is_higher.any():
        return
    given = given[
        is_higher
        & given.USUBJID.isin([dose.participant for dose in first_doses(data)[cohort_id]])
        & (given.EXDOSU.str.lower() == level.unit.lower())
    ].drop_duplicates(["USUBJID", "EXDOSE"])
    arm = in_arm(study, cohort_id)
    decisions = [
        (signed_at(study, decision), decision.proposal)
        for decision in record.decisions
        if decision.proposal.cohort in arm and not decision.proposal.choice.is_sentinel
    ]
    for dose in given.assign(BY=periods(given.EXSTDTC).LATEST.fillna(data.cutoff)).itertuples():
        cleared = _highest_cleared(study, decisions, dose.BY)
        if above(dose.EXDOSE, _ROUNDING * cleared):
            then = f"the highest dose cleared was {quantity(cleared, level.unit)}"
            yield Finding(
                f"conduct|raised|{dose.USUBJID}|{dose.EXDOSE}",
                Severity.ALERT if decisions else Severity.WATCH,
                f"Dose of {dose.USUBJID} raised beyond what was cleared ({study.cohort(cohort_id).label})",
                f"{dose.USUBJID} is at {level.label} and had {quantity(dose.EXDOSE, level.unit)} by {day(dose.BY)}, "
                f"when {then if cleared else 'no signed decision on file had cleared a dose'}.",
                (dose.USUBJID,),
                (dose.KEY,),
            )


def _highest_cleared(study: Study, decisions: list[tuple[datetime, Proposal]], moment: datetime) -> float:
    """A level is cleared by a decision to go higher after one of its cohorts, or by its declaration as the MTD."""
    standing = {proposal.cohort: proposal for signed, proposal in decisions if signed <= moment}
    cleared = [0.0]
    for cohort_id, proposal in standing.items():
        own = level_of(study, cohort_id).dose
        if proposal.choice is Choice.COMPLETE:
            cleared.append(amount_of(study, proposal))
        elif (chosen_dose(study, proposal) or 0) > own:
            cleared.append(own)
    return max(cleared)
