"""The demo's work that runs in processes of its own."""

import gc
import multiprocessing
import os
import signal
import sys
from contextlib import closing
from datetime import date
from functools import partial
from pathlib import Path

from cli.demo.playback import play, set_up
from data.demo.studies import DEMOS
from reports.builder import start_builder
from review.site import site_in

_processes = multiprocessing.get_context("spawn")


def fill(folder: Path, last_day: date) -> None:
    """Play the studies side by side. So the audit trail is in order of time within each study, not across them."""
    print(
        f"Simulating {len(DEMOS)} studies and playing their history. The next start is quicker.",
        file=sys.stderr,
    )
    site = site_in(folder, demo=True)
    with (
        closing(site.database),
        _processes.Pool(min(len(DEMOS), os.cpu_count() or 1), _start_worker) as pool,
    ):
        set_up(site, [*DEMOS.values()], last_day)
        longest_first = sorted(DEMOS, key=lambda study_id: -len(DEMOS[study_id].history))
        for study_id in pool.imap_unordered(partial(_play, folder, last_day), longest_first):
            print(f"{study_id} is ready.", file=sys.stderr)


def start_building(folder: Path) -> None:
    """Each decision in the history queued a snapshot. In a thread, they would slow the first minutes of browsing."""
    _processes.Process(target=_build_snapshots, args=(folder,), daemon=True).start()


def _play(folder: Path, last_day: date, study_id: str) -> str:
    site = site_in(folder, demo=True)
    with closing(site.database):
        play(site, DEMOS[study_id], last_day)
    return study_id


def _build_snapshots(folder: Path) -> None:
    _start_worker()
    start_builder(site_in(folder, demo=True))
    if server := multiprocessing.parent_process():
        server.join()


def _start_worker() -> None:
    """The command ends its workers itself. Their libraries stay, so the collector need not walk them."""
    gc.freeze()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
