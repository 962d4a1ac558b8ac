"""Working out the first screens before anyone asks for them."""

import gc
import logging
from collections.abc import Iterator
from time import monotonic

from analytics.gate.cohorts import first_doses
from reports.catalogue import Section, catalogue
from reports.scope import Scope
from reports.selection import cohort_scope, offered_outputs, result_of, study_scope
from review.reading import latest_readings
from review.site import Site

_log = logging.getLogger(__name__)

# Well below the time after which gunicorn takes a silent worker for dead.
_MOST_SECONDS = 30


def warm(site: Site) -> None:
    """Fill this process's caches as blinded readers would. Nothing is stored, and no fault here stops a server."""
    deadline = monotonic() + _MOST_SECONDS
    catalogue()
    gc.freeze()  # What is loaded by now stays, so the collector need not walk it during requests.
    try:
        for scope in _scopes(site):
            if monotonic() > deadline:
                return
            _first_screen(scope)
    except Exception:
        _log.exception("The first screens could not be worked out in advance.")


def _scopes(site: Site) -> Iterator[Scope]:
    for reading in latest_readings(site):
        yield study_scope(reading)
        for cohort_id, doses in reversed(first_doses(reading.data).items()):
            if doses:
                yield cohort_scope(reading, cohort_id)


def _first_screen(scope: Scope) -> None:
    for output in offered_outputs(Section.SUMMARY if scope.cohort else Section.STUDY, scope):
        if not output.detail:
            result_of(output, scope)
    # Which tabs a cohort has depends on the outputs that apply to it.
    for section in set(Section) - {Section.STUDY, Section.PARTICIPANT} if scope.cohort else ():
        offered_outputs(section, scope)
