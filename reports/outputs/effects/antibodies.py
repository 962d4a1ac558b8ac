"""Anti-drug antibodies: status, each time point, and each participant."""

from collections.abc import Callable

import pandas as pd

from analytics.effects.antibodies import (
    BOOSTED,
    INCONCLUSIVE,
    INDUCED,
    KINDS,
    NO_SAMPLE,
    POSITIVE,
    STATUSES,
    antibody_samples,
    antibody_status,
    reactions,
)
from analytics.safety.by_visit import observed_by_visit
from analytics.wording import as_collected, listed, number
from reports.catalogue import Compute, Result, Section, output
from reports.listings import Fields, day_cell, listed_records, listing, number_cell
from reports.outputs.effects.groups import placebo_apart, statistic_cells
from reports.results import Cell, NotAssessed, Row, Table, count_cell
from reports.scope import Scope
from reports.summaries import (
    category_rows,
    count_row,
    group_columns,
    heading_row,
    in_columns,
    median_row,
    unknown_row,
)


def antibody_output(
    id: str, title: str, order: int, needs: tuple[str, ...] = (), detail: bool = False
) -> Callable[[Compute], Compute]:
    """For a reader who has IS, which a blinded one never does."""

    def register(compute: Compute) -> Compute:
        @output(
            id,
            title,
            Section.ANTIBODIES,
            order,
            needs=needs,
            applies=lambda scope: scope.data.has("is"),
            detail=detail,
        )
        def guarded(scope: Scope) -> Result:
            if antibody_samples(scope.data).empty:
                codes = listed(scope.data.study.antibodies.binding, "or")
                return NotAssessed(
                    f"IS has no result of {codes}. Name the tests under [antibodies] in the study file."
                )
            return compute(placebo_apart(scope))

        return compute

    return register


@antibody_output("antibody-status", "Anti-drug antibody status", 10)
def status(scope: Scope) -> Table:
    people, settings = in_columns(scope, antibody_status(scope.data)), scope.data.study.antibodies
    positive, emergent = people[people.STATUS == POSITIVE], people[people.KIND.isin((INDUCED, BOOSTED))]
    rows = [
        heading_row("At baseline"),
        *category_rows(scope, people, people.BASE, STATUSES),
        heading_row("After the first dose"),
        count_row(scope, POSITIVE, positive, 1),
        *category_rows(scope, positive, positive.KIND, KINDS, 2),
        *_neutralising_rows(scope, positive, 2),
        *category_rows(scope, people[people.STATUS != POSITIVE], people.STATUS, STATUSES),
        heading_row("Treatment-emergent"),
        count_row(scope, "Induced or boosted", emergent, 1),
        *_neutralising_rows(scope, emergent, 1),
        median_row(scope, "Highest titre, median (range)", emergent, "PEAK"),
        median_row(scope, "Day first positive, median (range)", emergent, "ONSET"),
        heading_row("With a reaction, by status after the first dose"),
        *_reaction_rows(scope, people),
    ]
    least = f" with a titre of at least {number(settings.induced_titre)}" if settings.induced_titre else ""
    notes = (
        "Positive: any confirmed sample after the first dose. Negative: every such sample is negative.",
        f"Induced: negative at baseline, then positive{least}. Boosted: positive at baseline, then at least "
        f"{number(settings.boosted_fold)} times that titre.",
        "Reactions are the treatment-emergent events that the study file lists under [antibodies].",
    )
    return Table(group_columns(scope, "Antibodies"), tuple(rows), "", notes)


