"""Liver signals short of Hy's law: categories of new elevation, monitoring triggers, peaks and related events."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.boundaries import above, at_least
from analytics.coded import turns
from analytics.dates import days_between
from analytics.derive.adverse_events import emergent_events
from analytics.derive.domains import domain_name
from analytics.derive.occurrences import occurrences
from analytics.records import Records, only
from analytics.safety.liver import (
    AMINOTRANSFERASES,
    HYS_LAW_AMINOTRANSFERASE,
    HYS_LAW_BILIRUBIN,
    liver_results,
    with_raised_bilirubin,
)
from analytics.sdtm import KEY
from analytics.study_data import StudyData, derived

SYMPTOM_DAYS = 14
_SYMPTOMS = r"nausea|vomit|anorexia|decreased appetite|abdominal pain|fatigue"
_LIVER_EVENTS = r"hepat|\bliver|jaundice|cholesta|bilirubin|transaminas|aminotransferase|\bA[LS]T\b"
_LIVER_HISTORY = f"{_LIVER_EVENTS}|cirrho|gilbert|biliar|gall ?(?:stone|bladder)|alcohol|elastograph"
_PARACETAMOL = "paracetamol|acetaminophen"


@dataclass(frozen=True, eq=False)
class LiverCategory:
    """`found` has USUBJID and KEY of the records that meet it; `assessed` are those who could have."""

    group: str
    label: str
    found: pd.DataFrame
    assessed: frozenset[str]


@derived
def liver_categories(data: StudyData) -> tuple[LiverCategory, ...]:
    """Elevations after the first dose that the participant's baseline had not already reached."""
    results = _measured(data)
    multiples_of = Records.of(results, "USUBJID", KEY, "TEST", "XULN", "BASEULN")
    categories = [
        _elevation(multiples_of, group, tests, multiple)
        for group, tests, multiples in (
            ("ALT", ("ALT",), (3, 5, 10, 20)),
            ("AST", ("AST",), (3, 5, 10, 20)),
            ("ALT or AST", AMINOTRANSFERASES, (3, 5, 10, 20)),
            ("Total bilirubin", ("BILI",), (1, 2)),
            ("ALP", ("ALP",), (1.5,)),
        )
        for multiple in multiples
    ]
    return (*categories, *_with_bilirubin(data, results), *_with_events(data, results))


@derived
def _measured(data: StudyData) -> pd.DataFrame:
    results = liver_results(data)
    needed = ["USUBJID", KEY, "TEST", "XULN", "BASEULN", "DTC", "ADT"]
    return results.loc[results.POSTFL & results.XULN.notna(), needed]


def _elevation(results: Records, group: str, tests: tuple[str, ...], multiple: float) -> LiverCategory:
    own = results.TEST.among(tests)
    is_new = own & above(results.XULN, multiple) & ~above(results.BASEULN, multiple)
    found = results.select("USUBJID", KEY).take(is_new).frame()
    return LiverCategory(
        group, f"Over {multiple:g} × ULN", found, frozenset(results.USUBJID.take(own).values)
    )


def _with_bilirubin(data: StudyData, results: pd.DataFrame) -> list[LiverCategory]:
    enzymes, bilirubins = results[results.TEST.isin(AMINOTRANSFERASES)], results[results.TEST == "BILI"]
    assessed = frozenset(enzymes.USUBJID.unique()) & frozenset(bilirubins.USUBJID.unique())
    categories = []
    for multiple in (1.5, 2):
        pairs = with_raised_bilirubin(
            data, enzymes[above(enzymes.XULN, 3)], bilirubins[above(bilirubins.XULN, multiple)]
        )
        found = results.loc[sorted({*pairs.ENZYME, *pairs.BILIRUBIN})]
        categories.append(
            LiverCategory(
                "ALT or AST over 3 × ULN", f"With bilirubin over {multiple:g} × ULN", found, assessed
            )
        )
    return categories


def _with_events(data: StudyData, results: pd.DataFrame) -> list[LiverCategory]:
    events = emergent_events(data)
    enzymes = results[results.TEST.isin(AMINOTRANSFERASES)]
    together = _with_symptoms(enzymes, events)
    hepatic = events[(events.TERM + " " + events.SOC).str.contains(_LIVER_EVENTS, case=False)]
    everyone = frozenset(data.table("dm").USUBJID if data.has("ae") else ())
    no_action = frozenset(hepatic.USUBJID[(hepatic.AEACN == "") & ~hepatic.WITHDRAWN])
    tested = everyone & frozenset(enzymes.USUBJID.unique())
    return [
        LiverCategory("ALT or AST over 3 × ULN", "With symptoms", together, tested),
        LiverCategory(
            "Liver events", "Leading to discontinuation", hepatic[hepatic.WITHDRAWN], everyone - no_action
        ),
        LiverCategory("Liver events", "Fatal", hepatic[hepatic.FATAL], everyone),
    ]


