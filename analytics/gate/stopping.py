"""Stopping rules, counted over everything in the cut, with the pauses that decisions have lifted."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from analytics.gate.cases import DLT, dlt_cases, dlt_matches, rule_case
from analytics.gate.cohorts import cohort_of, level_of
from analytics.gate.record import Choice, CommitteeRecord, Decision, Verdict
from analytics.gate.results import Case, CaseStatus, RuleCount, RuleState
from analytics.pk.follow_up import dosed_in
from analytics.pk.limits import exceeding, judgements
from analytics.rows import grouped
from analytics.rules.coverage import lacking
from analytics.rules.matching import Match, matched_records, matches
from analytics.rules.records import gravities, identity
from analytics.rules.truth import Truth
from analytics.study.definition import Study
from analytics.study.gate import Limit, StoppingRule
from analytics.study.pk import ExposureLimit
from analytics.study.rules import conditions_in
from analytics.study_data import StudyData, derived
from analytics.wording import listed

_UNCONFIRMED = "It is not yet known whether it is a DLT."


@dataclass(frozen=True)
class Count:
    """A rule's count in one place. `marks` name each record that meets it, with its participant."""

    rule: Limit
    place_id: str
    shown: RuleCount
    marks: Mapping[str, str]
    matches: tuple[Match, ...]


@derived
def counts(data: StudyData, record: CommitteeRecord) -> tuple[Count, ...]:
    """Every rule in every place where a record meets it or may do so."""
    found = []
    for rule in data.study.stopping_rules:
        places: dict[tuple[str, str], list[Match]] = defaultdict(list)
        for match in _adjudicated(data, record.verdicts, rule)[0]:
            place = place_id_of(data.study, rule, cohort_of(data)[match.participant], match.participant)
            places[place, match.term if rule.same_term else ""].append(match)
        found += [_count(data, record, rule, *place, places[place]) for place in sorted(places)]
    return (*found, *(count for limit in data.study.pk.limits for count in _exceeded(data, record, limit)))


def _exceeded(data: StudyData, record: CommitteeRecord, limit: ExposureLimit) -> Iterator[Count]:
    """An exposure limit wherever it is met. In a blinded study the gate never knows by whom."""
    places = defaultdict(list)
    for judged in judgements(data, record.pk).values():
        if limit.name in judged.met:
            places[place_id_of(data.study, limit, judged.cohort)].append(judged.cohort)
    for place_id, cohorts in places.items():
        empty, told = empty_count(data.study, limit, cohorts[0]), () if data.study.blinded else cohorts
        over = [each for cohort in told for each in exceeding(data, record.pk.rulings, limit, cohort)]
        who = tuple(each.participant for each in over)
        suspects = who or [participant for cohort in cohorts for participant in dosed_in(data, cohort)]
        marks = {f"rule|{empty.key}|{participant}": participant for participant in suspects}
        lifted_by = _lifted_by(record, empty.key, marks) if limit.action == "pause" else None
        state = RuleState.LIFTED if lifted_by else RuleState.MET
        keys = (k for each in over for k in each.records)
        shown = replace(empty, state=state, participants=who, records=tuple(keys), lifted_by=lifted_by)
        yield Count(limit, place_id, shown, marks, ())


@derived
def _adjudicated(
    data: StudyData, verdicts: tuple[Verdict, ...], rule: StoppingRule
) -> tuple[tuple[Match, ...], tuple[Case, ...]]:
    """The rule's matches after the verdicts on its open questions, and the cases that ask those."""
    on_dlts = any(when.source == "dlt" for _, when in conditions_in(rule))
    found = matches(data, rule.when, _dlts(data, verdicts) if on_dlts else ())
    kept, cases = [], []
    for series in grouped(found, "series").values():
        # A DLT candidate is settled by its own verdict.
        asking = [match for match in series if match.truth is Truth.OPEN and _UNCONFIRMED not in match.doubts]
        kept += [match for match in series if match not in asking]
        if asking:
            cases.append(case := rule_case(data, rule, asking, verdicts))
            if case.counts:
                kept += [replace(match, truth=Truth.YES, doubts=()) for match in asking]
            elif case.status is not CaseStatus.REJECTED:
                kept += asking
    return tuple(kept), tuple(cases)


def _dlts(data: StudyData, verdicts: tuple[Verdict, ...]) -> tuple[Match, ...]:
    found = []
    for case in dlt_cases(data, verdicts):
        if case.status is not CaseStatus.REJECTED:
            key, *others = case.records or (case.key,)
            onset, series = case.onset or data.cutoff.date(), case.key
            match = Match(key, case.participant, series, case.title, case.grade, onset, data.cutoff.date())
            match = replace(match, companions=tuple(others))
            found.append(match if case.counts else match.doubted(Truth.OPEN, _UNCONFIRMED))
    gaps = (match for rule in data.study.dlt.rules for match in dlt_matches(data, rule))
    return (*found, *(match for match in gaps if match.truth is Truth.GAP))


def place_id_of(study: Study, rule: Limit, cohort_id: str, participant: str = "") -> str:
    level = study.cohort(cohort_id).dose_level
    return {"participant": participant, "cohort": cohort_id, "dose_level": level, "study": ""}[rule.scope]


