"""The server as an IT group meets it: behind a proxy, in its log, and through its probes."""

import json
import logging
import re
from dataclasses import replace

import pytest
from sqlalchemy import text

from analytics.refusal import Refusal
from components.application import create_app
from components.server.logs import JsonLines
from components.server.proxy import Proxy
from review.site import StoreUnavailable
from tests.support.client import Client, text_of
from tests.support.small_study import PASSWORD, STUDY

FORWARDED = {
    "X-Forwarded-For": "192.0.2.9, 192.0.2.1",
    "X-Forwarded-Proto": "https",
    "X-Forwarded-Host": "review.example",
}


@pytest.fixture
def site(unchanging_study):
    return unchanging_study.site


@pytest.fixture
def logged(caplog):
    """Gives the log's entries so far, as the server writes them."""
    caplog.set_level(logging.INFO, "cohortgate")
    caplog.handler.setFormatter(JsonLines())
    return lambda: [json.loads(line) for line in caplog.text.splitlines()]


def stranger(site, **proxy):
    return create_app(site, Proxy(**proxy)).server.test_client()


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize(
    ("proxy", "headers", "secure", "client"),
    [
        pytest.param({}, FORWARDED, False, "127.0.0.1", id="headers count for nothing by default"),
        pytest.param({"hops": 1}, FORWARDED, True, "192.0.2.1", id="one proxy"),
        pytest.param({"hops": 2}, FORWARDED, True, "192.0.2.9", id="two proxies"),
        pytest.param({"https": True}, {}, True, "127.0.0.1", id="a proxy that sends no headers"),
    ],
)
def test_cookies_are_secure_behind_tls(site, logged, proxy, headers, secure, client):
    answer = stranger(site, **proxy).get("/sign-in", headers=headers)
    cookies = answer.headers.getlist("Set-Cookie")
    assert len(cookies) >= 2
    assert {"; Secure" in cookie for cookie in cookies} == {secure}
    assert ("Strict-Transport-Security" in answer.headers) is secure
    assert logged()[-1]["client"] == client


def test_signing_in_works_through_a_proxy_that_changes_scheme_and_host(site):
    http = stranger(site, https=True, hosts=("review.example",), hops=1)
    headers = FORWARDED | {"Referer": "https://review.example/sign-in"}
    page = http.get("/sign-in", headers=headers)
    cookies = "; ".join(cookie.partition(";")[0] for cookie in page.headers.getlist("Set-Cookie"))
    token = re.search('name="csrf_token" value="(.*?)"', page.text)[1]
    answer = http.application.test_client(use_cookies=False).post(
        "/sign-in",
        headers=headers | {"Cookie": cookies},
        data={"username": "member", "password": PASSWORD, "csrf_token": token},
    )
    assert (answer.status_code, answer.location) == (303, "/")


def test_only_probes_answer_under_another_host_name(site):
    http = stranger(site, hosts=("review.example",))
    paths = ("/sign-in", "/", "/assets/base.css", "/healthz", "/readyz")
    assert [http.get(path).status_code for path in paths] == [400, 400, 400, 200, 200]
    assert http.get("/sign-in", headers={"Host": "Review.example:8443"}).status_code == 200


def test_the_proxy_is_described_by_the_environment(monkeypatch):
    assert Proxy.from_environment() == Proxy(https=False, hosts=(), hops=0)
    for name, value in {"HTTPS": "True", "PROXIES": "2", "TRUSTED_HOSTS": "A.example, .b.example"}.items():
        monkeypatch.setenv(f"COHORTGATE_{name}", value)
    assert Proxy.from_environment() == Proxy(https=True, hosts=("a.example", ".b.example"), hops=2)


@pytest.mark.parametrize(
    ("name", "value"), [("HTTPS", "maybe"), ("PROXIES", "-1"), ("TRUSTED_HOSTS", "https://a.example")]
)
def test_a_mistyped_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"COHORTGATE_{name}", value)
    with pytest.raises(Refusal, match=f"COHORTGATE_{name} should .*{value}"):
        Proxy.from_environment()


def test_the_log_names_routes_and_pages_but_no_address(site, logged):
    member = Client(site, "member", PASSWORD)
    member.http.get(f"/studies/{STUDY}/participants/S-1?token=one-time")
    member.page(f"/studies/{STUDY}/search?q=Headache")
    answer = member.call("address", {"href": f"/studies/{STUDY}/participants/S-1", "serial": 1}, "frame")
    last = logged()[-1]
    assert last["request"] == answer.headers["X-Request-ID"]
    assert (last["page"], last["status"]) == ("/studies/<study>/participants/<participant>", 200)
    assert len({entry["request"] for entry in logged()}) == len(logged())
    assert not re.search(f"S-1|Headache|one-time|{STUDY}|{PASSWORD}", json.dumps(logged()))


def test_a_fault_gives_the_reader_a_reference_and_the_log_no_values(site, logged, monkeypatch):
    member = Client(site, "member", PASSWORD)
    error = KeyError("S-1")
    error.__cause__ = FileNotFoundError(2, "No such file", "S-2.csv")
    monkeypatch.setattr("components.router._content", raising(error))
    reference = re.search(r"reference (\w+)", text_of(member.page("/")))[1]
    (fault,) = [entry for entry in logged() if entry["level"] == "error"]
    assert fault["request"] == reference
    assert [link["type"] for link in fault["errors"]] == ["KeyError", "FileNotFoundError"]
    assert any(place.startswith("components/router.py:") for place in fault["errors"][0]["stack"])
    assert not re.search("S-[12]", json.dumps(logged()))


def test_a_library_cannot_put_an_address_into_the_log(logged):
    logging.getLogger("gunicorn.error").error("Error handling request %s", "/participants/S-1")
    assert logged()[0]["message"].startswith("Message from gunicorn.error at server/test_operation.py:")


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (ValueError("db.internal"), 500, "a fault of its own"),
        (StoreUnavailable("db.internal"), 503, "database"),
    ],
)
def test_the_error_page_gives_the_reference_and_no_cause(site, monkeypatch, error, status, words):
    member = Client(site, "member", PASSWORD)
    monkeypatch.setattr(site.database, "rows", raising(error))
    page, callback = member.http.get("/"), member.call("address", {"href": "/", "serial": 1}, "frame")
    for answer, said in ((page, page.text), (callback, callback.json["refusal"])):
        assert answer.status_code == status
        assert words in said and answer.headers["X-Request-ID"] in said and "db.internal" not in said
    assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]


def test_an_instance_with_another_key_is_alive_but_not_ready(site, logged):
    http = stranger(replace(site, secret=b"another"))
    assert [http.get(path).status_code for path in ("/healthz", "/readyz")] == [200, 503]
    assert "secret key" in logged()[-1]["message"]


def test_an_instance_that_an_upgrade_left_behind_is_not_ready_and_writes_nothing(study):
    http = stranger(study.site)
    with study.site.database.writing() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '99'"))
    assert http.get("/readyz").status_code == 503
    with pytest.raises(Refusal, match="from a newer"):
        study.sign()
