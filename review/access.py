"""Roles in a study, and what each may do."""

from collections import defaultdict
from dataclasses import dataclass, replace
from enum import Enum, StrEnum
from typing import Any

from analytics.refusal import Refusal
from review import journal
from review.actor import OPERATOR, Actor
from review.cuts import CUT
from review.journal import Kind
from review.site import Site


class NotAllowed(Refusal):
    """The actor's roles do not cover this. A study in which they have none looks like one that is not there."""


class Role(StrEnum):
    MEMBER = "member"
    INVESTIGATOR = "investigator"
    MONITOR = "monitor"
    DATA_MANAGER = "data-manager"
    UNBLINDED = "unblinded"

    @property
    def label(self) -> str:
        return _LABELS[self]


_LABELS = {
    Role.MEMBER: "Committee member",
    Role.INVESTIGATOR: "Principal investigator",
    Role.MONITOR: "Medical monitor",
    Role.DATA_MANAGER: "Data manager",
    Role.UNBLINDED: "Unblinded statistician or pharmacist",
}


class Permission(Enum):
    """Each value completes the sentence "Your role does not let you …"."""

    READ = "read this study"
    COMMENT = "comment"
    MARK_REVIEWED = "mark data as reviewed"
    VOTE = "vote"
    RUN_MEETINGS = "run meetings"
    ATTEST = "attest data checks"
    ACKNOWLEDGE_DOSING = "acknowledge a dosing authorisation"
    ADJUDICATE = "adjudicate DLTs"
    ACKNOWLEDGE = "acknowledge findings"
    REPORT_SAFETY = "record newer safety information"
    SIGN = "sign decisions"
    COSIGN = "co-sign decisions"
    APPROVE_RULES = "approve changes to the study's rules"
    EXPORT = "export snapshots"
    IMPORT = "import data"
    EDIT_STUDY = "edit the study file"
    REVIEW_PK = "rule on concentrations or release PK"
    UNBLIND = "ask for or agree to an unblinding"
    UNBLIND_ALONE = "unblind a participant in an emergency"
    CONFIRM_MEMBERS = "confirm other members"
    SEE_ALLOCATION = "see the treatment allocation"


_P = Permission
_COMMITTEE = {_P.READ, _P.COMMENT, _P.MARK_REVIEWED, _P.VOTE}
_CLINICAL = _COMMITTEE | {_P.ADJUDICATE, _P.ACKNOWLEDGE, _P.REPORT_SAFETY, _P.APPROVE_RULES}
_PERMISSIONS = {
    Role.MEMBER: _COMMITTEE,
    Role.INVESTIGATOR: _CLINICAL | {_P.UNBLIND, _P.UNBLIND_ALONE, _P.SIGN},
    Role.MONITOR: _CLINICAL | {_P.UNBLIND, _P.COSIGN, _P.RUN_MEETINGS, _P.EXPORT},
    Role.DATA_MANAGER: {_P.READ, _P.ATTEST, _P.IMPORT, _P.EDIT_STUDY},
    Role.UNBLINDED: {_P.READ, _P.COMMENT, _P.ACKNOWLEDGE_DOSING, _P.REVIEW_PK, _P.SEE_ALLOCATION, _P.EXPORT},
}
_OPERATOR_PERMISSIONS = frozenset({_P.READ, _P.IMPORT, _P.EDIT_STUDY, _P.EXPORT})


@dataclass(frozen=True)
class RoleChange:
    """A grant is `confirmed` from the start only if no administrator could have a hand in the account."""

    username: str
    role: Role
    granted: bool
    confirmed: bool = False


ROLE_CHANGE = Kind("role", RoleChange)
# The act of each of these is the member's username.
SUSPENSION = Kind("suspension", str)
CONFIRMATION = Kind("confirmation", str)
MEMBERSHIP_KINDS: tuple[Kind[Any], ...] = (ROLE_CHANGE, SUSPENSION, CONFIRMATION)


