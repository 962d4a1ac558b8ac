"""Every output of the catalogue goes on paper, and says there what the page says, without being listed here."""

import json
import re
from dataclasses import replace

import pandas as pd
import pytest

from analytics.derive.participants import dosed
from analytics.gate.record import CommitteeRecord
from cli.main import main
from components.outputs.cards import output_card
from components.visit import Visit
from data.study_file import read_study
from reports.catalogue import Section, outputs_in
from reports.paper.columns import pages_for, parts_of
from reports.paper.document import Block, Chapter
from reports.paper.formats import render
from reports.results import NotAssessed, Prose, Table
from reports.scope import Group, Scope
from reports.selection import cohort_scope, participant_scope, result_of
from review.access import Role
from review.actor import OPERATOR
from review.people.accounts import create_account
from review.people.roles import grant_role
from review.reading import open_study
from review.site import open_site
from review.snapshots import Format
from review.transfers.importing import import_cut
from tests.reports.paper.samples import document_of, pdf_text, text_of
from tests.support import client
from tests.support.demo import demo_data, write_demo
from tests.support.small_study import PASSWORD

COHORT = "2"
# One had a high ALT, the other a long QTcF.
PAIR = ("SIM-SAD-205", "SIM-SAD-208")


def cut_down(study_id, size, without=(), emptied=()):
    """The scope of a demo's cohort, with its first few participants and nobody else in the study."""
    data = demo_data(study_id)
    everyone = dosed(data)
    kept = tuple(everyone.USUBJID[everyone.COHORT == COHORT][:size])
    domains = {
        name: table[table.USUBJID.isin(() if name in emptied else kept)].reset_index(drop=True)
        for name, table in data.domains.items()
        if name not in without and "USUBJID" in table
    }
    return Scope(replace(data, domains=domains), CommitteeRecord(), COHORT, kept, (Group("Cohort 2", kept),))


def every_output(cohort, participant):
    """Each with the scope that it is made for."""
    scopes = {section: participant if section is Section.PARTICIPANT else cohort for section in Section}
    return {
        output: Block(output.title, result_of(output, scope))
        for section, scope in scopes.items()
        for output in outputs_in(section, scope)
    }


def document_with(blocks):
    return document_of(chapters=(Chapter("Outputs", tuple(blocks)),))


@pytest.mark.parametrize(
    ("study_id", "size", "changes"),
    [
        pytest.param("SIM-SAD", 1, {"emptied": ["ae"]}, id="one participant and no events"),
        pytest.param("SIM-SAD", 2, {"without": ["ae", "lb", "vs", "eg", "ds"]}, id="missing domains"),
    ],
)
def test_every_output_is_printed(study_id, size, changes):
    scope = cut_down(study_id, size, **changes)
    first = scope.participants[:1]
    blocks = every_output(scope, replace(scope, participants=first, groups=(Group(first[0], first),)))
    text = pdf_text(render(document_with(blocks.values()), Format.PDF))
    for number, (output, block) in enumerate(blocks.items(), 1):
        assert f"1.{number} {block.title}" in text
        if set(output.needs) & set(changes.get("without", ())):
            assert isinstance(block.content, NotAssessed)
            assert f"{block.title} Not assessed. {block.content.reason}" in text
    assert not re.findall(r".{30}(?:\bnan\b|\bNaT\b|<NA>|\[U\+)", text)


def store_of_the_pair(folder):
    cutoff = write_demo("SIM-SAD", folder)
    for path in (folder / "sdtm").iterdir():
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        table[table.USUBJID.isin(PAIR)].to_csv(path, index=False)
    site, study = open_site(), read_study((folder / "study.toml").read_bytes(), "study.toml")
    import_cut(site, OPERATOR, [folder / "sdtm"], study, cutoff=cutoff)
    member = create_account(site, OPERATOR, "member", "Member", PASSWORD)
    grant_role(site, OPERATOR, "SIM-SAD", "member", Role.MEMBER)
    return site, member


