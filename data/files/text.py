"""Bytes as text, in the encodings that Windows, SAS and spreadsheets write."""

import codecs

from analytics.refusal import Refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_SAMPLE = 2000


def decode(content: bytes, name: str) -> tuple[str, str]:
    """The text without a byte-order mark, and the encoding that it was in."""
    wide = _wide_encoding(content)
    for encoding in (wide,) if wide else ("UTF-8", "Windows-1252"):
        try:
            text = content.removeprefix(codecs.BOM_UTF8).decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff"), encoding
    raise Refusal(
        f"{name} is not text in UTF-8, UTF-16 or Windows-1252. It is damaged, encrypted or of another format "
        "than its name says. Export it again."
    )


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
