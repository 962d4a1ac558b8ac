"""One installation: its store, its secret key and its clock."""

import os
import secrets
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from tempfile import NamedTemporaryFile

from platformdirs import user_data_path

from data.store.database import Database


def utc_now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)


@dataclass(eq=False)
class Site:
    """Only a `demo` site offers its accounts on the sign-in page. The demo sets `clock` to play a history."""

    database: Database
    secret: bytes = field(repr=False)
    demo: bool = False
    clock: Callable[[], datetime] = utc_now


def open_site() -> Site:
    """The site that the environment names, created on first use."""
    home = Path(os.environ.get("COHORTGATE_HOME") or user_data_path("cohortgate", appauthor=False))
    url = os.environ.get("COHORTGATE_DATABASE_URL") or _sqlite_url(home)
    secret = os.environ.get("COHORTGATE_SECRET_KEY", "").encode() or _secret_in(home)
    return Site(Database(url), secret)


def site_in(folder: Path, *, demo: bool = False) -> Site:
    """A site that lives wholly in this folder, whatever the environment says."""
    return Site(Database(_sqlite_url(folder)), _secret_in(folder), demo)


def _sqlite_url(home: Path) -> str:
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    return f"sqlite:///{home.resolve() / 'cohortgate.db'}"


def _secret_in(home: Path) -> bytes:
    path = home / "secret.key"
    if not path.exists():
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        with NamedTemporaryFile("w", dir=home) as draft:
            draft.write(secrets.token_hex(32))
            draft.flush()
            os.fsync(draft.fileno())
            # A link never replaces a file: of two processes starting at once, both get the first one's key.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_bytes().strip()
