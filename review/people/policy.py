"""The site's rules for signing in. They are kept in the journal, so each change is in the audit trail."""

from dataclasses import dataclass
from datetime import timedelta

from analytics.refusal import Refusal
from analytics.wording import counted
from review import journal
from review.access import require_administrator
from review.actor import Actor
from review.journal import Kind
from review.site import Site

_IDLE_MINUTES = range(5, 481)
_SESSION_HOURS = range(1, 25)


@dataclass(frozen=True)
class Policy:
    idle_minutes: int = 30
    session_hours: int = 12
    second_factor: bool = False

    @property
    def idle(self) -> timedelta:
        return timedelta(minutes=self.idle_minutes)

    @property
    def longest(self) -> timedelta:
        return timedelta(hours=self.session_hours)

    def __str__(self) -> str:
        return (
            f"A session ends after {counted(self.idle_minutes, 'idle minute')}, "
            f"or {counted(self.session_hours, 'hour')} in all. "
            f"A second factor is {'required' if self.second_factor else 'optional'}."
        )


POLICY = Kind("sign-in-policy", Policy)


def policy_of(site: Site) -> Policy:
    entries = journal.read(site, POLICY)
    return entries[-1].act if entries else Policy()


def set_policy(site: Site, actor: Actor, policy: Policy) -> None:
    require_administrator(actor)
    for value, allowed, what in (
        (policy.idle_minutes, _IDLE_MINUTES, "The idle time is from {} to {} minutes."),
        (policy.session_hours, _SESSION_HOURS, "The longest session is from {} to {} hours."),
    ):
        if value not in allowed:
            raise Refusal(what.format(allowed[0], allowed[-1]))
    with journal.writing(site, actor) as writer:
        writer.append(POLICY, policy, None, f"Set the rules for signing in. {policy}")
