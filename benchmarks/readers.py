"""25 signed-in readers under gunicorn on loopback: `python -m benchmarks.readers PILOT_FOLDER`.

The folder holds `sdtm/` and `study.toml`. Each reader opens a page of the pilot every 2 to 8 seconds, first on a
quiet site, then while one process imports the pilot's files as a second study and another exports the readers'
cohort as PDF, both over and over. Fails on any error, if the 95th percentile is then over 3 times as long, or if
the server's memory is still growing at the end.
"""

import argparse
import random
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory

import psutil
import tomlkit

from benchmarks.harness import use_home
from components.visit import address
from data.study_file import read_study
from review.access import Role
from review.actor import OPERATOR
from review.people.accounts import DEMO_PASSWORD, create_account
from review.people.roles import grant_role
from review.site import site_in
from review.transfers.importing import import_cut
from review.verification import verify
from tests.support.client import Client, nodes
from tests.support.project import ROOT
from tests.support.servers import FROM_SOURCE, Server, http_to, serving

MOST_RATIO = 3
MOST_GROWTH = 1.05
_WORKERS = 2
_PAUSE_SECONDS = (2, 8)

Commands = Iterator[Sequence[str | Path]]


@dataclass
class Phase:
    end: float
    seconds: list[float] = field(default_factory=list)
    megabytes: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    jobs: list[str] = field(default_factory=list)

    @property
    def left(self) -> float:
        return self.end - time.monotonic()

    @property
    def slow(self) -> float:
        return quantiles(self.seconds, n=20, method="inclusive")[-1]

    def read(self, reader: Client, pages: Sequence[str], seed: int) -> None:
        chance = random.Random(seed)
        pause = chance.uniform(0, _PAUSE_SECONDS[1])
        while pause < self.left:
            time.sleep(pause)
            href, start = chance.choice(pages), time.perf_counter()
            answer = reader.call("address", {"href": href, "serial": 1}, "frame")
            self.seconds.append(time.perf_counter() - start)
            if answer.status_code != 200 or "Nothing to show" in answer.text:
                self.errors.append(f"{href} answered {answer.status_code} without its page.")
            pause = chance.uniform(*_PAUSE_SECONDS)

    def repeat(self, commands: Commands) -> None:
        while self.left > 0:
            words = next(commands)
            done = subprocess.run([*FROM_SOURCE, *words], cwd=ROOT, capture_output=True, text=True)
            self.jobs.append(str(words[0]))
            if done.returncode:
                self.errors.append(done.stderr)

    def watch(self, server: Server) -> None:
        workers = psutil.Process(server.process.pid).children()
        while self.left > 0:
            self.megabytes.append(sum(worker.memory_info().rss for worker in workers) / 1e6)
            time.sleep(0.5)


def measured(
    seconds: float, server: Server, readers: Sequence[Client], pages: Sequence[str], *jobs: Commands
) -> Phase:
    phase = Phase(time.monotonic() + seconds)
    with ThreadPoolExecutor(len(readers) + len(jobs) + 1) as pool:
        running = [
            pool.submit(phase.watch, server),
            *(pool.submit(phase.repeat, job) for job in jobs),
            *(pool.submit(phase.read, reader, pages, seed) for seed, reader in enumerate(readers)),
        ]
    for task in running:
        task.result()
    return phase


def imports(pilot: Path, folder: Path) -> Commands:
    """Each has a later cut-off than the last, so that it is stored as a new cut."""
    settings = tomlkit.parse((pilot / "study.toml").read_text(encoding="utf-8")).unwrap()
    settings.setdefault("mapping", {})["study_ids"] = [settings["id"]]
    settings["id"] = "SECOND"
    (folder / "second.toml").write_text(tomlkit.dumps(settings), encoding="utf-8")
    for number in count():
        cutoff = f"2020-01-01T{number // 60:02}:{number % 60:02}"
        yield "import", pilot / "sdtm", "--study", folder / "second.toml", "--cutoff", cutoff


def exports(study_id: str, cohort_id: str, folder: Path) -> Commands:
    while True:
        yield "export", study_id, "--cohort", cohort_id, "--output", folder / "cohort.pdf"


def warm_pages(reader: Client, study_id: str, cohort_id: str) -> list[str]:
    """The overview and the cohort's tabs, opened often enough for every worker to have drawn them."""
    cohort = address("studies", study_id, "cohorts", cohort_id)
    (tabs,) = [nav for nav in nodes(reader.page(cohort), "Nav") if nav["props"].get("className") == "tabs"]
    pages = [address("studies", study_id), *(link["props"]["href"] for link in nodes(tabs, "A"))]
    with ThreadPoolExecutor(2 * _WORKERS) as pool:
        list(pool.map(reader.page, [page for page in pages for _ in range(4 * _WORKERS)]))
    return pages


def report(quiet: Phase, busy: Phase, errors: Sequence[str]) -> int:
    for name, phase in (("Quiet", quiet), ("Busy", busy)):
        print(
            f"{name:5} {len(phase.seconds):4} pages, median {1000 * median(phase.seconds):.0f} ms, "
            f"95th percentile {1000 * phase.slow:.0f} ms, workers at most {max(phase.megabytes):.0f} MB"
        )
    last = len(busy.megabytes) // 4
    growth = max(busy.megabytes[-last:]) / max(quiet.megabytes + busy.megabytes[:-last])
    print(f"Meanwhile {busy.jobs.count('import')} imports and {busy.jobs.count('export')} exports.")
    print(f"95th percentile: {busy.slow / quiet.slow:.2f} times. Errors: {len(errors)}.", *errors, sep="\n")
    print(f"Memory in the last quarter of the busy time: {growth:.2f} times the most before.")
    return int(bool(errors) or busy.slow > MOST_RATIO * quiet.slow or growth > MOST_GROWTH)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pilot", type=lambda path: Path(path).resolve())
    parser.add_argument("--readers", type=int, default=25)
    parser.add_argument("--seconds", type=float, default=120, help="of each phase")
    arguments = parser.parse_args()
    with TemporaryDirectory() as name:
        folder, pilot = Path(name), arguments.pilot
        use_home(folder)
        site, study_file = site_in(folder), read_study((pilot / "study.toml").read_bytes(), "study.toml")
        subject = (study_file.study.id, study_file.study.cohorts[-1].id)
        import_cut(site, OPERATOR, [pilot / "sdtm"], study_file)
        usernames = [f"member-{number}" for number in range(arguments.readers)]
        for username in usernames:
            create_account(site, OPERATOR, username, Role.MEMBER.label, DEMO_PASSWORD)
            grant_role(site, OPERATOR, subject[0], username, Role.MEMBER)
        with serving(folder / "log", workers=_WORKERS) as server:
            readers = [Client(site, username, http=http_to(server)) for username in usernames]
            load = (arguments.seconds, server, readers, warm_pages(readers[0], *subject))
            quiet = measured(*load)
            busy = measured(*load, imports(pilot, folder), exports(*subject, folder))
        logged = [str(entry) for entry in server.log() if entry["level"] == "error"]
        return report(quiet, busy, [*quiet.errors, *busy.errors, *logged, *verify(site).faults])


if __name__ == "__main__":
    sys.exit(main())
