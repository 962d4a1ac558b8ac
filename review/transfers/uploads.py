"""A data manager's files on their way to a data cut. Only whoever uploaded them can work with them."""

import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from io import SEEK_END
from typing import IO, Any

from pydantic import TypeAdapter

from analytics.refusal import Refusal
from analytics.study.definition import Study
from data.files import limits
from data.files.sources import Source
from data.store import uploads
from data.store.uploads import Owner
from data.study_file import StudyFile, read_study
from review import journal
from review.access import Permission, require
from review.actor import Actor
from review.journal import Writer
from review.revisions import change_from, check_id
from review.site import Site
from review.studies import version_in_force

KEPT_FOR = timedelta(hours=24)
MOST_BYTES, MOST_FILES = limits.UPLOAD_BYTES, limits.FILES
_LONGEST_NAME = 255


class NoUpload(Refusal):
    def __init__(self) -> None:
        super().__init__(
            "This upload has been imported or discarded, or has expired. Upload the files again."
        )


@dataclass(frozen=True)
class Choices:
    """`text` is the study file as this upload would leave it: until a first one is drafted, only its mapping.

    It was edited from version `based_on`, which is 0 in a new study. `token` changes with every change.
    """

    token: str = ""
    text: str = ""
    based_on: int = 0
    has_rules: bool = False
    columns_confirmed: bool = False
    rules_confirmed: bool = False
    cutoff: datetime | None = None


_CHOICES_JSON = TypeAdapter(Choices)


@dataclass(frozen=True)
class Upload:
    """What may be shown of it: names and sizes, and nothing from inside a file."""

    study_id: str
    sizes: dict[str, int]
    expires: datetime
    choices: Choices

    @property
    def is_first(self) -> bool:
        return not self.choices.based_on

    @property
    def study_file(self) -> StudyFile:
        if not self.choices.has_rules:
            raise Refusal("Describe the study first.")
        return read_study(self.choices.text.encode(), "The study file")

    @property
    def study(self) -> Study:
        return self.study_file.study


def waiting_upload(site: Site, actor: Actor, study_id: str) -> Upload | None:
    require(site, actor, study_id, Permission.IMPORT)
    row = uploads.read(site.database, Owner(study_id, actor.username))
    if row is None or row.expires <= site.clock().timestamp():
        return None
    choices = _up_to_date(site, study_id, _CHOICES_JSON.validate_json(row.choices))
    return Upload(study_id, row.sizes, datetime.fromtimestamp(row.expires, UTC), choices)


def upload_of(site: Site, actor: Actor, study_id: str) -> Upload:
    upload = waiting_upload(site, actor, study_id)
    if upload is None:
        raise NoUpload
    return upload


def add_files(
    site: Site,
    actor: Actor,
    study_id: str,
    files: Sequence[tuple[str, IO[bytes]]],
    *,
    replace_all: bool = False,
) -> None:
    """A file takes the place of one with its name. One that ends in .toml is the study file."""
    require(site, actor, study_id, Permission.IMPORT)
    named = _by_name(files)
    texts = [
        _given_study_file(site, study_id, name, named.pop(name)) for name in list(named) if _is_toml(name)
    ]
    if len(texts) > 1:
        raise Refusal("More than one of these files ends in .toml. Upload one study file.")
    sizes = {name: stream.seek(0, SEEK_END) for name, stream in named.items()}
    owner = Owner(study_id, actor.username)
    with _writing(site, actor, study_id) as writer:
        upload = waiting_upload(site, actor, study_id)
        kept = upload.sizes if upload and not (replace_all and named) else {}
        if not kept and not named:
            raise Refusal("Choose the files that hold the data.")
        limits.check_delivered([*(kept | sizes).values()])
        if not kept:
            uploads.remove(writer.connection, owner)
        for name, stream in named.items():
            limits.check_file(name, sizes[name])
            stream.seek(0)
            uploads.put_file(writer.connection, owner, name, stream.read())
        choices = upload.choices if upload else _up_to_date(site, study_id, Choices())
        if not upload or not sizes.keys() <= upload.sizes.keys():
            choices = replace(choices, columns_confirmed=False)
        _save(writer, study_id, replace(choices, text=texts[0], has_rules=True) if texts else choices)


