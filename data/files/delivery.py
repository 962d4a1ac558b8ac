"""Reads every file of a transfer, and keeps going after one that fails."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from analytics.coded import Column
from analytics.refusal import Refusal
from data.files.dataset_json import read_dataset_json
from data.files.delimited import read_delimited
from data.files.excel import read_excel
from data.files.limits import MEGABYTE, PastLimit
from data.files.parquet import read_parquet
from data.files.sas import read_sas7bdat, read_xpt
from data.files.sheet import Sheet
from data.files.sources import Allowance, Given, Source, files_in, load

_LONG_TEXT = 200
_THREADS = 2
_MOST_BYTES_AHEAD = 32 * MEGABYTE
_Reader = Callable[[Source], list[Sheet]]
_READERS: dict[str, _Reader] = {
    **dict.fromkeys((".csv", ".tsv", ".txt"), read_delimited),
    **dict.fromkeys((".xpt", ".xpt8", ".v8xpt"), read_xpt),
    **dict.fromkeys((".json", ".ndjson"), read_dataset_json),
    **dict.fromkeys((".xlsx", ".xlsm", ".xls"), read_excel),
    ".sas7bdat": read_sas7bdat,
    ".parquet": read_parquet,
}
_SIGNATURES: tuple[tuple[bytes, str, _Reader | None], ...] = (
    (b"PK\x03\x04", "an Excel workbook or a zip archive", read_excel),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook", read_excel),
    (b"HEADER RECORD*******LIB", "a SAS transport file", read_xpt),
    (bytes(12) + b"\xc2\xea\x81\x60", "a SAS data set", read_sas7bdat),
    (b"PAR1", "a Parquet file", read_parquet),
    (b'{"', "JSON", read_dataset_json),
    (b"%PDF-", "a PDF document", None),
    (b"-----BEGIN PGP", "encrypted with PGP", None),
)


@dataclass
class Delivery:
    """`unused` and `errors` hold a sentence for each file that gave no sheet."""

    sheets: list[Sheet] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def read_files(paths: Iterable[Given]) -> Delivery:
    delivery, allowance = Delivery(), Allowance()
    for name, read in _side_by_side(_sources(paths, allowance)):
        # Parquet and Excel hold a repeated text once, but the stored tables hold it for every row.
        columns = [column for sheet in read.sheets for column in sheet.cells.columns.values()]
        long_text = sum(np.nansum(column.numbers(len)) for column in columns if _has_long_text(column))
        allowance.take(name, size=int(long_text), cells=sum(map(len, columns)))
        delivery.sheets += read.sheets
        delivery.unused += read.unused
        delivery.errors += read.errors
    return delivery


def _sources(paths: Iterable[Given], allowance: Allowance) -> Iterator[Source | Refusal]:
    for name, path in files_in(paths):
        try:
            yield from load(name, path, allowance)
        except PastLimit:
            raise
        except Refusal as refusal:
            yield refusal


def _side_by_side(sources: Iterable[Source | Refusal]) -> Iterator[tuple[str, Delivery]]:
    """Each file's name and content, in their order. Unpacking and parsing text leave the interpreter free.

    Only a modest amount of text is read ahead of the limits. Other formats do not show how much they hold.
    """
    waiting: list[Future[tuple[str, Delivery]]] = []
    ahead = 0
    with ThreadPoolExecutor(_THREADS) as pool:
        for source in sources:
            if isinstance(source, Source) and _READERS.get(source.file_name.suffix) is read_delimited:
                ahead += len(source.content)
                if ahead <= _MOST_BYTES_AHEAD:
                    waiting.append(pool.submit(_read, source))
                    continue
            yield from map(Future.result, waiting)
            waiting, ahead = [], 0
            yield _read(source)
        yield from map(Future.result, waiting)


def _read(source: Source | Refusal) -> tuple[str, Delivery]:
    if isinstance(source, Refusal):
        return "", Delivery(errors=[str(source)])
    read = _READERS.get(source.file_name.suffix)
    if read is None:
        return source.name, Delivery(unused=[f"{source.name} was not used: it is not in a format for data."])
    try:
        _check_kind(source, read)
        return source.name, Delivery(read(source))
    except Refusal as refusal:
        return source.name, Delivery(errors=[str(refusal)])


def _has_long_text(column: Column) -> bool:
    return max(map(len, column.values), default=0) > _LONG_TEXT


def _check_kind(source: Source, read: _Reader) -> None:
    if not source.content or source.content.isspace():
        raise Refusal(f"{source.name} is empty. A domain without records still needs its header row.")
    for signature, kind, reader in _SIGNATURES:
        if source.content.startswith(signature) and reader is not read:
            raise Refusal(
                f"{source.name} is {kind}, though its name ends in {source.file_name.suffix}. "
                "Correct the name, or export it again."
            )
