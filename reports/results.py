"""What an output yields: frozen values with no layout, rendered alike on screen and on paper."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from analytics.wording import share


class Tone(StrEnum):
    """What a mark or cell means. Renderers choose the colour; red and amber are for findings only."""

    PLAIN = "plain"
    MUTED = "muted"
    ACCENT = "accent"
    CLEAR = "clear"
    WATCH = "watch"
    ALERT = "alert"
    UNKNOWN = "unknown"


@dataclass(frozen=True, slots=True)
class Cell:
    """`text` is what every format shows, and `value` the number behind it.

    A cell with `participants` opens them, and their `records` (KEYs), when clicked.
    A cell with a `grade` takes that grade's colour; its text must state the grade too.
    """

    text: str
    value: float | None = None
    participants: tuple[str, ...] = ()
    records: tuple[str, ...] = ()
    grade: int | None = None
    tone: Tone = Tone.PLAIN


def count_cell(participants: Iterable[str], total: int, records: Iterable[str] = ()) -> Cell:
    """n/N of distinct participants."""
    who = tuple(sorted(set(participants)))
    return Cell(share(len(who), total), len(who), who, tuple(records))


def participant_cell(participant: str, records: Iterable[str] = ()) -> Cell:
    return Cell(participant, participants=(participant,), records=tuple(records))


@dataclass(frozen=True, slots=True)
class Column:
    """Neighbouring columns with the same `group` share a heading above their own."""

    title: str
    group: str = ""
    numeric: bool = False


def columns(*titles: str) -> tuple[Column, ...]:
    return tuple(map(Column, titles))


@dataclass(frozen=True, slots=True)
class Row:
    """A `heading` row is bold and may have fewer cells than columns; rows under it are indented."""

    cells: tuple[Cell, ...]
    indent: int = 0
    heading: bool = False


@dataclass(frozen=True)
class Table:
    """`empty` says what did not occur when there are no rows. A `listing` can be sorted and searched."""

    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    empty: str
    footnotes: tuple[str, ...] = ()
    listing: bool = False


@dataclass(frozen=True, slots=True)
class Paragraph:
    """Running text, optionally led by a bold `lead`, which alone is a heading. It can open its records."""

    text: str
    lead: str = ""
    tone: Tone = Tone.PLAIN
    participants: tuple[str, ...] = ()
    records: tuple[str, ...] = ()


@dataclass(frozen=True)
class Prose:
    paragraphs: tuple[Paragraph, ...]
    footnotes: tuple[str, ...] = ()


@dataclass(frozen=True)
class NotAssessed:
    """An output that could not be made, and why. It must never read as "nothing found"."""

    reason: str