def remove_file(site: Site, actor: Actor, study_id: str, name: str) -> None:
    with _writing(site, actor, study_id) as writer:
        upload = upload_of(site, actor, study_id)
        if upload.sizes.keys() <= {name}:
            raise Refusal("This is the only file. Upload another in its place, or discard the upload.")
        uploads.remove_file(writer.connection, Owner(study_id, actor.username), name)
        _save(writer, study_id, upload.choices)


def choose(site: Site, actor: Actor, upload: Upload, **changes: Any) -> None:
    """Change some of the upload's choices, unless it has moved on since it was read."""
    if "text" in changes and changes.get("has_rules", upload.choices.has_rules):
        _check_study_file(site, upload.study_id, read_study(changes["text"].encode(), "The study file"))
    with journal.writing(site, actor) as writer:
        if upload_of(site, actor, upload.study_id).choices != upload.choices:
            raise Refusal("The upload was changed in another window. Reload the page.")
        _save(writer, upload.study_id, replace(upload.choices, **changes))


def discard(site: Site, actor: Actor, study_id: str) -> None:
    with _writing(site, actor, study_id) as writer:
        uploads.remove(writer.connection, Owner(study_id, actor.username))


def drop_abandoned(site: Site) -> None:
    """Every server calls this as it runs, so an upload goes whether or not anyone comes back."""
    if uploads.expired(site.database, site.clock().timestamp()):
        with site.database.writing() as connection:
            for owner in uploads.expired(site.database, site.clock().timestamp()):
                uploads.remove(connection, owner)
        uploads.scrub(site.database)


def sources_of(site: Site, actor: Actor, upload: Upload) -> list[Source]:
    """For `review` alone: the files hold both sides of the blind."""
    contents = uploads.contents(site.database, Owner(upload.study_id, actor.username))
    if not contents:
        raise NoUpload
    return [Source(name, content) for name, content in contents.items()]


@contextmanager
def _writing(site: Site, actor: Actor, study_id: str) -> Iterator[Writer]:
    """For a change that may delete files."""
    with journal.writing(site, actor) as writer:
        require(site, actor, study_id, Permission.IMPORT)
        yield writer
    uploads.scrub(site.database)


def _save(writer: Writer, study_id: str, choices: Choices) -> None:
    stored = _CHOICES_JSON.dump_json(replace(choices, token=secrets.token_hex(8))).decode()
    expires = (writer.at + KEPT_FOR).timestamp()
    uploads.save(writer.connection, Owner(study_id, writer.actor.username), expires, stored)


def _up_to_date(site: Site, study_id: str, choices: Choices) -> Choices:
    """Edits of a version that is no longer in force are dropped: importing them would undo the newer one."""
    version = version_in_force(site, study_id)
    if version is None or version.act.number == choices.based_on:
        return choices
    return Choices(choices.token, version.act.text, version.act.number, True, False, True, choices.cutoff)


def _by_name(files: Sequence[tuple[str, IO[bytes]]]) -> dict[str, IO[bytes]]:
    named = {}
    for given, stream in files:
        name = "".join(filter(str.isprintable, given.replace("\\", "/").rpartition("/")[2]))[-_LONGEST_NAME:]
        if name in named:
            raise Refusal(f"Two of the files are named {name}. Rename one, or pack their folders into a zip.")
        named[name] = stream
    return named


def _is_toml(name: str) -> bool:
    return name.lower().endswith(".toml")


def _given_study_file(site: Site, study_id: str, name: str, stream: IO[bytes]) -> str:
    study_file = read_study(stream.read(limits.STUDY_FILE_BYTES + 1), name)
    _check_study_file(site, study_id, study_file)
    return study_file.text


def _check_study_file(site: Site, study_id: str, study_file: StudyFile) -> None:
    check_id(study_file, study_id)
    change_from(site, study_file)
