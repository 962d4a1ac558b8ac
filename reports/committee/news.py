"""What is new since an earlier cut, in a sentence and in tables."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from analytics.changes.comparison import Comparison, Fate
from analytics.changes.labels import column_label, value_label
from analytics.changes.matching import ValueChange
from analytics.derive.describe import describe
from analytics.derive.domains import domain_name
from analytics.derive.participants import dosed
from analytics.findings import Finding
from analytics.safety.ranking import ranked_findings
from analytics.sdtm import KEY
from analytics.study_data import StudyData
from analytics.wording import listed
from reports.results import Cell, Column, Row, Table, Tone, participant_cell
from review.committee.marks import Extent, people_in
from review.committee.news import changes_since
from review.reading import Reading
from review.site import Site

_FIRST = ("ae", "ds", "ex", "dm", "lb", "vs", "eg")
# One corrected result changes up to three variables. The first of these that changed speaks for the others.
_RESULTS = ("STRESN", "STRESC", "ORRES")


@dataclass(frozen=True)
class News:
    """`people` is None for the whole study."""

    data: StudyData
    since: int
    comparison: Comparison
    people: Collection[str] | None

    @cached_property
    def records(self) -> pd.DataFrame:
        return self.comparison.about(self.people)

    @cached_property
    def dosed(self) -> tuple[str, ...]:
        return tuple(who for who in dosed(self.data).USUBJID if self.people is None or who in self.people)

    def of(self, fate: Fate, domain: str | None = None) -> pd.DataFrame:
        records = self.records[fate.value == self.records.FATE]
        return records[domain == records.DOMAIN] if domain else records

    def domains(self, fate: Fate | None = None) -> list[str]:
        """Those with such records, the ones that matter most to safety first."""
        present = set((self.of(fate) if fate else self.records).DOMAIN.unique())
        return [*(domain for domain in _FIRST if domain in present), *sorted(present - set(_FIRST))]


def news_of(site: Site, reading: Reading, extent: Extent, since: int) -> News:
    """A cohort's news include those of anyone who has left it, or the data, since."""
    comparison = changes_since(site, reading, since)
    people = None
    if extent != Extent():
        former = (who for who, cohort in comparison.cohorts.items() if cohort == extent.cohort)
        people = {extent.participant} if extent.participant else {*people_in(reading, extent), *former}
    return News(reading.data, since, comparison, people)


def headline(news: News) -> str:
    """`2 first doses, 3 new adverse events, 410 other new records and 1 changed record.`"""
    events, added = len(news.of(Fate.ADDED, "ae")), len(news.of(Fate.ADDED))
    counts = (
        (len(set(news.dosed) - news.comparison.dosed), "first dose"),
        (events, "new adverse event"),
        (added - events, "other new record" if events else "new record"),
        (len(news.of(Fate.CHANGED)), "changed record"),
        (len(news.of(Fate.VANISHED)), "vanished record"),
    )
    parts = (f"{count:,} {noun}{'s' * (count > 1)}" for count, noun in counts if count)
    return f"{listed(parts) or 'No record differs'}."


def touched_findings(news: News) -> list[Finding]:
    """The findings that rest on an added or a changed record, the gravest first."""
    fresh = news.records[KEY][Fate.VANISHED.value != news.records.FATE]
    findings = ranked_findings(news.data, news.dosed) if len(fresh) else ()
    touched = set(fresh[fresh.isin({key for finding in findings for key in finding.records})])
    return [finding for finding in findings if touched.intersection(finding.records)]


def counts_table(news: News) -> Table:
    fates = (Fate.ADDED, Fate.CHANGED, Fate.VANISHED)

    def cell(fate: Fate, domain: str) -> Cell:
        records = news.of(fate, domain)
        tone = Tone.WATCH if fate is Fate.VANISHED and len(records) else Tone.PLAIN
        return Cell(str(len(records)), len(records), tuple(filter(None, records.USUBJID.unique())), tone=tone)

    rows = (Row((Cell(domain_name(name)), *(cell(fate, name) for fate in fates))) for name in news.domains())
    columns = (Column("Records"), *(Column(fate.value, numeric=True) for fate in fates))
    return Table(columns, tuple(rows), "No record differs.")


def added_table(news: News, domain: str) -> Table:
    records = news.of(Fate.ADDED, domain)
    rows = (
        Row((participant_cell(who, (key,)), Cell(text)))
        for who, key, text in zip(
            records.USUBJID, records[KEY], describe(news.data, records[KEY]), strict=True
        )
    )
    return Table((Column("Participant"), Column("Record")), tuple(rows), "No record was added.", listing=True)


def changed_table(news: News) -> Table:
    records = _in_order(news, Fate.CHANGED)
    rows = (
        Row((participant_cell(record.USUBJID, (record.KEY,)), Cell(text), *map(Cell, change)))
        for record, text in zip(records.itertuples(), describe(news.data, records[KEY]), strict=True)
        for change in in_words(record.VALUES)
    )
    titles = ("Participant", "Record as it is now", "What changed", f"In cut {news.since}", "Now")
    return Table(tuple(map(Column, titles)), tuple(rows), "No record was changed.", listing=True)


def vanished_table(news: News) -> Table:
    rows = (
        Row((Cell(record.USUBJID), Cell(domain_name(record.DOMAIN)), Cell(record.TEXT)))
        for record in _in_order(news, Fate.VANISHED).itertuples()
    )
    titles = ("Participant", "Kind", f"Record as it was in cut {news.since}")
    note = "A record whose term, test or date was corrected has vanished, and is added in its new form."
    return Table(tuple(map(Column, titles)), tuple(rows), "No record has vanished.", (note,), listing=True)


def in_words(changes: Collection[ValueChange]) -> Iterator[tuple[str, str, str]]:
    """What changed, from what, to what."""
    results = [change for suffix in _RESULTS for change in changes if change.column[2:] == suffix]
    for change in changes:
        if change not in results[1:] or (change.old, change.new) != (results[0].old, results[0].new):
            name = change.column
            yield column_label(name), value_label(name, change.old), value_label(name, change.new)


def _in_order(news: News, fate: Fate) -> pd.DataFrame:
    ranks = {domain: rank for rank, domain in enumerate(news.domains())}
    return news.of(fate).sort_values("DOMAIN", key=lambda domains: domains.map(ranks), kind="stable")
