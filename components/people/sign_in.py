"""Signing in and out, and the guard that refuses everything else to whoever has not signed in."""

import re
from dataclasses import dataclass, replace
from datetime import timedelta
from http import HTTPStatus

from flask import Flask, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import LoginManager, UserMixin, current_user, login_user
from flask_wtf.csrf import CSRFError
from pydantic import TypeAdapter

from analytics.refusal import Refusal
from review.actor import Actor
from review.people import accounts, sessions
from review.people.sessions import Presence, Session
from review.site import Site

PUBLIC_ENDPOINTS = frozenset({"sign_in", "set_up", "welcome", "_dash_assets.static"})
_BEFORE_ENROLLING = frozenset({"second_factor", "sign_out"})
# Browsers read `//host` and `/\host` as another site, and drop tabs and line breaks before they do.
_LOCAL_ADDRESS = re.compile(r"/(?![/\\])[^\x00-\x1f]*")
_SESSION = TypeAdapter(Session)
_NOTICES = {
    "ended": "Your session has ended. Sign in to carry on where you were.",
    "chosen": "Your password is set. Sign in with it.",
}


@dataclass(frozen=True)
class SignedIn(UserMixin):
    """Flask-Login's user. Its id is the whole session, so that the store can end any one of them."""

    session: Session
    presence: Presence

    def get_id(self) -> str:
        return _SESSION.dump_json(self.session).decode()


def current_actor() -> Actor:
    """Whoever is signed in. Nothing that the browser sends with a callback or a form can change this."""
    return current_user.presence.actor


def current_session() -> Session:
    return current_user.session


def keep(site: Site, signed_in: Session) -> None:
    if user := _user(site, signed_in):
        login_user(user)


def install(server: Flask, site: Site) -> None:
    LoginManager(server).user_loader(lambda held: _user(site, _SESSION.validate_json(held)))

    @server.route("/sign-in", methods=["GET", "POST"])
    def sign_in() -> ResponseReturnValue:
        if request.method != "POST":
            must_enrol = current_user.is_authenticated and current_user.presence.must_enrol
            return redirect(url_for("second_factor")) if must_enrol else _sign_in_page(site)
        username, password, code = (request.form.get(name, "") for name in ("username", "password", "code"))
        try:
            signed_in = sessions.sign_in(site, username, password, code, request.remote_addr or "")
        except Refusal as refusal:
            return _sign_in_page(site, str(refusal))
        session.clear()
        keep(site, signed_in)
        return redirect(_destination(), HTTPStatus.SEE_OTHER)

    @server.post("/sign-out")
    def sign_out() -> ResponseReturnValue:
        sessions.sign_out(site, current_actor(), current_session())
        session.clear()
        return redirect(url_for("sign_in"), HTTPStatus.SEE_OTHER)

    @server.get("/_session")
    def time_left() -> ResponseReturnValue:
        """For assets/session.js, which warns before the session ends and clears the screen when it has."""
        now, presence = site.clock(), current_user.presence
        return {
            "idle": (presence.idle_until - now).total_seconds(),
            "all": (presence.ends - now).total_seconds(),
        }

    @server.errorhandler(CSRFError)
    def stale_form(_: CSRFError) -> ResponseReturnValue:
        return _sign_in_page(site, "That page was out of date. Please sign in again."), HTTPStatus.BAD_REQUEST

    server.before_request(lambda: _guard(site))


def _user(site: Site, signed_in: Session) -> SignedIn | None:
    presence = sessions.presence(site, signed_in)
    return SignedIn(signed_in, presence) if presence else None


def _guard(site: Site) -> ResponseReturnValue | None:
    if request.endpoint in PUBLIC_ENDPOINTS:
        return None
    known = current_user.is_authenticated
    if known and (not current_user.presence.must_enrol or request.endpoint in _BEFORE_ENROLLING):
        _note_activity(site, current_user)
        return None
    if request.method != "GET" or request.path.startswith("/_"):
        return {"refusal": "Sign in first."}, HTTPStatus.UNAUTHORIZED
    if known:
        return redirect(url_for("second_factor"))
    # The address as it was sent, where the server passes it on: `request.path` has lost the escaping of a slash.
    return redirect(url_for("sign_in", next=request.environ.get("RAW_URI") or request.full_path))


def _note_activity(site: Site, user: SignedIn) -> None:
    """A request restarts the idle time from the reader's last key or click, so polling keeps nobody signed in."""
    idle = min(max(request.headers.get("X-Idle-Seconds", 0, type=int), 0), 10**6)
    active = site.clock() - timedelta(seconds=idle)
    if active > user.session.active and not request.path.startswith("/_dash-component-suites/"):
        idle_until = user.presence.idle_until + (active - user.session.active)
        login_user(
            SignedIn(replace(user.session, active=active), replace(user.presence, idle_until=idle_until))
        )


def _destination() -> str:
    address = request.args.get("next", "")
    return address if _LOCAL_ADDRESS.fullmatch(address) else "/"


def _sign_in_page(site: Site, refusal: str = "") -> str:
    return render_template(
        "sign_in.html",
        action=url_for("sign_in", next=_destination()),
        refusal=refusal,
        notice=_NOTICES.get(request.args.get("notice", "")),
        username=request.form.get("username", ""),
        not_set_up=not accounts.any_account(site),
        demo_accounts=accounts.demo_accounts(site),
        demo_password=accounts.DEMO_PASSWORD,
    )
