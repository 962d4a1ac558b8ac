"""Adverse events, medical history, and the medication given for either."""

import tomllib
from dataclasses import asdict
from importlib.resources import files

import numpy as np
import pandas as pd

from data.demo.people import dose_strength
from data.demo.script import DAY, Demo, Event, Risk

_TERMS = tomllib.loads((files("data.demo") / "terms.toml").read_text(encoding="utf-8"))
_ORGAN_CLASS = {term: organ_class for organ_class, terms in _TERMS["organ_classes"].items() for term in terms}
_MEDICINES = pd.DataFrame.from_dict(
    _TERMS["medicines"], orient="index", columns=["CMCLAS", "CMCLASCD", "CMDOSE", "CMDOSU", "CMROUTE"]
)
_SEVERITY = {1: "MILD", 2: "MODERATE", 3: "SEVERE"}
_YES_NO = {True: "Y", False: "N"}
_YEAR = 365 * DAY


def clinical_records(demo: Demo, people: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The AE, CE, MH and CM domains."""
    scripted = demo.parts(Event)
    told = {(event.who, event.term) for event in scripted}
    common = [event for risk in demo.risks for event in _drawn(demo, people, risk)]
    events = pd.DataFrame(
        asdict(event)
        for event in (*scripted, *(each for each in common if (each.who, each.term) not in told))
    )
    events = events.assign(WHO=events.who, HOUR=events.hour, END=events.hour + events.hours)
    history = _history(demo, people)
    return {
        "ae": _adverse_events(demo, events),
        "ce": _symptoms(events),
        "mh": history,
        "cm": _medication(events, history),
    }


def _drawn(demo: Demo, people: pd.DataFrame, risk: Risk) -> list[Event]:
    random, size = demo.random(risk.term), len(people)
    struck = random.random(size) < risk.chance * dose_strength(people, risk.dose_power)
    onset = np.round(random.uniform(*risk.onset, size) * 12) / 12
    length = np.ceil(risk.hours * np.exp(0.4 * random.standard_normal(size)) * 4) / 4
    grade = random.choice(risk.grades, size)
    return [
        Event(
            people.index[i],
            risk.term,
            onset[i],
            length[i],
            grade[i],
            risk.relation,
            treatments=risk.treatments,
        )
        for i in np.flatnonzero(struck)
    ]


def _adverse_events(demo: Demo, events: pd.DataFrame) -> pd.DataFrame:
    no_action = "DOSE NOT CHANGED" if demo.drug.weekly_doses > 1 else "NOT APPLICABLE"
    return events[["WHO", "HOUR", "END"]].assign(
        AETERM=events.term.str.upper(),
        AEDECOD=events.term,
        AEBODSYS=events.term.map(_ORGAN_CLASS),
        **{demo.grading: events.grade.map(_SEVERITY) if demo.grading == "AESEV" else events.grade},
        AESER=events.serious.map(_YES_NO),
        AESHOSP=events.serious.map(_YES_NO),
        AEREL=events.relation,
        AEACN=events.action.replace("", no_action),
        AEOUT="RECOVERED/RESOLVED",
        AECONTRT=events.treatments.map(bool).map(_YES_NO),
        AEDLT=events.dlt.map(_YES_NO),
    )


def _symptoms(events: pd.DataFrame) -> pd.DataFrame:
    """The signs that give cytokine release its grade."""
    signs = pd.DataFrame({"CEDECOD": ["Pyrexia", "Hypotension", "Hypoxia"], "from_grade": [1, 2, 3]})
    table = events[events.term == "Cytokine release syndrome"].merge(signs, how="cross")
    table = table[table.grade >= table.from_grade]
    return table[["WHO", "HOUR", "END", "CEDECOD"]].assign(
        CETERM=table.CEDECOD.str.upper(),
        CEBODSYS=table.CEDECOD.map(_ORGAN_CLASS),
        CECAT="CRS SYMPTOM",
        CETOXGR=table.grade.mask(table.CEDECOD == "Pyrexia", table.grade.clip(upper=2)),
    )


def _history(demo: Demo, people: pd.DataFrame) -> pd.DataFrame:
    chances = pd.Series(demo.population.conditions)
    has, years = demo.random("history").random((2, len(people), len(chances)))
    person, condition = np.nonzero(has < chances.to_numpy())
    terms = chances.index[condition]
    return pd.DataFrame(
        {
            "WHO": people.index[person],
            "HOUR": -np.round((1 + 6 * years[person, condition]) * _YEAR),
            "MHTERM": terms.str.upper(),
            "MHDECOD": terms,
            "MHBODSYS": terms.map(_ORGAN_CLASS),
            "MHCAT": "GENERAL",
        }
    )


def _medication(events: pd.DataFrame, history: pd.DataFrame) -> pd.DataFrame:
    for_events = events.explode("treatments").rename(columns={"treatments": "CMDECOD", "term": "CMINDC"})
    standing = history.assign(
        CMDECOD=history.MHDECOD.map(_TERMS["standing_treatments"]), CMINDC=history.MHDECOD
    )
    table = pd.concat([for_events.assign(HOUR=for_events.HOUR + 0.25), standing], ignore_index=True)
    table = table[["WHO", "HOUR", "END", "CMDECOD", "CMINDC"]].dropna(subset="CMDECOD")
    return table.assign(CMTRT=table.CMDECOD.str.upper(), CMCAT="GENERAL").join(_MEDICINES, on="CMDECOD")
