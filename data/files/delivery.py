"""Reads every file of a transfer, and keeps going after one that fails."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from analytics.refusal import Refusal
from data.files.delimited import read_delimited
from data.files.sas import read_sas7bdat, read_xpt
from data.files.sheet import Sheet
from data.files.sources import Allowance, Source, files_in, load

_READERS: dict[str, Callable[[Source], list[Sheet]]] = {
    ".csv": read_delimited,
    ".tsv": read_delimited,
    ".txt": read_delimited,
    ".xpt": read_xpt,
    ".sas7bdat": read_sas7bdat,
}


@dataclass
class Delivery:
    """`unused` and `errors` hold a sentence for each file that gave no sheet."""

    sheets: list[Sheet] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def read_files(paths: Iterable[Path | str]) -> Delivery:
    delivery, allowance = Delivery(), Allowance()
    for name, path in files_in(paths):
        try:
            for source in load(name, path, allowance):
                _add(delivery, source)
        except Refusal as refusal:
            if allowance.is_spent:
                raise
            delivery.errors.append(str(refusal))
    return delivery


def _add(delivery: Delivery, source: Source) -> None:
    read = _READERS.get(source.file_name.suffix)
    if read is None:
        delivery.unused.append(f"{source.name} was not used: it is not in a format for data.")
        return
    try:
        delivery.sheets += read(source)
    except Refusal as refusal:
        delivery.errors.append(str(refusal))
