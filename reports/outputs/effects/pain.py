"""Injection-site pain by repeated measures: each formulation's means, and its differences from the reference."""

from analytics.derive.site_reactions import pain_scores
from analytics.effects.pain import pain_model, planned_pain
from analytics.statistics.estimates import NotCalculated
from analytics.wording import fixed
from reports.catalogue import Section, output
from reports.charts import Axis, Chart, ErrorBars, Panel, side_by_side
from reports.estimates import interval_cell, n_cell, or_not_calculated, p_cell
from reports.results import Cell, Column, Row, Table
from reports.scope import Scope
from reports.summaries import heading_row

_CONFIDENCE = 0.95
_SIDE_BY_SIDE = 0.08  # of the way from one time point to the next
_MODEL = (
    "Repeated measures of all cohorts, with formulation, time and their interaction, an unstructured "
    "covariance and Kenward-Roger degrees of freedom. Nothing is adjusted for multiplicity."
)


def _applies(scope: Scope) -> bool:
    return bool(scope.data.study.formulations) and not pain_scores(scope.data).empty


@output("pain-means", "Injection-site pain over time", Section.FORMULATIONS, 30, applies=_applies)
@or_not_calculated
def pain_means(scope: Scope) -> Chart:
    model, marks = pain_model(scope.data), []
    for index, group in enumerate(model.groups):
        means = [model.mean(group, time).interval(_CONFIDENCE) for time in model.times]
        shift = side_by_side(index, len(model.groups), _SIDE_BY_SIDE)
        marks.append(
            ErrorBars(
                tuple(place + shift for place in range(len(means))),
                tuple(mean.value for mean in means),
                tuple(mean.low for mean in means),
                tuple(mean.high for mean in means),
                joined=True,
                label=group,
                series=index,
                notes=tuple(f"{group}: {interval_cell(mean, 1).text} mm" for mean in means),
            )
        )
    panel = Panel(Axis(categories=model.times), Axis("Pain score (mm of 100)"), tuple(marks))
    how = "Least-squares means with their 95% confidence intervals."
    return Chart((panel,), f"Injection-site pain by formulation and time. {how}", footnotes=(how, _MODEL))


@output(
    "pain-differences",
    "Injection-site pain against the reference",
    Section.FORMULATIONS,
    40,
    applies=_applies,
)
@or_not_calculated
def pain_differences(scope: Scope) -> Table:
    model, scores, settings = pain_model(scope.data), planned_pain(scope.data), scope.data.study.formulations
    if settings is None or settings.reference not in model.groups:
        raise NotCalculated("The reference formulation has no pain scores.")
    rows, reference = [], settings.reference
    for group in (group for group in model.groups if group != reference):
        rows.append(heading_row(f"{group} against {reference}"))
        for time in (*model.times, None):
            then = scores[time == scores.TIME] if time else scores
            difference, cells = model.difference(group, reference, time), [Cell(time or "Average over time")]
            for side in (group, reference):
                own, mean = then[side == then.GROUP], model.mean(side, time).value
                cells += [n_cell(own.USUBJID, own.KEY), Cell(fixed(mean, 1), mean)]
            rows.append(
                Row((*cells, interval_cell(difference.interval(_CONFIDENCE), 1), p_cell(difference.p)), 1)
            )
    columns = (
        Column("Time point"),
        *(Column(title, side, True) for side in ("Test", "Reference") for title in ("n", "Mean (mm)")),
        Column("Difference in mm (95% CI)", numeric=True),
        Column("p", numeric=True),
    )
    return Table(columns, tuple(rows), "", ("Means are least-squares means.", _MODEL))


@output(
    "pain-tests",
    "Injection-site pain: type III tests",
    Section.FORMULATIONS,
    50,
    applies=_applies,
    detail=True,
)
@or_not_calculated
def pain_tests(scope: Scope) -> Table:
    model = pain_model(scope.data)
    tests = {
        "Formulation": model.type_3(group=True),
        "Time": model.type_3(time=True),
        "Formulation by time": model.type_3(group=True, time=True),
    }
    rows = (
        Row(
            (
                Cell(name),
                Cell(fixed(test.f, 2), test.f),
                Cell(f"{test.numerator_df}, {fixed(test.denominator_df, 1)}"),
                p_cell(test.p),
            )
        )
        for name, test in tests.items()
    )
    columns = (Column("Term"), *(Column(title, numeric=True) for title in ("F", "Degrees of freedom", "p")))
    return Table(columns, tuple(rows), "", (_MODEL,))
