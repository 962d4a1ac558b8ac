"""What the reader sees when a part of a page cannot be drawn: a reason, never a traceback or a blank."""

import logging
from collections.abc import Callable
from typing import TypeVar

from analytics.refusal import Refusal

T = TypeVar("T")

FAULT = "CohortGate met a fault of its own here. The details are in the server's log, for your administrator."


def explained(attempt: Callable[[], T], instead: Callable[[str], T]) -> T:
    try:
        return attempt()
    except Refusal as refusal:
        return instead(str(refusal))
    except Exception:
        logging.getLogger("cohortgate").exception("A request failed")
        return instead(FAULT)
