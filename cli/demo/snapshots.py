"""Builds the demo's snapshots in a process of their own.

Every decision in the history has queued one. In a thread, they would slow the first minutes of browsing.
"""

import multiprocessing
import signal
from pathlib import Path

from reports.builder import start_builder
from review.site import site_in


def start_building(folder: Path) -> None:
    multiprocessing.get_context("spawn").Process(target=_build, args=(folder,), daemon=True).start()


def _build(folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server
    start_builder(site_in(folder, demo=True))
    if server := multiprocessing.parent_process():
        server.join()
