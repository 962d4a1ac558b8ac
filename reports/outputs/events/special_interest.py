"""Events of special interest: worst grade, onset, duration and treatment, and the symptoms recorded with them."""

from functools import partial

import pandas as pd

from analytics.derive.occurrences import occurrences
from analytics.derive.record_text import grade_text
from analytics.derive.terms import one_spelling
from analytics.grading.scale import SEVERE_GRADE
from analytics.rules.sentences import sentence
from analytics.safety.special_interest import episodes_of_interest, events_of_interest
from analytics.wording import MISSING, as_collected, listed, number
from reports.catalogue import Section, delivered, output
from reports.listings import Fields, end_date, grade_cell, listed_records, listing, yes_or_no
from reports.results import Cell, Row, Table
from reports.scope import Scope
from reports.summaries import (
    category_rows,
    class_and_term_rows,
    count_row,
    counts,
    group_columns,
    in_columns,
    median_row,
)

_MOST_DAYS_IN_HOURS = 3
_TIMING = (
    "Onset counts from the dose before it. Onset and duration go by the clock where times are known; "
    "otherwise the day of a dose is 0, and a duration includes its first and last day."
)
_TREATMENT = "Treatment is a medicine or procedure begun during the episode, whose indication names it."


def _grades(scope: Scope) -> dict[str, str]:
    """The severe episodes apart, where they are some but not all."""
    severe = {
        grade >= SEVERE_GRADE
        for name in events_of_interest(scope.data)
        for grade in in_columns(scope, episodes_of_interest(scope.data, name)).ATOXGR
    }
    return {"all": "Any grade"} | ({"severe": "Grade 3 or more"} if len(severe) > 1 else {})


def _has_interests(scope: Scope) -> bool:
    return bool(events_of_interest(scope.data))


@output(
    "special-interest",
    "Events of special interest",
    Section.EVENTS,
    35,
    needs=("ae",),
    applies=_has_interests,
    choices=_grades,
)
def special_interest(scope: Scope) -> Table:
    rows: list[Row] = []
    footnotes = []
    for rule in scope.data.study.interests:
        if rule.name in events_of_interest(scope.data):
            episodes = in_columns(scope, episodes_of_interest(scope.data, rule.name))
            if scope.choice == "severe":
                episodes = episodes[episodes.ATOXGR >= SEVERE_GRADE]
            rows += [
                Row(count_row(scope, rule.name, episodes).cells, heading=True),
                *_details(scope, episodes),
            ]
        if rule in scope.data.study.special_interest:
            footnotes.append(f"{rule.name}: {sentence(scope.data.study, rule.when)}")
    if any(row.indent for row in rows):
        footnotes += [
            f"Onset is that of a participant's first episode, and duration the longest. {_TIMING}",
            _TREATMENT,
        ]
    return Table(group_columns(scope, "Participants"), tuple(rows), "", tuple(footnotes))


@output(
    "special-interest-listing",
    "Episodes of special interest",
    Section.EVENTS,
    75,
    needs=("ae",),
    applies=_has_interests,
    detail=True,
)
def episode_listing(scope: Scope) -> Table:
    parts = [
        episodes_of_interest(scope.data, name).assign(KIND=name) for name in events_of_interest(scope.data)
    ]
    fields: Fields = {
        "Of interest as": lambda episode: episode.KIND + ("" if episode.SETTLED else " (to be confirmed)"),
        "Event": lambda episode: episode.TERM,
        "Worst grade": lambda episode: grade_cell(episode.ATOXGR),
        "Serious": lambda episode: yes_or_no(episode.RULESER),
        "Onset": lambda episode: as_collected(episode.AESTDTC),
        "After the dose": lambda episode: _elapsed(episode.DELAY, episode.TIMED),
        "End": lambda episode: end_date(episode.AEENDTC, episode.ONGOING),
        "Duration": lambda episode: _elapsed(episode.LASTED, episode.TIMED and pd.notna(episode.AENDTM)),
        "Treatment": lambda episode: listed(episode.TREATMENTS),
    }
    episodes = listed_records(scope, pd.concat(parts)).sort_values(["USUBJID", "ONSET"], kind="stable")
    return listing(episodes, fields, "No event of special interest occurred.", (_TIMING, _TREATMENT))


@output(
    "symptoms", "Signs and symptoms recorded apart", Section.EVENTS, 77, applies=delivered("ce"), detail=True
)
def symptoms(scope: Scope) -> Table:
    records = in_columns(scope, occurrences(scope.data, "ce"))
    records = records.assign(CLASS=one_spelling(records.CAT).replace("", "No category"))
    worst = records.groupby(["USUBJID", "CLASS", "TERM"]).GRADE.transform("max")
    graded = records.TERM + ", " + worst.map(grade_text).astype("str")
    records = records.assign(TERM=graded if worst.notna().any() else records.TERM)
    rows = class_and_term_rows(records, "CLASS", partial(counts, scope), "Any sign or symptom")
    footnote = (
        "These are clinical events, not adverse events. A participant counts at each one's worst grade."
    )
    return Table(
        group_columns(scope, "Sign or symptom"), rows, "No sign or symptom is recorded.", (footnote,)
    )


def _details(scope: Scope, episodes: pd.DataFrame) -> list[Row]:
    if episodes.empty:
        return []
    worst = episodes.sort_values("ATOXGR", ascending=False, kind="stable").drop_duplicates("USUBJID")
    grades = worst.ATOXGR.map(
        lambda grade: "Not graded" if pd.isna(grade) else f"At worst {grade_text(grade)}"
    )
    longest = episodes.sort_values("LASTED", ascending=False, kind="stable").drop_duplicates("USUBJID")
    treated = episodes.explode("TREATMENTS", ignore_index=True).dropna(subset="TREATMENTS")
    flags = {"Serious": episodes.RULESER, "Ongoing": episodes.ONGOING, "To be confirmed": ~episodes.SETTLED}
    rows = category_rows(scope, worst, grades, sorted(set(grades)))
    rows += [count_row(scope, label, episodes[flag], 1) for label, flag in flags.items() if flag.any()]
    onsets = episodes.drop_duplicates("USUBJID")
    rows += _time_row(scope, "Onset after the dose", onsets, "DELAY", onsets.TIMED.all())
    ended = longest[longest.LASTED.notna()]
    rows += _time_row(scope, "Duration", ended, "LASTED", (ended.TIMED & ended.AENDTM.notna()).all())
    return rows + category_rows(
        scope, treated, treated.TREATMENTS.map(lambda name: f"Treated with {name.lower()}")
    )


def _time_row(scope: Scope, label: str, episodes: pd.DataFrame, column: str, timed: bool) -> list[Row]:
    known = episodes[episodes[column].notna()]
    if known.empty:
        return []
    factor, unit = (24, "hours") if timed and known[column].max() < _MOST_DAYS_IN_HOURS else (1, "days")
    return [
        median_row(
            scope, f"{label} in {unit}, median (range)", known.assign(TIME=known[column] * factor), "TIME"
        )
    ]


def _elapsed(days: float, timed: bool) -> Cell:
    if pd.isna(days):
        return Cell(MISSING)
    if timed and days < _MOST_DAYS_IN_HOURS:
        return Cell(f"{number(days * 24, 2)} h", days)
    return Cell(f"{number(days, 2)} {'day' if days == 1 else 'days'}", days)
