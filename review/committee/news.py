"""Earlier cuts beside a reading's own. Both sides are always exactly as blinded as the reading."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd
import pyarrow as pa

from analytics.changes.comparison import Comparison, Fate, Step, compare, history
from analytics.changes.content import text_column
from analytics.derive.describe import describe
from analytics.refusal import Refusal
from analytics.sdtm import domain_of
from analytics.study.definition import Study
from analytics.study_data import StudyData, derived
from data.intake.allow_list import open_columns
from data.intake.codes import standard_code
from review.cuts import Cut, StoredCut, cut_numbered, load_tables
from review.journal import Entry
from review.reading import Reading, cuts_up_to
from review.site import Site
from review.studies import version_in_force


@dataclass(frozen=True)
class RecordHistory:
    """`text` describes the record as the last cut that had it."""

    participant: str
    text: str
    steps: tuple[tuple[Cut, Step], ...]


def changes_since(site: Site, reading: Reading, cut_number: int) -> Comparison:
    return _changes(reading.data, site, reading.cut.number, cut_number)


def record_history(site: Site, reading: Reading, key: str) -> RecordHistory:
    domain, participant = domain_of(key), [*key.split("|"), ""][1]
    cuts = cuts_up_to(site, reading)

    def own_rows(entry: Entry[StoredCut]) -> pa.Table:
        table = _earlier(site, reading.data, entry, cuts[-1]).coded(domain)
        return table.filter((text_column(table, "USUBJID") == participant).to_numpy())

    steps = history(list(map(own_rows, cuts)), key)
    if not steps:
        raise Refusal("No data cut has such a record.")
    last = cuts[steps[-1].position - (steps[-1].fate is Fate.VANISHED)]
    [text] = describe(
        reading.data if last is cuts[-1] else _earlier(site, reading.data, last, cuts[-1]), [key]
    )
    return RecordHistory(participant, text, tuple((cuts[step.position].act.cut, step) for step in steps))


@derived
def _changes(data: StudyData, site: Site, own: int, other: int) -> Comparison:
    later = cut_numbered(site, data.study.id, own)
    earlier = cut_numbered(site, data.study.id, other, later.number)
    old, new = (
        {domain: name for side in entry.act.sides(data.blinded) for domain, name in side.tables}
        for entry in (earlier, later)
    )
    differing = [domain for domain in {*old, *new} if old.get(domain) != new.get(domain)]
    return compare(_earlier(site, data, earlier, later), data, differing)


def _earlier(site: Site, data: StudyData, cut: Entry[StoredCut], later: Entry[StoredCut]) -> StudyData:
    then, now = (_study_at(site, data.study, entry) for entry in (cut, later))
    tables: Mapping[str, pd.DataFrame] = load_tables(site, cut.act, data.blinded)
    if data.blinded and then.blind != now.blind:
        kept = {domain: _still_open(now, domain, table) for domain, table in tables.items()}
        tables = {domain: table for domain, table in kept.items() if table is not None}
    return StudyData(then, cut.act.cut.cutoff, tables, data.blinded)


def _study_at(site: Site, study: Study, cut: Entry[StoredCut]) -> Study:
    version = version_in_force(site, study.id, cut.number)
    return version.act.study if version else study


def _still_open(study: Study, domain: str, table: pd.DataFrame) -> pd.DataFrame | None:
    """What the study file has restricted since must not come back as a list of vanished values."""
    columns = open_columns(study, domain, table.columns)
    if not columns:
        return None
    restricted = {standard_code(domain, test) for test in study.blind.restricted_tests}
    for name in {f"{domain.upper()}TESTCD", f"{domain.upper()}TEST"} & set(table.columns):
        tests = [test for test in table[name].unique() if standard_code(domain, test) in restricted]
        table = table[~table[name].isin(tests)]
    return table[[name for name in table.columns if name in (*columns, "KEY", "COHORT")]]
