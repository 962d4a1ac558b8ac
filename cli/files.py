"""Reading and writing the files that a command names."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

from analytics.refusal import Refusal


def content_of(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror}.") from error


def write_whole(path: Path, content: bytes) -> None:
    """A full disk or a killed process never leaves half of the file under its name."""
    with TemporaryDirectory(dir=path.parent, prefix=".cohortgate-") as folder:
        draft = Path(folder) / "draft"
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
