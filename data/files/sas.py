"""SAS transport files (versions 5 and 8) and SAS data sets."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np
import pyreadstat

from analytics.coded import Column
from analytics.refusal import Refusal
from data.files import limits
from data.files.sheet import Sheet, cell_text, text_cells
from data.files.sources import Source

_RECORD = 80


def read_xpt(source: Source) -> list[Sheet]:
    content = source.content
    if content.startswith(b"**COMPRESSED**"):
        raise Refusal(f"{source.name} was written by PROC CPORT, which only SAS reads. Use the XPORT engine.")
    if not content.startswith(b"HEADER RECORD*******LIB"):
        raise Refusal(f"{source.name} is not a SAS transport file. Check its ending, or export it again.")
    if content.count(b"HEADER RECORD*******MEMB") > 1:
        raise Refusal(f"{source.name} holds several data sets. Export each to a file of its own.")
    sheet, layout = _read(source, pyreadstat.read_xport)
    # The format states no row count, so a cut shows only in the length, or as part of a row at the end.
    start = content.find(b"HEADER RECORD*******OBS") + _RECORD
    spare = (len(content) - start) % max(sum(layout.variable_storage_width.values()), 1)
    if len(content) % _RECORD or spare >= _RECORD or content[len(content) - spare :].strip(b" \0"):
        raise Refusal(f"{source.name} is truncated: it ends within a row. Ask for it again.")
    return [sheet]


def read_sas7bdat(source: Source) -> list[Sheet]:
    return [_read(source, pyreadstat.read_sas7bdat)[0]]


def _read(source: Source, read: Callable[..., Any]) -> tuple[Sheet, Any]:
    # A transport file records no encoding.
    for encoding in (None, "Windows-1252"):
        try:
            layout = read(io.BytesIO(source.content), encoding=encoding, metadataonly=True)[1]
            most = min(limits.ROWS, limits.CELLS // max(layout.number_columns, 1)) + 1
            values, layout = read(
                io.BytesIO(source.content), encoding=encoding, row_limit=most, output_format="dict"
            )
        except (UnicodeDecodeError, OverflowError, pyreadstat.ReadstatError, pyreadstat.PyreadstatError):
            continue
        columns = [Column.of(map(cell_text, column)) for column in values.values()]
        rows = np.arange(1, len(columns[0].codes) + 1 if columns else 1)
        titles = (source.file_name.stem, (layout.table_name or "").lower())
        cells = text_cells(source.name, list(values), columns, rows)
        return Sheet(source.name, titles, cells, "sas", encoding or "UTF-8"), layout
    raise Refusal(f"{source.name} is truncated, encrypted or not a SAS file. Export it again.")
