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
from data.store import journal
from data.store.database import Database, require_format
from data.store.database import StoreDamaged as StoreDamaged
from data.store.database import StoreUnavailable as StoreUnavailable

_DATABASE_FILE = "cohortgate.db"
_SECRET_FILE = "secret.key"
_SHORTEST_SECRET = 32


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
    # A key is made only together with a store beside it. Any other would not fit, or be lost with its container.
    if has_store() and existing_secret() is None:
        raise Refusal(
            "This store needs its secret key: set COHORTGATE_SECRET_KEY or COHORTGATE_SECRET_KEY_FILE, or put "
            f"{_SECRET_FILE} back into {home_folder()}. For a new store, make one with: openssl rand -hex 32"
        )
    secret = existing_secret() or _secret_in(home_folder())
    return Site(Database(os.environ.get("COHORTGATE_DATABASE_URL") or _sqlite_file(home_folder())), secret)


def check_ready(site: Site) -> None:
    """Refuses unless the store answers, has this release's format and was written with this key."""
    with site.database.frozen() as connection:
        require_format(connection)
        journal.head(connection, site.secret)


def has_store() -> bool:
    """Whether `open_site` would find a store, and not create one."""
    return bool(os.environ.get("COHORTGATE_DATABASE_URL")) or (home_folder() / _DATABASE_FILE).exists()


def existing_secret() -> bytes | None:
    """The key from the environment, from the file that it names, or from the home folder."""
    if key := os.environ.get("COHORTGATE_SECRET_KEY", "").strip():
        return _long_enough(key.encode(), "COHORTGATE_SECRET_KEY")
    if named := os.environ.get("COHORTGATE_SECRET_KEY_FILE"):
        return _read_secret(Path(named))
    path = home_folder() / _SECRET_FILE
    return _read_secret(path) if path.exists() else None


def site_in(folder: Path, *, demo: bool = False) -> Site:
    """A site that lives wholly in this folder, whatever the environment says."""
    return Site(Database(_sqlite_file(folder)), _secret_in(folder), demo)


def home_folder() -> Path:
    return Path(os.environ.get("COHORTGATE_HOME") or user_data_path("cohortgate", appauthor=False))


def _create(home: Path) -> None:
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise Refusal(f"The folder {home} cannot be created: {error.strerror}.") from error


def _sqlite_file(home: Path) -> Path:
    _create(home)
    return home.resolve() / _DATABASE_FILE


def _secret_in(home: Path) -> bytes:
    path = home / _SECRET_FILE
    if not path.exists():
        _create(home)
        try:
            _write_secret(path)
        except OSError as error:
            raise Refusal(f"The secret key cannot be written to {path}: {error.strerror}.") from error
    return _read_secret(path)


def _write_secret(path: Path) -> None:
    with NamedTemporaryFile("w", dir=path.parent) as draft:
        draft.write(secrets.token_hex(32))
        draft.flush()
        os.fsync(draft.fileno())
        # A link never replaces a file: of two processes starting at once, both get the first one's key.
        with suppress(FileExistsError):
            os.link(draft.name, path)


def _read_secret(path: Path) -> bytes:
    try:
        secret = path.read_bytes().strip()
    except OSError as error:
        raise Refusal(f"The secret key in {path} cannot be read: {error.strerror}.") from error
    return _long_enough(secret, path)


def _long_enough(secret: bytes, source: Path | str) -> bytes:
    if len(secret) < _SHORTEST_SECRET:
        raise Refusal(f"The secret key in {source} needs at least {_SHORTEST_SECRET} characters.")
    return secret