def on_the_page(site, member, output):
    """The text of an output's card, with every row unfolded and every page turned."""
    whom = {"participant": PAIR[0]} if output.section is Section.PARTICIPANT else {"cohort": COHORT}
    texts = []
    while not texts or " Next Last" in texts[-1]:
        choices = {"shown": "1", "open": "all", "page": str(len(texts) + 1)}
        query = {f"{output.id}.{name}": value for name, value in choices.items()}
        card = output_card(Visit(site, member, "/", {"study": "SIM-SAD", **whom}, query), output.id)
        texts.append(client.text_of(client.as_sent(card)))
    return " ".join(texts)


def lines_of(content, page=None):
    """A row's cells in their order; for a `page` of paper, as far as they stand side by side on it."""
    if isinstance(content, Prose):
        return [paragraph.lead + paragraph.text for paragraph in content.paragraphs]
    parts = parts_of(content, page.width) if page and content.rows else [content]
    return ["".join(cell.text for cell in row.cells) for part in parts for row in part.rows]


def missing_from(text, lines):
    """Those that do not follow one another in the text. Line breaks and a link's hidden label do not count."""
    squeezed, at, missing = re.sub(r"\s|Records", "", text), 0, []
    for line in lines:
        found = squeezed.find(wanted := re.sub(r"\s|Records", "", line), at)
        missing += [line] * (found < 0)
        at = max(at, found + len(wanted) * (found >= 0))
    return missing


def as_json_has_them(results):
    """The numbers of `review --json`, read from the tables that show them."""

    def counts(output, **labels):
        rows = results[output].rows
        return {
            key: next(r for r in rows if r.cells[0].text == label).cells[1].value
            for key, label in labels.items()
        }

    (dlts,) = results["dlt-counts"].rows
    dosed, evaluable, with_dlt, candidates, pending, _ = (cell.value for cell in dlts.cells[2:])
    limits = {f"over_{limit}": f"Over {limit} ms" for limit in (450, 480, 500)}
    rises = {f"rise_over_{limit}": f"Rise of over {limit} ms" for limit in (30, 60)}
    events = {
        "any_teae": "Any event",
        "related": "Related",
        "grade_3_or_more": "Grade 3 or more",
        "serious": "Serious",
    }
    return {
        "cohort": {"id": COHORT, "dose_level": "DL2", "dosed": dosed},
        "adverse_events": counts("events-overview", **events),
        "qtcf": counts("qtcf-categories", **limits, **rises),
        "hys_law": [row.cells[0].text for row in results["hys-law"].rows],
        "dlt": {"evaluable": evaluable, "with_dlt": with_dlt, "pending": pending, "candidates": candidates},
    }


def test_the_same_number_stands_on_the_page_in_the_json_and_in_all_three_formats(tmp_path, capsys):
    site, member = store_of_the_pair(tmp_path)
    reading = open_study(site, member, "SIM-SAD")
    made = every_output(cohort_scope(reading, COHORT), participant_scope(reading, PAIR[0]))
    blocks = {output: block for output, block in made.items() if isinstance(block.content, Table | Prose)}
    results = {output.id: block.content for output, block in blocks.items()}
    assert sum(len(lines_of(result)) for result in results.values()) > 500

    for output, block in blocks.items():
        assert not missing_from(on_the_page(site, member, output), lines_of(block.content)), output.id

    for format in Format:
        text = text_of(render(document_with(blocks.values()), format), format)
        lines = [
            line
            for block, page in pages_for(blocks.values())
            for line in lines_of(block.content, None if format is Format.EXCEL else page)
        ]
        assert not missing_from(text, lines), format

    assert main(["review", "SIM-SAD", "--cohort", COHORT, "--json"]) == 0
    printed, shown = json.loads(capsys.readouterr().out), as_json_has_them(results)
    assert {key: printed[key] for key in shown} == shown
    assert (printed["adverse_events"]["any_teae"], printed["qtcf"]["rise_over_60"]) == (2, 1)
    advice = printed["recommendation"]
    assert lines_of(results["recommendation"]) == [advice["headline"], *advice["reasons"]]
    rules = {row.cells[0].text: row.cells[2].text for row in results["stopping-rules"].rows}
    assert rules == {
        rule["name"]: "–" if rule["met"] is None else f"{len(rule['participants'])} of {rule['needed']}"
        for rule in printed["stopping_rules"]
    }
    checks = [check["title"] + check["text"] for check in printed["readiness"]]
    assert all(any(check in line for line in lines_of(results["readiness"])) for check in checks)
