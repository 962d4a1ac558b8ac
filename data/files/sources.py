"""The files in the given paths, folders and archives. Archives are read in memory, so no entry can escape."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePosixPath

from analytics.refusal import Refusal
from data.files import limits

_CHUNK = 1 << 22
_DEEPEST_ARCHIVE = 3
_ENCRYPTED = 0x1
_GZIP = zlib.MAX_WBITS | 16
ARCHIVE_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


@dataclass(frozen=True)
class Source:
    """`name` is what messages call the file, such as `transfer.zip/ae.csv.gz`."""

    name: str
    content: bytes

    @property
    def file_name(self) -> PurePosixPath:
        return PurePosixPath(PurePosixPath(self.name).name.lower().removesuffix(".gz"))


# A file or folder on disk, or a file that was uploaded.
Given = Path | str | Source


@dataclass
class Allowance:
    """How much of the limits one transfer has used."""

    size: int = 0
    files: int = 0
    cells: int = 0

    def take(self, name: str, size: int = 0, files: int = 0, cells: int = 0) -> None:
        self.size += size
        self.files += files
        self.cells += cells
        limits.check_unpacked(name, self.size)
        for count, limit, noun in ((self.files, limits.FILES, "files"), (self.cells, limits.CELLS, "cells")):
            if count > limit:
                raise limits.PastLimit(
                    f"{name}: the transfer has more than {limit:,} {noun}, which is the limit."
                )


def files_in(paths: Iterable[Given]) -> list[tuple[str, Path | Source]]:
    """Each file with its name in messages. Hidden files and Excel's lock files are passed over."""
    found: dict[Path, tuple[str, Path]] = {}
    uploaded = []
    for given in paths:
        if isinstance(given, Source):
            uploaded += [] if _is_hidden(given.name) else [(given.name, given)]
            continue
        path = Path(given)
        if not path.exists():
            raise Refusal(f"{path} does not exist.")
        inside = islice(_files_under(path), limits.FILES + 1) if path.is_dir() else [(path.name, path)]
        for name, file in sorted(inside):
            found.setdefault(file.resolve(), (name, file))
    limits.check_delivered([file.stat().st_size for file in found])
    return [*found.values(), *uploaded]


def load(name: str, file: Path | Source, allowance: Allowance) -> Iterator[Source]:
    source = file if isinstance(file, Source) else Source(name, _content(name, file))
    allowance.take(name, len(source.content), files=1)
    yield from _unpacked(source, allowance, depth=0)


def _content(name: str, path: Path) -> bytes:
    try:
        if not path.is_file():
            raise Refusal(f"{name} is not an ordinary file.")
        limits.check_file(name, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise Refusal(f"{name} cannot be read: {error.strerror}.") from None


def _files_under(folder: Path) -> Iterator[tuple[str, Path]]:
    for file in folder.rglob("*"):
        name = file.relative_to(folder).as_posix()
        if file.is_file() and not _is_hidden(name):
            yield name, file


def _is_hidden(name: str) -> bool:
    return any(part.startswith((".", "~$", "__MACOSX")) for part in PurePosixPath(name).parts)


def _unpacked(source: Source, allowance: Allowance, depth: int) -> Iterator[Source]:
    is_gzip = source.content.startswith(b"\x1f\x8b")
    if not is_gzip and source.file_name.suffix != ".zip":
        yield source
        return
    if depth >= _DEEPEST_ARCHIVE:
        raise Refusal(f"{source.name} is packed more than {_DEEPEST_ARCHIVE} times over. Unpack it first.")
    try:
        for member in [_gunzipped(source, allowance)] if is_gzip else _zip_entries(source, allowance):
            yield from _unpacked(member, allowance, depth + 1)
    except ARCHIVE_FAULTS:
        raise Refusal(f"{source.name} is truncated, damaged or not an archive. Ask for it again.") from None


def _gunzipped(source: Source, allowance: Allowance) -> Source:
    unpacker = zlib.decompressobj(_GZIP)
    content = unpacker.decompress(source.content, 8 * _CHUNK)
    if unpacker.eof and not unpacker.unused_data:
        allowance.take(source.name, len(content))
        return Source(source.name, content)
    # A gzip file does not reliably state its size, so past a modest one it is measured before it is kept.
    with gzip.GzipFile(fileobj=io.BytesIO(source.content)) as stream:
        while chunk := stream.read(_CHUNK):
            allowance.take(source.name, len(chunk))
            limits.check_file(source.name, stream.tell())
    return Source(source.name, gzip.decompress(source.content))


def _zip_entries(source: Source, allowance: Allowance) -> Iterator[Source]:
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        entries = sorted((e for e in archive.infolist() if not e.is_dir()), key=lambda entry: entry.filename)
        allowance.take(source.name, sum(entry.file_size for entry in entries), files=len(entries))
        for entry in entries:
            path = PurePosixPath(entry.filename.replace("\\", "/"))
            if path.is_absolute() or ".." in path.parts:
                raise Refusal(f"{source.name} has an entry that points outside the archive. Pack it again.")
            if entry.flag_bits & _ENCRYPTED:
                raise Refusal(f"{source.name} is encrypted. Unpack it with its password first.")
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise Refusal(f"{source.name} uses an unusual compression. Unpack it first.")
            if not _is_hidden(str(path)):
                limits.check_file(f"{source.name}/{path}", entry.file_size)
                with archive.open(entry) as stream:
                    yield Source(f"{source.name}/{path}", stream.read(entry.file_size))
