"""A 12-participant PDF against pandas reading the CDISC pilot study.

Run `python -m benchmarks.snapshot FOLDER`, with the folder of the pilot's SDTM files as CSV.
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import pandas as pd

from analytics.gate.review import review_cohort
from data.study_file import read_study
from reports.builder import build_waiting
from review.actor import OPERATOR
from review.importing import import_cut
from review.reading import open_study
from review.site import Site, site_in
from review.snapshots import Order, download, request_snapshot
from tests.demo import write_demo

STUDY, COHORT = "SIM-SAD", "2"
TARGET = 8
ROUNDS = 3


def seconds(work: Callable[[], object]) -> float:
    """Processor time, which other programs on the machine do not add to."""
    start = time.process_time()
    work()
    return time.process_time() - start


def export(site: Site) -> bytes:
    snapshot = request_snapshot(site, OPERATOR, STUDY, Order(COHORT))
    build_waiting(site, snapshot)
    return download(site, OPERATOR, STUDY, snapshot)[1]


def review(site: Site) -> None:
    reading = open_study(site, OPERATOR, STUDY)
    review_cohort(reading.data, reading.record, COHORT)


def one_round(pilot: list[Path], store: Path) -> dict[str, float]:
    """A site that is opened anew has nothing in memory."""
    unopened, opened = site_in(store), site_in(store)
    review(opened)
    return {
        "pandas reading the pilot": seconds(lambda: [pd.read_csv(path, low_memory=False) for path in pilot]),
        "PDF, nothing in memory": seconds(lambda: export(unopened)),
        "PDF, recommendation in memory": seconds(lambda: export(opened)),
        "PDF, all results in memory": seconds(lambda: export(opened)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pilot", type=Path, metavar="FOLDER")
    pilot = sorted(parser.parse_args().pilot.glob("*.csv*"))
    if not pilot:
        parser.error("the folder has no CSV files")
    with TemporaryDirectory() as name:
        folder = Path(name)
        cutoff = write_demo(STUDY, folder)
        study = read_study((folder / "study.toml").read_bytes(), "study.toml")
        site = site_in(folder / "store")
        import_cut(site, OPERATOR, [folder / "sdtm"], study, cutoff=cutoff)
        export(site)  # loads the libraries and fonts
        rounds = [one_round(pilot, folder / "store") for _ in range(ROUNDS)]
    times = {work: median(times[work] for times in rounds) for work in rounds[0]}
    for work, taken in times.items():
        print(f"{work:32}{taken:6.2f} s{taken / times['pandas reading the pilot']:6.1f} ×")
    print(f"Target: at most {TARGET} ×")


if __name__ == "__main__":
    main()
