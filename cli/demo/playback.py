"""Plays what the simulated committees did, through the same import and signing as a real study."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

from analytics.gate.record import Proposal
from analytics.gate.review import review_cohort
from data.demo.history import Acknowledgement, Adjudication, Step, Transfer
from data.demo.script import Demo
from data.demo.simulation import Tables, simulate
from data.demo.transfers import write_transfer
from data.study_file import read_study
from review.access import Role
from review.accounts import DEMO_PASSWORD, create_account
from review.actor import OPERATOR, Actor
from review.adjudication import acknowledge, adjudicate
from review.importing import import_cut
from review.reading import Reading, open_study
from review.roles import grant_role
from review.signing import cosign, sign
from review.site import Site
from review.studies import create_study

_UNTIL_IMPORT = timedelta(hours=1)
_BETWEEN_STEPS = timedelta(minutes=35)


def play(
    site: Site,
    demos: Sequence[Demo],
    last_day: date,
    *,
    permutation: int = 0,
    report: Callable[[int, int], None] = lambda done, total: None,
) -> None:
    """Fill an empty site. Steps of all the studies go in order of time, as an audit trail does."""
    timeline = sorted(
        ((at, demo, step) for demo in demos for at, step in _timed(demo, last_day)), key=lambda each: each[0]
    )
    past = replace(site, clock=_stopped_at(timeline[0][0] - timedelta(days=7)))
    staff = _set_up(past, demos)
    committees = {
        demo: _Committee(past, staff, demo, simulate(demo, last_day, permutation)) for demo in demos
    }
    for done, (at, demo, step) in enumerate(timeline, 1):
        past.clock = _stopped_at(at)
        committee = committees[demo]
        match step:
            case Transfer():
                committee.receive(step.cutoff(last_day))
            case Adjudication():
                committee.adjudicate(step)
            case Acknowledgement():
                committee.acknowledge(step)
            case Proposal():
                committee.decide(step)
        report(done, len(timeline))


def _timed(demo: Demo, last_day: date) -> Iterator[tuple[datetime, Step]]:
    zone = ZoneInfo(demo.study.timezone)
    for step in demo.history:
        if isinstance(step, Transfer):
            at = step.cutoff(last_day).replace(tzinfo=zone).astimezone(UTC) + _UNTIL_IMPORT
        else:
            at += _BETWEEN_STEPS
        yield at, step


def _stopped_at(moment: datetime) -> Callable[[], datetime]:
    return lambda: moment


def _set_up(site: Site, demos: Sequence[Demo]) -> dict[Role, Actor]:
    """One account for each role, with that role in every study."""
    staff = {role: create_account(site, OPERATOR, role.value, role.label, DEMO_PASSWORD) for role in Role}
    admin = create_account(
        site, OPERATOR, "administrator", "Administrator", DEMO_PASSWORD, administrator=True
    )
    for demo in demos:
        create_study(site, admin, demo.study.id)
        for role, person in staff.items():
            grant_role(site, admin, demo.study.id, person.username, role)
    return staff


@dataclass(frozen=True)
class _Committee:
    site: Site
    staff: dict[Role, Actor]
    demo: Demo
    simulated: Tables

    def receive(self, cutoff: datetime) -> None:
        study_file = read_study(self.demo.study_text.encode(), self.demo.study_file)
        with TemporaryDirectory() as name:
            folder = Path(name) / "sdtm"
            write_transfer(self.simulated, cutoff, folder)
            import_cut(self.site, self.staff[Role.DATA_MANAGER], [folder], study_file, cutoff=cutoff)

    def adjudicate(self, step: Adjudication) -> None:
        reading, monitor = self._reading(), self.staff[Role.MONITOR]
        cohort = next(group.cohort for group in self.demo.enrolment if step.who in group.numbers)
        for case in review_cohort(reading.data, reading.record, cohort).dlt.cases:
            if case.participant == f"{reading.study.id}-{step.who}":
                about = (reading.study.id, cohort, case.key, case.content_fingerprint)
                adjudicate(self.site, monitor, *about, confirmed=step.confirmed, reason=step.reason)

    def acknowledge(self, step: Acknowledgement) -> None:
        reading, investigator = self._reading(), self.staff[Role.INVESTIGATOR]
        for finding in review_cohort(reading.data, reading.record, step.cohort).to_acknowledge:
            acknowledge(self.site, investigator, reading.study.id, step.cohort, finding.key, step.note)

    def decide(self, proposal: Proposal) -> None:
        reading, investigator = self._reading(), self.staff[Role.INVESTIGATOR]
        study_id, evidence = reading.study.id, reading.evidence
        signed = sign(
            self.site,
            investigator,
            study_id,
            proposal,
            evidence=evidence,
            password=DEMO_PASSWORD,
            nothing_newer=True,
        )
        for role in signed.awaits:
            cosign(
                self.site, self.staff[role], study_id, signed.id, password=DEMO_PASSWORD, nothing_newer=True
            )

    def _reading(self) -> Reading:
        return open_study(self.site, self.staff[Role.INVESTIGATOR], self.demo.study.id)
