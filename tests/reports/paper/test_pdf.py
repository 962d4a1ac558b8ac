import io
import shutil
from dataclasses import replace
from pathlib import Path

import matplotlib
import pypdf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics.refusal import Refusal
from reports.paper.abbreviations import with_abbreviations
from reports.paper.columns import folded, parts_of
from reports.paper.document import Block, Callout, Chapter, Facts
from reports.paper.page import LANDSCAPE, PORTRAIT
from reports.paper.pdf import as_pdf
from reports.paper.summary import fit_summary
from reports.results import Cell, Column, NotAssessed, Paragraph, Prose, Row, Table
from tests.reports.paper.samples import VOCABULARY, document_of, pdf_pages, pdf_text, table_of

SENTENCE = "Alanine aminotransferase (ALT) 212 U/L, 5.3 × ULN, grade 3, on day 8 after the first dose. "


def listing(rows):
    return table_of(["Participant", "Finding"], [[f"P-{n:03}", SENTENCE * (1 + n % 3)] for n in range(rows)])


def test_pages_are_numbered_and_a_long_table_repeats_its_headings_and_its_name():
    pages = pdf_pages(as_pdf(document_of(listing(60))))
    assert len(pages) > 3
    for number, page in enumerate(pages, 1):
        assert f"Page {number} of {len(pages)}" in page
    assert all("Participant Finding" in page for page in pages[1:])
    assert ["Events: 1.1 Output 1 (continued)" in page for page in pages[1:3]] == [False, True]


def test_bookmarks_follow_the_contents():
    reader = pypdf.PdfReader(io.BytesIO(as_pdf(document_of(listing(1), listing(1)))))
    summary, contents, chapter, outputs = reader.outline
    titles = [entry.title for entry in (summary, contents, chapter, *outputs)]
    assert titles == ["Summary", "Contents", "1 Events", "1.1 Output 1", "1.2 Output 2"]
    assert reader.get_destination_page_number(chapter) == 1


def test_the_contents_give_the_page_of_each_output():
    pages = pdf_pages(as_pdf(document_of(listing(60), NotAssessed("No ECG."))))
    assert "No ECG." in pages[-1]
    assert f"1.1 Output 1 2 1.2 Output 2 {len(pages)}" in " ".join(pages[1].split())


@pytest.mark.parametrize("rows", range(43, 48))
def test_footnotes_never_start_a_page(rows):
    table = table_of(["Finding"], [[SENTENCE]] * rows, footnotes=("A long note. " * 30, "The end."))
    noted = [page for page in pdf_pages(as_pdf(document_of(table))) if "note." in page or "The end." in page]
    assert len(noted) == 1 and "grade 3" in noted[0]


def test_footnotes_longer_than_a_page_run_on():
    table = table_of(["Term"], [["Rash"]], footnotes=tuple(f"Note {n}. {SENTENCE}" for n in range(150)))
    assert max(page.count("Note ") for page in pdf_pages(as_pdf(document_of(table)))) < 80


def test_a_long_narrow_table_is_folded_between_its_headings():
    def under(heading, count):
        return Row((Cell(heading),), heading=True), *[Row((Cell("n"), Cell("12")), indent=1)] * count

    table = Table(
        (Column("What"), Column("All")), (*under("Age", 5), *under("Sex", 3), *under("Race", 5)), ""
    )
    left, right = folded(table, PORTRAIT)
    assert left.rows + right.rows == table.rows and right.rows[0].cells[0].text == "Race"
    assert sum(left.widths) + sum(right.widths) < PORTRAIT.width
    assert not folded(replace(table, rows=under("Age", 20)), PORTRAIT)
    assert not folded(listing(20), PORTRAIT)


def test_a_page_names_the_narrative_that_it_continues():
    story = Prose((Paragraph("", "P-001: serious event"), *(Paragraph(SENTENCE, "Labs."),) * 70))
    assert "Events: P-001: serious event (continued)" in pdf_pages(as_pdf(document_of(story)))[2]


def test_a_document_without_chapters_is_one_page():
    opening = (Block("Authorised dose", Callout("Give 4 mg/kg.")),)
    (page,) = pdf_pages(as_pdf(document_of(opening=opening)))
    assert "Safety review of Cohort 1" in page and "Give 4 mg/kg." in page and "Contents" not in page


def test_a_table_of_sixty_columns_turns_the_page_and_keeps_every_value_beside_its_participant():
    visits = range(60)
    rows = [[f"P-{row}", *(f"{row}{visit:02}.5" for visit in visits)] for row in (1, 2)]
    content = as_pdf(document_of(table_of(["Participant", *(f"Day {visit}" for visit in visits)], rows)))
    lines = [line.split() for page in pdf_pages(content) for line in page.splitlines()]
    for participant, *values in rows:
        assert {word for line in lines if line[:1] == [participant] for word in line[1:]} == set(values)
    page = pypdf.PdfReader(io.BytesIO(content)).pages[-1].mediabox
    assert page.width > page.height


