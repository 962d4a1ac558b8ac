"""Import and first review against pandas reading the same files: `python -m benchmarks.first_review PILOT_FOLDER`.

Each round has a new, empty store. Fails above 3 times on either clock, with the libraries loaded on both sides.
"""

import argparse
import gc
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import (
    CLOCKS,
    PROCESSOR,
    Pilot,
    medians,
    on_both_clocks,
    python_seconds,
    use_home,
    within,
)
from review.actor import OPERATOR
from review.reading import open_study
from review.site import site_in
from review.summary import full_summary_of, summary_of
from review.transfers.importing import import_cut

MOST_RATIO = 3
_READ = "import sys, pandas; [pandas.read_csv(file) for file in sys.argv[1:]]"


def import_and_review(pilot: Pilot) -> dict[str, dict[str, float]]:
    """By work and clock. The review is that of `cohortgate review --json`, and reads the cut back from the store."""
    study_file, (study_id, cohort_id) = pilot.study_file, pilot.last_cohort
    with TemporaryDirectory() as home:
        site = site_in(Path(home))
        taken = {
            "import": on_both_clocks(lambda: import_cut(site, OPERATOR, pilot.files, study_file)),
            "review": on_both_clocks(lambda: summary_of(open_study(site, OPERATOR, study_id), cohort_id)),
            "findings": on_both_clocks(
                lambda: full_summary_of(open_study(site, OPERATOR, study_id), cohort_id)
            ),
        }
        site.database.close()
    return taken


def as_commands(pilot: Pilot) -> dict[str, float]:
    study_id, cohort_id = pilot.last_cohort
    commands = (
        ("import", pilot.folder / "sdtm", "--study", pilot.folder / "study.toml"),
        ("review", study_id, "--cohort", cohort_id, "--json"),
    )
    with TemporaryDirectory() as home:
        use_home(Path(home))
        ours = sum(python_seconds("-m", "cli", *words) for words in commands)
    return {"ours": ours, "pandas": python_seconds("-c", _READ, *pilot.files)}


def _report(taken: dict[str, float]) -> bool:
    within("Import", taken["import"], taken["pandas"])
    within("First review", taken["review"], taken["pandas"])
    met = within("Both", taken["import"] + taken["review"], taken["pandas"], MOST_RATIO)
    within("With the ranked findings too", sum(taken.values()) - taken["pandas"], taken["pandas"])
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pilot", type=Pilot.at)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    pilot, rounds = arguments.pilot, range(arguments.rounds)
    gc.freeze()  # as every command does
    import_and_review(pilot)  # loads what is imported on first use
    pilot.read_with_pandas()
    timed = [{"pandas": on_both_clocks(pilot.read_with_pandas), **import_and_review(pilot)} for _ in rounds]
    met = []
    for clock in CLOCKS:
        print(clock)
        met.append(_report(medians([{work: one[work][clock] for work in one} for one in timed])))
    print(f"{PROCESSOR} of whole processes")
    commands = medians([as_commands(pilot) for _ in rounds])
    within("Both as commands, against a script", commands["ours"], commands["pandas"])
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
