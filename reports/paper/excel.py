"""A document as a workbook: a sheet for the cover and contents, one for the decision, and one for each output."""

import io
from math import ceil

from reports import palette
from reports.charts import Chart
from reports.paper.document import SIMULATED_MARK, UNBLINDED_MARK, Block, Callout, Content, Document, Facts
from reports.paper.figures.layout import figures_of
from reports.paper.fonts import printable
from reports.paper.page import LANDSCAPE
from reports.paper.texts import rewritten
from reports.results import NotAssessed, Prose, Table
from reports.spreadsheet import LINE_HEIGHT, Book, Sheet

_PAIR_WIDTHS = (26, 100)  # characters


def as_excel(document: Document) -> bytes:
    document = rewritten(document, printable)
    book = Book(document.created, document.full_title)
    cover = _sheet(book, "Cover", document)
    cover.line(document.full_title, bold=True, font_size=16)
    cover.line(document.study_title)
    cover.skip()
    _content(cover, document.facts)
    cover.footnotes(document.remarks)
    summary = _sheet(book, "Summary", document) if document.chapters else cover
    for block in document.opening:
        summary.skip()
        # A table's columns would not suit the texts around it.
        if isinstance(block.content, Table | Chart):
            _linked_sheet(book, summary, block.title, block, document)
        else:
            _block(summary, block.title, block)
    for number, chapter in enumerate(document.chapters, 1):
        cover.skip()
        cover.line(f"{number} {chapter.title}", bold=True)
        for place, block in enumerate(chapter.blocks, 1):
            _linked_sheet(book, cover, f"{number}.{place} {block.title}", block, document)
    return book.content()


def _linked_sheet(book: Book, linking: Sheet, heading: str, block: Block, document: Document) -> None:
    sheet = _sheet(book, heading, document)
    _block(sheet, heading, block)
    linking.link(heading, sheet)


def _sheet(book: Book, title: str, document: Document) -> Sheet:
    """Every sheet says where it comes from, since sheets are copied and printed on their own."""
    sheet = book.add_sheet(title)
    if document.unblinded:
        sheet.mark(UNBLINDED_MARK, palette.UNBLINDED)
    origin = (*[SIMULATED_MARK] * document.simulated, document.running_head, document.running_foot)
    sheet.line(" · ".join(origin), font_color=palette.MUTED, font_size=9)
    return sheet


def _block(sheet: Sheet, heading: str, block: Block) -> None:
    sheet.line(heading, bold=True, font_size=13)
    _content(sheet, block.content)
    if block.note:
        sheet.line(block.note, italic=True)


def _content(sheet: Sheet, content: Content) -> None:
    match content:
        case Table():
            sheet.table(content)
        case Chart():
            _chart(sheet, content)
        case Prose():
            _pairs(sheet, [(paragraph.lead, paragraph.text) for paragraph in content.paragraphs])
            sheet.footnotes(content.footnotes)
        case NotAssessed():
            sheet.line(f"Not assessed. {content.reason}", bold=True)
        case Facts():
            _pairs(sheet, list(content.pairs))
        case Callout():
            sheet.line(content.text, bold=True, font_color=palette.TONES[content.tone].text)
            _pairs(sheet, [("", point) for point in content.points])


def _pairs(sheet: Sheet, pairs: list[tuple[str, str]]) -> None:
    sheet.set_widths(_PAIR_WIDTHS)
    for label, value in pairs:
        sheet.text(0, label, bold=True, text_wrap=True)
        sheet.text(1, value, text_wrap=True)
        sheet.fit_row((label, value))
        sheet.skip()


def _chart(sheet: Sheet, chart: Chart) -> None:
    sheet.line(chart.summary if chart.panels else chart.empty)
    for figure in figures_of(chart, LANDSCAPE):
        picture = {"image_data": io.BytesIO(figure.png()), "description": chart.summary}
        sheet.worksheet.insert_image(sheet.row, 0, "figure.png", picture)
        sheet.skip(ceil(figure.height / LINE_HEIGHT) + 1)
    sheet.footnotes(chart.footnotes)
