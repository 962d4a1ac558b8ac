"""Import and first review of ten times the pilot, against the pilot: `python -m benchmarks.ten_times PILOT_FOLDER`.

Each participant is copied ten times, within their cohort. Fails above 11 times the time, or at 2 GB.
"""

import argparse
import csv
import gc
import gzip
import shutil
import sys
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.first_review import import_and_review
from benchmarks.harness import PROCESSOR, Pilot, peak_megabytes, within

COPIES, MOST_RATIO, MOST_MEGABYTES = 10, 11, 2000
_IDS = ("USUBJID", "SUBJID")


def enlarged(pilot: Pilot, folder: Path) -> Pilot:
    (folder / "sdtm").mkdir()
    rows = sum(_write_copies(file, folder / "sdtm" / file.name) for file in pilot.files)
    shutil.copyfile(pilot.folder / "study.toml", folder / "study.toml")
    print(f"{rows:,} rows")
    return Pilot(folder)


def _write_copies(source: Path, target: Path) -> int:
    """Row by row, so that the process's peak memory is the product's."""
    opened, written = partial(gzip.open, compresslevel=3) if source.suffix == ".gz" else open, 0
    with opened(target, "wt", newline="", encoding="latin-1") as sink:
        writer = csv.writer(sink, lineterminator="\n")
        for copy in range(COPIES):
            with opened(source, "rt", newline="", encoding="latin-1") as text:
                reader = csv.reader(text)
                header = next(reader)
                ids = [position for position, name in enumerate(header) if name in _IDS]
                if not copy:
                    writer.writerow(header)
                for row in reader if ids or not copy else ():
                    for position in ids:
                        row[position] += f"-{copy}"
                    writer.writerow(row)
                    written += 1
    return written


def _processor_seconds(pilot: Pilot) -> dict[str, float]:
    return {work: taken[PROCESSOR] for work, taken in import_and_review(pilot).items()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pilot", type=Pilot.at)
    pilot = parser.parse_args().pilot
    gc.freeze()  # as every command does
    with TemporaryDirectory() as folder:
        # First, so that the peak holds no other study. It pays for what is imported on first use.
        tenfold, megabytes = _processor_seconds(enlarged(pilot, Path(folder))), peak_megabytes()
    once = median(sum(_processor_seconds(pilot).values()) for _ in range(3))
    print(", ".join(f"{work} {taken:.1f} s" for work, taken in tenfold.items()))
    met = within("Ten times the pilot", sum(tenfold.values()), once, MOST_RATIO)
    print(f"Peak memory {megabytes:.0f} MB (under {MOST_MEGABYTES})")
    return int(not met or megabytes >= MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
