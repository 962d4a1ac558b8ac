"""What people change on their own accounts. Each change takes the password, and ends their other sessions."""

from dataclasses import replace

from analytics.refusal import Refusal
from data.store.accounts import AccountRow
from review.actor import Actor
from review.journal import writing
from review.people import accounts
from review.people.accounts import Account
from review.people.credentials import authenticator, hash_password, step_of
from review.people.policy import policy_of
from review.people.sessions import Session, continued
from review.site import Site


def own_account(site: Site, actor: Actor) -> Account:
    return accounts.shown(accounts.existing(site, actor.username))


def change_password(site: Site, session: Session, present: str, new: str) -> Session:
    account = _confirmed(site, session, present)
    if new == present:
        raise Refusal("The new password is the same as the present one.")
    changed = replace(account, password_hash=hash_password(new, account.username))
    return _save(site, session, changed, "Changed their password")


def enrol(site: Site, session: Session, password: str, salt: str, code: str) -> Session:
    """Add a second factor, once a code shows that the authenticator has the key that comes from `salt`."""
    account = _confirmed(site, session, password)
    if account.second_factor:
        raise Refusal("You have a second factor already. Remove it first.")
    _require_code(site, salt, code)
    return _save(site, session, replace(account, second_factor=salt), "Set up a second factor")


def remove_second_factor(site: Site, session: Session, password: str, code: str) -> Session:
    """Where the site requires one, the next page asks for a new one: that is how a phone is replaced."""
    account = _confirmed(site, session, password)
    if not account.second_factor:
        raise Refusal("You have no second factor.")
    _require_code(site, account.second_factor, code)
    summary = "Removed their second factor" + (", to replace it" if policy_of(site).second_factor else "")
    return _save(site, session, replace(account, second_factor=""), summary)


def _confirmed(site: Site, session: Session, password: str) -> AccountRow:
    account = accounts.existing(site, session.username)
    if site.demo:
        raise Refusal("The demo's accounts are shared, so how they sign in cannot be changed.")
    accounts.confirm_password(site, accounts.actor_of(account), password)
    return account


def _require_code(site: Site, salt: str, code: str) -> None:
    if not salt or step_of(authenticator(site, salt), code, site.clock()) is None:
        raise Refusal("That code is wrong. Check that your phone's clock is right, and try the next one.")


def _save(site: Site, session: Session, account: AccountRow, summary: str) -> Session:
    with writing(site, accounts.actor_of(account)) as writer:
        if accounts.existing(site, account.username).revision != session.revision:
            raise Refusal("Your account was changed meanwhile. Sign in again.")
        return continued(session, accounts.save(writer, account, summary))