@dataclass(frozen=True)
class Membership:
    """An `unconfirmed` role only lets its holder read, blinded. `since` numbers the last grant or reset."""

    roles: frozenset[Role] = frozenset()
    unconfirmed: frozenset[Role] = frozenset()
    reset: bool = False
    since: int = 0

    def access(self, actor: Actor) -> "Access":
        return Access(actor, self.roles - self.unconfirmed, self.unconfirmed)


@dataclass(frozen=True)
class Access:
    """One actor's standing in one study. `roles` are in force, and `unconfirmed` ones are not yet."""

    actor: Actor
    roles: frozenset[Role]
    unconfirmed: frozenset[Role] = frozenset()

    def may(self, permission: Permission) -> bool:
        if self.actor == OPERATOR:
            return permission in _OPERATOR_PERMISSIONS
        if permission is _P.READ:
            return bool(self.roles | self.unconfirmed)
        if permission is _P.CONFIRM_MEMBERS:
            # An administrator never confirms: they could have caused whatever needs confirming.
            return bool(self.roles) and not self.actor.administrator
        return any(permission in _PERMISSIONS[role] for role in self.roles)

    def role_for(self, permission: Permission) -> Role:
        """The role in which the actor does this, for the record."""
        return next(role for role in Role if role in self.roles and permission in _PERMISSIONS[role])


def memberships(site: Site, study_id: str) -> dict[str, Membership]:
    """Each username's present roles in the study.

    Trust starts with the data, which no administrator has: a data manager needs no confirming to import the
    first cut, and is confirmed by doing so.
    """
    held: dict[str, Membership] = defaultdict(Membership)
    founded = False
    for entry in journal.read_kinds(site, (*MEMBERSHIP_KINDS, CUT), study_id):
        if entry.kind == ROLE_CHANGE.name:
            held[entry.act.username] = _changed(held[entry.act.username], entry.act, entry.number)
        elif entry.kind == SUSPENSION.name:
            held[entry.act] = Membership(held[entry.act].roles, held[entry.act].roles, True, entry.number)
        elif entry.kind == CONFIRMATION.name:
            held[entry.act] = Membership(held[entry.act].roles)
        elif not founded:
            held[entry.by.username], founded = _as_founder(held[entry.by.username]), True
    return {name: each if founded else _as_founder(each) for name, each in held.items() if each.roles}


def _changed(held: Membership, change: RoleChange, number: int) -> Membership:
    role = {change.role}
    if not change.granted:
        return replace(held, roles=held.roles - role, unconfirmed=held.unconfirmed - role)
    unconfirmed = held.unconfirmed if change.confirmed else held.unconfirmed | role
    return replace(held, roles=held.roles | role, unconfirmed=unconfirmed, since=number)


def _as_founder(held: Membership) -> Membership:
    return replace(held, unconfirmed=held.unconfirmed - {Role.DATA_MANAGER})


def membership_of(site: Site, study_id: str, username: str) -> Membership:
    return memberships(site, study_id).get(username, Membership())


def access_to(site: Site, actor: Actor, study_id: str) -> Access:
    return membership_of(site, study_id, actor.username).access(actor)


def require(site: Site, actor: Actor, study_id: str, permission: Permission) -> Access:
    """The actor's access as the store has it now, if it covers `permission`."""
    access = access_to(site, actor, study_id)
    if not access.may(Permission.READ):
        raise NotAllowed("There is no such study, or you have no role in it.")
    if access.may(permission):
        return access
    if Access(actor, access.unconfirmed).may(permission):
        raise NotAllowed(f"You cannot {permission.value} until another member of the study confirms you.")
    raise NotAllowed(f"Your role in this study does not let you {permission.value}.")


def require_administrator(actor: Actor) -> None:
    if not actor.administrator:
        raise NotAllowed("Only an administrator can do this.")
