"""Limits on guessing. Failures are counted in the journal, so every worker and machine sees the same ones."""

from dataclasses import dataclass, replace
from datetime import timedelta
from math import ceil

from analytics.refusal import Refusal
from analytics.wording import counted
from data.store.journal import keyed_hash
from review import journal
from review.access import require_administrator
from review.actor import Actor
from review.journal import Entry, Kind, Writer
from review.site import Site

WINDOW = timedelta(minutes=15)
TRIES_PER_ACCOUNT = 5
TRIES_PER_ADDRESS = 30


class LockedOut(Refusal):
    """Too many recent failures. Whether this attempt was right is not told."""


@dataclass(frozen=True)
class Attempt:
    """`target` is a keyed hash of what is being guessed at: a mistyped name is often a password."""

    target: str
    address: str = ""
    locks: bool = False


FAILURE = Kind("sign-in-failure", Attempt)


def attempt_at(site: Site, *target: object, address: str = "") -> Attempt:
    return Attempt(keyed_hash(("attempt", *target), site.secret), address)


def require_open(site: Site, attempt: Attempt) -> None:
    """Call it again under the write lock before answering, or guesses sent at once would all be answered."""
    if wait := _wait(site, attempt):
        minutes = counted(ceil(wait / timedelta(minutes=1)), "minute")
        raise LockedOut(f"There have been too many failed attempts. Try again in {minutes}.")


def record_failure(writer: Writer, attempt: Attempt, summary: str) -> None:
    locks = bool(_wait(writer.site, attempt, more=1))
    summary += ". Further attempts are locked out" * locks
    writer.append(FAILURE, replace(attempt, locks=locks), None, summary)


def lockouts_this_week(site: Site, actor: Actor) -> list[Entry[Attempt]]:
    require_administrator(actor)
    failures = journal.read_since(site, FAILURE, site.clock() - timedelta(days=7))
    return [entry for entry in failures if entry.act.locks]


def _wait(site: Site, attempt: Attempt, more: int = 0) -> timedelta:
    """How long the lockout lasts, were there `more` failures now. It ends a `WINDOW` after the last one."""
    now = site.clock()
    failures = journal.read_since(site, FAILURE, now - 2 * WINDOW)
    of_target = [entry.at for entry in failures if entry.act.target == attempt.target]
    of_address = [entry.at for entry in failures if entry.act.address == attempt.address]
    counts = [(of_target + [now] * more, TRIES_PER_ACCOUNT)]
    if attempt.address:
        counts.append((of_address + [now] * more, TRIES_PER_ADDRESS))
    waits = [
        times[-1] + WINDOW - now
        for times, tries in counts
        if len(times) >= tries and times[-1] - times[-tries] < WINDOW
    ]
    return max([timedelta(), *waits])
