"""Keeping the summary to two pages. What is shortened there is given in full in the first chapter."""

from collections.abc import Sequence
from dataclasses import replace

from reports.charts import Chart
from reports.paper.columns import parts_of
from reports.paper.document import Block, Callout, Chapter, Content, Facts
from reports.paper.figures.layout import figures_of
from reports.paper.page import (
    LABEL_WIDTH,
    NOTE_SIZE,
    PORTRAIT,
    TABLE_SIZE,
    TEXT_SIZE,
    text_height,
)
from reports.results import NotAssessed, Prose, Table

FULL_SUMMARY = "Summary in full"

# Two pages, less the heading and what is lost at the foot of the first. Heights follow document.typ.
_ROOM = 2 * PORTRAIT.height - 130
_HEADING, _CALLOUT_SIZE = 33, 12
_MOST_ITEMS = 60


def fit_summary(blocks: Sequence[Block]) -> tuple[tuple[Block, ...], tuple[Chapter, ...]]:
    """The summary, and the chapter that must come first if anything was shortened.

    The longest lists give way first, and the last block before any other is left out.
    """
    if sum(map(_height, blocks)) <= _ROOM:
        return tuple(blocks), ()
    shown = [min(_length(block.content), _MOST_ITEMS) for block in blocks]
    heights = [_height(_shortened(block, count, 0)) for block, count in zip(blocks, shown, strict=True)]
    while sum(heights) > _ROOM and any(shown):
        giving = [index for index, count in enumerate(shown) if count > 1]
        index = max(giving or [index for index, count in enumerate(shown) if count], key=heights.__getitem__)
        shown[index] -= 1
        heights[index] = _height(_shortened(blocks[index], shown[index], 0))
    summary, in_full = [], []
    for block, count in zip(blocks, shown, strict=True):
        if count < _length(block.content):
            in_full.append(block)
        summary.append(_shortened(block, count, len(in_full)))
    return tuple(summary), (Chapter(FULL_SUMMARY, tuple(in_full)),) if in_full else ()


def _length(content: Content) -> int:
    match content:
        case Table():
            return len(content.rows)
        case Prose():
            return len(content.paragraphs)
        case Facts():
            return len(content.pairs)
        case Callout():
            return len(content.points)
        case Chart():
            return int(bool(content.panels))
        case NotAssessed():
            return 0


def _shortened(block: Block, count: int, place: int) -> Block:
    content, length = block.content, _length(block.content)
    if count >= length:
        return block
    match content:
        case Callout():
            content = replace(content, points=content.points[:count])
        case Table() if count:
            content = replace(content, rows=content.rows[:count])
        case Prose() if count:
            content = replace(content, paragraphs=content.paragraphs[:count])
        case Facts() if count:
            content = Facts(content.pairs[:count])
        case _:
            content = Prose(())
    part = (
        f"Only the first {count} of {length} entries are shown here" if count else "Too long for the summary"
    )
    return Block(block.title, content, f"{part}: see section 1.{place} for the whole.")


def _height(block: Block) -> float:
    footnotes = getattr(block.content, "footnotes", ())
    notes = sum(text_height(note, NOTE_SIZE, PORTRAIT.width, 3.5) + 1.5 for note in footnotes)
    remark = text_height(block.note, TABLE_SIZE, PORTRAIT.width) + 2 if block.note else 0
    return _HEADING + _content_height(block.content) + notes + remark


def _content_height(content: Content) -> float:
    width = PORTRAIT.width
    match content:
        case Table(rows=()) | Chart(panels=()):
            return text_height(content.empty, TEXT_SIZE, width)
        case Table():
            return sum(part.height for part in parts_of(content, width))
        case Chart():
            # A figure cannot be divided, so it may leave as much again empty on the page before.
            return 2 * sum(figure.height for figure in figures_of(content, PORTRAIT))
        case Prose():
            return sum(text_height(f"{p.lead} {p.text}", TEXT_SIZE, width) + 3 for p in content.paragraphs)
        case Facts():
            return sum(
                max(
                    text_height(label, TEXT_SIZE, LABEL_WIDTH),
                    text_height(value, TEXT_SIZE, width - LABEL_WIDTH),
                )
                + 2
                for label, value in content.pairs
            )
        case Callout():
            points = sum(text_height(point, TEXT_SIZE, width - 30) + 1 for point in content.points)
            return text_height(content.text, _CALLOUT_SIZE, 0.85 * width) + points + 16
        case NotAssessed():
            return text_height(content.reason, TEXT_SIZE, 0.8 * width) + 16
