"""The studies of a site, and the versions of their study files."""

from dataclasses import dataclass
from functools import lru_cache

from analytics.refusal import Refusal
from analytics.study.definition import Study
from data.study_file import read_study
from review import journal
from review.access import Permission, access_to, require_administrator
from review.actor import Actor
from review.journal import Entry, Kind, Writer
from review.site import Site


@dataclass(frozen=True)
class StudyVersion:
    """A study file as it was written, in force from its entry on."""

    number: int
    text: str
    reason: str = ""

    @property
    def study(self) -> Study:
        return _parsed(self.text)


STUDY_CREATED = Kind("study", str)
STUDY_VERSION = Kind("study-file", StudyVersion)


def study_ids(site: Site) -> list[str]:
    return [entry.act for entry in journal.read(site, STUDY_CREATED)]


def readable_studies(site: Site, actor: Actor) -> list[str]:
    return [study_id for study_id in study_ids(site) if access_to(site, actor, study_id).may(Permission.READ)]


def create_study(site: Site, actor: Actor, study_id: str) -> None:
    """An empty study, so that roles can be granted before its data manager brings a study file."""
    require_administrator(actor)
    study_id = study_id.strip()
    with journal.writing(site, actor) as writer:
        if not study_id:
            raise Refusal("Give the study an id, such as its protocol number.")
        if study_id in study_ids(site):
            raise Refusal(f'There is already a study "{study_id}".')
        register(writer, study_id)


def register(writer: Writer, study_id: str) -> None:
    writer.append(STUDY_CREATED, study_id, study_id, f"Created the study {study_id}")


def version_in_force(site: Site, study_id: str, up_to: int | None = None) -> Entry[StudyVersion] | None:
    versions = journal.read(site, STUDY_VERSION, study_id, up_to)
    return versions[-1] if versions else None


def store_version(writer: Writer, study_id: str, text: str, reason: str = "") -> StudyVersion:
    current = version_in_force(writer.site, study_id)
    version = StudyVersion(current.act.number + 1 if current else 1, text, reason)
    return writer.append(
        STUDY_VERSION, version, study_id, f"Stored version {version.number} of the study file"
    ).act


@lru_cache(maxsize=32)
def _parsed(text: str) -> Study:
    return read_study(text.encode(), "The stored study file").study