def empty_count(study: Study, rule: Limit, cohort_id: str, participant: str = "") -> RuleCount:
    cohort, level = study.cohort(cohort_id), level_of(study, cohort_id)
    place = {"participant": participant, "dose_level": level.label, "study": "the study"}.get(rule.scope)
    key = f"{rule.name}|{place_id_of(study, rule, cohort_id, participant)}"
    return RuleCount(
        key, place or cohort.label, None if rule.scope == "study" else level.id, RuleState.NOT_MET
    )


def _count(
    data: StudyData, record: CommitteeRecord, rule: StoppingRule, place_id: str, term: str, found: list[Match]
) -> Count:
    empty = empty_count(data.study, rule, cohort_of(data)[found[0].participant], found[0].participant)
    key, place = (f"{empty.key}|{term}", f"{empty.place} ({term})") if term else (empty.key, empty.place)
    sure = [match for match in found if match.truth is Truth.YES]
    unsure = [match for match in found if match.truth is not Truth.YES]
    marks = {f"rule|{key}|{mark}": match.participant for match in sure for mark in _marks(data, match)}
    state, lifted_by = RuleState.NOT_MET, None
    if len(_who(sure)) >= rule.participants:
        lifted_by = _lifted_by(record, key, marks) if rule.action == "pause" else None
        state = RuleState.MET if not lifted_by else RuleState.UNSETTLED if unsure else RuleState.LIFTED
    elif len(_who(found)) >= rule.participants:
        state = RuleState.UNSETTLED
    shown = RuleCount(
        key,
        place,
        empty.dose_level,
        state,
        _who(sure),
        matched_records(sure),
        _who(unsure),
        matched_records(unsure),
        lifted_by,
    )
    return Count(rule, place_id, shown, marks, tuple(found))


def _marks(data: StudyData, match: Match) -> list[str]:
    """A graver record has every mark of a milder one, so a lifted pause returns only for something worse."""
    _, *judged = gravities(data).get(match.series.removeprefix(DLT), "ungraded").split()
    return [f"{identity(match.key)}|{fact}" for fact in (*range((match.grade or 0) + 1), *judged)]


def _who(found: list[Match]) -> tuple[str, ...]:
    return tuple(sorted({match.participant for match in found}))


def _lifted_by(record: CommitteeRecord, key: str, marks: Mapping[str, str]) -> Decision | None:
    """The last decision that lifted this pause knowing of everything that meets it now.

    A correction that goes on dosing keeps the lift of the decision that it supersedes. One that halts does not.
    """
    halted = set()
    for decision in reversed(record.decisions):
        proposal = decision.proposal
        if proposal.choice in (Choice.PAUSE, Choice.STOP):
            halted.add(proposal.cohort)
        lifts = key in proposal.lifts and proposal.cohort not in halted
        if lifts and marks.keys() <= dict(decision.basis).keys():
            return decision
    return None


def in_force(data: StudyData, record: CommitteeRecord, action: str) -> list[Count]:
    """The rules with this action that are met beyond a single participant, and not lifted."""
    return [
        count
        for count in counts(data, record)
        if count.shown.state is RuleState.MET
        and count.rule.action == action
        and count.rule.scope != "participant"
    ]


@derived
def bars(data: StudyData, record: CommitteeRecord) -> dict[str, list[Count]]:
    """For each barred dose level, the rules that bar it."""
    barred = defaultdict(list)
    for count in in_force(data, record, "stop"):
        levels = data.study.dose_levels
        if count.shown.dose_level:
            lowest = data.study.level(count.shown.dose_level)
            arm = data.study.levels_in(lowest.arm)
            levels = arm[arm.index(lowest) :]
        for level in levels:
            barred[level.id].append(count)
    return dict(barred)


def gaps(data: StudyData, record: CommitteeRecord) -> Iterator[tuple[str, Count, Match]]:
    """The records whose missing data may hide a pause or a bar, each with its mark for a decision's basis."""
    for count in counts(data, record):
        if count.shown.state is RuleState.UNSETTLED and count.rule.scope != "participant":
            for match in count.matches:
                if match.truth is Truth.GAP:
                    yield f"gap|{count.shown.key}|{identity(match.key)}", count, match


def unassessed(data: StudyData) -> dict[str, str]:
    """By a mark for a decision's basis: why the cut cannot show a pause or a bar at all."""
    return {
        f"gap|{rule.name}": f'The rule "{rule.name}" is not assessed. {gap}'
        for rule in data.study.stopping_rules
        if rule.scope != "participant" and (gap := lacking(data, rule.when, ()))
    }


def why_met(count: Count) -> str:
    """`The rule "…" is met in Cohort 2 by 201 and 203.`"""
    where = "" if count.rule.scope == "participant" else f" in {count.shown.place}"
    who = f" by {listed(count.shown.participants, most=6)}" if count.shown.participants else ""
    return f'The rule "{count.rule.name}" is met{where}{who}.'


def rule_cases(data: StudyData, record: CommitteeRecord) -> tuple[Case, ...]:
    """The stopping rules' questions, over the whole study."""
    rules = data.study.stopping_rules
    return tuple(case for rule in rules for case in _adjudicated(data, record.verdicts, rule)[1])
