"""What else happened to a participant while a case lasted, for whoever gives the verdict."""

from dataclasses import dataclass

import pandas as pd

from analytics.derive.occurrences import occurrences
from analytics.gate.results import Case
from analytics.rules.records import RESULTS, records_of
from analytics.study_data import StudyData


@dataclass(frozen=True)
class Meanwhile:
    """KEYs: overlapping `events`, `medication` begun, and each test's worst graded result, gravest first."""

    events: tuple[str, ...] = ()
    medication: tuple[str, ...] = ()
    results: tuple[str, ...] = ()


def meanwhile(data: StudyData, case: Case) -> Meanwhile:
    """By whole days, from the first of the case's records to the last."""
    sources = [source for source in ("ae", *RESULTS) if data.has(source)]
    if not sources:
        return Meanwhile()
    records = pd.concat([_of(data, source, case.participant) for source in sources], ignore_index=True)
    own, others = records[records.KEY.isin(case.records)], records[~records.KEY.isin(case.records)]
    if own.empty:
        return Meanwhile()
    first, last = own.BEGINS.min().normalize(), own.LAST_DAY.max()
    others = others[others.BEGINS.dt.normalize() <= last].sort_values(["BEGINS", "KEY"])
    events = others[others.IS_EVENT & (first <= others.LAST_DAY)]
    graded = others[~others.IS_EVENT & (first <= others.BEGINS) & (others.GRADE > 0)]
    worst = graded.sort_values("GRADE", ascending=False, kind="stable").drop_duplicates("SERIES")
    return Meanwhile(tuple(events.KEY), _begun(data, case.participant, first, last), tuple(worst.KEY))


def _of(data: StudyData, source: str, participant: str) -> pd.DataFrame:
    records = records_of(data, source)
    own = records.loc[participant == records.USUBJID, ["KEY", "SERIES", "GRADE", "BEGINS", "LAST_DAY"]]
    return own.assign(IS_EVENT=source == "ae")


def _begun(data: StudyData, participant: str, first: pd.Timestamp, last: pd.Timestamp) -> tuple[str, ...]:
    if not data.has("cm"):
        return ()
    given = occurrences(data, "cm")
    return tuple(given.KEY[(participant == given.USUBJID) & given.ASTDT.between(first, last)])
