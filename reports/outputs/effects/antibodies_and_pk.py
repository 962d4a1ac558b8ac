"""Antibodies beside what they can change: the drug's concentrations, and reactions to it."""

from dataclasses import replace
from itertools import cycle

import pandas as pd

from analytics.effects.antibodies import NEGATIVE, POSITIVE, antibody_samples, antibody_status, reactions
from analytics.pk.concentrations import analytes, concentrations
from analytics.wording import number
from reports.charts import Axis, Chart, Panel, Points, Symbol, no_chart
from reports.estimates import n_cell
from reports.outputs.effects.antibodies import antibody_output
from reports.outputs.effects.groups import lines_by_group, statistic_cells
from reports.outputs.pk.view import first_dose_parameters
from reports.results import Cell, Column, Row, Table, Tone
from reports.scope import Group, Scope
from reports.summaries import heading_row, in_columns

_DAYS = Axis("Study day")
_PARAMETERS = ("CMAX", "AUCLST", "AUCIFO", "LAMZHL", "CLO", "CLFO")
_LANES_PER_PANEL = 14


def _by_status(scope: Scope) -> list[Group]:
    people = in_columns(scope, antibody_status(scope.data))
    positive, neutralising = people.STATUS == POSITIVE, people.NAB == POSITIVE
    chosen = {
        NEGATIVE: people.STATUS == NEGATIVE,
        "Positive": positive & ~neutralising,
        "Positive and neutralising": positive & neutralising,
    }
    return [Group(label, tuple(people.USUBJID[rows])) for label, rows in chosen.items()]


@antibody_output("antibody-titres", "Titres over time, beside concentrations and reactions", 20)
def titres(scope: Scope) -> Chart:
    groups, samples = _by_status(scope), antibody_samples(scope.data)
    positive = {who for group in groups[1:] for who in group.participants}
    if not positive:
        return no_chart("None of these participants has a positive sample after dosing.")
    samples = samples[samples.USUBJID.isin(positive)]
    samples = samples.assign(NOTE=samples.USUBJID + ": titre " + samples.TITRE.map(number).astype("str"))
    panels = (
        Panel(
            _DAYS,
            Axis("Titre", log=True),
            lines_by_group(groups, samples, "ADY", "TITRE"),
            title="Antibody titres",
        ),
        _concentrations(scope, groups),
        _reactions(scope, positive),
    )
    how = "Colours show each participant's status after the first dose. Only measurable values are drawn."
    drawn = tuple(panel for panel in panels if panel and panel.marks)
    empty = "The positive samples have no titres."
    return Chart(
        drawn,
        "Each participant's titres, concentrations and reactions.",
        empty,
        shared_x=True,
        footnotes=(how,),
    )


@antibody_output("antibody-pk", "PK parameters by antibody status", 30, needs=("pc",), detail=True)
def parameters_by_status(scope: Scope) -> Table:
    negative, binding, neutralising = _by_status(scope)
    groups = (negative, Group("Positive", binding.participants + neutralising.participants), neutralising)
    found = in_columns(scope, first_dose_parameters(scope))
    found = found[found.ANLFL & found.PARAMCD.isin(_PARAMETERS)]
    rows = []
    for level in scope.data.study.dose_levels:
        at_level = found[level.id == found.LEVEL]
        rows += [heading_row(level.label)] if len(at_level) else []
        for (name, unit), same in at_level.groupby(["PARAM", "AVALU"], sort=False):
            cells = [cell for group in groups for cell in _summary(same, group)]
            rows.append(Row((Cell(f"{name} ({unit})"), *cells), 1))
    columns = (
        Column(title, group.label, True) for group in groups for title in ("n", "Geometric mean (CV%)")
    )
    notes = ("Parameters of the first dose, by the status at any time after it.",)
    return Table((Column("Parameter"), *columns), tuple(rows), "No PK parameter is calculated.", notes)


def _summary(values: pd.DataFrame, group: Group) -> tuple[Cell, Cell]:
    own = values[values.USUBJID.isin(group.participants)]
    return n_cell(own.USUBJID), statistic_cells(own, "AVAL")["Geometric mean (CV%)"]


def _concentrations(scope: Scope, groups: list[Group]) -> Panel | None:
    table = concentrations(scope.data, scope.rulings)
    main = next(iter(analytes(scope.data)), "") == table.ANALYTE
    table = table[main & table.ACTIVE & ~table.EXCLUDED & table.AVAL.notna()]
    if table.empty:
        return None
    unit = table.AVALU.mode().iloc[0]
    table = table[unit == table.AVALU]
    table = table.assign(
        DAY=table.HOURS / 24 + scope.data.study.first_day, NOTE=table.USUBJID + ": " + table.AVALC
    )
    marks = tuple(
        replace(mark, series=None, tone=Tone.MUTED) if mark.label == NEGATIVE else mark
        for mark in lines_by_group(groups, table, "DAY", "AVAL")
    )
    return Panel(_DAYS, Axis(unit, log=True), marks, title="Drug concentrations")


def _reactions(scope: Scope, positive: set[str]) -> Panel | None:
    events = reactions(scope.data)
    events = events[events.USUBJID.isin(positive) & events.ASTDY.notna()]
    if events.empty:
        return None
    people = pd.Index(events.USUBJID.unique())
    marks = tuple(
        Points(
            tuple(same.ASTDY),
            tuple(people.get_indexer(same.USUBJID).tolist()),
            symbol,
            label=str(term),
            tone=Tone.WATCH,
            notes=tuple(same.USUBJID + ": " + same.TERM),
            participants=tuple(same.USUBJID),
        )
        for (term, same), symbol in zip(events.groupby("TERM"), cycle(Symbol))
    )
    height, title = max(0.35, len(people) / _LANES_PER_PANEL), "Reactions of those who are positive"
    return Panel(_DAYS, Axis(categories=tuple(people)), marks, title=title, height=height)
