"""Every output of the catalogue goes on paper, without being listed here."""

import re
from collections import Counter
from dataclasses import replace

import pytest

from analytics.derive.participants import dosed
from analytics.gate.record import CommitteeRecord
from reports.catalogue import Section, outputs_in
from reports.paper.document import Block, Chapter
from reports.paper.formats import render
from reports.results import NotAssessed, Table
from reports.scope import Group, Scope
from reports.selection import result_of
from review.snapshots import Format
from tests.demo import demo_data
from tests.reports.paper.samples import document_of, pdf_text, text_of

COHORT = "2"
NUMBER = re.compile(r"\d+(?:\.\d+)?")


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


def every_output(scope):
    sections = [section for section in Section if section is not Section.PARTICIPANT]
    outputs = [output for section in sections for output in outputs_in(section, scope)]
    return {output: Block(output.title, result_of(output, scope)) for output in outputs}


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
    blocks = every_output(scope)
    text = pdf_text(render(document_with(blocks.values()), Format.PDF))
    for number, (output, block) in enumerate(blocks.items(), 1):
        assert f"1.{number} {block.title}" in text
        if set(output.needs) & set(changes.get("without", ())):
            assert isinstance(block.content, NotAssessed)
            assert f"{block.title} Not assessed. {block.content.reason}" in text
    assert not re.findall(r".{30}(?:\bnan\b|\bNaT\b|<NA>|\[U\+)", text)


def test_the_same_numbers_stand_in_all_three_formats():
    blocks = [
        block for block in every_output(cut_down("SIM-SAD", 2)).values() if isinstance(block.content, Table)
    ]
    cells = [cell.text for block in blocks for row in block.content.rows for cell in row.cells]
    numbers = Counter(NUMBER.findall(" ".join(cells)))
    shares = Counter(text for text in cells if re.fullmatch(r"\d+/\d+ \([\d.]+%\)", text))
    assert numbers.total() > 500 and shares
    for format in Format:
        text = text_of(render(document_with(blocks), format), format)
        assert not numbers - Counter(NUMBER.findall(text)), format
        assert all(text.count(share) >= times for share, times in shares.items()), format
