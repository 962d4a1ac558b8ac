"""The fonts of a PDF, and what is printed for a character that none of them has."""

import os
import re
from functools import cache
from pathlib import Path

import matplotlib
import typst
from matplotlib.ft2font import FT2Font

from analytics.refusal import Refusal

_BUNDLED = Path(matplotlib.get_data_path(), "fonts", "ttf")
_NOT_ASCII = re.compile(r"[^ -~\n]")
# Control characters, and the codes that XML or PDF/A forbid.
_UNPRINTABLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\uf8ff\ufeff\ufffe\uffff]")
_OTHER_SPACE = re.compile("\r\n|[\t\v\f\r\u2028\u2029]")


def printable(text: str) -> str:
    """The text with each character that no file may hold written as its code."""
    spaced = _OTHER_SPACE.sub(lambda match: " " if match[0] == "\t" else "\n", text)
    return _UNPRINTABLE.sub(lambda match: _code(match[0]), spaced)


class Typeface:
    """The bundled fonts, and those in the site's own folder. The machine's fonts are never used."""

    def __init__(self, folder: str) -> None:
        self.fonts = typst.Fonts(
            include_system_fonts=False, font_paths=[str(_BUNDLED), *filter(None, [folder])]
        )
        self._known = set(FT2Font(str(_BUNDLED / "DejaVuSans.ttf")).get_charmap())
        self.own_families: list[str] = []
        for font in self.fonts.fonts():
            if font.path and Path(font.path).parent != _BUNDLED:
                self._known |= set(FT2Font(font.path).get_charmap())
                self.own_families.append(font.family)

    def legible(self, text: str) -> str:
        """A character without a glyph becomes its code, as in [U+4E2D], so that nothing is lost."""
        if not _NOT_ASCII.search(text):
            return text
        return _NOT_ASCII.sub(
            lambda match: match[0] if ord(match[0]) in self._known else _code(match[0]), printable(text)
        )


def typeface() -> Typeface:
    folder = os.environ.get("COHORTGATE_FONTS", "")
    if folder and not Path(folder).is_dir():
        raise Refusal(f'COHORTGATE_FONTS names "{folder}", which is not a folder.')
    return _typeface(folder)


_typeface = cache(Typeface)


def _code(character: str) -> str:
    return f"[U+{ord(character):04X}]"