@antibody_output("antibody-by-visit", "Antibodies and titres by time point", 40, detail=True)
def by_time_point(scope: Scope) -> Table:
    samples = in_columns(scope, antibody_samples(scope.data))
    samples = observed_by_visit(scope.data, samples.assign(PARAM="Antibodies"))
    in_order = samples.sort_values(["POSTFL", "VISITNUM", "TPTNUM", "ADY"])
    rows = []
    for label, then in in_order.groupby("POINT", sort=False):
        titres = [
            statistic_cells(then[then.USUBJID.isin(group.participants)], "TITRE") for group in scope.groups
        ]
        rows += [
            heading_row(str(label)),
            _share_row(scope, POSITIVE, then[then.ADA == POSITIVE], then),
            _share_row(
                scope, "Neutralising, of those tested", then[then.NAB == POSITIVE], then[then.NAB != ""]
            ),
        ]
        if (then.ADA == INCONCLUSIVE).any():
            rows.append(_share_row(scope, INCONCLUSIVE, then[then.ADA == INCONCLUSIVE], then))
        if then.TITRE.notna().any():
            rows += [Row((Cell(f"Titre: {name}"), *(own[name] for own in titres)), 1) for name in titres[0]]
    notes = ("Shares are of the participants sampled at that time. Unscheduled visits are left out.",)
    return Table(group_columns(scope, "Time point"), tuple(rows), "These participants have no sample.", notes)


@antibody_output("antibody-listing", "Each participant's antibodies and reactions", 50, detail=True)
def status_listing(scope: Scope) -> Table:
    events = reactions(scope.data)
    named = (events.TERM + " (day " + events.ASTDY.map(number).astype("str") + ")").groupby(events.USUBJID)
    by_person = {who: listed(terms, most=3) for who, terms in named}
    fields: Fields = {
        "Baseline": lambda row: row.BASE,
        "Baseline titre": lambda row: _titre(row.BASE_TITRE),
        "After dosing": lambda row: row.KIND or row.STATUS,
        "Day first positive": lambda row: number_cell(row.ONSET),
        "Highest titre": lambda row: _titre(row.PEAK),
        "Neutralising": lambda row: row.NAB if row.STATUS == POSITIVE else "",
        "Reactions": lambda row: by_person.get(row.USUBJID, ""),
    }
    return listing(listed_records(scope, antibody_status(scope.data)), fields, "Nobody has been dosed.")


@antibody_output("antibody-samples", "Every antibody sample", 60, detail=True)
def sample_listing(scope: Scope) -> Table:
    fields: Fields = {
        "Visit": lambda row: row.POINT,
        "Date": lambda row: as_collected(row.DTC),
        "Day": lambda row: day_cell(row.DTC, row.ADY),
        "Result": lambda row: row.ADA,
        "Titre": lambda row: _titre(row.TITRE),
        "Neutralising": lambda row: row.NAB,
    }
    return listing(
        listed_records(scope, antibody_samples(scope.data)), fields, "These participants have no sample."
    )


def _neutralising_rows(scope: Scope, people: pd.DataFrame, indent: int) -> list[Row]:
    unknown = people[people.NAB == INCONCLUSIVE]
    rows = [count_row(scope, "Neutralising", people[people.NAB == POSITIVE], indent)]
    return rows + (
        [count_row(scope, "Not known whether neutralising", unknown, indent)] if len(unknown) else []
    )


def _reaction_rows(scope: Scope, people: pd.DataFrame) -> list[Row]:
    if not scope.data.has("ae"):
        return [unknown_row(scope, "Any status", 1)]
    events = reactions(scope.data)
    by_status = ((status, people[status == people.STATUS]) for status in STATUSES if status != NO_SAMPLE)
    return [
        _share_row(scope, status, events[events.USUBJID.isin(same.USUBJID)], same)
        for status, same in by_status
        if len(same)
    ]


def _share_row(scope: Scope, label: str, records: pd.DataFrame, among: pd.DataFrame) -> Row:
    cells = [Cell(label)]
    for group in scope.groups:
        own = records[records.USUBJID.isin(group.participants)]
        cells.append(count_cell(own.USUBJID, int(among.USUBJID.isin(group.participants).sum()), own.KEY))
    return Row(tuple(cells), 1)


def _titre(titre: float) -> Cell:
    return Cell(number(titre), None if pd.isna(titre) else titre)
