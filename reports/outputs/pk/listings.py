"""Each participant's concentrations and parameters, the statistician's rulings, and what to look at again."""

from math import isnan
from typing import Any

from analytics.pk.concentrations import concentrations
from analytics.pk.suggestions import suggestions
from analytics.study.pk import PkSettings
from analytics.wording import as_collected, listed, number
from reports.listings import listed_records, listing, number_cell
from reports.outputs.pk.profiles import NOBODY
from reports.outputs.pk.tables import main_codes
from reports.outputs.pk.view import amount, on_page, pk_output, series_of, with_unit
from reports.results import Cell, Column, Row, Table, Tone, columns, participant_cell
from reports.scope import Scope


def _value_cell(settings: PkSettings, value: Any, mark: str = "") -> Cell:
    if isnan(value.AVAL):
        return Cell(f"Not calculated{mark}", tone=Tone.UNKNOWN)
    tone = Tone.WATCH if value.FLAGGED or not value.ANLFL else Tone.PLAIN
    text = amount(settings, value.AVAL, value.AVALU, value.PARAMCD)
    return Cell(text + mark, value.AVAL * on_page(settings, value.AVALU)[1], tone=tone)


@pk_output("pk-participants", "Parameters of each participant", 200)
def by_participant(scope: Scope) -> Table:
    settings, values = scope.data.study.pk, listed_records(scope, series_of(scope).values)
    codes = [code for code in main_codes(settings) if code in set(values.PARAMCD)]
    values = values[values.PARAMCD.isin(codes)]
    units = values[values.AVAL.notna()].groupby("PARAMCD").AVALU.unique()
    common = {code: found[0] for code, found in units.items() if len(found) == 1}
    notes = {note: index for index, note in enumerate(filter(None, values.NOTE.unique()), 1)}
    rows = []
    for who, own in values.groupby("USUBJID"):
        cells = {}
        for value in own.itertuples():
            unit = (
                ""
                if value.PARAMCD in common or isnan(value.AVAL)
                else f" {on_page(settings, value.AVALU)[0]}"
            )
            cells[value.PARAMCD] = _value_cell(
                settings, value, unit + (f" [{notes[value.NOTE]}]" if value.NOTE else "")
            )
        dose = Cell(f"{number(own.DOSE.iloc[0])} {own.DOSEU.iloc[0]}")
        rows.append(Row((participant_cell(str(who)), dose, *(cells.get(code, Cell("")) for code in codes))))
    names = dict(zip(values.PARAMCD, values.PARAM, strict=True))
    titles = (Column(with_unit(settings, names[code], common.get(code, "")), numeric=True) for code in codes)
    footnotes = tuple(f"[{index}] {note}" for note, index in notes.items())
    return Table((*columns("Participant", "Dose"), *titles), tuple(rows), NOBODY, footnotes, listing=True)


@pk_output("pk-parameter-listing", "Listing of all parameters", 220, detail=True)
def parameter_listing(scope: Scope) -> Table:
    settings, values = scope.data.study.pk, listed_records(scope, series_of(scope).values)
    rows = tuple(
        Row(
            (
                participant_cell(value.USUBJID),
                Cell(value.PARAM),
                _value_cell(settings, value),
                Cell(on_page(settings, value.AVALU)[0]),
                Cell(value.NOTE.removeprefix("Not calculated: ")),
            )
        )
        for value in values.itertuples()
    )
    titles = (*columns("Participant", "Parameter"), Column("Value", numeric=True), *columns("Unit", "Note"))
    return Table(titles, rows, NOBODY, listing=True)


@pk_output("pk-concentration-listing", "Listing of concentrations", 140, choices=None, detail=True)
def concentration_listing(scope: Scope) -> Table:
    samples = listed_records(scope, concentrations(scope.data, scope.rulings))
    late = (samples.ACTUAL - samples.NOMINAL).mask(samples.PREDOSE)
    samples = samples.assign(LATE=late, SHARE=100 * late / samples.NOMINAL.where(samples.NOMINAL > 0))
    several, repeated = samples.ANALYTE.nunique() > 1, samples.DOSENO.nunique() > 1
    fields = {
        "Analyte": lambda sample: sample.PARAM if several else "",
        "Treatment": lambda sample: "Active" if sample.ACTIVE else "Placebo",
        "After dose": lambda sample: number_cell(sample.DOSENO) if repeated else "",
        "Infusion (h)": lambda sample: number_cell(sample.DURATION, 2) if sample.DURATION else "",
        "Taken": lambda sample: as_collected(sample.DTC),
        "Nominal (h)": lambda sample: "Pre-dose" if sample.PREDOSE else number_cell(sample.NOMINAL, 2),
        "Actual (h)": lambda sample: number_cell(sample.ACTUAL, 2),
        "Deviation (h)": lambda sample: number_cell(sample.LATE, 2),
        "Deviation (%)": lambda sample: number_cell(sample.SHARE, 1),
        "Result": _result,
        "Note": lambda sample: sample.NOTE,
    }
    limits = sorted(
        {f"{number(s.LLOQ)} {s.AVALU}" for s in samples[samples.BLQ].dropna(subset="LLOQ").itertuples()}
    )
    footnotes = (f"BLQ: below the limit of quantification, {listed(limits, 'or') or 'which is not given'}.",)
    return listing(
        samples, fields, "Nobody here has a concentration.", footnotes if samples.BLQ.any() else ()
    )


def _result(sample: Any) -> Cell:
    text = "BLQ" if sample.BLQ else f"{sample.AVALC} {sample.AVALU}" if sample.AVALC else "No sample"
    value = None if isnan(sample.AVAL) else sample.AVAL
    return Cell(text, value, tone=Tone.WATCH if sample.EXCLUDED else Tone.PLAIN)


@pk_output("pk-outliers", "Values to look at again", 230, choices=None, detail=True)
def outlier_listing(scope: Scope) -> Table:
    rows = tuple(
        Row((participant_cell(s.participant), Cell(s.what), Cell(s.why)))
        for s in suggestions(scope.data, scope.rulings, scope.participants)
    )
    footnote = (
        "These stay in the analysis unless the statistician excludes them. Among 6 or more values of a dose level, "
        "the most extreme is tested against the others' mean ± 3 SD on the log scale. Fewer are not tested."
    )
    return Table(
        columns("Participant", "Value", "Why"), rows, "No value stands out.", (footnote,), listing=True
    )
