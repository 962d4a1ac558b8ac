"""What the benchmarks share: the clocks, the CDISC pilot study, and how a ratio is reported."""

import os
import resource
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from compileall import compile_dir
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import median
from time import perf_counter, process_time

import pandas as pd

from components.visit import address
from data.study_file import StudyFile, read_study
from review.access import Role
from review.actor import OPERATOR
from review.people.accounts import DEMO_PASSWORD, create_account
from review.people.roles import grant_role
from review.site import Site, site_in
from review.transfers.importing import import_cut
from tests.support.project import ROOT

PROCESSOR, ELAPSED = CLOCKS = ("Processor time", "Elapsed time")


@dataclass(frozen=True)
class Pilot:
    """A folder that holds `sdtm/`, with CSV files, and `study.toml`."""

    folder: Path

    @classmethod
    def at(cls, path: str) -> "Pilot":
        if not (Path(path) / "study.toml").is_file():
            sys.exit(f"{path} is not the pilot's folder: it must hold sdtm/ and study.toml.")
        return cls(Path(path).resolve())

    @property
    def files(self) -> list[Path]:
        return sorted((self.folder / "sdtm").glob("*.csv*"))

    @property
    def study_file(self) -> StudyFile:
        return read_study((self.folder / "study.toml").read_bytes(), "study.toml")

    @property
    def last_cohort(self) -> tuple[str, str]:
        """The ids of the study and of its last cohort."""
        study = self.study_file.study
        return study.id, study.cohorts[-1].id

    def read_with_pandas(self) -> list[pd.DataFrame]:
        return [pd.read_csv(file) for file in self.files]

    def site(self, home: Path) -> tuple[Site, str]:
        """A site with the study and the account `member`, and the address of the last cohort."""
        site, (study_id, cohort_id) = site_in(home), self.last_cohort
        import_cut(site, OPERATOR, self.files, self.study_file)
        create_account(site, OPERATOR, "member", Role.MEMBER.label, DEMO_PASSWORD)
        grant_role(site, OPERATOR, study_id, "member", Role.MEMBER)
        return site, address("studies", study_id, "cohorts", cohort_id)


def use_home(home: Path) -> None:
    """For the commands that a benchmark starts: never the store of whoever runs it."""
    for setting in [setting for setting in os.environ if setting.startswith("COHORTGATE_")]:
        del os.environ[setting]
    os.environ["COHORTGATE_HOME"] = str(home)


def seconds(work: Callable[[], object]) -> float:
    """Processor time, of all threads. Other programs on the machine add little to it."""
    start = process_time()
    work()
    return process_time() - start


def on_both_clocks(work: Callable[[], object]) -> dict[str, float]:
    """Elapsed time is what a user waits for, but it depends on a free second core."""
    start = perf_counter()
    processor = seconds(work)
    return {PROCESSOR: processor, ELAPSED: perf_counter() - start}


def python_seconds(*words: str | Path) -> float:
    """The processor time of a new Python process, from its start to its end."""
    _compile_source()
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run([sys.executable, *words], cwd=ROOT, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


@cache
def _compile_source() -> None:
    """As pip does when it installs a package, and has done for pandas."""
    for package in ROOT.glob("*/__init__.py"):
        compile_dir(package.parent, quiet=1)


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def medians(rounds: Sequence[Mapping[str, float]]) -> dict[str, float]:
    return {work: median(times[work] for times in rounds) for work in rounds[0]}


def within(work: str, taken: float, baseline: float, most: float | None = None) -> bool:
    """Prints the ratio, and says whether it meets its target, if it has one."""
    met = most is None or taken <= most * baseline
    target = "" if most is None else f" (at most {most:g}: {'met' if met else 'NOT MET'})"
    print(f"{work:40}{taken:7.3f} s against {baseline:6.3f} s: {taken / baseline:5.2f} times{target}")
    return met
