"""A document as a Word file, with real headings, repeated table headings and page numbers."""

import io
import zipfile
from typing import Any

import docx
from docx.enum.section import WD_ORIENT, WD_SECTION
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Pt, RGBColor

from reports import palette
from reports.charts import Chart
from reports.paper.columns import pages_for, parts_of
from reports.paper.document import SIMULATED_MARK, UNBLINDED_MARK, Block, Callout, Content, Document, Facts
from reports.paper.figures.layout import figures_of
from reports.paper.fonts import printable
from reports.paper.page import (
    BOTTOM_MARGIN,
    LANDSCAPE,
    NOTE_SIZE,
    PORTRAIT,
    SIDE_MARGIN,
    TEXT_SIZE,
    TOP_MARGIN,
    Page,
)
from reports.paper.texts import rewritten
from reports.paper.word_tables import TABLE_TEXT, facts_table, part_table
from reports.results import NotAssessed, Prose, Table, Tone

_NOTE, _CALLOUT, _MARK = "Note", "Callout", "Mark"
_LONGEST_PROPERTY = 255
# Size, colour, and the space before and after.
_STYLES = {
    "Normal": (TEXT_SIZE, palette.INK, 2, 3),
    "Title": (24, palette.INK, 6, 12),
    "Subtitle": (14, palette.ACCENT, 6, 6),
    "Heading 1": (16, palette.ACCENT, 22, 6),
    "Heading 2": (11, palette.INK, 14, 4),
    "Heading 3": (10.5, palette.ACCENT, 12, 3),
    "Header": (NOTE_SIZE, palette.MUTED, 0, 0),
    "Footer": (NOTE_SIZE, palette.MUTED, 0, 0),
    TABLE_TEXT: (8, palette.INK, 1.5, 1.5),
    _NOTE: (NOTE_SIZE, palette.MUTED, 3, 0),
    _CALLOUT: (12, palette.ACCENT, 2, 4),
    _MARK: (12, palette.UNBLINDED, 0, 2),
}


def as_word(document: Document) -> bytes:
    document = rewritten(document, printable)
    word = _Word(document)
    word.front(document)
    if document.chapters:
        word.paragraph("Summary", "Heading 1").paragraph_format.page_break_before = True
    for block in document.opening:
        word.block(block.title, block)
    if document.chapters:
        word.contents(document)
    for number, chapter in enumerate(document.chapters, 1):
        for place, (block, page) in enumerate(pages_for(chapter.blocks), 1):
            word.turn(page, always=number == place == 1)
            if place == 1:
                word.paragraph(f"{number} {chapter.title}", "Heading 1")
            word.bookmark(f"output_{number}_{place}", word.block(f"{number}.{place} {block.title}", block))
    return word.content()


