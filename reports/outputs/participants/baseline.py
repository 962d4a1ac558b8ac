"""Demographics, baseline and disease characteristics."""

import pandas as pd

from analytics.derive.demographics import NOT_RECORDED, demographics
from analytics.safety.characteristics import baseline_results, diagnoses
from analytics.wording import printed_unit
from reports.catalogue import Section, output
from reports.listings import Fields, listed_records, listing, number_cell
from reports.outputs.other.general import result_rows
from reports.results import Row, Table
from reports.scope import Scope
from reports.summaries import category_rows, group_columns, heading_row, in_columns, statistic_rows

_WORDS = {"SEX": "Sex", "RACE": "Race", "ETHNIC": "Ethnicity"}
_SIZES = {
    "HEIGHT": ("Height (cm)", 0),
    "WEIGHT": ("Weight (kg)", 1),
    "BMI": ("Body mass index (kg/m²)", 1),
    "BSA": ("Body surface area (m²)", 2),
}
_SIZE_FOOTNOTE = (
    "Height and weight are the last before the first dose. Surface area is by Mosteller's formula."
)


@output("demographics", "Demographics", Section.PARTICIPANTS, 30)
def demographic_summary(scope: Scope) -> Table:
    people = in_columns(scope, demographics(scope.data))
    limit = scope.data.study.participants.age_group_at
    bands = (f"Under {limit}", f"{limit} or over", NOT_RECORDED)
    band = (
        pd.Series(bands[2], people.index)
        .mask(limit > people.AGE, bands[0])
        .mask(limit <= people.AGE, bands[1])
    )
    rows = [heading_row("Age (years)"), *statistic_rows(scope, people, "AGE", 0)]
    rows += category_rows(scope, people, band, bands)
    for column, label in _WORDS.items():
        rows += [heading_row(label), *category_rows(scope, people, people[column])]
    known = {column: size for column, size in _SIZES.items() if people[column].notna().any()}
    for column, (label, decimals) in known.items():
        rows += [heading_row(label), *statistic_rows(scope, people, column, decimals)]
    footnote = (
        _SIZE_FOOTNOTE if known else "Height and weight are not assessed: none is recorded before dosing."
    )
    return Table(
        group_columns(scope, "Characteristic"),
        () if people.empty else tuple(rows),
        "Nobody is dosed.",
        (footnote,),
    )


@output("demographics-listing", "Listing of demographics", Section.PARTICIPANTS, 32, detail=True)
def demographic_listing(scope: Scope) -> Table:
    fields: Fields = {
        "Site": lambda who: who.SITEID,
        "Age": lambda who: number_cell(who.AGE),
        "Sex": lambda who: who.SEX,
        "Race": lambda who: who.RACE,
        "Ethnicity": lambda who: who.ETHNIC,
        "Height (cm)": lambda who: number_cell(who.HEIGHT),
        "Weight (kg)": lambda who: number_cell(who.WEIGHT, 1),
        "BMI (kg/m²)": lambda who: number_cell(who.BMI, 1),
        "BSA (m²)": lambda who: number_cell(who.BSA, 2),
    }
    return listing(
        listed_records(scope, demographics(scope.data)), fields, "Nobody is dosed.", (_SIZE_FOOTNOTE,)
    )


@output("sites", "Participants by country and site", Section.PARTICIPANTS, 34, detail=True)
def sites(scope: Scope) -> Table:
    people = in_columns(scope, demographics(scope.data))
    rows: list[Row] = []
    for country, there in people.groupby("COUNTRY"):
        rows += [
            heading_row(f"Country: {country}"),
            *category_rows(scope, there, "Site: " + there.SITEID),
        ]
    return Table(group_columns(scope, "Country and site"), tuple(rows), "Nobody is dosed.")


def _has_characteristics(scope: Scope) -> bool:
    asked = bool(scope.data.study.participants.baseline_tests)
    return asked or any(len(in_columns(scope, table(scope.data))) for table in (diagnoses, baseline_results))


@output(
    "baseline-characteristics",
    "Baseline and disease characteristics",
    Section.PARTICIPANTS,
    40,
    applies=_has_characteristics,
)
def characteristics(scope: Scope) -> Table:
    diseases = in_columns(scope, diagnoses(scope.data))
    results = in_columns(scope, baseline_results(scope.data))
    rows = []
    if not diseases.empty:
        rows += [heading_row("Diagnosis"), *category_rows(scope, diseases, diseases.TERM)]
    if diseases.MONTHS.notna().any():
        first = diseases.drop_duplicates("USUBJID")
        rows += [heading_row("Months since diagnosis"), *statistic_rows(scope, first, "MONTHS", 0)]
    for (name, unit), same in results.groupby(["PARAM", "AVALU"]):
        rows += [
            heading_row(f"{name} ({printed_unit(str(unit))})" if unit else str(name)),
            *result_rows(scope, same),
        ]
    found = set(results.TESTCD)
    tests = scope.data.study.participants.baseline_tests.values()
    footnotes = (
        "Each result is the last before the first dose. A partial date of diagnosis is read as its first day.",
        *(
            f"{code} is not assessed: nobody has a baseline."
            for codes in tests
            for code in codes
            if code.upper() not in found
        ),
    )
    return Table(
        group_columns(scope, "Characteristic"), tuple(rows), "No characteristic is recorded.", footnotes
    )
