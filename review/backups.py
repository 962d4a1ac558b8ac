"""A backup is a SQLite store in one file, whatever database it came from. It never holds the secret key."""

import os
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from analytics.refusal import Refusal
from data.store.copying import is_empty, replace_rows
from data.store.database import Database, StoreDamaged
from review import journal
from review.actor import OPERATOR
from review.site import Site
from review.verification import Verification, verify


def back_up(site: Site, path: Path) -> Verification:
    """Write the copy, and verify it. It appears under its name only once it is complete."""
    if path.exists():
        raise Refusal(f"{path} exists already. Choose another name.")
    with _files_explained(path), TemporaryDirectory(dir=path.parent, prefix=".cohortgate-") as folder:
        draft = Path(folder) / "backup"
        with closing(Database(draft)) as copy:
            with site.database.frozen() as source, copy.writing() as target:
                replace_rows(source, target)
            copy.checkpoint()
            result = verify(Site(copy, site.secret))
        if not result.entries and not result.faults:
            raise Refusal("This store is empty. Check COHORTGATE_HOME and COHORTGATE_DATABASE_URL.")
        draft.rename(path)
        _sync(path.parent)
    if not result.faults:
        with journal.writing(site, OPERATOR) as writer:
            writer.note("backup", None, f"Took a backup up to audit entry {result.entries}")
    return result


def restore(site: Site, path: Path, *, replace: bool = False) -> Verification:
    """Load a backup in one transaction, unless it has faults."""
    with _files_explained(path), TemporaryDirectory() as folder:
        # A copy, because one from an earlier release is migrated on opening.
        copy = Path(folder) / "backup"
        shutil.copyfile(path, copy)
        result = _verified(copy, site.secret, path)
        if not result.faults:
            _load(site, copy, result.entries, replace)
    return result


def _sync(folder: Path) -> None:
    """So that the new name outlasts a power cut, where the system lets a folder be synced."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _verified(copy: Path, secret: bytes, original: Path) -> Verification:
    try:
        with closing(Database(copy)) as backup:
            result = verify(Site(backup, secret))
    except StoreDamaged as damage:
        raise Refusal(f"{original} is not a whole CohortGate backup. {damage}") from damage
    if not result.entries and not result.faults:
        raise Refusal(f"{original} holds no CohortGate records.")
    return result


def _load(site: Site, copy: Path, entries: int, replace: bool) -> None:
    with (
        closing(Database(copy)) as backup,
        backup.frozen() as source,
        journal.writing(site, OPERATOR) as writer,
    ):
        if not replace and not is_empty(writer.connection):
            raise Refusal("The store is not empty. Restore into a new one, or back it up and pass --replace.")
        replace_rows(source, writer.connection)
        writer.note("backup", None, f"Restored a backup that ends at audit entry {entries}")


@contextmanager
def _files_explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror}.") from error
