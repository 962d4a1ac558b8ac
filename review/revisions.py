"""Changes to a study file. Once a decision is signed, a change to the rules needs the signers' approval."""

from dataclasses import dataclass
from enum import Enum

from analytics.refusal import Refusal
from analytics.study.definition import Study
from analytics.study.intake import IntakeKeys
from analytics.wording import listed
from data.intake.blind import check_revision
from data.study_file import StudyFile
from review import journal
from review.access import Access, Permission, Role, require
from review.actor import Actor
from review.cuts import last_cut, load_tables
from review.decisions import MOTION
from review.journal import Entry, Kind, Writer
from review.people.accounts import confirm_password
from review.record import DECISION
from review.site import Site
from review.studies import StudyVersion, store_version, version_in_force

# Every other key, and so any that is added later, can move a recommendation or who signs it.
_FREE_KEYS = {"title", "cohort_groups", "subgroups", *IntakeKeys.model_fields} - {"cohort_column", "timezone"}


class Change(Enum):
    NONE = "The study file is unchanged."
    IN_FORCE = "The study file is stored as a new version."
    PROPOSED = (
        "The study file changes the rules of a study with signed decisions. "
        "It is a proposal until those who sign them approve it; the version before it stays in force."
    )


@dataclass(frozen=True)
class Response:
    """One signer's answer to the revision with this journal number."""

    revision: int
    role: Role
    approved: bool
    reason: str


# A revision is the next version as it would be stored.
REVISION = Kind("revision", StudyVersion)
RESPONSE = Kind("revision-response", Response)


@dataclass(frozen=True)
class OpenRevision:
    entry: Entry[StudyVersion]
    approvals: tuple[Entry[Response], ...]
    awaits: tuple[Role, ...]

    def waits_for(self, access: Access) -> Role | None:
        """The role in which this person can still answer. One person gives only one approval."""
        if any(given.by.username == access.actor.username for given in self.approvals):
            return None
        return next((role for role in self.awaits if role in access.roles), None)


def change_from(site: Site, study_file: StudyFile) -> Change:
    """What storing this study file would do. One that would weaken the blind or orphan a decision is refused."""
    new = study_file.study
    current = version_in_force(site, new.id)
    if current is None:
        return Change.IN_FORCE
    if current.act.text == study_file.text:
        return Change.NONE
    check_revision(current.act.study, new)
    _check_signed_names(site, new)
    needs_approval = _rules(current.act.study) != _rules(new) and journal.read(site, DECISION, new.id)
    return Change.PROPOSED if needs_approval else Change.IN_FORCE


def revise_study(site: Site, actor: Actor, study_id: str, study_file: StudyFile, reason: str = "") -> Change:
    with journal.writing(site, actor) as writer:
        require(site, actor, study_id, Permission.EDIT_STUDY)
        check_id(study_file, study_id)
        check_fit(site, study_file.study)
        return store_change(writer, study_file, reason)


def check_id(study_file: StudyFile, study_id: str) -> None:
    if study_file.study.id != study_id:
        raise Refusal(f'The study file is for "{study_file.study.id}", but this study is "{study_id}".')


def check_fit(site: Site, study: Study) -> None:
    """Without new data, a study file must keep the cohorts that the stored cut names."""
    last = last_cut(site, study.id)
    cohorts = set(load_tables(site, last, blinded=True)["dm"].COHORT) - {""} if last else set()
    if gone := cohorts.difference(cohort.id for cohort in study.cohorts):
        raise Refusal(
            f"The last data cut has participants in cohort {listed(sorted(gone))}, so it must stay."
        )


def _check_signed_names(site: Site, study: Study) -> None:
    """Also of a decision that was never co-signed: it stays on record, and may withdraw an authorisation."""
    cohorts, levels = {cohort.id for cohort in study.cohorts}, {level.id for level in study.dose_levels}
    for entry in journal.read(site, MOTION, study.id):
        proposal = entry.act.proposal
        if proposal.cohort not in cohorts:
            raise Refusal(f"A signed decision names cohort {proposal.cohort}, so it must stay.")
        if proposal.dose_level and proposal.dose_level not in levels:
            raise Refusal(f"A signed decision names the dose level {proposal.dose_level}, so it must stay.")


def store_change(writer: Writer, study_file: StudyFile, reason: str = "") -> Change:
    site, study_id = writer.site, study_file.study.id
    change, current = change_from(site, study_file), version_in_force(site, study_id)
    waiting = _open_revision(site, study_id)
    if change is Change.NONE or (waiting and waiting.entry.act.text == study_file.text):
        return change
    if waiting:
        # Or the trail would read as if the proposed version had been stored without its approvals.
        summary = (
            f"Dropped the proposed version {waiting.entry.act.number}, unapproved, for another study file"
        )
        writer.note("revision-dropped", study_id, summary)
    if change is Change.PROPOSED and current:
        version = StudyVersion(current.act.number + 1, study_file.text, reason)
        writer.append(REVISION, version, study_id, f"Proposed version {version.number} of the study file")
    else:
        store_version(writer, study_id, study_file.text, reason)
    return change


def open_revision(site: Site, actor: Actor, study_id: str) -> OpenRevision | None:
    require(site, actor, study_id, Permission.READ)
    return _open_revision(site, study_id)


def respond(
    site: Site, actor: Actor, study_id: str, revision: int, approved: bool, reason: str, password: str
) -> None:
    """Approve or reject. The last approval puts the version in force."""
    require(site, actor, study_id, Permission.APPROVE_RULES)
    if not approved and not reason.strip():
        raise Refusal("Say why you reject the change.")
    confirm_password(site, actor, password)
    with journal.writing(site, actor) as writer:
        access = require(site, actor, study_id, Permission.APPROVE_RULES)
        waiting = _open_revision(site, study_id)
        if not waiting or waiting.entry.number != revision:
            raise Refusal(
                "This proposal is no longer open. Reload the page to see the study file as it stands."
            )
        role = waiting.waits_for(access)
        if role is None:
            raise Refusal("This proposal does not wait for your approval.")
        version = waiting.entry.act
        summary = f"{'Approved' if approved else 'Rejected'} version {version.number} of the study file"
        writer.append(RESPONSE, Response(revision, role, approved, reason.strip()), study_id, summary)
        if approved and waiting.awaits == (role,):
            check_fit(site, version.study)
            _check_signed_names(site, version.study)
            store_version(writer, study_id, version.text, version.reason)


def _open_revision(site: Site, study_id: str) -> OpenRevision | None:
    """The last proposal, unless it was rejected or a version has been stored since."""
    revisions, current = journal.read(site, REVISION, study_id), version_in_force(site, study_id)
    if not revisions or current is None or revisions[-1].number < current.number:
        return None
    last = revisions[-1]
    responses = [
        entry for entry in journal.read(site, RESPONSE, study_id) if entry.act.revision == last.number
    ]
    if not all(entry.act.approved for entry in responses):
        return None
    given = {entry.act.role for entry in responses}
    signers = map(Role, current.act.study.committee.signers)
    return OpenRevision(last, tuple(responses), tuple(role for role in signers if role not in given))


def _rules(study: Study) -> dict[str, object]:
    return study.model_dump(exclude=_FREE_KEYS)
