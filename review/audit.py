"""The audit trail as a reader may see it, and the entries for what they look at and take away."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from data.store import journal as stored
from data.store.journal import JournalRow
from review import journal
from review.access import MEMBERSHIP_KINDS, Permission, access_to, require, require_administrator
from review.actor import Actor
from review.journal import RESTRICTED_SUMMARY
from review.people.accounts import history
from review.reading import Reading
from review.site import Site
from review.studies import STUDY_CREATED, version_in_force

_SAME_VIEW = timedelta(minutes=10)
_FOR_ADMINISTRATORS = {kind.name for kind in (STUDY_CREATED, *MEMBERSHIP_KINDS)}


@dataclass(frozen=True)
class AuditLine:
    number: int
    at: datetime
    username: str
    name: str
    study_id: str | None
    kind: str
    summary: str
    seal: str


@dataclass(frozen=True)
class Filter:
    """Applied to lines and never to rows, so that no search can probe what a line hides. Days are in UTC."""

    kind: str = ""
    username: str = ""
    first_day: date | None = None
    last_day: date | None = None
    words: str = ""

    def passes(self, line: AuditLine) -> bool:
        day, text = line.at.date(), f"{line.name} {line.study_id or ''} {line.summary}".casefold()
        return (
            self.kind in ("", line.kind)
            and self.username in ("", line.username)
            and (self.first_day or day) <= day <= (self.last_day or day)
            and all(word in text for word in self.words.casefold().split())
        )


def study_trail(site: Site, actor: Actor, study_id: str, up_to: int | None = None) -> list[AuditLine]:
    """Oldest first. A blinded reader sees that a restricted act took place, but not what it was about."""
    unblinded = require(site, actor, study_id, Permission.READ).may(Permission.SEE_ALLOCATION)
    return [_line(row, unblinded) for row in stored.read(site.database, study_id=study_id, up_to=up_to)]


def site_trail(site: Site, actor: Actor) -> list[AuditLine]:
    """Accounts, sign-ins and roles: what an administrator may see, which is no study's data."""
    require_administrator(actor)
    rows = stored.read(site.database)
    return [_line(row) for row in rows if row.study_id is None or row.kind in _FOR_ADMINISTRATORS]


def own_trail(site: Site, actor: Actor) -> list[AuditLine]:
    """The sign-ins, failures and changes made under this account, and what others have done to it."""
    changes = {entry.number for entry in history(site, actor.username)}
    rows = stored.read(site.database, kinds=("sign-in", "sign-in-failure", "account"))
    return [_line(row) for row in rows if row.username == actor.username or row.number in changes]


def record_view(site: Site, reading: Reading, subject: str) -> None:
    """For what the command line prints."""
    with journal.writing(site, reading.access.actor) as writer:
        summary = f"Read {subject} on data cut {reading.cut.number}"
        writer.note("view", reading.study.id, summary, reading.restricted)


def record_restricted_view(site: Site, reading: Reading, address: str) -> None:
    """Once in ten minutes for one reader and address, since a page asks for its parts one by one."""
    actor, study_id = reading.access.actor, reading.study.id
    summary = f"Opened {address} unblinded, on data cut {reading.cut.number}"
    since = (site.clock() - _SAME_VIEW).isoformat()
    recent = stored.read(site.database, kinds=["view"], study_id=study_id, since=since)
    if not any((row.username, row.summary) == (actor.username, summary) for row in recent):
        with journal.writing(site, actor) as writer:
            writer.note("view", study_id, summary, restricted=True)


def record_download(site: Site, actor: Actor, study_id: str | None, filename: str) -> None:
    """In the study's trail only if the actor is a member: the browser says which study's page offered the file."""
    restricted = False
    if study_id is not None and (access := access_to(site, actor, study_id)).may(Permission.READ):
        version = version_in_force(site, study_id)
        restricted = access.may(Permission.SEE_ALLOCATION) and bool(version and version.act.study.blinded)
    else:
        study_id = None
    with journal.writing(site, actor) as writer:
        writer.note("download", study_id, f"Downloaded {filename}", restricted)


def _line(row: JournalRow, unblinded: bool = False) -> AuditLine:
    hidden = row.restricted and not unblinded
    kind, summary = ("restricted", RESTRICTED_SUMMARY) if hidden else (row.kind, row.summary)
    at = datetime.fromisoformat(row.at)
    return AuditLine(row.number, at, row.username, row.name, row.study_id, kind, summary, row.seal)
