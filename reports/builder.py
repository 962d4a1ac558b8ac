"""Building the snapshots that wait, outside any request."""

import logging
import threading
from contextlib import suppress

from analytics.refusal import Refusal
from review.decisions import decisions_of
from review.site import Site, StoreUnavailable
from review.snapshots import Build, claim
from review.transfers.uploads import drop_abandoned

_log = logging.getLogger(__name__)

_PAUSE_SECONDS = 1
# The progress at which the tables are computed and the file is being set.
_ASSEMBLED = 0.7


def build_waiting(site: Site, snapshot_id: int | None = None) -> None:
    """Build this snapshot if it waits, or else all that do. A build that fails is recorded as failed."""
    while build := claim(site, snapshot_id):
        _run(build)


class Builder:
    """Builds in a background thread. Any number of them, in any processes, can share a site."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._work, name="snapshot builder", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Returns when the snapshot in hand is finished."""
        self._stopping.set()
        self._thread.join()

    def _work(self) -> None:
        while not self._stopping.wait(_PAUSE_SECONDS):
            try:
                drop_abandoned(self._site)
                while not self._stopping.is_set() and (build := claim(self._site)):
                    _run(build)
            except Exception:  # the store may be back in a moment, and the builder must still be there
                _log.exception("The snapshot queue could not be read.")


def start_builder(site: Site) -> Builder:
    return Builder(site)


class _Heartbeat(threading.Thread):
    """Reports the progress, and that the builder lives, however long one step takes."""

    def __init__(self, build: Build) -> None:
        super().__init__(name="snapshot heartbeat", daemon=True)
        self.build = build
        self.progress = 0.0
        self.ended = threading.Event()

    def run(self) -> None:
        while not self.ended.wait(_PAUSE_SECONDS):
            # The database may be back before the build ends, and the build must not look dead then.
            with suppress(StoreUnavailable):
                self.build.report(self.progress)

    def assembled(self, share: float) -> None:
        self.progress = share * _ASSEMBLED


def _run(build: Build) -> None:
    heartbeat = _Heartbeat(build)
    heartbeat.start()
    try:
        build.finish(_content(build, heartbeat))
    except Refusal as refusal:
        build.fail(str(refusal))
    except Exception:
        _log.exception("Snapshot %d failed.", build.snapshot.id)
        build.fail(
            "The snapshot could not be made because of a fault in CohortGate. The log has the details."
        )
    finally:
        heartbeat.ended.set()
        heartbeat.join()


def _content(build: Build, heartbeat: _Heartbeat) -> bytes:
    # Loaded at the first build: the drawing and typesetting libraries would slow every server's start.
    from reports.committee.proceedings import proceedings_of
    from reports.paper.formats import render
    from reports.snapshot import snapshot_document

    reading, order = build.reading(), build.snapshot.request.order
    decisions = decisions_of(build.site, reading, order.cohort)
    proceedings = proceedings_of(build.site, reading, order.cohort, build.snapshot.id)
    document = snapshot_document(
        reading, build.snapshot, decisions, proceedings, build.chain_head, heartbeat.assembled
    )
    heartbeat.assembled(1)
    return render(document, order.format)
