"""Every event record, with its dates as collected."""

from typing import Any

from analytics.derive.adverse_events import adverse_events
from analytics.derive.answers import says_yes
from analytics.derive.record_text import outcome_text, phrases
from analytics.wording import as_collected, capitalised, term
from reports.catalogue import Section, output
from reports.listings import Fields, day_cell, end_date, grade_cell, listed_records, listing
from reports.outputs.events.kinds import emergence_footnote, kinds
from reports.results import Cell, Table, Tone
from reports.scope import Scope

_ALL, _NOT_EMERGENT = "all", "not_emergent"


def _choices(scope: Scope) -> dict[str, str]:
    events = listed_records(scope, adverse_events(scope.data))
    found = {key: kind.label for key, kind in kinds(scope).items() if kind.selects(events).any()}
    others = (
        {}
        if events.TRTEMFL.all()
        else {"any_teae": "Treatment-emergent", _NOT_EMERGENT: "Not treatment-emergent"}
    )
    return {_ALL: "All events"} | {key: label for key, label in found.items() if key != "any_teae"} | others


@output("events-listing", "Listing of events", Section.EVENTS, 50, needs=("ae",), choices=_choices)
def event_listing(scope: Scope) -> Table:
    events = listed_records(scope, adverse_events(scope.data))
    empty = "No adverse event was reported."
    if scope.choice == _NOT_EMERGENT:
        events = events[~events.TRTEMFL]
    elif scope.choice and scope.choice != _ALL:
        kind = kinds(scope)[scope.choice]
        events, empty = events[kind.selects(events)], f"No {kind.noun} was reported."
    study = scope.data.study
    notes = (emergence_footnote(study), "Dates are as collected.", study.adverse_events.footnote)
    return listing(events, _FIELDS, empty, tuple(filter(None, notes)))


def _seriousness(event: Any) -> Cell:
    if event.RULESER:
        return Cell("Yes" if event.SERIOUS else "By a criterion", tone=Tone.ALERT)
    return Cell("No") if event.AESER else Cell("Not reported", tone=Tone.UNKNOWN)


def _remarks(event: Any) -> str:
    flags = (
        "Flagged as a DLT." if event.DLTFL else "",
        "Unexpected." if event.UNEXPECTED else "",
        "" if event.TRTEMFL else "Not treatment-emergent.",
    )
    return " ".join(filter(None, (*flags, event.NOTE)))


def _name(event: Any) -> str:
    reworded = event.AETERM and event.AETERM.casefold() != event.TERM.casefold()
    return f"{event.TERM} (“{event.AETERM}”)" if reworded else str(event.TERM)


def _action(event: Any) -> str:
    treated = "treatment given" if says_yes(event.AECONTRT) else ""
    return capitalised(phrases(term(event.AEACN), term(event.AEACNOTH), treated))


_FIELDS: Fields = {
    "Event": _name,
    "Grade": lambda event: grade_cell(event.ATOXGR),
    "Relation": lambda event: term(event.AEREL) or Cell("Not reported", tone=Tone.UNKNOWN),
    "Serious": _seriousness,
    "Onset": lambda event: as_collected(event.AESTDTC),
    "Day": lambda event: day_cell(event.AESTDTC, event.ASTDY),
    "End": lambda event: end_date(event.AEENDTC, event.ONGOING),
    "Action": _action,
    "Outcome": lambda event: outcome_text(event.AEOUT).capitalize(),
    "Remarks": _remarks,
}
