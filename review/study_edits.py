"""The study file's versions as readers see them, and what an edit would do before it is saved."""

from dataclasses import dataclass, replace

from analytics.gate.ladder import ladder
from analytics.gate.results import CohortReview
from analytics.gate.review import review_cohort
from analytics.refusal import Refusal
from analytics.study.definition import Study
from data.drafting.editing import Values, levels_to_fill, with_entry, with_rows, with_values
from data.study_file import StudyFile, read_study
from review import journal
from review.access import Permission, require
from review.actor import Actor
from review.journal import Entry
from review.reading import Reading, open_study
from review.revisions import (
    RESPONSE,
    REVISION,
    Change,
    Response,
    change_from,
    check_fit,
    check_id,
    store_change,
)
from review.site import Site
from review.studies import STUDY_VERSION, StudyVersion, version_in_force

__all__ = ["Values", "levels_to_fill", "with_entry", "with_rows", "with_values"]


@dataclass(frozen=True)
class Effect:
    """One cohort's review under the version in force, and under the edit."""

    before: CohortReview
    after: CohortReview


@dataclass(frozen=True)
class EditPreview:
    change: Change
    before: Study
    after: Study
    effects: tuple[Effect, ...]


@dataclass(frozen=True)
class Proposed:
    entry: Entry[StudyVersion]
    responses: tuple[Entry[Response], ...]

    @property
    def is_rejected(self) -> bool:
        return not all(response.act.approved for response in self.responses)


def versions(site: Site, actor: Actor, study_id: str, up_to: int | None = None) -> list[Entry[StudyVersion]]:
    require(site, actor, study_id, Permission.READ)
    return journal.read(site, STUDY_VERSION, study_id, up_to)


def proposals(site: Site, actor: Actor, study_id: str, up_to: int | None = None) -> list[Proposed]:
    require(site, actor, study_id, Permission.READ)
    responses = journal.read(site, RESPONSE, study_id, up_to)
    return [
        Proposed(entry, tuple(given for given in responses if given.act.revision == entry.number))
        for entry in journal.read(site, REVISION, study_id, up_to)
    ]


def version_to_edit(site: Site, actor: Actor, study_id: str, based_on: int | None = None) -> StudyVersion:
    """The version in force, unless an edit was `based_on` another."""
    require(site, actor, study_id, Permission.EDIT_STUDY)
    current = version_in_force(site, study_id)
    if current is None:
        raise Refusal("This study has no study file yet. It is drafted when the first files are uploaded.")
    if based_on not in (None, current.act.number):
        raise Refusal(
            "Another version of the study file was saved while you were editing. "
            "Copy what you typed, reload the page, and make your change in that version."
        )
    return current.act


def preview_edit(site: Site, actor: Actor, study_id: str, text: str, based_on: int) -> EditPreview:
    version_to_edit(site, actor, study_id, based_on)
    study_file = _checked(site, study_id, text)
    change, reading = change_from(site, study_file), open_study(site, actor, study_id)
    return EditPreview(change, reading.study, study_file.study, effects(reading, study_file.study))


def save_edit(site: Site, actor: Actor, study_id: str, text: str, based_on: int, reason: str) -> Change:
    with journal.writing(site, actor) as writer:
        version_to_edit(site, actor, study_id, based_on)
        if not reason.strip():
            raise Refusal("Say why the study file changes.")
        return store_change(writer, _checked(site, study_id, text), reason.strip())


def effects(reading: Reading, study: Study) -> tuple[Effect, ...]:
    """For each cohort that waits for a decision under either version, or else for the last one decided."""
    before, record = reading.data, reading.record
    after = replace(before, study=study)
    states = [ladder(data, record) for data in (before, after)]
    waiting = [one for state in states for one in (*state.awaiting_decision, *state.awaiting_release)]
    cohorts = dict.fromkeys(waiting or [decision.proposal.cohort for decision in record.decisions[-1:]])
    return tuple(
        Effect(review_cohort(before, record, one), review_cohort(after, record, one)) for one in cohorts
    )


def _checked(site: Site, study_id: str, text: str) -> StudyFile:
    study_file = read_study(text.encode(), "The study file")
    check_id(study_file, study_id)
    change_from(site, study_file)
    check_fit(site, study_file.study)
    return study_file