def test_a_word_wider_than_its_column_and_a_cell_higher_than_a_page_lose_nothing():
    word, story = "W" * 300, " ".join(f"word{n}" for n in range(2500))
    pages = pdf_pages(as_pdf(document_of(table_of(["Term", "Story"], [[word, story]]))))
    text = " ".join(pages)
    assert text.count("W") == 300
    assert max(line.count("W") for line in text.splitlines()) < 40
    assert set(story.split()) <= set(text.split())
    assert len(pages) > 3


@given(
    st.lists(
        st.tuples(st.text("Wi 1", max_size=90), st.sampled_from(["", "A", "B"])), min_size=1, max_size=40
    ),
    st.sampled_from([PORTRAIT, LANDSCAPE]),
)
def test_every_column_is_in_a_part_and_every_part_is_within_the_page(columns, page):
    headings = tuple(Column(str(number), group) for number, (_, group) in enumerate(columns))
    table = Table(headings, (Row(tuple(Cell(text) for text, _ in columns)),), "")
    parts = parts_of(table, page.width)
    assert {column for part in parts for column in part.columns} == set(headings)
    for part in parts:
        assert sum(part.widths) <= page.width + 1e-6
        assert part.columns[0] == headings[0]
        assert [cell.text for cell in part.rows[0].cells] == [columns[int(c.title)][0] for c in part.columns]


def test_a_long_heading_over_many_narrow_columns_does_not_split_the_table():
    columns = tuple(Column(str(n), "Evaluable participants at the level", numeric=True) for n in range(1, 19))
    table = Table(columns, (Row((Cell("0"),) * 18),), "")
    assert len(parts_of(table, PORTRAIT.width)) == 1


def test_a_character_without_a_glyph_is_printed_as_its_code_and_explained():
    text = pdf_text(as_pdf(document_of(table_of(["Term"], [["头 µ ≥ λ é Жар ✓"]]))))
    assert "[U+5934] µ ≥ λ é Жар ✓" in text
    assert "printed as its Unicode number" in text


def test_a_font_folder_supplies_further_glyphs(tmp_path, monkeypatch):
    document = document_of(table_of(["Term"], [["\u29c9"]]))
    assert "[U+29C9]" in pdf_text(as_pdf(document))
    shutil.copy(Path(matplotlib.get_data_path(), "fonts", "ttf", "STIXGeneral.ttf"), tmp_path)
    monkeypatch.setenv("COHORTGATE_FONTS", str(tmp_path))
    assert "\u29c9" in pdf_text(as_pdf(document))
    monkeypatch.setenv("COHORTGATE_FONTS", str(tmp_path / "absent"))
    with pytest.raises(Refusal, match="not a folder"):
        as_pdf(document)


@pytest.mark.parametrize(
    "contents",
    [
        pytest.param([listing(200)], id="one long table"),
        pytest.param([table_of(["Participant"], [["P-001"]] * 200)], id="short rows"),
        pytest.param([Callout("Wait.", (SENTENCE,) * 90), listing(30), listing(30)], id="several lists"),
        pytest.param([Facts((("Reason", SENTENCE * 400),)), listing(3)], id="one endless text"),
        pytest.param([Prose((Paragraph(SENTENCE * 2, "Lead"),) * 70), VOCABULARY], id="prose and a chart"),
        pytest.param([Facts((("Answer", f"{SENTENCE}\nYes."),) * 80)], id="many answers"),
    ],
)
def test_the_summary_keeps_to_two_pages_and_what_it_shortens_follows_in_full(contents):
    blocks = [Block(f"Block {number}", content) for number, content in enumerate(contents)]
    summary, (in_full,) = fit_summary(blocks)
    assert all(block in summary or block in in_full.blocks for block in blocks)
    assert "section 1.1 for the whole" in next(block.note for block in summary if block.note)
    after = (Chapter("Events", (Block("Output", Prose(())),)),)
    pages = pdf_pages(as_pdf(document_of(opening=summary, chapters=after)))
    assert "Summary" in pages[1] and not any("Summary" in page for page in pages[3:])


def test_a_summary_that_fits_is_left_alone():
    blocks = (Block("Recommendation", Callout("Escalate.", (SENTENCE,) * 3)), Block("Findings", listing(20)))
    assert fit_summary(blocks) == (blocks, ())


def test_abbreviations_in_use_are_spelt_out_but_not_parts_of_identifiers():
    table = table_of(["DLTs"], [["SIM-BOIN-403: ALT at 5 × ULN, ALTERED"]])
    (block,) = with_abbreviations(document_of(table)).chapters[-1].blocks
    assert [[cell.text for cell in row.cells] for row in block.content.rows] == [
        ["ALT", "Alanine aminotransferase"],
        ["DLT", "Dose-limiting toxicity"],
        ["ULN", "Upper limit of normal"],
    ]


def test_a_table_in_parts_leaves_no_column_on_its_own():
    def sizes(count):
        table = table_of(["Term", *["Grade"] * count], [["Headache", *["10/12"] * count]])
        return [len(part.columns) for part in parts_of(table, LANDSCAPE.width)]

    first, second = next(found for found in map(sizes, range(1, 60)) if len(found) > 1)
    assert second > first / 2