def _with_symptoms(enzymes: pd.DataFrame, events: pd.DataFrame) -> pd.DataFrame:
    """USUBJID and KEY of the raised results and the symptoms that may have come near each other."""
    raised = Records.of(enzymes, "USUBJID", KEY, "ADT", "XULN")
    symptoms = Records.of(events, "USUBJID", KEY, "TERM", "ASTDT", "AENDT")
    raised, symptoms = raised.take(above(raised.XULN, 3)), symptoms.take(symptoms.TERM.mentions(_SYMPTOMS))
    result, event = raised.USUBJID.pairs_with(symptoms.USUBJID)
    day = raised.ADT[result]
    near = ~(
        np.fmax(days_between(day, symptoms.ASTDT[event]), days_between(symptoms.AENDT[event], day))
        > SYMPTOM_DAYS
    )
    both = (
        raised.select("USUBJID", KEY).take(np.unique(result[near])),
        symptoms.take(np.unique(event[near])),
    )
    return Records.stacked(both).frame()


@derived
def liver_peaks(data: StudyData) -> pd.DataFrame:
    """One row per participant with both an ALT or AST and a bilirubin after the first dose, the gravest first.

    USUBJID; ENZYME and BILIRUBIN, the labels in `liver_results` of the first highest of each;
    ENZYME_XULN, BILIRUBIN_XULN; GAP, days from the enzyme's peak to bilirubin's;
    ALP, × ULN on the day of the enzyme's peak.
    """
    table = _measured(data)
    results = Records.of(table, "USUBJID", "TEST", "XULN", "ADT").assign(ROW=table.index.to_numpy())
    highest = results.sorted_by(-results.XULN)
    enzyme, bilirubin, alp = (
        highest.take(highest.TEST.among(tests)) for tests in (AMINOTRANSFERASES, ["BILI"], ["ALP"])
    )
    enzyme = enzyme.take((turns(enzyme.USUBJID.codes) == 0) & enzyme.USUBJID.among(bilirubin.USUBJID.values))
    bilirubin = bilirubin.take(enzyme.USUBJID.rows_in(bilirubin.USUBJID))
    peak, other = enzyme.USUBJID.pairs_with(alp.USUBJID)
    on_that_day = np.full(len(enzyme), np.nan)
    np.fmax.at(on_that_day, peak, only(enzyme.ADT[peak] == alp.ADT[other], alp.XULN[other]))
    peaks = enzyme.select("USUBJID").assign(
        ENZYME=enzyme.ROW,
        BILIRUBIN=bilirubin.ROW,
        ENZYME_XULN=enzyme.XULN,
        BILIRUBIN_XULN=bilirubin.XULN,
        GAP=days_between(enzyme.ADT, bilirubin.ADT),
        ALP=on_that_day,
    )
    nearness = np.minimum(enzyme.XULN / HYS_LAW_AMINOTRANSFERASE, 1) + np.minimum(
        bilirubin.XULN / HYS_LAW_BILIRUBIN, 1
    )
    return peaks.sorted_by(-nearness).frame()


def liver_paths(data: StudyData, among: Collection[str]) -> pd.DataFrame:
    """USUBJID, ADY, ENZYME_XULN (the higher of ALT and AST) and BILIRUBIN_XULN of each day that has both."""
    results = liver_results(data)
    results = results[results.USUBJID.isin(among) & results.ADY.notna()]
    multiples = results[["USUBJID", "ADY"]].assign(
        ENZYME_XULN=results.XULN.where(results.TEST.isin(AMINOTRANSFERASES)),
        BILIRUBIN_XULN=results.XULN.where(results.TEST == "BILI"),
    )
    return multiples.groupby(["USUBJID", "ADY"]).max().dropna().reset_index()


@derived
def monitoring_triggers(data: StudyData) -> pd.DataFrame:
    """The first post-dose `liver_results` of each participant and test that calls for a repeat.

    REPEAT and LATEST are the labels of that test's next and last result; -1 if it was not repeated.
    """
    results = liver_results(data)
    results = results[results.POSTFL & results.DONE]
    labels = results.index.to_series().groupby([results.USUBJID, results.TEST])
    following = labels.shift(-1, fill_value=-1)
    followed = results.assign(REPEAT=following, LATEST=labels.transform("last").where(following >= 0, -1))
    limits = results.TEST.map(data.study.liver.monitor_at).astype("float64")
    return followed[at_least(results.XULN, limits)].drop_duplicates(["USUBJID", "TEST"])


@derived
def other_causes(data: StudyData) -> pd.DataFrame:
    """For those with a monitoring trigger, the `occurrences` that bear on the liver, with their domain's name as CAT.

    They are liver history, paracetamol, procedures on the liver, and all substance use.
    """
    triggered, parts = monitoring_triggers(data).USUBJID.unique(), []
    for domain, pattern in (("mh", _LIVER_HISTORY), ("cm", _PARACETAMOL), ("pr", _LIVER_HISTORY), ("su", "")):
        records = occurrences(data, domain)
        words = records.REPORTED + " " + records.TERM + " " + records.CLASS + " " + records.CAT
        chosen = records.USUBJID.isin(triggered) & words.str.contains(pattern, case=False)
        parts.append(records[chosen].assign(CAT=domain_name(domain), SCAT=""))
    table = pd.concat(parts, ignore_index=True).drop_duplicates(["USUBJID", "REPORTED", "DOSE", "STDTC"])
    return table.sort_values("USUBJID", kind="stable")
