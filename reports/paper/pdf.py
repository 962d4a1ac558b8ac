"""A document as PDF/A. Its texts reach the template as JSON, so none of them is ever read as markup."""

import json
import re
from collections.abc import Iterable
from datetime import UTC
from importlib.resources import files
from typing import Any

import typst

from reports import palette
from reports.charts import Chart
from reports.headings import column_groups
from reports.paper import page as pages
from reports.paper.columns import Part, folded, pages_for, parts_of, spans_table
from reports.paper.document import (
    SIMULATED_MARK,
    UNBLINDED_MARK,
    Block,
    Callout,
    Chapter,
    Content,
    Document,
    Facts,
)
from reports.paper.figures.layout import figures_of
from reports.paper.fonts import typeface
from reports.paper.page import CELL_PADDING, INDENT, LANDSCAPE, PORTRAIT, TABLE_SIZE, Page, pieces
from reports.paper.texts import rewritten
from reports.results import Cell, NotAssessed, Prose, Row, Table, Tone

Json = dict[str, Any]

_LENGTHS = (
    *("TEXT_SIZE", "TABLE_SIZE", "NOTE_SIZE", "CELL_PADDING", "INDENT", "LABEL_WIDTH", "GUTTER"),
    *("SIDE_MARGIN", "TOP_MARGIN", "BOTTOM_MARGIN"),
)
_CODES_REMARK = "A character that the fonts lack is printed as its Unicode number, in the form [U+0000]."
_WORD = re.compile(r"\S{9,}")
_ENDLESS_WORD = re.compile(r"\S{66,}")
_ZERO_WIDTH_SPACE = "\u200b"


def as_pdf(document: Document) -> bytes:
    face = typeface()
    legible = rewritten(document, lambda text: _with_breaks(face.legible(text)))
    sources = {"main.typ": files("reports.paper").joinpath("document.typ").read_bytes()}
    described = _document(legible, sources)
    if "[U+" in json.dumps(described) or any(b"[U+" in source for source in sources.values()):
        described["remarks"] = [*legible.remarks, _CODES_REMARK]
    described["fonts"] = ["Libertinus Serif", "DejaVu Sans", *sorted(set(face.own_families))]
    compile_files: Any = typst.compile  # its annotations omit files held in memory
    return compile_files(
        sources,
        font_paths=face.fonts,
        sys_inputs={"document": json.dumps(described)},
        pdf_standards=["a-2b"],
        pdf_tags=False,
        timestamp=document.created.astimezone(UTC),
    )


def _document(document: Document, sources: dict[str, bytes]) -> Json:
    return {
        "study": document.study,
        "study_title": document.study_title,
        "title": document.title,
        "full_title": document.full_title,
        "head": document.running_head,
        "foot": document.running_foot,
        "unblinded": UNBLINDED_MARK if document.unblinded else None,
        "simulated": SIMULATED_MARK if document.simulated else None,
        "facts": document.facts.pairs,
        "remarks": document.remarks,
        "opening": [_block(block, PORTRAIT, sources) for block in document.opening],
        "chapters": [_chapter(number, each, sources) for number, each in enumerate(document.chapters, 1)],
        "colours": {
            name.lower(): getattr(palette, name)
            for name in ("INK", "MUTED", "ACCENT", "SURFACE", "GRID", "RULE", "UNBLINDED")
        },
        "tones": {tone: vars(swatch) for tone, swatch in palette.TONES.items()},
        "lengths": {name.lower(): getattr(pages, name) for name in _LENGTHS} | {"measure": PORTRAIT.width},
    }


def _chapter(number: int, chapter: Chapter, sources: dict[str, bytes]) -> Json:
    blocks = [
        {"number": f"{number}.{place}", **_block(block, page, sources)}
        for place, (block, page) in enumerate(pages_for(chapter.blocks), 1)
    ]
    return {"number": str(number), "title": chapter.title, "blocks": blocks}


def _block(block: Block, page: Page, sources: dict[str, bytes]) -> Json:
    return {
        "title": block.title,
        "landscape": page is LANDSCAPE,
        "note": block.note,
        "footnotes": getattr(block.content, "footnotes", ()),
        **_content(block.content, page, sources),
    }


def _content(content: Content, page: Page, sources: dict[str, bytes]) -> Json:
    match content:
        case Table(rows=()) | Chart(panels=()):
            return {"kind": "empty", "text": content.empty}
        case Table() if halves := folded(content, page):
            return {"kind": "folded table", "parts": [_part(half) for half in halves]}
        case Table():
            return {"kind": "table", "parts": [_part(part) for part in parts_of(content, page.width)]}
        case Chart():
            first = len(sources)
            for figure in figures_of(content, page):
                sources[f"figure-{len(sources)}.svg"] = figure.svg()
            return {"kind": "chart", "figures": list(sources)[first:], "text": content.summary}
        case Prose():
            return {"kind": "prose", "paragraphs": [(p.lead, p.text, p.tone) for p in content.paragraphs]}
        case NotAssessed():
            return {"kind": "not assessed", "text": content.reason}
        case Facts():
            return {"kind": "facts", "pairs": content.pairs}
        case Callout():
            return {"kind": "callout", "text": content.text, "points": content.points, "tone": content.tone}


def _part(part: Part) -> Json:
    rooms = [(width - 2 * CELL_PADDING) / TABLE_SIZE for width in part.widths]
    groups = column_groups(part.columns)
    return {
        "caption": part.caption,
        "widths": part.widths,
        "height": part.height,
        "repeat_headings": _headings_govern_all(part.rows),
        "long_rows": part.has_long_rows,
        "numeric": [column.numeric for column in part.columns],
        "groups": groups if any(group for group, _ in groups) else [],
        "titles": [_fitted(column.title, room) for column, room in zip(part.columns, rooms, strict=True)],
        "rows": [_row(row, rooms) for row in part.rows],
    }


def _headings_govern_all(rows: Iterable[Row]) -> bool:
    """Whether a heading, repeated on the next page, would be true of every row up to the next heading."""
    level = -1
    for row in rows:
        if spans_table(row):
            level = row.indent
        elif row.indent <= level:
            return False
    return True


def _row(row: Row, rooms: list[float]) -> list[Any] | Json:
    """A plain row is a list of cells, which the template sets fastest."""
    first = sum(rooms) if spans_table(row) else rooms[0]
    own = [first - row.indent * INDENT / TABLE_SIZE, *rooms[1:]]
    cells = [_cell(cell, room) for cell, room in zip(row.cells, own, strict=False)]
    return (
        {"cells": cells, "heading": row.heading, "indent": row.indent} if row.heading or row.indent else cells
    )


def _cell(cell: Cell, room: float) -> str | Json:
    text = _fitted(cell.text, room)
    if cell.grade is None and cell.tone is Tone.PLAIN:
        return text
    return {"text": text, "colour": palette.cell_swatch(cell).text, "fill": palette.printed_fill(cell)}


def _fitted(text: str, room: float) -> str:
    """With a place to break in any word that is wider than its column."""
    return _WORD.sub(lambda word: _ZERO_WIDTH_SPACE.join(pieces(word[0], room)), text)


def _with_breaks(text: str) -> str:
    return _ENDLESS_WORD.sub(lambda word: _ZERO_WIDTH_SPACE.join(pieces(word[0], 12)), text)
