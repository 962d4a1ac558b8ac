"""Tables as Word's XML. Written as one text, since python-docx adds cells far too slowly for a listing."""

from collections.abc import Iterable, Sequence
from typing import Any
from xml.sax.saxutils import escape

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from reports import palette
from reports.headings import column_groups
from reports.paper.columns import Part, spans_table
from reports.paper.document import Facts
from reports.paper.page import CELL_PADDING, INDENT, LABEL_WIDTH
from reports.results import Row

TABLE_TEXT = "TableText"
_STYLED = f'<w:pStyle w:val="{TABLE_TEXT}"/>'
_TWIPS = 20  # to a point
_ROWS_KEPT_TOGETHER = 6


def part_table(part: Part) -> Any:
    aligned = ["center" if column.numeric else "left" for column in part.columns]
    titles = zip(part.columns, aligned, strict=True)
    headings = [
        [_cell(column.title, align=align, bold=True, fill=palette.SURFACE) for column, align in titles]
    ]
    if any(column.group for column in part.columns):
        groups = column_groups(part.columns)
        headings.insert(
            0,
            [
                _cell(group, align="center", bold=True, fill=palette.SURFACE, span=span)
                for group, span in groups
            ],
        )
    whole = "" if part.has_long_rows else "<w:cantSplit/>"
    rows = [
        *(_row(cells, "<w:cantSplit/><w:tblHeader/>") for cells in headings),
        *(_row(_cells(row, aligned), whole) for row in part.rows),
    ]
    # The first rows stay together, so that a table does not start on the last lines of a page.
    leading = 0 if part.has_long_rows else min(_ROWS_KEPT_TOGETHER, len(rows) - 1)
    kept = [row.replace(_STYLED, f"{_STYLED}<w:keepNext/>") for row in rows[:leading]]
    return _table(part.widths, [*kept, *rows[leading:]])


def facts_table(facts: Facts, width: float) -> Any:
    rows = (
        _row([_cell(label, colour=palette.MUTED, style="Normal"), _cell(value, style="Normal")], "")
        for label, value in facts.pairs
    )
    return _table((LABEL_WIDTH, width - LABEL_WIDTH), rows)


def _cells(row: Row, aligned: Sequence[str]) -> Iterable[str]:
    for index, cell in enumerate(row.cells):
        swatch = palette.cell_swatch(cell)
        yield _cell(
            cell.text,
            align="left" if spans_table(row) else aligned[index],
            bold=row.heading,
            fill=palette.printed_fill(cell) or (palette.SURFACE if row.heading else palette.PAPER),
            colour=swatch.text,
            span=len(aligned) if spans_table(row) else 1,
            indent=0 if index else row.indent,
        )


def _table(widths: Sequence[float], rows: Iterable[str]) -> Any:
    rules = (("top", palette.INK), ("bottom", palette.INK), ("insideH", palette.GRID))
    borders = "".join(f'<w:{side} w:val="single" w:sz="4" w:color="{colour[1:]}"/>' for side, colour in rules)
    margins = "".join(f'<w:{side} w:w="{CELL_PADDING * _TWIPS}" w:type="dxa"/>' for side in ("left", "right"))
    grid = "".join(f'<w:gridCol w:w="{round(width * _TWIPS)}"/>' for width in widths)
    return parse_xml(
        f'<w:tbl {nsdecls("w")}><w:tblPr><w:tblW w:w="{round(sum(widths) * _TWIPS)}" w:type="dxa"/>'
        f'<w:tblBorders>{borders}</w:tblBorders><w:tblLayout w:type="fixed"/>'
        f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr><w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _row(cells: Iterable[str], properties: str) -> str:
    return f"<w:tr><w:trPr>{properties}</w:trPr>{''.join(cells)}</w:tr>"


def _cell(
    text: str,
    *,
    align: str = "left",
    bold: bool = False,
    fill: str = palette.PAPER,
    colour: str = palette.INK,
    span: int = 1,
    indent: int = 0,
    style: str = TABLE_TEXT,
) -> str:
    spanning = f'<w:gridSpan w:val="{span}"/>' if span > 1 else ""
    shading = f'<w:shd w:val="clear" w:fill="{fill[1:]}"/>' if fill != palette.PAPER else ""
    indented = f'<w:ind w:left="{indent * INDENT * _TWIPS}"/>' if indent else ""
    lines = "<w:br/>".join(f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in text.split("\n"))
    return (
        f'<w:tc><w:tcPr>{spanning}{shading}</w:tcPr><w:p><w:pPr><w:pStyle w:val="{style}"/>{indented}'
        f'<w:jc w:val="{align}"/></w:pPr><w:r><w:rPr>{"<w:b/>" * bold}<w:color w:val="{colour[1:]}"/></w:rPr>'
        f"{lines}</w:r></w:p></w:tc>"
    )
