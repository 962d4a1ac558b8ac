"""A whole study file as sentences, and two versions as the sentences in which they differ."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_origin

from pydantic import BaseModel

from analytics.designs.registry import DESIGNS
from analytics.rules.sentences import sentence, stopping_sentence
from analytics.study.definition import Study
from analytics.study.gate import RequiredAssessment, SentinelSettings
from analytics.study.ladder import Cohort, DoseLevel
from analytics.study.mapping import TableMapping
from analytics.wording import capitalised, counted, listed, number

LADDER, DECIDING, DLTS, STOPPING = "Dose levels and cohorts", "Deciding", "DLTs", "Stopping rules"
READING, FILES, OTHER = "Events and grading", "Reading the files", "Other settings"
SECTIONS = (LADDER, DECIDING, DLTS, STOPPING, READING, FILES, OTHER)
_ASSESSED = {"ae": "adverse events", "lb": "laboratory results", "vs": "vital signs", "eg": "ECGs"}
_SIGNERS = {"investigator": "the principal investigator", "monitor": "the medical monitor"}
_SECTIONS = {
    "design": DECIDING,
    "dosing": DECIDING,
    "committee": DECIDING,
    **dict.fromkeys(("mapping", "blind", "cohort_column", "cohort_members"), FILES),
}
# Every other key, and so any that is added later, is told in the words of its own description.
_WORDED = {
    *("format", "id", "title", "blinded", "timezone", "dose_levels", "cohorts", "sentinel", "dlt"),
    *("stopping_rules", "required_assessments", "special_interest", "term_lists", "design.method"),
    *("committee.signers", "adverse_events.window_days", "adverse_events.related", "mapping.tables"),
}


@dataclass(frozen=True)
class Statement:
    """`setting` is what the text was made from: a change shows even where the words hide it."""

    section: str
    subject: str
    text: str
    setting: object
    is_default: bool = False


@dataclass(frozen=True)
class Difference:
    """`before` is empty for what was added, and `after` for what was removed."""

    section: str
    subject: str
    before: str
    after: str


def statements(study: Study) -> list[Statement]:
    parts = (_ladder, _deciding, _dlts, _stopping, _reading, _files)
    return [*(statement for part in parts for statement in part(study)), *_others(study, "")]


def differences(old: Study, new: Study) -> list[Difference]:
    before, after = ({(s.section, s.subject): s for s in statements(study)} for study in (old, new))
    found = []
    for key in after | before:
        was, now = before.get(key), after.get(key)
        is_same = (
            was.setting == now.setting if was and now else any(one and one.is_default for one in (was, now))
        )
        if is_same:
            continue
        same_words = (
            " A detail has changed: compare the two texts." if was and now and was.text == now.text else ""
        )
        found.append(Difference(*key, was.text if was else "", now.text + same_words if now else ""))
    for subject, first, second in (
        ("Order of the dose levels", old.dose_levels, new.dose_levels),
        ("Order of the cohorts", old.cohorts, new.cohorts),
    ):
        ids = [entry.id for entry in first], [entry.id for entry in second]
        if [one for one in ids[0] if one in ids[1]] != [one for one in ids[1] if one in ids[0]]:
            found.append(Difference(LADDER, subject, *(f"{listed(order)}." for order in ids)))
    return found


def _ladder(study: Study) -> Iterator[Statement]:
    yield Statement(LADDER, "Title", study.title or "None.", study.title)
    blinding = "The committee does not see who has which treatment." if study.blinded else "Open label."
    yield Statement(LADDER, "Blinding", blinding, study.blinded)
    for level in study.dose_levels:
        yield Statement(LADDER, f"Dose level {level.id}", _level(level), level)
    for cohort in study.cohorts:
        yield Statement(LADDER, cohort.label, _cohort(study, cohort), cohort)


def _level(level: DoseLevel) -> str:
    arm = f", in the arm {level.arm}" if level.arm else ""
    return f"{level.amount}{arm}.{' Dosing starts here.' * level.start}"


def _cohort(study: Study, cohort: Cohort) -> str:
    placebo = "" if cohort.placebo is None else f", {cohort.placebo} of them on placebo"
    size = counted(cohort.size, "evaluable participant")
    return f"{study.level(cohort.dose_level).label}. Needs {size}{placebo}.{' Backfill.' * cohort.backfill}"


def _deciding(study: Study) -> Iterator[Statement]:
    design, signers = DESIGNS[study.design.method], study.committee.signers
    yield Statement(DECIDING, "Design", f"{design.name}. {design.summary}", study.design.method)
    yield Statement(
        DECIDING, "Signers", f"Decisions are signed by {listed(map(_SIGNERS.__getitem__, signers))}.", signers
    )
    yield Statement(DECIDING, "Sentinels", _sentinel(study.sentinel), study.sentinel)
    for needed in study.required_assessments:
        yield Statement(DECIDING, f"Required: {needed.name}", _assessment(needed), needed)


def _sentinel(sentinel: SentinelSettings | None) -> str:
    if sentinel is None:
        return "There is no sentinel dosing."
    needs = listed(_ASSESSED[source] for source in sentinel.requires)
    return (
        f"The first {counted(sentinel.size, 'participant')} of each cohort must be observed for "
        f"{number(sentinel.hours)} hours before anyone else is dosed."
    ) + (f" Each needs {needs} from hour {number(sentinel.first_hour)} or later." if needs else "")


def _assessment(needed: RequiredAssessment) -> str:
    if needed.source == "ae":
        return "Adverse events must have been delivered."
    when = f"{counted(needed.from_day, 'day')} or more after" if needed.from_day else "after"
    return f"Each participant needs {listed(needed.tests) or _ASSESSED[needed.source]} from {when} the first dose."


def _dlts(study: Study) -> Iterator[Statement]:
    days = study.dlt.window_days
    window = (
        f"Each participant is observed on the date of the first dose and for {counted(days, 'day')} after it."
    )
    yield Statement(DLTS, "Observation window", window, days)
    for rule in study.dlt.rules:
        yield Statement(DLTS, f"DLT: {rule.name}", sentence(study, rule.when), rule)
    for exception in study.dlt.exceptions:
        limits = f" It limits only: {listed(exception.applies_to)}." if exception.applies_to else ""
        yield Statement(
            DLTS, f"No DLT: {exception.name}", sentence(study, exception.when) + limits, exception
        )


def _stopping(study: Study) -> Iterator[Statement]:
    for rule in study.stopping_rules:
        yield Statement(STOPPING, rule.name, stopping_sentence(study, rule), rule)


def _reading(study: Study) -> Iterator[Statement]:
    days, related = study.adverse_events.window_days, study.adverse_events.related
    end = "however long after" if days is None else f"up to {counted(days, 'day')} after the last dose"
    yield Statement(
        READING, "Treatment-emergent", f"An event that starts or worsens from the first dose on, {end}.", days
    )
    answers = f"An event judged {listed(map(str.lower, related), 'or')}, or anything stronger, or not judged."
    yield Statement(READING, "Related", answers, related)
    for rule in study.special_interest:
        yield Statement(READING, f"Of special interest: {rule.name}", sentence(study, rule.when), rule)
    for terms in study.term_lists:
        yield Statement(READING, f"Term list: {terms.name}", f"{listed(terms.terms)}.", terms)


def _files(study: Study) -> Iterator[Statement]:
    yield Statement(FILES, "Time zone", f"Times are the site's clock, in {study.timezone}.", study.timezone)
    entries: dict[str, list[TableMapping]] = {}
    for table in study.mapping.tables:
        entries.setdefault(f"Sheet {table.file}", []).append(table)
    for subject, tables in entries.items():
        yield Statement(FILES, subject, " ".join(map(_table, tables)), tables)


def _table(table: TableMapping) -> str:
    columns = listed(f"{source} as {target}" for target, source in (table.columns | table.build).items())
    tests = listed(
        f"{test.column} as {test.code}" + f" in {test.unit}" * bool(test.unit) for test in table.tests
    )
    rest = table.model_dump(exclude_defaults=True, exclude={"file", "domain", "columns", "build", "tests"})
    parts = (f"Read as {table.domain.upper()}", columns, tests, rest and _value(rest))
    return "; ".join(part for part in parts if part) + "."


def _others(model: BaseModel, path: str) -> Iterator[Statement]:
    for key, field in type(model).model_fields.items():
        value, place = getattr(model, key), path + key
        if place in _WORDED or _is_unread(model, path, key):
            continue
        if key == "scale":
            subject = f"Grading of {path[:-1].replace('_', ' ').replace('ecg', 'ECGs')}"
            own = value.model_dump(exclude_defaults=True, exclude={"name", "extends"})
            yield Statement(
                READING, subject, f"{value.name}{', with criteria of its own' * bool(own)}.", value
            )
        elif isinstance(value, BaseModel) and not path:
            yield from _others(value, f"{place}.")
        else:
            is_default = value == field.get_default(call_default_factory=True)
            worded = (
                value.replace("_", " ")
                if get_origin(field.annotation) is Literal and isinstance(value, str)
                else value
            )
            text = f"{_value(worded)}. {field.description or ''}".strip()
            section = _SECTIONS.get(place.partition(".")[0], OTHER)
            subject = field.title or place.replace(".", ": ").replace("_", " ").capitalize()
            yield Statement(section, subject, capitalised(text), value, is_default)


def _is_unread(model: BaseModel, path: str, key: str) -> bool:
    return path == "design." and key not in ("target", *DESIGNS[getattr(model, "method", "")].reads)


def _value(value: object) -> str:
    if isinstance(value, BaseModel):
        return f"({_value(value.model_dump(exclude_defaults=True, by_alias=True))})"
    if isinstance(value, dict):
        return (
            ", ".join(f"{str(key).replace('_', ' ')}: {_value(entry)}" for key, entry in value.items())
            or "none"
        )
    if isinstance(value, tuple | list):
        return listed(map(_value, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "not set" if value in (None, "") else number(value, 6) if isinstance(value, float) else str(value)