class _Word:
    def __init__(self, document: Document) -> None:
        self._file: Any = docx.Document()
        self._page = PORTRAIT
        self._bookmarks = 0
        self._style_ids = {name: self._define_style(name, *look) for name, look in _STYLES.items()}
        self._style_ids["List Bullet"] = self._file.styles["List Bullet"].style_id
        self._lay_out(self._file.sections[0])
        self._running_lines(document)
        properties = self._file.core_properties
        properties.title, properties.comments = document.full_title[:_LONGEST_PROPERTY], ""
        properties.author = properties.last_modified_by = "CohortGate"
        properties.created = properties.modified = document.created

    def paragraph(self, text: str, style: str = "Normal") -> Any:
        paragraph = self._file.add_paragraph(text)
        paragraph._p.style = self._style_ids[style]  # by name, python-docx searches all styles each time
        return paragraph

    def front(self, document: Document) -> None:
        self.paragraph(document.study, "Subtitle")
        self.paragraph(document.title, "Title")
        self.paragraph(document.study_title)
        if document.unblinded:
            self.paragraph(UNBLINDED_MARK, _MARK)
        if document.simulated:
            self.paragraph(SIMULATED_MARK, _CALLOUT)
        self._content(document.facts)
        for remark in document.remarks:
            self.paragraph(remark, _NOTE)

    def contents(self, document: Document) -> None:
        """Links in two columns, without page numbers, which only Word can work out."""
        self.paragraph("Contents", "Heading 1").paragraph_format.page_break_before = True
        self._columns(self._file.add_section(WD_SECTION.CONTINUOUS), 2)
        for number, chapter in enumerate(document.chapters, 1):
            self.paragraph("").add_run(f"{number} {chapter.title}").bold = True
            for place, block in enumerate(chapter.blocks, 1):
                entry = self.paragraph(f"{number}.{place} {block.title}", TABLE_TEXT)
                entry.paragraph_format.left_indent = Pt(12)
                link = OxmlElement("w:hyperlink", {qn("w:anchor"): f"output_{number}_{place}"})
                link.append(entry.runs[0]._r)
                entry._p.append(link)

    def bookmark(self, name: str, heading: Any) -> None:
        self._bookmarks += 1
        number = {qn("w:id"): str(self._bookmarks)}
        heading._p.append(OxmlElement("w:bookmarkStart", number | {qn("w:name"): name}))
        heading._p.append(OxmlElement("w:bookmarkEnd", number))

    def turn(self, page: Page, always: bool) -> None:
        if always or page is not self._page:
            self._page = page
            section = self._file.add_section()
            self._lay_out(section)
            self._columns(section, 1)

    def block(self, title: str, block: Block) -> Any:
        """Returns its heading."""
        heading = self.paragraph(title, "Heading 2")
        self._content(block.content)
        for note in filter(None, (block.note, *getattr(block.content, "footnotes", ()))):
            self.paragraph(note, _NOTE)
        return heading

    def content(self) -> bytes:
        saved, undated = io.BytesIO(), io.BytesIO()
        self._file.save(saved)
        # python-docx dates each member of the archive by the clock.
        with zipfile.ZipFile(saved) as source, zipfile.ZipFile(undated, "w") as target:
            for name in source.namelist():
                target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
        return undated.getvalue()

    def _content(self, content: Content) -> None:
        match content:
            case Table(rows=()) | Chart(panels=()):
                self.paragraph(content.empty)
            case Table():
                self._table(content)
            case Chart():
                self._chart(content)
            case Prose():
                for paragraph in content.paragraphs:
                    self._led(paragraph.lead, paragraph.text, paragraph.tone)
            case NotAssessed():
                self._led("Not assessed.", content.reason, Tone.UNKNOWN)
            case Facts():
                self._append(facts_table(content, self._page.width))
            case Callout():
                self._callout(content)

    def _table(self, table: Table) -> None:
        for part in parts_of(table, self._page.width):
            if part.caption:
                self.paragraph(part.caption, _NOTE).paragraph_format.keep_with_next = True
            self._append(part_table(part))

    def _chart(self, chart: Chart) -> None:
        for figure in figures_of(chart, self._page):
            picture = self.paragraph("").add_run().add_picture(io.BytesIO(figure.png()), Pt(figure.width))
            picture._inline.docPr.set("descr", chart.summary)

    def _callout(self, callout: Callout) -> None:
        self.paragraph("", _CALLOUT).add_run(callout.text).font.color.rgb = _rgb(
            palette.TONES[callout.tone].text
        )
        for point in callout.points:
            self.paragraph(point, "List Bullet")

    def _led(self, lead: str, text: str, tone: Tone) -> None:
        if lead and not text:
            self.paragraph(lead, "Heading 3")
            return
        paragraph = self.paragraph("")
        first = paragraph.add_run(f"{lead} " if lead else text)
        first.bold, first.font.color.rgb = bool(lead), _rgb(palette.TONES[tone].text)
        if lead:
            paragraph.add_run(text)

    def _append(self, element: Any) -> None:
        self._file.element.body.sectPr.addprevious(element)

    def _define_style(self, name: str, size: float, colour: str, before: float, after: float) -> str:
        styles = self._file.styles
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.element._remove_rPr()  # the template's theme fonts would outrank ours
        style.font.name, style.font.size, style.font.color.rgb = "Calibri", Pt(size), _rgb(colour)
        style.font.bold = size > TEXT_SIZE
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
        return style.style_id

    def _lay_out(self, section: Any) -> None:
        section.orientation = WD_ORIENT.LANDSCAPE if self._page is LANDSCAPE else WD_ORIENT.PORTRAIT
        section.page_width = Pt(self._page.width + 2 * SIDE_MARGIN)
        section.page_height = Pt(self._page.height + TOP_MARGIN + BOTTOM_MARGIN)
        section.left_margin = section.right_margin = Pt(SIDE_MARGIN)
        section.top_margin, section.bottom_margin = Pt(TOP_MARGIN), Pt(BOTTOM_MARGIN)
        section.header_distance = section.footer_distance = Pt(26)

    def _columns(self, section: Any, count: int) -> None:
        section._sectPr.find(qn("w:cols")).set(qn("w:num"), str(count))

    def _running_lines(self, document: Document) -> None:
        section = self._file.sections[0]
        head, foot = section.header.paragraphs[0], section.footer.paragraphs[0]
        head.text = document.running_head
        if document.unblinded:
            head.insert_paragraph_before(UNBLINDED_MARK, _MARK)
        foot.text = f"{SIMULATED_MARK} · " * document.simulated + document.running_foot
        for words, field in ((" · Page ", "PAGE"), (" of ", "NUMPAGES")):
            foot.add_run(words)
            foot._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): field}))


def _rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour[1:])
