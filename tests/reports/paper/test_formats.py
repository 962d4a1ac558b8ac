"""What holds for PDF, Word and Excel alike."""

import io
import re
import time
from dataclasses import replace

import docx
import openpyxl
import pytest

from reports.charts import Axis, Chart, Panel, Points
from reports.paper.document import SIMULATED_MARK, UNBLINDED_MARK, Block, Callout, Chapter, Facts
from reports.paper.formats import render
from reports.results import NotAssessed, Paragraph, Prose
from review.snapshots import Format
from tests.reports.paper.samples import PANELS, document_of, excel_cells, pdf_pages, table_of, text_of

HOSTILE = [
    '#read("main.typ") *bold* _it_ $x^2$ @ref <label> // c',
    '</w:t></w:r><b>bold</b> &amp; "quoted" \\u{41}',
    "=HYPERLINK(A1) {{ 7*7 }} {% raw %} ${x} %s {0}",
    "$\\frac{ &P",
]
every_format = pytest.mark.parametrize("format", Format)


def saying(text):
    """A document with this text in each of 17 places."""
    contents = (
        table_of([text], [[text]], footnotes=(text,)),
        Prose((Paragraph(text, lead=text),)),
        NotAssessed(text),
        replace(table_of(["Term"], []), empty=text),
        Callout(text, (text,)),
    )
    blocks = tuple(Block("Output", content) for content in contents)
    return document_of(
        study=text,
        study_title=text,
        title=text,
        facts=Facts(((text, text),)),
        opening=(Block(text, Facts(()), note=text),),
        chapters=(Chapter("Events", blocks),),
        remarks=(text,),
    )


@every_format
@pytest.mark.parametrize("text", HOSTILE)
def test_markup_formulas_and_template_syntax_stay_text(format, text):
    content = render(saying(text), format)
    assert text_of(content, format).replace(" ", "").count(text.replace(" ", "")) == 17
    if format is Format.EXCEL:
        assert {cell.data_type for cell in excel_cells(content)} == {"s"}


@pytest.mark.parametrize("text", HOSTILE)
def test_markup_stays_text_in_a_figure(text):
    panel = Panel(Axis(text), Axis(), (Points((1,), (1,), texts=(text,), label=text),), title=text)
    content = render(document_of(Chart((panel,), text)), Format.PDF)
    assert text_of(content, Format.PDF).count(text) == 4


@every_format
def test_control_characters_are_written_as_their_codes(format):
    document = document_of(table_of(["Term"], [["Rash\x00\x1b\ud800\ufffe"]]))
    assert "Rash[U+0000][U+001B][U+D800][U+FFFE]" in text_of(render(document, format), format).replace(
        " ", ""
    )


@every_format
def test_the_same_document_gives_the_same_bytes_at_any_time(format, monkeypatch):
    document = document_of(Chart(PANELS[:2], "Two panels."), table_of(["Term"], [["Headache"]]))
    first = render(document, format)
    tomorrow = time.time() + 86_400
    monkeypatch.setattr(time, "time", lambda: tomorrow)
    assert render(document, format) == first


@every_format
def test_a_blinded_document_of_real_data_has_no_mark(format):
    text = text_of(render(document_of(NotAssessed("No ECG.")), format), format)
    assert "Not assessed. No ECG." in text
    assert not re.search("unblinded|simulated", text, re.IGNORECASE)


def test_every_page_and_sheet_of_an_unblinded_simulated_document_says_so():
    long = table_of(["Term"], [["Headache"]] * 70)
    document = document_of(long, NotAssessed("No ECG."), unblinded=True, simulated=True)
    for page in pdf_pages(render(document, Format.PDF)):
        assert UNBLINDED_MARK in page and SIMULATED_MARK in page
    for section in docx.Document(io.BytesIO(render(document, Format.WORD))).sections:
        assert section.header.paragraphs[0].text == UNBLINDED_MARK
        assert SIMULATED_MARK in section.footer.paragraphs[0].text
    for sheet in openpyxl.load_workbook(io.BytesIO(render(document, Format.EXCEL))):
        assert sheet["A1"].value == UNBLINDED_MARK
        assert SIMULATED_MARK in sheet["A2"].value


def test_word_has_real_headings_repeated_table_headings_and_described_pictures():
    document = document_of(table_of(["Term", "Grade"], [["Headache", "2"]]), Chart(PANELS[:1], "ALT by day."))
    word = docx.Document(io.BytesIO(render(document, Format.WORD)))
    headings = [paragraph.text for paragraph in word.paragraphs if paragraph.style.name.startswith("Heading")]
    assert headings == ["Summary", "Contents", "1 Events", "1.1 Output 1", "1.2 Output 2"]
    first, second = word.tables[-1].rows
    assert [cell.text for cell in second.cells] == ["Headache", "2"]
    assert first._tr.xpath(".//w:tblHeader") and not second._tr.xpath(".//w:tblHeader")
    assert word.element.xpath("//wp:docPr/@descr") == ["ALT by day."]
    anchors = word.element.xpath("//w:hyperlink/@w:anchor")
    assert len(anchors) == 2 and anchors == word.element.xpath("//w:bookmarkStart/@w:name")


def test_excel_has_a_linked_sheet_for_each_output():
    document = document_of(table_of(["Term"], [["Headache"]], listing=True), Chart(PANELS[:1], "ALT by day."))
    book = openpyxl.load_workbook(io.BytesIO(render(document, Format.EXCEL)))
    assert book.sheetnames == ["Cover", "Summary", "1.1 Output 1", "1.2 Output 2"]
    links = [(cell.value, cell.hyperlink.location) for cell in book["Cover"]["A"] if cell.hyperlink]
    assert links == [("1.1 Output 1", "'1.1 Output 1'!A1"), ("1.2 Output 2", "'1.2 Output 2'!A1")]
    assert book["1.1 Output 1"].auto_filter.ref == "A3:A4"
    assert len(book["1.2 Output 2"]._images) == 1


def test_excel_makes_a_row_as_high_as_its_wrapped_text_and_gives_a_summary_table_its_own_sheet():
    findings = Block("Findings", table_of(["Term", "Why"], [["Rash", "Short."], ["Fever", "word " * 30]]))
    document = document_of(NotAssessed("No ECG."), opening=(findings,))
    sheet = openpyxl.load_workbook(io.BytesIO(render(document, Format.EXCEL)))["Findings"]
    assert [sheet.row_dimensions[row].height for row in (4, 5)] == [None, 3 * 15]
