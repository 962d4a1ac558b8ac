"""Roles in a study, and what each may do."""

from dataclasses import dataclass
from enum import Enum, StrEnum

from analytics.refusal import Refusal
from review import journal
from review.actor import OPERATOR, Actor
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
    SEE_ALLOCATION = "see the treatment allocation"


_P = Permission
_CLINICAL = {_P.READ, _P.ADJUDICATE, _P.ACKNOWLEDGE, _P.REPORT_SAFETY, _P.APPROVE_RULES}
_PERMISSIONS = {
    Role.MEMBER: {_P.READ},
    Role.INVESTIGATOR: _CLINICAL | {_P.SIGN},
    Role.MONITOR: _CLINICAL | {_P.COSIGN, _P.EXPORT},
    Role.DATA_MANAGER: {_P.READ, _P.IMPORT, _P.EDIT_STUDY},
    Role.UNBLINDED: {_P.READ, _P.REVIEW_PK, _P.SEE_ALLOCATION, _P.EXPORT},
}
_OPERATOR_PERMISSIONS = frozenset({_P.READ, _P.IMPORT, _P.EDIT_STUDY, _P.EXPORT})


@dataclass(frozen=True)
class RoleChange:
    username: str
    role: Role
    granted: bool


ROLE_CHANGE = Kind("role", RoleChange)


@dataclass(frozen=True)
class Access:
    """One actor's standing in one study."""

    actor: Actor
    roles: frozenset[Role]

    def may(self, permission: Permission) -> bool:
        if self.actor == OPERATOR:
            return permission in _OPERATOR_PERMISSIONS
        return any(permission in _PERMISSIONS[role] for role in self.roles)

    def role_for(self, permission: Permission) -> Role:
        """The role in which the actor does this, for the record."""
        return next(role for role in Role if role in self.roles and permission in _PERMISSIONS[role])


def members(site: Site, study_id: str) -> dict[str, frozenset[Role]]:
    """Each username's present roles in the study."""
    held: dict[str, frozenset[Role]] = {}
    for entry in journal.read(site, ROLE_CHANGE, study_id):
        change = entry.act
        roles = held.get(change.username, frozenset())
        held[change.username] = roles | {change.role} if change.granted else roles - {change.role}
    return {username: roles for username, roles in held.items() if roles}


def access_to(site: Site, actor: Actor, study_id: str) -> Access:
    return Access(actor, members(site, study_id).get(actor.username, frozenset()))


def require(site: Site, actor: Actor, study_id: str, permission: Permission) -> Access:
    """The actor's access as the store has it now, if it covers `permission`."""
    access = access_to(site, actor, study_id)
    if not access.may(Permission.READ):
        raise NotAllowed("There is no such study, or you have no role in it.")
    if not access.may(permission):
        raise NotAllowed(f"Your role in this study does not let you {permission.value}.")
    return access


def require_administrator(actor: Actor) -> None:
    if not actor.administrator:
        raise NotAllowed("Only an administrator can do this.")
