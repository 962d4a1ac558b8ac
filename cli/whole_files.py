"""Writing a file so that a full disk or a killed process never leaves half of it under its name."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory


def write_whole(path: Path, content: bytes) -> None:
    with TemporaryDirectory(dir=path.parent, prefix=".cohortgate-") as folder:
        draft = Path(folder) / "draft"
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
