"""The one page that tells the pharmacy what may be given next."""

from datetime import datetime
from textwrap import shorten

from analytics.gate.authorised import Timing, allows_dosing
from analytics.gate.record import Choice
from analytics.study.definition import Study
from analytics.wording import counted, day, day_and_time, listed, number
from reports.committee.frame import short_document, signed_by
from reports.paper.document import Block, Callout, Document, Facts
from reports.results import Tone
from review.committee.authorisations import Authorisation

TIMING_TONES = {
    Timing.BEFORE: Tone.CLEAR,
    Timing.UNCLEAR: Tone.WATCH,
    Timing.AFTER: Tone.ALERT,
    Timing.NEVER: Tone.ALERT,
}
_LONGEST_REASON = 320  # characters, so that the page stays one
_MOST_OBJECTIONS = 3
_REMARK = "A later decision or a stopping rule can withdraw this. Check the Decisions page before each cohort is dosed."


def instruction(authorisation: Authorisation, study: Study) -> str:
    """`study` is the study file that the decision was signed under."""
    proposal = authorisation.decision.proposal
    cohort = study.cohort(proposal.cohort)
    level = study.level(proposal.dose_level or cohort.dose_level)
    arm = f" in the arm {level.arm}" if level.arm else ""
    placebo = (
        ", or placebo as randomised" if study.blinded and any(each.placebo for each in study.cohorts) else ""
    )
    first = counted(study.sentinel.size, "sentinel") if study.sentinel else ""
    sentinels = f" In a new cohort, dose only the {first} until the rest are released." * bool(first)
    match proposal.choice:
        case Choice.RELEASE:
            return f"The rest of {cohort.label} may be dosed at {level.label}{placebo}."
        case Choice.INTERMEDIATE:
            dose = f"{number(proposal.dose, 12)} {level.unit}"
            return f"The next participants{arm} may be dosed at {dose}{placebo}.{sentinels}"
        case Choice.HOLD:
            return f"Do not dose the rest of {cohort.label}."
        case Choice.PAUSE | Choice.STOP:
            return f"Do not dose. The committee has decided to {proposal.choice} dosing{arm}."
        case Choice.COMPLETE:
            return f"The review of {cohort.label} is complete. This decision authorises no further dose."
    return f"The next participants{arm} may be dosed at {level.label}{placebo}.{sentinels}"


def timing_text(authorisation: Authorisation) -> str:
    dose, text = authorisation.next_dose, authorisation.timing.value
    if dose:
        when = day_and_time(dose.earliest) if dose.timed else day(dose.earliest)
        return f"{text} ({dose.participant}, {when} site time)."
    return f"{text} (data up to {day_and_time(authorisation.reading.cut.cutoff)} site time)."


def authorisation_document(authorisation: Authorisation, study: Study, now: datetime) -> Document:
    decision, signed, receipt = authorisation.decision, authorisation.signed, authorisation.receipt
    cut, reason = signed.motion.cut, decision.proposal.reason
    facts = [
        ("Decision", signed.motion.text),
        *(
            [("Reason", shorten(reason, _LONGEST_REASON, placeholder=" … (in full in the record)"))]
            * bool(reason)
        ),
        (
            "Evidence",
            f"Data cut {cut.number}, cut-off {day_and_time(cut.cutoff)}, fingerprint {cut.fingerprint[:12]}",
        ),
        ("Study file", f"Version {signed.motion.study_version}"),
    ]
    signatures = [
        ("Signed by", f"{signed_by(each.by)}\nMeaning: {each.meaning}") for each in signed.signatures
    ]
    pharmacy = [
        (
            "Acknowledged by",
            f"{signed_by(receipt.by)}\nMeaning: {receipt.meaning}" if receipt else "Nobody yet",
        ),
        *([("Next dose", timing_text(authorisation))] * allows_dosing(decision)),
    ]
    blocks = [
        Block("To the pharmacy", _callout(authorisation, study)),
        Block("Signatures", Facts(tuple(signatures))),
        Block("Acknowledgement", Facts(tuple(pharmacy))),
    ]
    return short_document(study, f"Dosing authorisation {decision.number}", now, facts, blocks, [_REMARK])


def _callout(authorisation: Authorisation, study: Study) -> Callout:
    text = instruction(authorisation, study)
    if objections := authorisation.objections:
        points = (
            listed((each.rstrip(".") for each in objections), most=_MOST_OBJECTIONS) + ".",
            f"As signed: {text}",
        )
        return Callout("Do not dose on this authorisation. Ask the investigator.", points, Tone.ALERT)
    return Callout(text, tone=Tone.ACCENT if allows_dosing(authorisation.decision) else Tone.ALERT)
