"""Signing in and out, and the guard that refuses everything else to whoever has not signed in."""

import re
from dataclasses import replace
from datetime import timedelta
from http import HTTPStatus

from flask import Flask, g, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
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


def current_actor() -> Actor:
    """Whoever is signed in. Nothing that the browser sends with a callback or a form can change this."""
    return g.actor


def current_session() -> Session:
    return _SESSION.validate_python(session["session"])


def keep(signed_in: Session) -> None:
    session["session"] = _SESSION.dump_python(signed_in, mode="json")


def install(server: Flask, site: Site) -> None:
    @server.route("/sign-in", methods=["GET", "POST"])
    def sign_in() -> ResponseReturnValue:
        if request.method != "POST":
            return _sign_in_page(site)
        username, password, code = (request.form.get(name, "") for name in ("username", "password", "code"))
        try:
            signed_in = sessions.sign_in(site, username, password, code, request.remote_addr or "")
        except Refusal as refusal:
            return _sign_in_page(site, str(refusal))
        session.clear()
        keep(signed_in)
        return redirect(_destination(), HTTPStatus.SEE_OTHER)

    @server.post("/sign-out")
    def sign_out() -> ResponseReturnValue:
        sessions.sign_out(site, current_actor(), current_session())
        session.clear()
        return redirect(url_for("sign_in"), HTTPStatus.SEE_OTHER)

    @server.get("/_session")
    def time_left() -> ResponseReturnValue:
        """For assets/session.js, which warns before the session ends and clears the screen when it has."""
        now = site.clock()
        return {
            "idle": (g.presence.idle_until - now).total_seconds(),
            "all": (g.presence.ends - now).total_seconds(),
        }

    @server.errorhandler(CSRFError)
    def stale_form(_: CSRFError) -> ResponseReturnValue:
        return _sign_in_page(site, "That page was out of date. Please sign in again."), HTTPStatus.BAD_REQUEST

    server.before_request(lambda: _guard(site))


def _guard(site: Site) -> ResponseReturnValue | None:
    if request.endpoint in PUBLIC_ENDPOINTS:
        return None
    presence = _presence(site)
    if presence and (not presence.must_enrol or request.endpoint in _BEFORE_ENROLLING):
        g.actor, g.presence = presence.actor, presence
        return None
    if request.method != "GET" or request.path.startswith("/_"):
        return {"refusal": "Sign in first."}, HTTPStatus.UNAUTHORIZED
    if presence:
        return redirect(url_for("second_factor"))
    # The address as it was sent, where the server passes it on: `request.path` has lost the escaping of a slash.
    return redirect(url_for("sign_in", next=request.environ.get("RAW_URI") or request.full_path))


def _presence(site: Site) -> Presence | None:
    """A request restarts the idle time from the reader's last key or click, so polling keeps nobody signed in."""
    if "session" not in session:
        return None
    signed_in = current_session()
    presence = sessions.presence(site, signed_in)
    idle = min(max(request.headers.get("X-Idle-Seconds", 0, type=int), 0), 10**6)
    active = site.clock() - timedelta(seconds=idle)
    if presence is None or active <= signed_in.active or request.path.startswith("/_dash-component-suites/"):
        return presence
    keep(replace(signed_in, active=active))
    return replace(presence, idle_until=presence.idle_until + (active - signed_in.active))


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
