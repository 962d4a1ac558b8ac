"""Finding a participant, a term or a test by a few typed letters."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

from analytics.derive.adverse_events import adverse_events
from analytics.derive.domains import domain_name
from analytics.derive.measured import CORE, comparable
from analytics.derive.measurement_text import short_name
from analytics.derive.occurrences import occurrences
from analytics.derive.other_findings import other_observations
from analytics.derive.participants import participants
from analytics.derive.record_text import grade_text, participant_text, phrases
from analytics.derive.results.values import keys_behind
from analytics.derive.terms import plain
from analytics.grading.analytes import analytes
from analytics.rows import each_row, participants_in
from analytics.study_data import StudyData, derived
from analytics.wording import counted

_MOST_HITS = 40


class Subject(StrEnum):
    PARTICIPANT = "Participant"
    EVENT = "Event"
    TEST = "Test"
    MEDICATION = "Medication"


@dataclass(frozen=True)
class Hit:
    """A test has its `domain` and `code`. If it ever gained a grade, only those results are its `records`."""

    subject: Subject
    title: str
    detail: str
    participants: tuple[str, ...]
    records: tuple[str, ...] = ()
    domain: str = ""
    code: str = ""


def search(data: StudyData, text: str) -> tuple[Hit, ...]:
    """What holds every word of the text, in any case: whole names first, then whole words, then parts."""
    words = plain(text).split()
    if not words:
        return ()
    found = [(names, hit) for names, hit in _index(data) if all(word in " ".join(names) for word in words)]

    def distance(entry: tuple[tuple[str, ...], Hit]) -> tuple[bool, bool, bool, int]:
        names, hit = entry
        own = " ".join(names).split()
        starts = all(any(name.startswith(word) for name in own) for word in words)
        return " ".join(words) not in names, not set(words) <= set(own), not starts, -len(hit.participants)

    return tuple(hit for _, hit in sorted(found, key=distance)[:_MOST_HITS])


@derived
def _index(data: StudyData) -> list[tuple[tuple[str, ...], Hit]]:
    entries = [*_participants(data), *_events(data), *_tests(data), *_other_tests(data), *_medication(data)]
    return [(tuple(map(plain, (hit.title, hit.code, *names))), hit) for hit, names in entries]


Entries = Iterator[tuple[Hit, list[str]]]


def _participants(data: StudyData) -> Entries:
    labels = {cohort.id: cohort.label for cohort in data.study.cohorts}
    for who in each_row(participants(data)):
        detail = phrases(labels.get(who.COHORT, "No cohort"), participant_text(who).lower())
        yield Hit(Subject.PARTICIPANT, who.USUBJID, detail, (who.USUBJID,)), []


def _events(data: StudyData) -> Entries:
    for term, events in adverse_events(data).groupby("TERM"):
        who, worst = participants_in(events), grade_text(events.ATOXGR.max())
        detail = phrases(
            counted(len(who), "participant"), f"at worst {worst}" if events.ATOXGR.any() else worst
        )
        yield (
            Hit(Subject.EVENT, term, detail, who, tuple(events.KEY), "ae"),
            [*set(events.AETERM), events.SOC.iloc[0], *_short_names(term)],
        )


def _short_names(term: str) -> set[str]:
    """`ALT` for "Alanine aminotransferase increased"."""
    names = (analyte.name for analyte in analytes("lb").values())
    return {short_name(name) for name in names if name.partition(" (")[0].casefold() in term.casefold()}


def _tests(data: StudyData) -> Entries:
    for domain, measured in CORE.items():
        for code, results in comparable(data, measured).groupby("PARAMCD") if data.has(domain) else ():
            new = results[results.NEWL | results.NEWH]
            graded = (
                f"a new grade in {len(participants_in(new))}, at worst {grade_text(new.ATOXGR.max())}"
                if len(new)
                else ""
            )
            detail = phrases(
                domain_name(domain), counted(len(participants_in(results)), "participant"), graded
            )
            who = participants_in(new if len(new) else results)
            hit = Hit(Subject.TEST, results.PARAM.iloc[0], detail, who, keys_behind(new), domain, code)
            yield hit, list(set(new.ATOXDSC))


def _other_tests(data: StudyData) -> Entries:
    for (domain, name), results in other_observations(data).groupby(["DOMAIN", "PARAM"]):
        who = participants_in(results)
        detail = phrases(domain_name(domain), counted(len(who), "participant"))
        hit = Hit(Subject.TEST, name, detail, who, tuple(results.KEY), domain, results.TESTCD.iloc[0])
        yield hit, list(set(results.CAT))


def _medication(data: StudyData) -> Entries:
    for name, taken in occurrences(data, "cm").groupby("TERM"):
        who = participants_in(taken)
        hit = Hit(Subject.MEDICATION, name, counted(len(who), "participant"), who, tuple(taken.KEY), "cm")
        yield hit, list(set(taken.REPORTED))
