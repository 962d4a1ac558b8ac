"""Where the demo's store is kept between runs, and when it is built anew."""

import shutil
from collections.abc import Callable
from datetime import date, datetime, timedelta
from functools import cache
from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from tempfile import mkdtemp

_KEPT_FOR = timedelta(days=7)
# The last transfer must be in the past in every study's time zone.
_SINCE_LAST_DAY = timedelta(hours=30)


def demo_folder(
    home: Path, now: datetime, fill: Callable[[Path, date], None], *, reset: bool = False
) -> Path:
    """Last time's store, with whatever was signed in it, unless it is a week old or from other code."""
    last_day = (now - _SINCE_LAST_DAY).date()
    recent = [home / f"{last_day - timedelta(days=age)}-{edition()}" for age in range(_KEPT_FOR.days)]
    kept = next((folder for folder in recent if folder.exists()), None)
    if kept and not reset:
        return kept
    for outdated in home.glob("????-??-??-*"):
        if not outdated.name.startswith(f"{recent[0].name}-draft-"):  # another demo may be building it
            shutil.rmtree(outdated, ignore_errors=True)
    build_aside(recent[0], lambda draft: fill(draft, last_day))
    return recent[0]


def build_aside(folder: Path, fill: Callable[[Path], None]) -> None:
    """Built aside and then renamed, so that an interrupted build is never served."""
    folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    draft = Path(mkdtemp(prefix=f"{folder.name}-draft-", dir=folder.parent))
    try:
        fill(draft)
        draft.rename(folder)
    except OSError:
        if not folder.exists():  # else another demo, started at the same time, got there first
            raise
    finally:
        shutil.rmtree(draft, ignore_errors=True)


@cache
def edition() -> str:
    """A hash of the code and scripts that the store's content depends on."""
    digest = sha256()
    for package in ("analytics", "cli.demo", "data", "review"):
        for path in sorted(Path(str(files(package))).rglob("*")):
            if path.suffix in (".py", ".toml", ".csv"):
                digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
