"""Typed acts in the journal. The audit trail is not kept beside the record: it is the record.

An entry's number orders it among all others, so a number also names "everything as it stood then".
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter
from sqlalchemy import Connection

from data.store import journal
from data.store.journal import JournalRow
from review.actor import Actor
from review.site import Site

A = TypeVar("A")
# All that a blinded reader is told of a restricted entry.
RESTRICTED_SUMMARY = "Worked with restricted data"


@dataclass(frozen=True)
class Kind(Generic[A]):
    """A kind of act. Its `name` and its dataclass's fields are stored: new fields need defaults."""

    name: str
    act_type: type[A]

    @cached_property
    def json(self) -> TypeAdapter[A]:
        return TypeAdapter(self.act_type)


@dataclass(frozen=True)
class Entry(Generic[A]):
    number: int
    at: datetime
    by: Actor
    study_id: str | None
    summary: str
    restricted: bool
    act: A
    kind: str

    @property
    def open_summary(self) -> str:
        return RESTRICTED_SUMMARY if self.restricted else self.summary


def read(site: Site, kind: Kind[A], study_id: str | None = None, up_to: int | None = None) -> list[Entry[A]]:
    """Acts of one kind, oldest first, in one study or (with None) in all."""
    return read_kinds(site, [kind], study_id, up_to)


def read_kinds(
    site: Site, kinds: Iterable[Kind[Any]], study_id: str | None = None, up_to: int | None = None
) -> list[Entry[Any]]:
    by_name = {kind.name: kind for kind in kinds}
    rows = journal.read(site.database, kinds=by_name, study_id=study_id, up_to=up_to)
    return [_entry(row, by_name[row.kind].json.validate_json(row.body)) for row in rows]


def read_since(site: Site, kind: Kind[A], since: datetime) -> list[Entry[A]]:
    rows = journal.read(site.database, kinds=[kind.name], since=since.astimezone(UTC).isoformat())
    return [_entry(row, kind.json.validate_json(row.body)) for row in rows]


def last_number(site: Site, kinds: Iterable[Kind[Any]], study_id: str) -> int:
    """The number of the study's last entry of these kinds, or 0."""
    return journal.last_number(site.database, [kind.name for kind in kinds], study_id)


def head(site: Site) -> tuple[int, str]:
    """The last entry's number and seal. Kept outside the store, it shows whether the trail was shortened."""
    with site.database.frozen() as connection:
        last = journal.head(connection, site.secret)
    return last.number, last.last_seal


@dataclass(frozen=True)
class Writer:
    """Appends as one actor at one moment. A `summary` must be fit for a blinded reader unless `restricted`."""

    site: Site
    actor: Actor
    at: datetime
    connection: Connection

    def append(
        self, kind: Kind[A], act: A, study_id: str | None, summary: str, restricted: bool = False
    ) -> Entry[A]:
        body = kind.json.dump_json(act).decode()
        return _entry(self._append(kind.name, body, study_id, summary, restricted), act)

    def note(self, kind: str, study_id: str | None, summary: str, restricted: bool = False) -> None:
        """Something that only the audit trail needs to know, such as a sign-in."""
        self._append(kind, "{}", study_id, summary, restricted)

    def _append(
        self, kind: str, body: str, study_id: str | None, summary: str, restricted: bool
    ) -> JournalRow:
        who = self.actor
        row = JournalRow(
            self.at.isoformat(), who.username, who.name, study_id, kind, summary, restricted, body
        )
        return journal.append(self.connection, row, self.site.secret)


@contextmanager
def writing(site: Site, actor: Actor) -> Iterator[Writer]:
    """One transaction. Nobody else writes meanwhile; reads inside it do not yet see its own entries."""
    with site.database.writing() as connection:
        yield Writer(site, actor, site.clock(), connection)


def _entry(row: JournalRow, act: A) -> Entry[A]:
    by = Actor(row.username, row.name)
    return Entry(
        row.number,
        datetime.fromisoformat(row.at),
        by,
        row.study_id,
        row.summary,
        row.restricted,
        act,
        row.kind,
    )
