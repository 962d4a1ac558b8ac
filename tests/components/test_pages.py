import csv
import io
import re

import pytest

from components.sections import TABS
from components.tokens import pack
from reports.catalogue import Output, Section, catalogue
from review.access import Role
from review.actor import OPERATOR
from review.people.accounts import create_account
from review.people.roles import grant_role
from review.studies import create_study
from tests.support.client import Client, nodes, text_of
from tests.support.small_study import CANDIDATE, MILD, PASSWORD, SERIOUS, STUDY, small_study

HOME = f"/studies/{STUDY}"
COHORT = f"{HOME}/cohorts/1"


def opened(client, href, words, **changes):
    """The side panel after a click on the button with these words."""
    button = next(node["props"] for node in nodes(client.page(href), "Button") if text_of(node) == words)
    request = {name: button[f"data-{name}"] for name in ("title", "participants", "records")}
    answer = client.call("records", request | {"href": href} | changes, "panel-content")
    return text_of(answer.json["response"]["panel-content"]["children"])


def everything(study_id, cohort):
    """Each section of the cohort's review, with all of its outputs unfolded."""
    unfolded = "&".join(f"{entry.id}.shown=1" for entry in catalogue().values() if entry.detail)
    base = f"/studies/{study_id}/cohorts/{cohort}"
    parts = [(tab, section.name.lower()) for tab, (_, sections) in TABS.items() for section in sections]
    return [base, *(f"{base}?tab={tab}&section={section}&{unfolded}" for tab, section in parts)]


def test_the_first_screen_says_whether_to_go_on(client_of):
    text = client_of("member").text(COHORT)
    for words in (
        "Data cut 1",
        "Cut-off 10 Mar 2026",
        "Blinded",
        "Escalate to DL2 (20 mg)",
        "Grade 1: Headache",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("when", "one_line", "ready"),
    [
        pytest.param('source = "ae", serious = true', True, True, id="nobody counts"),
        pytest.param('source = "ae", terms = ["Headache"]', False, True, id="one of two"),
        pytest.param('source = "vs", min_grade = 3', False, False, id="not assessed"),
    ],
)
def test_only_a_list_with_nothing_to_look_at_shrinks_to_one_line(tmp_path, when, one_line, ready):
    rule = f'[[stopping_rules]]\nname = "R"\nscope = "cohort"\nparticipants = 2\naction = "stop"\nwhen = {{ {when} }}'
    text = Client(small_study(tmp_path, rule).site, "member", PASSWORD).text(COHORT)
    assert ("Nobody counts towards any." in text, "Nothing is awaited." in text) == (one_line, ready)


def test_a_study_without_escalation_offers_none(tmp_path, no_faults):
    member = Client(small_study(tmp_path, '[design]\nmethod = "none"').site, "member", PASSWORD)
    for href in (HOME, COHORT, f"{COHORT}/escalation"):
        assert not re.search("Escalat|Dose ladder", member.text(href)), href


def test_every_section_of_the_catalogue_has_a_place():
    in_tabs = {section for _, sections in TABS.values() for section in sections}
    own_pages = {Section.SUMMARY, Section.SENTINEL, Section.ESCALATION, Section.STUDY, Section.PARTICIPANT}
    assert in_tabs == set(Section) - own_pages - {Section.PHARMACOLOGY}


@pytest.mark.parametrize("cohort", ["1", "2"], ids=["without vital signs or ECGs", "with nobody dosed"])
def test_every_output_is_drawn(client_of, cohort):
    member = client_of("member")
    text = " ".join(map(member.text, everything(STUDY, cohort)))
    assert "Not assessed. This cut has no VS data." in text
    assert "Nothing to show" not in text


def test_no_blinded_page_depends_on_the_allocation(unchanging_study, tmp_path, no_faults):
    sites = (unchanging_study.site, small_study(tmp_path, on_placebo="S-1").site)
    one, other = (Client(site, "member", PASSWORD) for site in sites)
    pages = [
        "/",
        HOME,
        f"{HOME}/participants/S-1",
        f"{HOME}/search?q=s",
        f"{HOME}/safety?tab=events&columns=treatment",
    ]
    for href in (*pages, *everything(STUDY, "1")):
        assert one.page(href) == other.page(href), href
    one, other = (Client(site, "unblinded", PASSWORD) for site in sites)
    assert one.page(pages[-1]) != other.page(pages[-1])


def test_source_rows_show_the_treatment_to_the_unblinded_role_alone(unchanging_study, client_of):
    keys = [key for domain in ("ex", "dm") for key in unchanging_study.reading().data.table(domain).KEY]
    rows = {
        role: opened(client_of(role), COHORT, "Grade 1: Headache", records=pack(keys), source=True)
        for role in ("member", "unblinded")
    }
    assert "EXSTDTC 2026-03-02T08:00" in rows["member"]
    assert "Simumab" not in rows["member"] and "Placebo" not in rows["member"]
    assert "EXTRT Simumab" in rows["unblinded"]


def test_only_the_unblinded_role_gets_the_warning_frame(client_of):
    assert "Unblinded view." in client_of("unblinded").text(HOME)
    assert "Unblinded" not in client_of("monitor").text(HOME)
    badges = {node["props"].get("className") for node in nodes(client_of("unblinded").page("/"), "Span")}
    assert "badge unblinded" in badges


