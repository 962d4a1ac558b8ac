"""The kinds of event that a reader can choose between, and the footnotes that define them."""

from functools import partial

import pandas as pd

from analytics.derive.adverse_events import emergent_events
from analytics.derive.terms import UNCODED
from analytics.gate.cases import dlt_records
from analytics.gate.record import Verdict
from analytics.safety.events import KINDS, UNEXPECTED, Kind
from analytics.safety.special_interest import events_of_interest
from analytics.study.definition import Study
from analytics.study.events import CRS, INFUSION_REACTION
from analytics.study_data import StudyData, derived
from analytics.wording import counted, listed
from reports.scope import Scope
from reports.summaries import in_columns, summarised


def kinds(scope: Scope) -> dict[str, Kind]:
    """The plans' kinds, DLTs as they stand after adjudication, and the events of special interest."""
    return _kinds(scope.data, scope.record.verdicts)


@derived
def _kinds(data: StudyData, verdicts: tuple[Verdict, ...]) -> dict[str, Kind]:
    dlts = dlt_records(data, verdicts)
    keys = {name: frozenset(found.KEY) for name, found in events_of_interest(data).items()}
    if CRS in keys and INFUSION_REACTION in keys:
        keys[f"{CRS} or {INFUSION_REACTION.lower()}"] = keys[CRS] | keys[INFUSION_REACTION]
    interests = {
        f"interest:{name}": Kind(name, f"event of the kind “{name}”", partial(_among, own))
        for name, own in keys.items()
    }
    unexpected = {"unexpected": UNEXPECTED} if data.delivered("ae", "AEEXPECT") else {}
    dlt = Kind("Dose-limiting", "dose-limiting event", partial(_among, dlts))
    return KINDS | unexpected | {"dlt": dlt} | interests


@derived
def _affected(data: StudyData, verdicts: tuple[Verdict, ...]) -> dict[str, frozenset[str]]:
    events = emergent_events(data)
    return {
        key: frozenset(events.USUBJID[kind.selects(events)]) for key, kind in _kinds(data, verdicts).items()
    }


def _among(keys: frozenset[str], events: pd.DataFrame) -> pd.Series:
    return events.KEY.isin(keys)


def kind_choices(scope: Scope) -> dict[str, str]:
    """All events, then each kind that has occurred, and last their related parts."""
    affected, shown = _affected(scope.data, scope.record.verdicts), summarised(scope)
    return {
        key: kind.label
        for key, kind in sorted(kinds(scope).items(), key=lambda entry: entry[0].startswith("related_"))
        if key == "any_teae" or not affected[key].isdisjoint(shown)
    }


def chosen_events(scope: Scope) -> tuple[pd.DataFrame, str]:
    """The summarised events of the chosen kind, and what to say if there are none."""
    kind = kinds(scope)[scope.choice or "any_teae"]
    events = in_columns(scope, emergent_events(scope.data))
    return events[kind.selects(events)], f"No {kind.noun} occurred."


def emergence_footnote(study: Study) -> str:
    settings = study.adverse_events
    text = "Treatment-emergent: began or worsened at or after the first dose"
    if settings.window_days is None:
        return f"{text}."
    later = ", or later if related" if settings.late_related else ""
    return f"{text}, up to {counted(settings.window_days, 'day')} after the last{later}."


def relation_footnote(study: Study) -> str:
    answers = [f"“{answer.lower()}”" for answer in study.adverse_events.related]
    return f"Related: assessed as {listed(answers, 'or')}, as anything stronger, or not assessed."


def counting_footnotes(scope: Scope, events: pd.DataFrame) -> tuple[str, ...]:
    uncoded = (events.SOC == UNCODED).any()
    return (
        emergence_footnote(scope.data.study),
        "A participant counts once in each row. The records of one unbroken episode are one event.",
        *(("Events that are not coded count under their reported term.",) if uncoded else ()),
        *(("Blinded: active treatment and placebo are pooled.",) if scope.data.blinded else ()),
        *filter(None, [scope.data.study.adverse_events.footnote]),
    )
