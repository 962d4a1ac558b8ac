"""What holds for every page and every output, so that a new one is covered without being listed."""

import io
import re

import pytest

from analytics.derive.participants import dosed
from analytics.gate.record import CommitteeRecord
from components.routing import pages
from components.sections import TABS
from components.visit import address
from data.demo.studies import DEMOS
from reports.catalogue import Section, catalogue
from reports.charts import Chart
from reports.results import Prose, Table
from reports.scope import Group, Scope
from reports.selection import result_of
from review.committee.meetings import meetings_of
from review.decisions import decisions_of
from review.people.accounts import active_actor
from review.reading import open_study
from review.transfers import uploads
from tests.support.client import Client, nodes, text_of
from tests.support.demo import demo_data, demo_site
from tests.support.small_study import write_files

STUDY = "SIM-SAD"
# A page is opened as the first of these who may see it.
ROLES = ("investigator", "data-manager", "administrator")
NOT_FOR_CLINICIANS = {
    "a variable name": r"\b(?:USUBJID|PARAMCD|AVALC?|ATOXGR[LH]?|TRTEMFL|"
    r"(?:AE|LB|VS|EG|EX|CM|DS|MH|PC|FA)(?:SEQ|TERM|DECOD|TESTCD|ORRESU?|STRES[CNU]|(?:ST|EN)?DTC|TOXGR|DOSE))\b",
    "an enum": r"\b[A-Z][a-z]+\.[A-Z_]{2,}\b|\b[A-Za-z]+(?:_[A-Za-z]+)+\b|\b(?:ONCE|True|False)\b",
    "a raw float": r"\.\d*[1-9]\d{5,}|\de[+-]\d\d\b|\bday -?\d+\.0\b|\bgrade \d\.0\b",
    "a missing value": r"\b(?:nan|NaN|NaT|inf)\b|<NA>|(?<=[a-z,(] )None\b(?! [a-z])",
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """With an upload under way, so that its steps have something to show."""
    site = demo_site(tmp_path_factory.mktemp("site"), STUDY)
    folder, _ = write_files(tmp_path_factory.mktemp("upload"))
    files = [(path.name, io.BytesIO(path.read_bytes())) for path in folder.iterdir()]
    uploads.add_files(site, active_actor(site, "data-manager"), STUDY, files)
    return site


@pytest.fixture(scope="module")
def visits(site):
    """For each page: who opens it, at which address, and what they are sent."""
    clients = {role: Client(site, role) for role in ROLES}
    found = []
    for href in addresses(site):
        drawn = ((role, href, client.page(href)) for role, client in clients.items())
        seen = next((visit for visit in drawn if "Nothing to show" not in text_of(visit[2])), None)
        assert seen, f"No role can open {href}."
        found.append(seen)
    return found


def addresses(site):
    reader = active_actor(site, "investigator")
    reading = open_study(site, reader, STUDY)
    names = {
        "<study>": STUDY,
        "<cohort>": "2",
        "<participant>": f"{STUDY}-205",
        "<meeting>": meetings_of(site, reader, STUDY)[-1].id,
        "<decision>": decisions_of(site, reading)[0].id,
        "<number>": reading.cut.number,
    }
    queries = {
        "search": {"q": "alt"},
        "history": {"record": reading.data.table("ae").KEY.iloc[0]},
        "sheet": {"name": "ae.csv"},
    }
    for page in pages():
        query = queries.get("".join(page.segments[-1:]), {})
        yield address(*(names.get(segment, segment) for segment in page.segments), **query)


def jargon(texts):
    return {
        f"{kind}, “{found[0]}”, in: {text[:150]}"
        for text in set(texts)
        for kind, pattern in NOT_FOR_CLINICIANS.items()
        if (found := re.search(pattern, text))
    }


def sentences(tree):
    """Each text of a page, but for what it sets as code."""
    if isinstance(tree, list):
        return [text for child in tree for text in sentences(child)]
    if not isinstance(tree, dict):
        return [] if tree is None else [str(tree)]
    props = tree["props"]
    inside = props["attrs"]["content"] if tree["type"] == "Static" else props.get("children")
    return [] if tree["type"] in ("Code", "Pre") else sentences(inside)


def words_of(result):
    if isinstance(result, Table):
        yield from (text for column in result.columns for text in (column.title, column.group))
        yield from (cell.text for row in result.rows for cell in row.cells)
    elif isinstance(result, Prose):
        yield from (f"{paragraph.lead} {paragraph.text}" for paragraph in result.paragraphs)
    elif isinstance(result, Chart):
        yield result.summary
        for panel in result.panels:
            yield from (panel.title, panel.x.title, panel.y.title, *panel.x.categories, *panel.y.categories)
            yield from (line.text for line in panel.references)
            for mark in panel.marks:
                yield from (mark.label, *mark.notes, *getattr(mark, "texts", ()))
    yield from getattr(result, "footnotes", ())


def results_of_the_demos():
    """Each output on the first demo that offers it, with everyone in one column."""
    waiting = dict(catalogue())
    for study_id, demo in DEMOS.items():
        data = demo_data(study_id, unblinded=demo.study.blinded)
        everyone = dosed(data)
        cohort = everyone.COHORT.iloc[len(everyone) // 2]
        members = tuple(everyone.USUBJID[cohort == everyone.COHORT])
        for output in list(waiting.values()):
            who = members[:1] if output.section is Section.PARTICIPANT else members
            scope = Scope(data, CommitteeRecord(), cohort, who, (Group("Cohort", who),))
            if output.is_offered(scope):
                yield waiting.pop(output.id).id, result_of(output, scope)


@pytest.mark.parametrize(
    "text",
    ["LBTESTCD", "Action.WAIT", "not_started", "0.30000000000000004", "nan U/L", "at dose None.", "day 8.0"],
)
def test_jargon_is_recognised(text):
    assert jargon([text])


def test_every_page_is_accessible_and_leaves_the_console_clean(browser, site, visits):
    browser.serve(site)
    faults = []
    for role in ROLES:
        browser.sign_in(role)
        for href in (href for reader, href, _ in visits if reader == role):
            browser.driver.execute_script("cohortgate.go(arguments[0])", href)
            browser.settle()
            faults += [f"{href}: {fault}" for fault in browser.violations() + browser.console()]
    assert not faults, "\n".join(faults)


def test_no_page_speaks_as_a_programmer_would(site, visits, no_faults):
    """Study settings and the data manager's own pages name the files' columns and the study file's keys."""
    member = Client(site, "member")
    trees = [tree for role, href, tree in visits if role != "data-manager" and "/settings" not in href]
    trees += [member.page(f"/studies/{STUDY}/cohorts/2?tab={tab}") for tab in TABS]
    found = jargon(sentences([nodes(tree, "Main") for tree in trees]))
    assert not found, "\n".join(found)


def test_no_output_speaks_as_a_programmer_would_and_every_scale_has_a_title():
    results = dict(results_of_the_demos())
    assert len(results) > 100
    assert {name: found for name, result in results.items() if (found := jargon(words_of(result)))} == {}
    untitled = {
        name
        for name, result in results.items()
        for panel in getattr(result, "panels", ())
        for axis in (panel.x, panel.y)
        if not (axis.title or axis.categories or axis.hidden)
    }
    assert untitled == set()
