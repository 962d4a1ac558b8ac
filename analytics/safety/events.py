"""The kinds of treatment-emergent event that the analysis plans count."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import pandas as pd

from analytics.derive.adverse_events import emergent_events
from analytics.study_data import StudyData


@dataclass(frozen=True)
class Kind:
    """`label` heads a row of the overview, and `noun` completes "No … occurred"."""

    label: str
    noun: str
    selects: Callable[[pd.DataFrame], pd.Series]

    def related(self) -> "Kind":
        return Kind(
            f"{self.label}, related",
            f"related {self.noun}",
            lambda events: self.selects(events) & events.RELATED,
        )


_ANY = Kind("Any event", "treatment-emergent event", lambda events: events.TRTEMFL)
_GRAVE = {
    "grade_3_or_more": Kind("Grade 3 or more", "event of grade 3 or more", lambda events: events.ATOXGR >= 3),
    "serious": Kind("Serious", "serious event", lambda events: events.SERIOUS),
    "withdrawn": Kind(
        "Leading to discontinuation", "event leading to discontinuation", lambda events: events.WITHDRAWN
    ),
    "modified": Kind(
        "Leading to a dose reduction or interruption",
        "event leading to a dose reduction or interruption",
        lambda events: events.MODIFIED,
    ),
    "fatal": Kind("Fatal", "fatal event", lambda events: events.FATAL),
}
KINDS = {
    "any_teae": _ANY,
    "related": _ANY.related(),
    **{
        name: variant
        for key, kind in _GRAVE.items()
        for name, variant in ((key, kind), (f"related_{key}", kind.related()))
    },
}


def events_of(data: StudyData, participants: Collection[str], kind: str = "any_teae") -> pd.DataFrame:
    """These participants' treatment-emergent events of one of the `KINDS`."""
    events = emergent_events(data)
    return events[events.USUBJID.isin(participants) & KINDS[kind].selects(events)]


def event_counts(data: StudyData, participants: Collection[str]) -> dict[str, int | None]:
    """Participants with a treatment-emergent event of each main kind; None without event data."""
    return {
        kind: events_of(data, participants, kind).USUBJID.nunique() if data.has("ae") else None
        for kind in ("any_teae", "related", "grade_3_or_more", "serious")
    }
