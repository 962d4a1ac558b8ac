"""The renderer of each format."""

from reports.paper.document import Document
from reports.paper.excel import as_excel
from reports.paper.pdf import as_pdf
from reports.paper.word import as_word
from review.snapshots import Format

_RENDERERS = {Format.PDF: as_pdf, Format.WORD: as_word, Format.EXCEL: as_excel}


def render(document: Document, format: Format) -> bytes:
    """The same document always gives the same bytes."""
    return _RENDERERS[format](document)
