"""The pages that come before the dashboard: first-run set-up, choosing a password, adding a second factor."""

from functools import partial, update_wrapper
from http import HTTPStatus

import segno
from flask import Flask, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user

from analytics.refusal import Refusal
from analytics.wording import day_and_time
from components.people.sign_in import current_actor, current_session, keep
from review.people import invitations, own_account, sessions
from review.people.credentials import SHORTEST_PASSWORD, authenticator, new_token, typed_twice
from review.people.invitations import DeadLink, Link, Person
from review.site import Site


def address_of(link: Link) -> str:
    return url_for("welcome", token=link.token, _external=True)


def advice_on(link: Link) -> str:
    return (
        f"Send this link to {link.person.name} and to nobody else. It lets them choose a password for the username "
        f"{link.person.username}, works once, and expires on {day_and_time(link.expires)}. It is not shown again."
    )


def install(server: Flask, site: Site) -> None:
    server.jinja_env.globals["shortest_password"] = SHORTEST_PASSWORD
    for path, view in (("/set-up", set_up), ("/welcome", welcome), ("/second-factor", second_factor)):
        server.add_url_rule(
            path, view_func=update_wrapper(partial(view, site), view), methods=["GET", "POST"]
        )

    @server.errorhandler(DeadLink)
    def dead_link(refusal: DeadLink) -> ResponseReturnValue:
        return render_template("dead_link.html", reason=refusal), HTTPStatus.NOT_FOUND


def set_up(site: Site) -> ResponseReturnValue:
    invitations.require_setup_token(site, _token())
    if request.method != "POST":
        return render_template("set_up.html")
    try:
        return _set_up(site)
    except Refusal as refusal:
        return render_template("set_up.html", refusal=refusal)


def welcome(site: Site) -> ResponseReturnValue:
    person = invitations.invited_person(site, _token())
    if request.method != "POST":
        return render_template("welcome.html", person=person)
    try:
        invitations.accept(site, _token(), _new_password())
    except Refusal as refusal:
        return render_template("welcome.html", person=person, refusal=refusal)
    session.clear()
    return redirect(url_for("sign_in", notice="chosen"), HTTPStatus.SEE_OTHER)


def second_factor(site: Site) -> ResponseReturnValue:
    if own_account.own_account(site, current_actor()).second_factor:
        return redirect("/account")
    salt = session.setdefault("salt", new_token())
    if request.method != "POST":
        return _second_factor_page(site, salt)
    destination = "/" if current_user.presence.must_enrol else "/account"
    try:
        keep(site, own_account.enrol(site, current_session(), _entry("password"), salt, _entry("code")))
    except Refusal as refusal:
        return _second_factor_page(site, salt, str(refusal))
    del session["salt"]
    return redirect(destination, HTTPStatus.SEE_OTHER)


def _set_up(site: Site) -> ResponseReturnValue:
    first, password = Person(_entry("username"), _entry("name")), _new_password()
    manager = Person(_entry("manager_username"), _entry("manager_name"))
    wanted = manager if manager.username or manager.name else None
    link = invitations.set_up(site, _token(), first, password, wanted, _entry("study"))
    session.clear()
    keep(site, sessions.sign_in(site, first.username, password, address=request.remote_addr or ""))
    if link is None:
        return redirect("/accounts", HTTPStatus.SEE_OTHER)
    return render_template("set_up_done.html", link=address_of(link), advice=advice_on(link))


def _second_factor_page(site: Site, salt: str, refusal: str = "") -> str:
    totp = authenticator(site, salt)
    picture = segno.make(totp.provisioning_uri(current_actor().username)).svg_data_uri(scale=4, light="#fff")
    key = " ".join(totp.secret[start : start + 4] for start in range(0, len(totp.secret), 4))
    required = current_user.presence.must_enrol
    return render_template("second_factor.html", picture=picture, key=key, required=required, refusal=refusal)


def _token() -> str:
    return request.args.get("token", "")


def _entry(name: str) -> str:
    return request.form.get(name, "")


def _new_password() -> str:
    return typed_twice(_entry("password"), _entry("again"))
