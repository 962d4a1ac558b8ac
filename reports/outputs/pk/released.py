"""The summaries that the unblinded statistician has released, or is about to."""

from collections.abc import Iterator, Sequence

from analytics.gate.cohorts import level_of
from analytics.pk.names import parameter_names
from analytics.pk.record import CohortSummary, Statistic
from analytics.pk.units import with_commas
from analytics.study.definition import Study
from analytics.wording import MISSING, day, fixed, listed, number, significant
from reports.catalogue import Section, output
from reports.charts import Chart, Line, Panel
from reports.outputs.pk.profiles import both_scales
from reports.outputs.pk.view import has_releases, on_page, with_unit
from reports.results import Cell, Column, NotAssessed, Row, Table, Tone
from reports.scope import Scope

_NONE = "The unblinded statistician has not released a summary."


def _released(scope: Scope) -> list[CohortSummary]:
    last = scope.record.pk.summarised()
    cohorts = (cohort.id for cohort in scope.data.study.cohorts if cohort.id in last)
    return [each for cohort in cohorts for each in last[cohort].summaries if each.cohort == cohort]


def _heading(study: Study, summary: CohortSummary) -> str:
    return f"{study.cohort(summary.cohort).label} ({level_of(study, summary.cohort).amount})"


def summary_table(study: Study, summaries: Sequence[CohortSummary], notes: Sequence[str] = ()) -> Table:
    settings, names = study.pk, parameter_names(study.pk)
    found = [{(each.code, each.unit): each for each in summary.statistics} for summary in summaries]
    ends = {area.code: area.end for area in settings.partial_areas}
    unit, scale = on_page(settings, "h")
    reach = (Cell(number(summary.hours * scale, 3), summary.hours * scale) for summary in summaries)
    rows = [Row((Cell(f"Samples up to ({unit})"), *reach))]
    for code, own_unit in dict.fromkeys(key for statistics in found for key in statistics):
        label = with_unit(settings, names[code].label if code in names else code, own_unit)
        cells = (
            Cell("Not sampled that far yet", tone=Tone.UNKNOWN)
            if summary.hours < ends.get(code, 0)
            else _cell(study, each.get((code, own_unit)))
            for summary, each in zip(summaries, found, strict=True)
        )
        rows.append(Row((Cell(label), *cells)))
        later = [each[code, own_unit].accumulation if (code, own_unit) in each else None for each in found]
        if any(later):
            ratios = (
                Cell(f"{significant(a.ratio, 3)} ({fixed(a.cv)}%)", a.ratio) if a else Cell(MISSING)
                for a in later
            )
            rows.append(Row((Cell("Times as high after later doses"), *ratios), 1))
    groups = (Column(_heading(study, summary), summary.name, numeric=True) for summary in summaries)
    how = (
        "Geometric mean after the first full dose of active drug, with the variation between participants "
        "(geometric CV); for tmax, the time of the peak, the median nominal time. "
        f"Each rests on at least {settings.least_profiles} participants. Counts and extremes are withheld to keep "
        "the blind."
    )
    return Table((Column("Parameter"), *groups), tuple(rows) if summaries else (), _NONE, (how, *notes))


def _cell(study: Study, statistic: Statistic | None) -> Cell:
    if statistic is None:
        return Cell("Too few reliable values", tone=Tone.UNKNOWN)
    value = statistic.value * on_page(study.pk, statistic.unit)[1]
    text = number(value, 3) if statistic.cv is None else f"{significant(value, 3)} ({fixed(statistic.cv)}%)"
    return Cell(with_commas(text), value)


def _sources(scope: Scope) -> Iterator[str]:
    record, study = scope.record.pk, scope.data.study
    last = record.summarised()
    for release in dict.fromkeys(last.values()):
        if cohorts := listed(cohort.label for cohort in study.cohorts if last.get(cohort.id) == release):
            stale = "" if release.basis == record.basis else " The data or the analysis have changed since."
            yield f"{cohorts}: released by {release.by} on {day(release.at)}, from data cut {release.cut}.{stale}"


@output("pk-released", "Released summaries", Section.PHARMACOLOGY, 50, applies=has_releases)
def released(scope: Scope) -> Table | NotAssessed:
    summaries = _released(scope)
    return (
        summary_table(scope.data.study, summaries, tuple(_sources(scope)))
        if summaries
        else NotAssessed(_NONE)
    )


@output(
    "pk-released-means",
    "Released mean concentrations",
    Section.PHARMACOLOGY,
    60,
    applies=lambda scope: scope.data.blinded and any(summary.means for summary in _released(scope)),
)
def released_means(scope: Scope) -> Chart:
    study, summaries = scope.data.study, [each for each in _released(scope) if each.means]
    panels: list[Panel] = []
    scale = on_page(study.pk, "h")[1]
    for name, unit in dict.fromkeys((summary.name, summary.unit) for summary in summaries):
        lines = [
            Line(
                tuple(time * scale for time, _ in summary.means),
                tuple(mean for _, mean in summary.means),
                markers=True,
                label=_heading(study, summary),
                series=index,
            )
            for index, summary in enumerate(s for s in summaries if (s.name, s.unit) == (name, unit))
        ]
        panels.extend(both_scales(study.pk, name, unit, lines))
    how = "Arithmetic means after the first full dose of active drug, at nominal times."
    return Chart(tuple(panels), how, columns=2, footnotes=(how,))
