"""Bytes as text, in the encodings that Windows, SAS and spreadsheets write."""

import codecs
import re

from analytics.refusal import Refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_SAMPLE = 2000
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
# No western language has four accented letters in a row; Cyrillic and Chinese code pages have little else.
_ANOTHER_ALPHABET = re.compile("[\udca1-\udcff](?!(?<=(.))\\1\\1)[^\x00-\x7f]{3}")


def decode(content: bytes, name: str) -> tuple[str, str]:
    """The text without a byte-order mark, and the encoding that it was in."""
    encoding = _wide_encoding(content) or "UTF-8"
    try:
        if encoding != "UTF-8" or b"\0" not in content:
            text, encoding = _decoded(content, encoding, name)
            if "\0" not in text:
                return text.lstrip("\ufeff"), encoding
    except UnicodeDecodeError:
        pass
    raise Refusal(
        f"{name} is not text in UTF-8, UTF-16 or Windows-1252. It is damaged, encrypted or of another format "
        "than its name says. Export it again as UTF-8."
    )


def _decoded(content: bytes, encoding: str, name: str) -> tuple[str, str]:
    try:
        return content.decode(encoding), encoding
    except UnicodeDecodeError:
        if encoding != "UTF-8":
            raise
    # Only what is not UTF-8 is read as Windows-1252: files that were pasted together mix the two.
    text = content.decode(errors="surrogateescape")
    if foreign := _ANOTHER_ALPHABET.search(text):
        line = text.count("\n", 0, foreign.start()) + 1
        raise Refusal(
            f"{name}, line {line} is not text in UTF-8, UTF-16 or Windows-1252. Save the file as UTF-8."
        )
    return _STRAY_BYTES.sub(_as_windows, text), "Windows-1252"


def _as_windows(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("Windows-1252")


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, Latin text in UTF-16 shows by its every other byte being zero.
    sample = content[:_SAMPLE]
    for start, encoding in ((1, "UTF-16-LE"), (0, "UTF-16-BE")):
        if sample[start::2].count(0) > len(sample) * 0.4:
            return encoding
    return None
