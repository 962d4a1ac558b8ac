"""Events of special interest, each episode with its onset, duration and treatment."""

import pandas as pd

from analytics.dates import DAY, WHOLE_DATE
from analytics.derive.adverse_events import emergent_events
from analytics.derive.doses import doses
from analytics.derive.occurrences import medication_and_procedures
from analytics.rows import each_row
from analytics.rules.matching import meeting
from analytics.study_data import StudyData, derived


@derived
def events_of_interest(data: StudyData) -> dict[str, pd.DataFrame]:
    """The `emergent_events` of each interest, with those that may meet it; then SETTLED is false.

    An interest that the study file does not name is left out unless it has occurred.
    """
    events = emergent_events(data)
    found = {}
    for rule in data.study.interests:
        met = meeting(data, rule.when)
        chosen = events.KEY.isin(met.KEY)
        if rule in data.study.special_interest or chosen.any():
            own = events[chosen].reset_index(drop=True)
            found[rule.name] = own.assign(SETTLED=own.KEY.isin(met.KEY[met.SETTLED]))
    return found


@derived
def episodes_of_interest(data: StudyData, name: str) -> pd.DataFrame:
    """One row per episode: its first record, with the worst ATOXGR, the last AEENDTC, and these columns.

    DELAY, LASTED   days from the dose before it to its onset, and to its end; see `_days`. NaN if unknown
    TIMED           its onset and the dosing have times
    TREATMENTS      the medicines and procedures whose indication names it, begun during it
    """
    events = events_of_interest(data)[name]
    parts = events.groupby("EPISODE", sort=False)
    first = events.drop_duplicates("EPISODE").set_index("EPISODE")
    last = (
        events.sort_values(["AENDT", "AENDTM"]).drop_duplicates("EPISODE", keep="last").set_index("EPISODE")
    )
    table = first.assign(
        **{column: last[column] for column in ("AEENDTC", "AENDT", "AENDTM")},
        ATOXGR=parts.ATOXGR.max(),
        ONGOING=parts.ONGOING.any(),
        RULESER=parts.RULESER.any(),
    ).reset_index()
    dated = table.AESTDTC.str.len() >= WHOLE_DATE
    ended = dated & ~table.ONGOING & (table.AEENDTC.str.len() >= WHOLE_DATE)
    return table.assign(
        DELAY=_since_dose(data, table).where(dated),
        LASTED=_days(table.ASTDT, table.ASTDTM, table.AENDT + DAY, table.AENDTM).where(ended),
        TIMED=table.AESTDTC.str.contains("T") & table.TRTSDTM.notna(),
        TREATMENTS=_treatments(data, table, name),
    )


def _days(first_day: pd.Series, start: pd.Series, last_day: pd.Series, end: pd.Series) -> pd.Series:
    """By the clock where both times are known, else by the calendar."""
    return ((end - start) / DAY).fillna((last_day - first_day) / DAY)


def _since_dose(data: StudyData, episodes: pd.DataFrame) -> pd.Series:
    given = doses(data)[["USUBJID", "ASTDT", "ASTDTM"]]
    pairs = episodes[["EPISODE", "USUBJID", "ASTDT", "ASTDTM"]].merge(
        given, on="USUBJID", suffixes=("", "_DOSE")
    )
    delay = _days(pairs.ASTDT_DOSE, pairs.ASTDTM_DOSE, pairs.ASTDT, pairs.ASTDTM)
    return episodes.EPISODE.map(delay[delay >= 0].groupby(pairs.EPISODE).min()).astype("float64")


def _treatments(data: StudyData, episodes: pd.DataFrame, name: str) -> pd.Series:
    given = medication_and_procedures(data)[["USUBJID", "TERM", "INDC", "ASTDT"]]
    pairs = episodes[["EPISODE", "USUBJID", "TERM", "AETERM", "ASTDT", "AENDT"]].merge(
        given[given.INDC != ""], on="USUBJID", suffixes=("", "_GIVEN")
    )
    pairs = pairs[~(pairs.ASTDT_GIVEN < pairs.ASTDT) & ~(pairs.ASTDT_GIVEN > pairs.AENDT)]
    found: dict[str, dict[str, None]] = {}
    for pair in each_row(pairs):
        if names_event(pair.INDC, name, pair.TERM, pair.AETERM):
            found.setdefault(pair.EPISODE, {})[pair.TERM_GIVEN] = None
    return pd.Series([tuple(found.get(episode, ())) for episode in episodes.EPISODE], episodes.index, object)


def names_event(indication: str, *names: str) -> bool:
    """Whether a treatment was given for an event of one of these names, or for its initials (CRS)."""
    words = _words(indication)
    if "prophyla" in words or "premedic" in words:
        return False
    for name in filter(str.strip, map(_words, names)):
        initials = "".join(word[0] for word in name.split())
        if name in words or (len(initials) > 2 and f" {initials} " in words):
            return True
    return False


def _words(text: str) -> str:
    return f" {' '.join(''.join(c if c.isalnum() else ' ' for c in text.casefold()).split())} "
