"""Any record, by its KEY, as a sentence that a clinician would say."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pandas as pd

from analytics.derive import record_text
from analytics.derive.adverse_events import adverse_events
from analytics.derive.domains import domain_name, is_findings, is_occurrences
from analytics.derive.exposure import numbered_doses
from analytics.derive.measured import CORE
from analytics.derive.measurement_text import describe_results
from analytics.derive.observations import observations
from analytics.derive.occurrences import occurrences
from analytics.derive.participants import participants
from analytics.rows import each_row
from analytics.safety.liver import liver_results
from analytics.sdtm import KEY, domain_of
from analytics.study_data import StudyData, derived

_GONE = "This record is not in this data cut"


def describe(data: StudyData, keys: Iterable[str]) -> list[str]:
    """One sentence for each key, in the same order, without the participant's id or a full stop."""
    wanted = list(keys)
    texts: dict[str, str] = {}
    for domain in set(map(domain_of, wanted)) & set(data.domains):
        missing = {key for key in wanted if domain_of(key) == domain}
        for table, write in _readings(data, domain):
            found = table[KEY].isin(missing)
            if not found.any():
                continue
            rows = table[found].drop_duplicates(KEY)
            texts.update(zip(rows[KEY], write(rows), strict=True))
            missing -= texts.keys()
            if not missing:
                break
    return [texts.get(key, _GONE) for key in wanted]


Writer = Callable[[pd.DataFrame], Iterable[str]]


def _readings(data: StudyData, domain: str) -> Iterator[tuple[pd.DataFrame, Writer]]:
    """Tables that may hold the domain's records, the one that knows most about them first."""
    if domain == "lb":
        yield (
            liver_results(data),
            describe_results,
        )  # all that a review names, and far less work than the rest
    if domain in CORE:
        yield _by_own_record(data, domain), describe_results
    elif domain == "ae":
        yield adverse_events(data), _each(record_text.event_text)
    elif domain == "ex":
        yield numbered_doses(data), _each(record_text.dose_text)
    elif domain == "dm":
        yield participants(data), _each(record_text.participant_text)
    elif is_findings(data, domain):
        yield observations(data, domain), _each(record_text.observation_text)
    elif domain == "ds":
        yield occurrences(data, domain), _each(_disposition_text)
    elif is_occurrences(data, domain):
        yield occurrences(data, domain), _each(record_text.occurrence_text)
    yield data.table(domain), _each(lambda record: _bare_text(domain, record.KEY))


@derived
def _by_own_record(data: StudyData, domain: str) -> pd.DataFrame:
    """An ECG row averages several records, and a QT record is told by the QTcF calculated from it."""
    results = CORE[domain].results(data)
    if "KEYS" not in results:
        return results
    qtcf_first = results.sort_values("PARAMCD", key=lambda codes: codes != "QTCF", kind="stable")
    return qtcf_first.explode("KEYS").drop(columns=KEY).rename(columns={"KEYS": KEY})


def _each(write: Callable[[Any], str]) -> Writer:
    return lambda rows: map(write, each_row(rows))


def _disposition_text(record: Any) -> str:
    detail = "" if record.REPORTED.casefold() == record.TERM.casefold() else f" ({record.REPORTED})"
    return f"{record.TERM}{detail}, {record_text.dated(record.STDTC, record.ASTDY)}"


def _bare_text(domain: str, key: str) -> str:
    """What a record without a result, or of no known class, says about itself in its key."""
    return f"{domain_name(domain)}: {record_text.phrases(*key.split('|')[2:-1]) or 'a record'}"
