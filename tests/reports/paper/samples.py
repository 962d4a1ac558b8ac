"""Small documents and charts for the renderers' tests, and readers for what they write."""

import io
from datetime import UTC, datetime
from math import nan

import docx
import openpyxl
import pypdf

from reports.charts import (
    Axis,
    Bars,
    Boxes,
    Chart,
    ErrorBars,
    HeatCells,
    Line,
    Panel,
    Points,
    Reference,
    Spans,
    Symbol,
)
from reports.paper.document import Block, Chapter, Document, Facts
from reports.results import Cell, Column, Row, Table, Tone

DAYS, ALT = Axis("Study day"), Axis("ALT (U/L)")
COHORTS = Axis(categories=("Cohort 1", "Cohort 2"))
LANES = Axis(categories=("101", "102"))
PANELS = (
    Panel(
        DAYS,
        ALT,
        (
            Line((1, 8, nan, 1, 8), (20, 212, nan, 30, 35), markers=True, label="Participants"),
            Line((1, 8), (25, 120), dashed=True, series=1, label="Mean"),
        ),
        (Reference(10, 40, "Reference range"), Reference(120, text="3 × ULN", tone=Tone.WATCH)),
        "Lines",
    ),
    Panel(
        Axis("ALT (× ULN)", log=True),
        Axis("Bilirubin (× ULN)", log=True),
        tuple(
            Points(
                (0.2 * 2**n, 0), (0.3 * 1.5**n, 1), symbol, (f"P{n}", "Zero"), grade=n % 6, label=symbol.value
            )
            for n, symbol in enumerate(Symbol)
        ),
        (Reference(3, text="3 × ULN", vertical=True),),
        "Points",
    ),
    Panel(
        COHORTS, Axis("Participants"), tuple(Bars((0, 1), (3, n), series=n) for n in range(3)), title="Bars"
    ),
    Panel(Axis("Incidence (%)"), LANES, (Bars((0, 1), (25, 50), horizontal=True),), title="Level bars"),
    Panel(DAYS, LANES, (Spans((0, 1), (1, 5), (9, 5), grade=2, label="Grade 2"),), title="Spans"),
    Panel(
        COHORTS,
        ALT,
        tuple(Boxes((0, 1), (5, 9), (15, 20), (20, 30), (28, 41), (40, 77), series=n) for n in range(2)),
        title="Boxes",
    ),
    Panel(COHORTS, LANES, (HeatCells((0, 1), (0, 1), ("G3", "G3"), grade=3),), title="Heat cells"),
    Panel(DAYS, ALT, (ErrorBars((1, 8), (20, 40), (15, nan), (25, nan), joined=True),), title="Error bars"),
)
VOCABULARY = Chart(PANELS, "Every kind of mark.", columns=2, footnotes=("ULN: upper limit of normal.",))


def table_of(titles, rows, **settings):
    cells = tuple(Row(tuple(map(Cell, row))) for row in rows)
    return Table(tuple(map(Column, titles)), cells, "Nothing occurred.", **settings)


def document_of(*contents, **settings):
    """One chapter with a block for each content."""
    blocks = tuple(Block(f"Output {number}", content) for number, content in enumerate(contents, 1))
    defaults = {
        "study": "TEST-1",
        "study_title": "A study for tests",
        "title": "Safety review of Cohort 1",
        "running_head": "TEST-1 · Cohort 1",
        "running_foot": "Data cut 1",
        "created": datetime(2026, 7, 1, 9, 30, tzinfo=UTC),
        "facts": Facts((("Blinding", "Open label"),)),
        "opening": (),
        "chapters": (Chapter("Events", blocks),) if blocks else (),
        "unblinded": False,
        "simulated": False,
    }
    return Document(**(defaults | settings))


def pdf_pages(content):
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages]


def pdf_text(content):
    return " ".join(" ".join(pdf_pages(content)).replace("\u200b", "").split())


def word_text(content):
    body = docx.Document(io.BytesIO(content)).element.body
    return " ".join(" ".join(paragraph.text for paragraph in body.xpath(".//w:p")).split())


def excel_cells(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]


def excel_text(content):
    """As Excel shows it: numbers have the decimals of their format."""
    shown = (
        cell.value if cell.data_type != "n" else f"{cell.value:.{len(cell.number_format.partition('.')[2])}f}"
        for cell in excel_cells(content)
    )
    return " ".join(" ".join(shown).split())


def text_of(content, format):
    return {"pdf": pdf_text, "docx": word_text, "xlsx": excel_text}[format](content)
