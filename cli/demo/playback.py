"""Plays what the simulated committees did, through the same import and signing as a real study."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

from analytics.gate.record import Proposal
from analytics.gate.review import review_cohort
from cli.demo.sittings import STAFF, Talk
from data.demo.history import (
    Acknowledgement,
    Adjudication,
    Discussion,
    PkRelease,
    Review,
    Sitting,
    Step,
    Transfer,
)
from data.demo.script import Demo
from data.demo.simulation import Tables, simulate
from data.demo.transfers import with_slips, write_transfer
from data.study_file import read_study
from review.access import Role
from review.actor import OPERATOR
from review.adjudication import acknowledge, adjudicate
from review.committee.attestation import attest
from review.committee.authorisations import acknowledge_dosing
from review.people.accounts import DEMO_PASSWORD, create_account
from review.people.roles import confirm_members, grant_role, members_of
from review.pharmacology import release_pk
from review.reading import Reading, open_study
from review.signing import cosign, sign
from review.site import Site
from review.studies import create_study
from review.transfers.importing import import_cut

_BEFORE_FIRST_CUT = timedelta(days=30)
_UNTIL_IMPORT = timedelta(hours=1)
_BETWEEN_STEPS = timedelta(minutes=35)
_UNTIL_PHARMACY = timedelta(minutes=20)
_ATTESTED = "Counts agree with the site's transfer log."


def set_up(site: Site, demos: Sequence[Demo], last_day: date) -> None:
    """Register the studies, and one account for each role, which has that role in all of them."""
    earliest = min(at for demo in demos for at, _ in _timed(demo, last_day))
    past = replace(site, clock=_stopped_at(earliest - _BEFORE_FIRST_CUT))
    admin = create_account(
        past, OPERATOR, "administrator", "Administrator", DEMO_PASSWORD, administrator=True
    )
    for person in STAFF.values():
        create_account(past, admin, person.username, person.name, DEMO_PASSWORD)
    for demo in demos:
        create_study(past, admin, demo.study.id)
        for role, person in STAFF.items():
            grant_role(past, admin, demo.study.id, person.username, role)


def play(site: Site, demo: Demo, last_day: date, permutation: int = 0) -> None:
    """One study's history, on a site that has been set up."""
    past = replace(site)
    committee = _Committee(past, demo, simulate(demo, last_day, permutation))
    talk = Talk(past, demo.study.id)
    for at, step in _timed(demo, last_day):
        past.clock = _stopped_at(at)
        match step:
            case Transfer():
                committee.receive(step, step.cutoff(last_day))
            case PkRelease():
                committee.release_pk(step)
            case Adjudication():
                committee.adjudicate(step)
            case Acknowledgement():
                committee.acknowledge(step)
            case Review():
                talk.review(step)
            case Discussion():
                talk.discuss(step)
            case Sitting():
                talk.meet(step)
            case Proposal():
                committee.decide(step)
                past.clock = _stopped_at(at + _UNTIL_PHARMACY)
                committee.tell_pharmacy(step)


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


@dataclass(frozen=True)
class _Committee:
    site: Site
    demo: Demo
    simulated: Tables

    def receive(self, step: Transfer, cutoff: datetime) -> None:
        study_file = read_study(self.demo.study_text.encode(), self.demo.study_file)
        with TemporaryDirectory() as name:
            folder = Path(name) / "sdtm"
            write_transfer(with_slips(self.simulated, step.slips), cutoff, folder)
            manager = STAFF[Role.DATA_MANAGER]
            cut = import_cut(self.site, manager, [folder], study_file, cutoff=cutoff).cut
        if step.attested:
            attest(self.site, manager, self.demo.study.id, cut.number, _ATTESTED, DEMO_PASSWORD)
        self._confirm_members()

    def _confirm_members(self) -> None:
        manager, study_id = STAFF[Role.DATA_MANAGER], self.demo.study.id
        members = members_of(self.site, manager, study_id)
        if seen := {member.account.person.username: member.seen for member in members if member.waits}:
            confirm_members(self.site, manager, study_id, seen, DEMO_PASSWORD)

    def release_pk(self, step: PkRelease) -> None:
        basis = self._reading().record.pk.basis
        release_pk(self.site, STAFF[Role.UNBLINDED], self.demo.study.id, step.cohorts, basis)

    def adjudicate(self, step: Adjudication) -> None:
        reading, monitor = self._reading(), STAFF[Role.MONITOR]
        participant, cohort = self._find(step.who)
        for case in review_cohort(reading.data, reading.record, cohort).dlt.cases:
            if case.participant == participant:
                about = (reading.study.id, cohort, case.key, case.content_fingerprint)
                adjudicate(self.site, monitor, *about, confirmed=step.confirmed, reason=step.reason)

    def acknowledge(self, step: Acknowledgement) -> None:
        reading, investigator = self._reading(), STAFF[Role.INVESTIGATOR]
        participant, cohort = self._find(step.who)
        for finding in review_cohort(reading.data, reading.record, cohort).to_acknowledge:
            if participant in finding.participants:
                acknowledge(self.site, investigator, reading.study.id, cohort, finding.key, step.note)

    def decide(self, proposal: Proposal) -> None:
        reading, investigator = self._reading(), STAFF[Role.INVESTIGATOR]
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
            cosign(self.site, STAFF[role], study_id, signed.id, password=DEMO_PASSWORD, nothing_newer=True)

    def tell_pharmacy(self, proposal: Proposal) -> None:
        if proposal is self.demo.history[-1]:
            return
        number = self._reading().record.decisions[-1].number
        acknowledge_dosing(self.site, STAFF[Role.UNBLINDED], self.demo.study.id, number, DEMO_PASSWORD)

    def _reading(self) -> Reading:
        return open_study(self.site, STAFF[Role.INVESTIGATOR], self.demo.study.id)

    def _find(self, who: int) -> tuple[str, str]:
        """The participant's USUBJID and cohort."""
        cohort = next(group.cohort for group in self.demo.enrolment if who in group.numbers)
        return f"{self.demo.study.id}-{who}", cohort
