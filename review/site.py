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

from analytics.refusal import Refusal
from data.store.database import Database

_DATABASE_FILE = "cohortgate.db"
_SECRET_FILE = "secret.key"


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
    secret = existing_secret() or _secret_in(home_folder())
    return Site(Database(os.environ.get("COHORTGATE_DATABASE_URL") or _sqlite_url(home_folder())), secret)


def has_store() -> bool:
    """Whether `open_site` would find a store, and not create one."""
    return bool(os.environ.get("COHORTGATE_DATABASE_URL")) or (home_folder() / _DATABASE_FILE).exists()


def existing_secret() -> bytes | None:
    """The key from the environment, from the file that it names, or from the home folder."""
    if key := os.environ.get("COHORTGATE_SECRET_KEY", "").strip():
        return key.encode()
    if named := os.environ.get("COHORTGATE_SECRET_KEY_FILE"):
        return _read_secret(Path(named))
    path = home_folder() / _SECRET_FILE
    return _read_secret(path) if path.exists() else None


def site_in(folder: Path, *, demo: bool = False) -> Site:
    """A site that lives wholly in this folder, whatever the environment says."""
    return Site(Database(_sqlite_url(folder)), _secret_in(folder), demo)


def home_folder() -> Path:
    return Path(os.environ.get("COHORTGATE_HOME") or user_data_path("cohortgate", appauthor=False))


def _create(home: Path) -> None:
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise Refusal(f"The folder {home} cannot be created: {error.strerror}.") from error


def _sqlite_url(home: Path) -> str:
    _create(home)
    return f"sqlite:///{home.resolve() / _DATABASE_FILE}"


def _secret_in(home: Path) -> bytes:
    path = home / _SECRET_FILE
    if not path.exists():
        _create(home)
        with NamedTemporaryFile("w", dir=home) as draft:
            draft.write(secrets.token_hex(32))
            draft.flush()
            os.fsync(draft.fileno())
            # A link never replaces a file: of two processes starting at once, both get the first one's key.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return _read_secret(path)


def _read_secret(path: Path) -> bytes:
    try:
        secret = path.read_bytes().strip()
    except OSError as error:
        raise Refusal(f"The secret key in {path} cannot be read: {error.strerror}.") from error
    if not secret:
        raise Refusal(f"The secret key in {path} is empty.")
    return secret
