"""How much a transfer may hold. Each limit is far above what a Phase 1 study delivers."""

from analytics.refusal import Refusal

MEGABYTE = 1_000_000
UPLOAD_BYTES = 500 * MEGABYTE
UNPACKED_BYTES = 1000 * MEGABYTE
FILE_BYTES = 400 * MEGABYTE
JSON_BYTES = 100 * MEGABYTE
STUDY_FILE_BYTES = MEGABYTE
FILES = 500
ROWS = 2_000_000
COLUMNS = 1000
CELLS = 60_000_000
CELL_LENGTH = 20_000


class PastLimit(Refusal):
    """The transfer as a whole is too large, so no further file is read."""


def size_text(size: int) -> str:
    return f"{size / MEGABYTE:,.0f} MB"


def check_delivered(sizes: list[int]) -> None:
    if len(sizes) > FILES:
        raise Refusal(f"The transfer has more than {FILES} files, which is the limit.")
    if sum(sizes) > UPLOAD_BYTES:
        raise Refusal(f"The files are larger than {size_text(UPLOAD_BYTES)}, which is the limit.")


def check_unpacked(name: str, size: int) -> None:
    if size > UNPACKED_BYTES:
        raise PastLimit(
            f"{name}: the transfer unpacks to more than {size_text(UNPACKED_BYTES)}, which is the limit."
        )


def check_file(name: str, size: int) -> None:
    if size > FILE_BYTES:
        raise Refusal(
            f"{name} unpacks to more than {size_text(FILE_BYTES)}, the limit for one file. Split it."
        )


def check_shape(name: str, rows: int, columns: int) -> None:
    for count, limit, noun in (
        (columns, COLUMNS, "columns"),
        (rows, ROWS, "rows"),
        (rows * columns, CELLS, "cells"),
    ):
        if count > limit:
            raise Refusal(f"{name} has more than {limit:,} {noun}, which is the limit for one table.")
