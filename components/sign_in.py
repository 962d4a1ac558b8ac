"""Signing in and out, and the guard that refuses everything else to whoever has not signed in."""

import re
from dataclasses import dataclass
from http import HTTPStatus

from flask import Flask, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import LoginManager, UserMixin, current_user, login_user
from flask_wtf.csrf import CSRFError

from analytics.refusal import Refusal
from review import accounts
from review.access import Role
from review.actor import Actor
from review.site import Site

PUBLIC_ENDPOINTS = frozenset({"sign_in", "health", "_dash_assets.static"})
# Browsers read `//host` and `/\host` as another site, and drop tabs and line breaks before they do.
_LOCAL_ADDRESS = re.compile(r"/(?![/\\])[^\x00-\x1f]*")


@dataclass
class _User(UserMixin):
    actor: Actor

    def get_id(self) -> str:
        return self.actor.username


def current_actor() -> Actor:
    """Whoever is signed in. Nothing that the browser sends with a callback or a form can change this."""
    return current_user.actor


def install(server: Flask, site: Site) -> None:
    @LoginManager(server).user_loader
    def load_user(username: str) -> _User | None:
        actor = accounts.active_actor(site, username)
        return _User(actor) if actor else None

    @server.route("/sign-in", methods=["GET", "POST"])
    def sign_in() -> ResponseReturnValue:
        if request.method != "POST":
            return _sign_in_page(site)
        try:
            actor = accounts.sign_in(site, request.form.get("username", ""), request.form.get("password", ""))
        except Refusal as refusal:
            return _sign_in_page(site, str(refusal))
        session.clear()
        login_user(_User(actor))
        return redirect(_destination(), HTTPStatus.SEE_OTHER)

    @server.post("/sign-out")
    def sign_out() -> ResponseReturnValue:
        session.clear()
        return redirect(url_for("sign_in"), HTTPStatus.SEE_OTHER)

    @server.get("/healthz")
    def health() -> ResponseReturnValue:
        return "ok", {"Content-Type": "text/plain"}

    @server.errorhandler(CSRFError)
    def stale_form(_: CSRFError) -> ResponseReturnValue:
        return _sign_in_page(site, "That page was out of date. Please sign in again."), HTTPStatus.BAD_REQUEST

    server.before_request(_guard)


def _guard() -> ResponseReturnValue | None:
    if request.endpoint in PUBLIC_ENDPOINTS or current_user.is_authenticated:
        return None
    if request.method != "GET" or request.path.startswith("/_"):
        return {"refusal": "Sign in first."}, HTTPStatus.UNAUTHORIZED
    # The address as it was sent, where the server passes it on: `request.path` has lost the escaping of a slash.
    return redirect(url_for("sign_in", next=request.environ.get("RAW_URI") or request.full_path))


def _destination() -> str:
    address = request.args.get("next", "")
    return address if _LOCAL_ADDRESS.fullmatch(address) else "/"


def _committee_first(actor: Actor) -> int:
    """A demo account is named for its role."""
    return [*Role, actor.username].index(actor.username)


def _sign_in_page(site: Site, refusal: str = "") -> str:
    return render_template(
        "sign_in.html",
        action=url_for("sign_in", next=_destination()),
        refusal=refusal,
        username=request.form.get("username", ""),
        demo_accounts=sorted(accounts.demo_accounts(site), key=_committee_first),
        demo_password=accounts.DEMO_PASSWORD,
    )
