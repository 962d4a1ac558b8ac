"""What the gate answers. Texts are ready to show, and `records` are KEYs."""

from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum

from analytics.designs.trial import Action, Advice
from analytics.findings import Finding
from analytics.gate.record import Acknowledgement, Decision, Verdict
from analytics.study.ladder import Cohort, DoseLevel


class Worded(StrEnum):
    @property
    def label(self) -> str:
        return self.value.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Check:
    """One line of a checklist: who, what and until when. An answer to an open one refers to its `key`.

    `wanted` completes "Wait for …".
    """

    key: str
    title: str
    text: str
    done: bool = False
    participants: tuple[str, ...] = ()
    records: tuple[str, ...] = ()
    until: date | None = None
    wanted: str = "missing data"


@dataclass(frozen=True)
class Notice:
    """A finding that the committee must acknowledge. If it `holds`, no cohort is ready until then."""

    finding: Finding
    holds: bool
    acknowledgement: Acknowledgement | None


class CaseStatus(Worded):
    FLAGGED = "flagged"
    CANDIDATE = "candidate"
    CHANGED = "changed_since_the_verdict"
    CONFIRMED = "confirmed"
    REJECTED = "rejected"


@dataclass(frozen=True)
class Case:
    """An episode to adjudicate: is it a DLT, or does it count for the `stopping_rule` named?

    A `Verdict` repeats `key` and `content_fingerprint`; `verdict` is the last one, even if it has lapsed.
    `rules` names the rules met, `questions` says what is unsettled, and `counts` whether it counts today.
    """

    key: str
    content_fingerprint: str
    participant: str
    cohort: str
    title: str
    onset: date | None
    grade: int | None
    status: CaseStatus
    counts: bool
    rules: tuple[str, ...]
    questions: tuple[str, ...]
    records: tuple[str, ...]
    verdict: Verdict | None
    stopping_rule: str = ""

    @property
    def awaits_verdict(self) -> bool:
        return self.status not in (CaseStatus.CONFIRMED, CaseStatus.REJECTED)

    @property
    def is_candidate(self) -> bool:
        return self.awaits_verdict and not self.counts


class Standing(StrEnum):
    DLT = "DLT"
    NO_DLT = "No DLT"
    PENDING = "Pending"
    NOT_EVALUABLE = "Not evaluable"


@dataclass(frozen=True)
class Window:
    """One dosed participant's DLT window, of which they have been `followed` for so many days.

    A `candidate` has no DLT, but a case that awaits its verdict.
    """

    participant: str
    cohort: str
    first_day: date | None
    last_day: date | None
    followed: int
    standing: Standing
    reason: str
    excluded: bool
    candidate: bool

    @property
    def evaluable(self) -> bool:
        return self.standing in (Standing.DLT, Standing.NO_DLT)


@dataclass(frozen=True)
class DltReview:
    """One cohort. Counts are participants, and mean nothing unless events were `assessed`.

    `candidates` have a candidate and no DLT. `to_enrol` are still to be dosed, replacements included.
    `complete_on` is the day to come on which enough can be evaluable; None while some are still to be dosed.
    """

    assessed: bool
    needed: int
    evaluable: int
    with_dlt: int
    pending: int
    candidates: int
    to_enrol: int
    complete_on: date | None
    windows: tuple[Window, ...]
    cases: tuple[Case, ...]


class RuleState(Worded):
    NOT_MET = "not_met"
    NOT_ASSESSED = "not_assessed"
    UNSETTLED = "not_yet_known"
    LIFTED = "pause_lifted"
    MET = "met"


@dataclass(frozen=True)
class RuleCount:
    """A stopping rule in one place: a participant, a cohort, a dose level or the study.

    A decision lifts a pause by its `key`. `dose_level` is None for the study. `unsettled` participants may
    yet count. A rule whose evidence the reader may not see has a state, and no participants.
    """

    key: str
    place: str
    dose_level: str | None
    state: RuleState
    participants: tuple[str, ...] = ()
    records: tuple[str, ...] = ()
    unsettled: tuple[str, ...] = ()
    unsettled_records: tuple[str, ...] = ()
    lifted_by: Decision | None = None


@dataclass(frozen=True)
class RuleReview:
    """A stopping rule seen from one cohort: `counts` has its own place, and any other that matters to it.

    `note` says why the rule is not assessed or not yet known, and `holds` whether that is an open item.
    """

    name: str
    scope: str
    action: str
    needed: int
    state: RuleState
    counts: tuple[RuleCount, ...]
    note: str = ""
    holds: bool = True

    @property
    def met(self) -> bool | None:
        """None if that cannot be said. A lifted pause is still met."""
        if self.state in (RuleState.NOT_ASSESSED, RuleState.UNSETTLED):
            return None
        return self.state is not RuleState.NOT_MET

    @property
    def participants(self) -> tuple[str, ...]:
        """Those who meet the rule or, while it is not met, count towards it."""
        met = [count for count in self.counts if count.state in (RuleState.MET, RuleState.LIFTED)]
        return tuple(sorted({who for count in met or self.counts for who in count.participants}))


class SentinelStatus(Worded):
    NOT_STARTED = "not_started"
    OBSERVING = "observing"
    BLOCKED = "blocked"
    READY = "ready"
    RELEASED = "released"


@dataclass(frozen=True)
class Sentinel:
    """`dosed_at` starts the clock: the end of the day, unless the dose was `timed`. `hours` run to the cut-off."""

    participant: str
    dosed_at: datetime | None
    timed: bool
    hours: float | None
    assessments: tuple[Check, ...]


@dataclass(frozen=True)
class SentinelReview:
    """`cautions` do not change the status, but a release despite them needs a reason.

    `decision` is the last release or hold.
    """

    status: SentinelStatus
    headline: str
    sentinels: tuple[Sentinel, ...]
    checks: tuple[Check, ...]
    cautions: tuple[str, ...]
    decision: Decision | None


@dataclass(frozen=True)
class Recommendation:
    """`dose_level` is the next dose, or the MTD on `complete`; None on `wait`, `pause` and `stop`.

    `advice` is the design's own answer, before pauses and readiness. `cautions` are those of the `reasons`
    that speak against going on, though they do not change the answer.
    """

    action: Action
    dose_level: str | None
    headline: str
    reasons: tuple[str, ...]
    advice: Advice
    cautions: tuple[str, ...]


@dataclass(frozen=True)
class CohortReview:
    """`rule_cases` are the stopping rules' questions, and `decision` is the last signed after this cohort."""

    cohort: Cohort
    level: DoseLevel
    dosed: tuple[str, ...]
    recommendation: Recommendation
    sentinel: SentinelReview | None
    dlt: DltReview
    stopping_rules: tuple[RuleReview, ...]
    rule_cases: tuple[Case, ...]
    readiness: tuple[Check, ...]
    notices: tuple[Notice, ...]
    decision: Decision | None

    @property
    def open_items(self) -> tuple[Check, ...]:
        return tuple(check for check in self.readiness if not check.done)

    @property
    def to_acknowledge(self) -> tuple[Finding, ...]:
        return tuple(notice.finding for notice in self.notices if not notice.acknowledgement)
