import re
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pytest

from components.application import create_app
from components.routing import pages
from review.actor import OPERATOR
from review.people.accounts import DEMO_PASSWORD, set_active
from tests.support.client import Client
from tests.support.small_study import PASSWORD, STUDY, WHO

NAMES = {"study": STUDY, "cohort": "1", "participant": "S-1"}
PUBLIC = ("/sign-in", "/set-up", "/welcome", "/healthz", "/assets/")


def every_address(site):
    rules = create_app(site).server.url_map.iter_rules()
    routes = [re.sub("<.*?>", "table", rule.rule) for rule in rules]
    return routes + [
        "/" + "/".join(NAMES.get(part.strip("<>"), part) for part in page.segments) for page in pages()
    ]


def test_no_route_gives_study_data_to_someone_signed_out(unchanging_study, client_of):
    stranger, addresses = client_of(), every_address(unchanging_study.site)
    assert {"/_dash-layout", "/downloads/table", "/forms/table", f"/studies/{STUDY}/cohorts/1"} <= set(
        addresses
    )
    for address in addresses:
        query = {"page": f"/studies/{STUDY}/cohorts/1", "output": "worst-grades"}
        for answer in (
            stranger.http.get(address, query_string=query),
            stranger.post(address, query_string=query),
        ):
            if not address.startswith(PUBLIC):
                assert answer.status_code == 401 or answer.location.startswith("/sign-in"), address
            secrets = [secret for secret in (*WHO, "Headache", "10 mg") if secret not in address]
            assert not any(secret in answer.text for secret in secrets), address


def test_a_callback_is_refused_to_someone_signed_out(client_of):
    assert client_of().call("address", {"href": f"/studies/{STUDY}", "serial": 1}, "frame").status_code == 401


def test_a_pasted_link_is_reached_after_signing_in(client_of):
    stranger, link = client_of(), f"/studies/{STUDY}/cohorts/A%2FB?tab=labs&lab-lines=ALT"
    form = stranger.http.get(link).location
    assert parse_qs(urlsplit(form).query) == {"next": [link]}
    assert stranger.post(form, data={"username": "member", "password": PASSWORD}).location == link


@pytest.mark.parametrize(
    "elsewhere", ["https://example.invalid/", "//example.invalid", "/\\example.invalid", "/\t/x"]
)
def test_signing_in_never_leads_to_another_site(client_of, elsewhere):
    entered = {"username": "member", "password": PASSWORD}
    assert client_of().post("/sign-in", query_string={"next": elsewhere}, data=entered).location == "/"


def test_a_wrong_password_keeps_the_username_as_text(client_of):
    answer = client_of().post("/sign-in", data={"username": '"><b>member', "password": "wrong"})
    assert "The username, password or code is wrong." in answer.text
    assert 'value="&#34;&gt;&lt;b&gt;member"' in answer.text


def test_only_a_demo_offers_its_accounts(study):
    real, demo = (
        Client(site).http.get("/sign-in").text for site in (study.site, replace(study.site, demo=True))
    )
    assert "Medical monitor" in demo and DEMO_PASSWORD in demo
    assert "Medical monitor" not in real and DEMO_PASSWORD not in real


@pytest.mark.parametrize("path", ["/_dash-update-component", "/forms/any", "/sign-out", "/sign-in"])
def test_a_post_without_the_csrf_token_is_refused(client_of, path):
    assert client_of("member").http.post(path, json={}).status_code == 400


def test_signing_out_and_deactivation_each_end_the_session(study, client_of):
    member, monitor = client_of("member"), client_of("monitor")
    assert [client.http.get("/_dash-layout").status_code for client in (member, monitor)] == [200, 200]
    member.post("/sign-out")
    set_active(study.site, OPERATOR, "monitor", False)
    assert [client.http.get("/_dash-layout").status_code for client in (member, monitor)] == [401, 401]


def test_pages_carry_a_content_policy_and_are_not_cached(client_of):
    member = client_of("member")
    policy = member.http.get("/").headers["Content-Security-Policy"]
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in re.search("script-src[^;]*", policy)[0]
    assert member.call("address", {"href": "/", "serial": 1}, "frame").headers["Cache-Control"] == "no-store"
