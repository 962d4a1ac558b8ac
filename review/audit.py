"""The audit trail as a reader may see it."""

from dataclasses import dataclass
from datetime import datetime

from data.store import journal
from data.store.journal import JournalRow
from review.access import Permission, require, require_administrator
from review.actor import Actor
from review.site import Site


@dataclass(frozen=True)
class AuditLine:
    number: int
    at: datetime
    username: str
    name: str
    kind: str
    summary: str
    seal: str


def study_trail(site: Site, actor: Actor, study_id: str, up_to: int | None = None) -> list[AuditLine]:
    """Oldest first. A blinded reader sees that a restricted act took place, but not what it was about."""
    unblinded = require(site, actor, study_id, Permission.READ).may(Permission.SEE_ALLOCATION)
    return [_line(row, unblinded) for row in journal.read(site.database, study_id=study_id, up_to=up_to)]


def site_trail(site: Site, actor: Actor) -> list[AuditLine]:
    """Accounts, sign-ins and roles: what an administrator may see, which is no study's data."""
    require_administrator(actor)
    rows = journal.read(site.database)
    return [
        _line(row, unblinded=False) for row in rows if row.study_id is None or row.kind in ("study", "role")
    ]


def own_trail(site: Site, actor: Actor) -> list[AuditLine]:
    """The sign-ins, failures and changes made under this account."""
    rows = journal.read(site.database, kinds=("sign-in", "sign-in-failure", "account"))
    return [_line(row, unblinded=False) for row in rows if row.username == actor.username]


def _line(row: JournalRow, unblinded: bool) -> AuditLine:
    summary = row.summary if unblinded or not row.restricted else "Worked with restricted data"
    return AuditLine(
        row.number, datetime.fromisoformat(row.at), row.username, row.name, row.kind, summary, row.seal
    )