def test_someone_without_a_role_sees_nothing_of_a_study(study, client_of):
    create_account(study.site, OPERATOR, "administrator", "Administrator", PASSWORD, administrator=True)
    outsider = client_of("administrator")
    assert STUDY not in outsider.text("/")
    assert outsider.text(COHORT) == outsider.text("/studies/ABSENT/cohorts/1")
    assert "no role in it" in outsider.text(COHORT)
    request = {
        "href": COHORT,
        "title": "",
        "participants": pack(["S-1"]),
        "records": "",
        "output": "worst-grades",
    }
    assert "no role in it" in outsider.call("records", request, "panel-content").text
    assert outsider.http.get(client_of("member").links(COHORT)["CSV"]).status_code == 404


def test_a_study_without_data_says_so(study, client_of):
    create_study(study.site, OPERATOR, "NEW/1")
    grant_role(study.site, OPERATOR, "NEW/1", "member", Role.MEMBER)
    member = client_of("member")
    assert "No data have been imported for NEW/1 yet." in member.text(member.links("/")["NEW/1"])


@pytest.mark.parametrize(
    ("href", "reason"),
    [
        ("/nowhere", "There is no page at this address."),
        (f"{HOME}/cohorts/9", 'The study has no cohort "9".'),
        (f"{HOME}/participants/S-9", 'This data cut has no participant "S-9".'),
        (f"{HOME}?as_of=yesterday", "This link is damaged"),
        (f"{HOME}/participants/S-1?among=nonsense", "This link is damaged"),
    ],
)
def test_a_bad_address_is_explained(client_of, href, reason):
    assert reason in client_of("member").text(href)


def test_the_past_is_marked_and_its_links_stay_in_it(study, client_of):
    then = study.reading().evidence
    study.transfer(events=(MILD, CANDIDATE))
    investigator, past = client_of("investigator"), f"{COHORT}?as_of={then}"
    assert "Syncope" in investigator.text(COHORT)
    assert "Syncope" not in investigator.text(past)
    assert "Past view." in investigator.text(past) and "Data cut 1" in investigator.text(past)
    links = investigator.links(past)
    assert links.pop("Return to the present") == COHORT
    assert all(f"as_of={then}" in href for href in links.values() if STUDY in href)


def test_a_count_opens_the_records_of_the_cut_on_the_screen(study, client_of):
    drawn_on = study.reading().evidence
    study.transfer(events=(MILD.replace(",1,", ",2,"),))
    panel = opened(client_of("member"), COHORT, "Grade 2: Headache", evidence=drawn_on)
    assert "Headache, grade 1" in panel


def test_what_waits_depends_on_the_role(study, client_of):
    assert "For you: review 3 participants and sign" in client_of("investigator").text("/")
    assert "For you: review 3 participants and" not in client_of("member").text("/")
    study.transfer(events=(MILD, CANDIDATE))
    assert "For you: review 3 participants and adjudicate 1 case" in client_of("monitor").text("/")


def test_search_from_outside_a_study_leads_into_it(client_of):
    assert "1 match : Headache." in client_of("member").text("/search?q=headache")
    assert client_of("member").links("/search?q=headache")["1 match"] == f"{HOME}/search?q=headache"
    assert "Headache" not in client_of("unblinded").text("/search?q=headache")


def test_the_review_of_all_cohorts_and_a_first_cut_s_news_open_with_the_findings(study, client_of):
    study.transfer(events=(MILD, SERIOUS))
    for href in (f"{HOME}/safety", f"{HOME}/news?since=0"):
        assert "Appendicitis, grade" in client_of("member").text(href)


def test_previous_and_next_follow_the_selection(client_of):
    member = client_of("member")
    assert member.links(f"{HOME}/participants/S-1")["Next"] == f"{HOME}/participants/S-2"
    among = pack(["S-3", "S-1"])
    links = member.links(f"{HOME}/participants/S-1?among={among}")
    assert links["Previous"] == f"{HOME}/participants/S-3?among={among}"
    assert "Next" not in links


def test_a_table_downloads_with_the_cells_on_the_screen(client_of):
    member = client_of("member")
    links = member.links(COHORT)
    rows = list(csv.reader(io.StringIO(member.http.get(links["CSV"]).text)))
    assert rows[1][:2] == ["S-1", "Grade 1: Headache"]
    assert (
        "SMALL-1-1-cut-1-worst-grades.xlsx" in member.http.get(links["Excel"]).headers["Content-Disposition"]
    )


def test_an_output_that_fails_is_not_assessed_and_the_rest_are_drawn(study, monkeypatch, caplog):
    working = Output.result
    monkeypatch.setattr(
        Output, "result", lambda entry, scope: 1 / 0 if entry.id == "findings" else working(entry, scope)
    )
    text = Client(study.site, "member", PASSWORD).text(COHORT)
    assert "Findings Not assessed. CohortGate met a fault of its own" in text
    assert "Grade 1: Headache" in text
    assert "ZeroDivisionError" in caplog.text and "ZeroDivisionError" not in text
