"""Checks that nothing in the store was altered, inserted or removed behind the product's back."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256

from sqlalchemy import Connection, select

from data.store import accounts, journal, schema
from data.store.accounts import AccountRow
from data.store.blobs import BlobName, name_of
from data.store.journal import BrokenHead, JournalRow
from review.people.accounts import ACCOUNT
from review.site import Site
from review.snapshots import REQUEST, STORED

# Any act may name a blob, and this is how every one does.
_BLOB_NAME = re.compile(r'\{"sha256":"([0-9a-f]{64})","restricted":(true|false)\}')


@dataclass(frozen=True)
class Verification:
    """`faults` are in the order of the audit trail. The store is whole if there are none."""

    entries: int
    blobs: int
    head: str
    faults: tuple[str, ...]


def verify(site: Site, known_head: tuple[int, str] | None = None) -> Verification:
    """`known_head` is an entry's number and (the start of) its seal, as a snapshot prints them."""
    site.database.check_file()
    with site.database.frozen() as connection:
        rows = [
            JournalRow(**row)
            for row in connection.execute(select(schema.journal).order_by("number")).mappings()
        ]
        named = _named_blobs(rows)
        faults = [*_chain_faults(connection, rows, site.secret), *_head_faults(rows, known_head)]
        # The other checks hold the tables against the journal, so they need it whole.
        if not faults:
            faults += _blob_faults(connection, named)
            faults += _account_faults(connection, rows, site.secret)
            faults += _queue_faults(connection, rows)
    head = f"{rows[-1].number}:{rows[-1].seal}" if rows else ""
    return Verification(len(rows), len(named), head, tuple(faults))


def stored_snapshot(site: Site, content: bytes) -> str | None:
    """The audit trail's line for the snapshot that is exactly this content, if there is one."""
    digest = sha256(content).hexdigest()
    for row in journal.read(site.database, kinds=[STORED.name]):
        if STORED.json.validate_json(row.body).blob.sha256 == digest:
            return _named(row)
    return None


def _chain_faults(connection: Connection, rows: Sequence[JournalRow], secret: bytes) -> Iterator[str]:
    """The first fault alone: past it, no seal can be judged."""
    try:
        head = journal.head(connection, secret)
    except BrokenHead as refusal:
        yield str(refusal)
        return
    previous = ""
    for expected, row in enumerate(rows, 1):
        if row.number < expected or row.number > head.number:
            yield f"Inserted: {_named(row)}."
            return
        if row.number > expected:
            yield f"Removed: audit entry {expected}."
            return
        if row.seal != journal.seal_of(row, previous, secret):
            yield f"Altered or inserted: {_named(row)}."
            return
        previous = row.seal
    if (len(rows), previous) != (head.number, head.last_seal):
        yield f"Removed: audit entry {len(rows) + 1}. The trail had {head.number} entries."


def _head_faults(rows: Sequence[JournalRow], known_head: tuple[int, str] | None) -> Iterator[str]:
    if known_head is None:
        return
    number, seal = known_head
    if not any(row.number == number and str(row.seal).startswith(seal) for row in rows):
        yield f"The audit trail has no entry {number} with that seal: it has been shortened or replaced."


def _named_blobs(rows: Sequence[JournalRow]) -> dict[BlobName, JournalRow]:
    named: dict[BlobName, JournalRow] = {}
    for row in rows:
        for digest, restricted in _BLOB_NAME.findall(str(row.body)):
            named.setdefault(BlobName(digest, restricted == "true"), row)
    return named


def _blob_faults(connection: Connection, named: dict[BlobName, JournalRow]) -> Iterator[str]:
    intact: dict[BlobName, bool] = {}
    for table, restricted in ((schema.open_blobs, False), (schema.restricted_blobs, True)):
        for digest, content in connection.execute(select(table).execution_options(yield_per=1)):
            name = BlobName(digest, restricted)
            intact[name] = isinstance(content, bytes) and name_of(content, restricted) == name
    for name, row in named.items():
        if not intact.get(name):
            yield f"{'Altered' if name in intact else 'Removed'}: the content stored by {_named(row)}."
    for name in intact.keys() - named.keys():
        yield f"Inserted: content that no audit entry accounts for, with the hash {name.sha256}."


def _account_faults(connection: Connection, rows: Sequence[JournalRow], secret: bytes) -> Iterator[str]:
    sealed = (ACCOUNT.json.validate_json(row.body) for row in rows if row.kind == ACCOUNT.name)
    expected = {act.username: act.seal for act in sealed}
    found = {
        row["username"]: accounts.seal_of(AccountRow(**row), secret)
        for row in connection.execute(select(schema.accounts)).mappings()
    }
    for username in sorted(expected.keys() | found.keys(), key=str):
        if expected.get(username) != found.get(username):
            how = "Inserted" if username not in expected else "Altered" if username in found else "Removed"
            yield f"{how}: the account {username}."


def _queue_faults(connection: Connection, rows: Sequence[JournalRow]) -> Iterator[str]:
    """Every snapshot that was asked for is either stored or still in the queue."""
    stored = {STORED.json.validate_json(row.body).request for row in rows if row.kind == STORED.name}
    owed = {row.number for row in rows if row.kind == REQUEST.name} - stored
    queued = set(connection.scalars(select(schema.builds.c.request)))
    for number in sorted(owed ^ queued):
        yield f"{'Removed' if number in owed else 'Inserted'}: the order for the snapshot of audit entry {number}."


def _named(row: JournalRow) -> str:
    summary = "restricted" if row.restricted else row.summary
    study = f"{row.study_id}, " if row.study_id else ""
    return f"audit entry {row.number} ({study}{row.kind}: {summary})"
