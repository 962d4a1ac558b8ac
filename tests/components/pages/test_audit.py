import csv
import io

import pytest

from analytics.gate.review import review_cohort
from analytics.refusal import Refusal
from review import journal
from review.access import Role
from review.actor import OPERATOR
from review.adjudication import adjudicate, report_safety
from review.audit import site_trail, study_trail
from review.people.accounts import active_actor
from review.people.sessions import sign_in
from review.unblinding import unblind_in_emergency
from tests.support.client import Client
from tests.support.small_study import CANDIDATE, MILD, PASSWORD, STUDY

pytestmark = pytest.mark.usefixtures("no_faults")
PAGE = f"/studies/{STUDY}/audit"


def exported(client, href=PAGE):
    text = client.http.get(client.links(href)["CSV"]).data.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def test_every_kind_of_act_that_an_inspector_asks_for_is_entered(copied):
    site, investigator = copied.site, copied.actors[Role.INVESTIGATOR]
    copied.transfer(events=(MILD, CANDIDATE))
    reading = copied.reading()
    [case] = review_cohort(reading.data, reading.record, "1").dlt.cases
    about = (STUDY, "1", case.key, case.content_fingerprint)
    adjudicate(site, investigator, *about, confirmed=False, reason="Vasovagal")
    copied.sign()
    unblind_in_emergency(site, investigator, STUDY, "S-1", "Collapse", PASSWORD)
    with pytest.raises(Refusal):
        sign_in(site, "member", "wrong")
    exported(Client(site, "unblinded", PASSWORD))
    in_study = {line.kind for line in study_trail(site, copied.actors[Role.UNBLINDED], STUDY)}
    assert in_study >= {"cut", "study-file", "role", "verdict", "signature", "unblinding", "view", "download"}
    for_administrator = {line.kind for line in site_trail(site, active_actor(site, "administrator"))}
    assert for_administrator == {"sign-in", "sign-in-failure", "account", "role", "study"}


def test_a_blinded_reader_can_neither_read_nor_search_a_restricted_entry(copied):
    with journal.writing(copied.site, copied.actors[Role.UNBLINDED]) as writer:
        writer.note("sample-ruling", STUDY, "Left out a sample of S-2", restricted=True)
    member, unblinded = (Client(copied.site, username, PASSWORD) for username in ("member", "unblinded"))
    for search in ("?words=S-2", "?kind=sample-ruling"):
        assert "No entry matches." in member.text(PAGE + search)
        assert "Left out a sample of S-2" in unblinded.text(PAGE + search)
    hidden = {(row["Kind"], row["What"]) for row in exported(member) if row["Username"] == "unblinded"}
    assert hidden == {("Restricted", "Worked with restricted data")}


def test_the_unblinded_role_s_views_are_entered_once_in_ten_minutes_and_its_files_are_marked(copied):
    def views():
        return [line for line in study_trail(copied.site, OPERATOR, STUDY) if line.kind == "restricted"]

    client = Client(copied.site, "unblinded", PASSWORD)
    counts = []
    for minutes in (0, 9, 2):
        copied.site.clock.advance(minutes=minutes)
        link = client.links(PAGE)["CSV"]
        counts.append(len(views()))
    assert counts == [1, 1, 2]
    assert "UNBLINDED" in client.http.get(link).headers["Content-Disposition"]


def test_the_export_follows_the_filters_and_the_page_has_fifty_lines(copied):
    copied.site.clock.advance(days=2)
    for number in range(51):
        report_safety(copied.site, copied.actors[Role.MONITOR], STUDY, "1", f"=Report {number}")
    client = Client(copied.site, "member", PASSWORD)
    today = f"{PAGE}?from={copied.site.clock():%Y-%m-%d}&who=monitor"
    assert [row["What"].split()[-1] for row in exported(client, today)] == list(map(str, range(51)))
    assert "1 to 50 of 51" in client.text(today)
    assert "=Report 0" in client.text(client.links(today)["Older"])
    assert "should be a date" in client.text(f"{PAGE}?to=yesterday")
