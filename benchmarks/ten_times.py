"""Import and first review of ten times the pilot, against the pilot: `python -m benchmarks.ten_times PILOT_FOLDER`.

The study is copied into ten arms, as a design follows at most 1,000 participants in one.
Fails above 11 times the time, or at 2 GB.
"""

import argparse
import csv
import gc
import gzip
import sys
from functools import partial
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
    settings = tomlkit.parse((pilot.folder / "study.toml").read_text(encoding="utf-8")).unwrap()
    names = (*_IDS, settings["cohort_column"])
    rows = sum(_write_copies(file, folder / "sdtm" / file.name, names) for file in pilot.files)
    settings["dose_levels"] = [
        level | {"id": f"{level['id']}-{copy}", "arm": f"Copy {copy}"}
        for copy in range(COPIES)
        for level in settings["dose_levels"]
    ]
    settings["cohorts"] = [
        cohort | {key: f"{cohort[key]}-{copy}" for key in ("id", "dose_level")}
        for copy in range(COPIES)
        for cohort in settings["cohorts"]
    ]
    (folder / "study.toml").write_text(tomlkit.dumps(settings), encoding="utf-8")
    print(f"{rows:,} rows")
    return Pilot(folder)


def _write_copies(source: Path, target: Path, names: tuple[str, ...]) -> int:
    """Row by row, so that the process's peak memory is the product's."""
    opened, written = partial(gzip.open, compresslevel=3) if source.suffix == ".gz" else open, 0
    with opened(target, "wt", newline="", encoding="latin-1") as sink:
        writer = csv.writer(sink, lineterminator="\n")
        for copy in range(COPIES):
            with opened(source, "rt", newline="", encoding="latin-1") as text:
                reader = csv.reader(text)
                header = next(reader)
                ids = [position for position, name in enumerate(header) if name in names]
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
        # First, so that the peak holds no other study. It pays for what is imported on first use.
        tenfold, megabytes = import_and_review(enlarged(pilot, Path(folder))), peak_megabytes()
    once = median(sum(import_and_review(pilot).values()) for _ in range(3))
    print(", ".join(f"{work} {taken:.1f} s" for work, taken in tenfold.items()))
    met = within("Ten times the pilot", sum(tenfold.values()), once, MOST_RATIO)
    print(f"Peak memory {megabytes:.0f} MB (under {MOST_MEGABYTES})")
    return int(not met or megabytes >= MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
