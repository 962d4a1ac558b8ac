"""The kinds of treatment-emergent event that the analysis plans count."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import pandas as pd

from analytics.derive.adverse_events import emergent_events
from analytics.grading.scale import SEVERE_GRADE
from analytics.study_data import StudyData


@dataclass(frozen=True)
class Kind:
    """`label` heads a row of the overview, and `noun` completes "No … occurred".

    Without any of the collected columns that it `reads`, a kind cannot be assessed.
    """

    label: str
    noun: str
    selects: Callable[[pd.DataFrame], pd.Series]
    reads: tuple[str, ...] = ()

    def related(self, label: str = "") -> "Kind":
        return Kind(
            label or f"{self.label}, related",
            f"related {self.noun}",
            lambda events: self.selects(events) & events.RELATED,
            self.reads,
        )


def _flagged(flag: str, label: str, noun: str, *reads: str) -> Kind:
    return Kind(label, noun, lambda events: events[flag], reads)


_ANY = _flagged("TRTEMFL", "Any event", "treatment-emergent event")
_GRAVE = {
    "grade_3_or_more": Kind(
        "Grade 3 or more",
        "event of grade 3 or more",
        lambda events: events.ATOXGR >= SEVERE_GRADE,
        ("AETOXGR", "AESEV"),
    ),
    "serious": _flagged("SERIOUS", "Serious", "serious event", "AESER"),
    "withdrawn": _flagged(
        "WITHDRAWN", "Leading to discontinuation", "event leading to discontinuation", "AEACN"
    ),
    "modified": _flagged(
        "MODIFIED",
        "Leading to a dose reduction or interruption",
        "event leading to a dose reduction or interruption",
        "AEACN",
    ),
    "fatal": _flagged("FATAL", "Fatal", "fatal event"),
}
KINDS = {
    "any_teae": _ANY,
    "related": _ANY.related("Related"),
    **{
        name: variant
        for key, kind in _GRAVE.items()
        for name, variant in ((key, kind), (f"related_{key}", kind.related()))
    },
}
UNEXPECTED = _flagged("UNEXPECTED", "Unexpected", "unexpected event", "AEEXPECT")


def event_counts(data: StudyData, participants: Collection[str]) -> dict[str, int | None]:
    """Participants with a treatment-emergent event of each main kind; None where that cannot be assessed."""
    events = emergent_events(data)
    events = events[events.USUBJID.isin(participants)]

    def count(kind: Kind) -> int | None:
        if not data.has("ae"):
            return None
        delivered = not kind.reads or any(data.delivered("ae", column) for column in kind.reads)
        return events.USUBJID[kind.selects(events)].nunique() if delivered or events.empty else None

    return {key: count(KINDS[key]) for key in ("any_teae", "related", "grade_3_or_more", "serious")}
