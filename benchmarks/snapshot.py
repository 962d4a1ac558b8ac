"""A 12-participant PDF against pandas reading the pilot: `python -m benchmarks.snapshot PILOT_FOLDER`.

Fails if it takes over 8 times as long with no result in memory.
"""

import argparse
import gc
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Pilot, medians, seconds, within
from data.study_file import read_study
from reports.builder import build_waiting
from reports.warming import warm
from review.actor import OPERATOR
from review.site import Site, site_in
from review.snapshots import Order, download, request_snapshot
from review.transfers.importing import import_cut
from tests.support.demo import write_demo

STUDY, COHORT = "SIM-SAD", "2"
MOST_RATIO, ROUNDS = 8, 3


def export(site: Site) -> bytes:
    snapshot = request_snapshot(site, OPERATOR, STUDY, Order(COHORT))
    build_waiting(site, snapshot)
    return download(site, OPERATOR, STUDY, snapshot)[1]


def one_round(pilot: Pilot, store: Path) -> dict[str, float]:
    """A site that is opened anew has nothing in memory."""
    unopened, warmed = site_in(store), site_in(store)
    warm(warmed)
    return {
        "pandas": seconds(pilot.read_with_pandas),
        "cold": seconds(lambda: export(unopened)),
        "warmed": seconds(lambda: export(warmed)),
        "again": seconds(lambda: export(warmed)),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pilot", type=Pilot.at)
    pilot = parser.parse_args().pilot
    with TemporaryDirectory() as name:
        folder = Path(name)
        cutoff = write_demo(STUDY, folder)
        study = read_study((folder / "study.toml").read_bytes(), "study.toml")
        site = site_in(folder / "store")
        import_cut(site, OPERATOR, [folder / "sdtm"], study, cutoff=cutoff)
        export(site)  # loads the libraries and fonts
        gc.freeze()  # as every command does
        taken = medians([one_round(pilot, folder / "store") for _ in range(ROUNDS)])
    met = within("Nothing in memory", taken["cold"], taken["pandas"], MOST_RATIO)
    within("The first screens in memory", taken["warmed"], taken["pandas"])
    within("Every table and chart in memory", taken["again"], taken["pandas"])
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
