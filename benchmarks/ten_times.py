"""Import and first review of ten times the pilot, against the pilot: `python -m benchmarks.ten_times PILOT_FOLDER`.

Each participant is copied under ten ids. Fails above 11 times the time, or at 2 GB.
"""

import argparse
import csv
import gc
import gzip
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import tomlkit

from benchmarks.first_review import import_and_review
from benchmarks.harness import Pilot, peak_megabytes, within

COPIES, MOST_RATIO, MOST_MEGABYTES = 10, 11, 2000
_IDS = ("USUBJID", "SUBJID")


def enlarged(pilot: Pilot, folder: Path) -> Pilot:
    (folder / "sdtm").mkdir()
    rows = sum(_write_copies(file, folder / "sdtm" / file.name) for file in pilot.files)
    settings = tomlkit.parse((pilot.folder / "study.toml").read_text(encoding="utf-8"))
    for cohort in settings["cohorts"]:
        cohort["size"] *= COPIES
    (folder / "study.toml").write_text(tomlkit.dumps(settings), encoding="utf-8")
    print(f"{rows:,} rows")
    return Pilot(folder)


def _write_copies(source: Path, target: Path) -> int:
    """Row by row, so that the process's peak memory is the product's."""
    opened, written = gzip.open if source.suffix == ".gz" else open, 0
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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pilot", type=Pilot.at)
    pilot = parser.parse_args().pilot
    gc.freeze()  # as every command does
    with TemporaryDirectory() as folder:
        large = enlarged(pilot, Path(folder))
        import_and_review(pilot)  # loads what is imported on first use
        once = median(sum(import_and_review(pilot).values()) for _ in range(3))
        tenfold = import_and_review(large)
    print(", ".join(f"{work} {taken:.1f} s" for work, taken in tenfold.items()))
    met = within("Ten times the pilot", sum(tenfold.values()), once, MOST_RATIO)
    print(f"Peak memory {peak_megabytes():.0f} MB (under {MOST_MEGABYTES})")
    return int(not met or peak_megabytes() >= MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
