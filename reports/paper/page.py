"""The page, and how much of it a text takes. Lengths are in points."""

from dataclasses import dataclass
from functools import lru_cache
from unicodedata import east_asian_width

TEXT_SIZE, TABLE_SIZE, NOTE_SIZE = 10, 8.5, 8
CELL_PADDING, INDENT, LABEL_WIDTH, GUTTER = 3, 8, 112, 16
SIDE_MARGIN, TOP_MARGIN, BOTTOM_MARGIN = 48, 62, 52

# In ems, a little above the widths of the text face, so that a misjudged text has room to spare.
_WIDTHS = {
    **dict.fromkeys(" .,:;'!|ijl", 0.29),
    **dict.fromkeys("()[]/-frtIJ", 0.37),
    **dict.fromkeys("0123456789acesz", 0.49),
    **dict.fromkeys("bdghknopquvxyEFLPS<>=+×–−µ", 0.57),
    **dict.fromkeys("mwMW@—", 0.95),
}


@dataclass(frozen=True)
class Page:
    """The area inside the margins of an A4 sheet."""

    width: float
    height: float


PORTRAIT = Page(595 - 2 * SIDE_MARGIN, 842 - TOP_MARGIN - BOTTOM_MARGIN)
LANDSCAPE = Page(842 - 2 * SIDE_MARGIN, 595 - TOP_MARGIN - BOTTOM_MARGIN)


@lru_cache(maxsize=20_000)
def ems(text: str) -> float:
    return sum(_WIDTHS.get(letter) or (0.74 if east_asian_width(letter) != "W" else 1) for letter in text)


def text_height(text: str, size: float, width: float, leading: float = 5) -> float:
    """As document.typ sets it: each line is a capital high, with `leading` below."""
    return len(wrapped(text, width / size)) * (0.66 * size + leading)


def wrapped(text: str, room: float) -> list[str]:
    """The lines of a text in this many ems. A word longer than a line is cut."""
    if ems(text) <= room and text.isprintable():
        return [text]
    lines = []
    for paragraph in text.splitlines() or [""]:
        line = ""
        for piece in (piece for word in paragraph.split() for piece in pieces(word, room)):
            if line and ems(line) + ems(" ") + ems(piece) > room + 1e-6:
                lines.append(line)
                line = ""
            line = f"{line} {piece}".lstrip()
        lines.append(line)
    return lines


def pieces(word: str, room: float) -> list[str]:
    """A word cut into pieces of at most this many ems."""
    if ems(word) <= room + 1e-6:
        return [word]
    cut, used = [""], 0.0
    for letter in word:
        if cut[-1] and used + ems(letter) > room:
            cut.append("")
            used = 0
        cut[-1] += letter
        used += ems(letter)
    return cut
