"""What the committee asks of PK: the limits, the next dose, and the summaries released to blinded readers."""

from collections.abc import Iterator, Sequence
from math import exp

import numpy as np

from analytics.gate.cohorts import escalates, level_of, started
from analytics.gate.exposure import against_limit, limit_reviews, limit_sentence, limit_text
from analytics.pk.follow_up import dosed_in
from analytics.pk.limits import highest, judge, judgements, lacking
from analytics.pk.names import exposure_codes, parameter_names
from analytics.pk.prediction import Prediction, predict
from analytics.pk.record import Judgement
from analytics.statistics.estimates import NotCalculated
from analytics.study.ladder import DoseLevel
from analytics.study.pk import ExposureLimit
from analytics.wording import fixed, listed, number, percent, significant
from reports.catalogue import Section, output
from reports.charts import Axis, Chart, ErrorBars, Line, Panel, Points, Reference
from reports.outputs.pk.view import arms_of, has_releases, not_calculated, on_page, sees_profiles
from reports.results import Cell, Row, Table, Tone, columns
from reports.scope import Scope
from reports.summaries import heading_row

_PK = Section.PHARMACOLOGY
_TONES = {"above the limit": Tone.ALERT, "may exceed the limit": Tone.WATCH, "below the limit": Tone.CLEAR}


def _standing(judged: Judgement | None, limit: ExposureLimit) -> Cell:
    if judged and limit.name in judged.met:
        return Cell("Exceeded", tone=Tone.ALERT)
    if judged and limit.name in judged.within:
        return Cell("Not exceeded", tone=Tone.CLEAR)
    return Cell("Not assessed", tone=Tone.UNKNOWN)


@output("pk-limits", "Exposure limits", _PK, 10, applies=lambda scope: bool(scope.data.study.pk.limits))
def limits(scope: Scope) -> Table:
    data, record, study = scope.data, scope.record.pk, scope.data.study
    told, rows = judgements(data, record), []
    own = {} if data.blinded else {each.cohort: each for each in judge(data, record.rulings)}
    cohorts = [cohort for cohort in study.cohorts if dosed_in(data, cohort.id)]
    for limit in study.pk.limits:
        rows.append(heading_row(limit_sentence(study, limit)))
        for cohort in cohorts:
            cells = [Cell(f"{cohort.label} ({level_of(study, cohort.id).amount})")]
            cells += (
                [] if data.blinded else [_highest(scope, limit, cohort.id), _standing(own[cohort.id], limit)]
            )
            cells += [_standing(told.get(cohort.id), limit)] if study.blinded else []
            rows.append(Row(tuple(cells), 1))
    titles = (
        ("Status",) if data.blinded else ("Highest so far", "In this cut", "As released")[: 2 + study.blinded]
    )
    notes = dict.fromkeys(_gaps(scope, [cohort.id for cohort in cohorts]))
    blind = " Blinded readers learn only whether it is exceeded." if study.blinded else ""
    how = "A limit is judged on the highest participant, not on the mean."
    unknown = "A participant whom the statistician has excluded from PK is not waited for."
    footnotes = (f"{how} {unknown}{blind}", *notes)
    return Table(
        columns("Cohort", *titles), tuple(rows) if cohorts else (), "Nobody has been dosed.", footnotes
    )


def _highest(scope: Scope, limit: ExposureLimit, cohort_id: str) -> Cell:
    found = highest(scope.data, scope.rulings, limit)
    top = max(
        (found[who] for who in dosed_in(scope.data, cohort_id) if who in found),
        key=lambda h: h.value,
        default=None,
    )
    if top is None:
        return Cell("None measured", tone=Tone.MUTED)
    unit = limit_text(limit).partition(" ")[2]
    text = f"{number(top.value)} {unit} in {top.participant}, {percent(top.value / limit.above)} of the limit"
    return Cell(text, top.value, (top.participant,), top.records)


def _gaps(scope: Scope, cohort_ids: Sequence[str]) -> Iterator[str]:
    data = scope.data
    for cohort_id in cohort_ids:
        label = data.study.cohort(cohort_id).label
        for limit, review in zip(
            data.study.pk.limits, limit_reviews(data, scope.record, cohort_id), strict=True
        ):
            missing = {} if data.blinded else lacking(data, scope.rulings, limit, cohort_id)
            for why in dict.fromkeys(missing.values()):
                yield f"{label}: for {listed((who for who in missing if missing[who] == why), most=4)}, {why}."
            if data.study.blinded and review.note:
                yield review.note.replace("this cohort", label)


def _next_levels(scope: Scope) -> list[DoseLevel]:
    """The level above the cohort's or, for the whole study, above the highest begun in each arm."""
    study = scope.data.study
    found: list[DoseLevel] = []
    for arm in arms_of(scope) if escalates(study) else ():
        cohorts = [scope.cohort] if scope.cohort else [cohort.id for cohort in started(scope.data, arm)]
        levels = study.levels_in(arm)
        reached = max((levels.index(level_of(study, cohort)) for cohort in cohorts), default=len(levels))
        found += levels[reached + 1 : reached + 2]
    return found


def _predicts(scope: Scope) -> bool:
    return (sees_profiles(scope) or has_releases(scope)) and bool(_next_levels(scope))


def _predictions(scope: Scope) -> Iterator[tuple[DoseLevel, str, ExposureLimit | None, Prediction | str]]:
    """Cmax, the areas that can be predicted, and whatever has a limit."""
    settings, names = scope.data.study.pk, parameter_names(scope.data.study.pk)
    limited = {limit.parameter for limit in settings.limits}
    subjects = [(limit.parameter, limit) for limit in settings.limits]
    others = [(code, None) for code in exposure_codes(settings) if code not in limited and code != "AUCLST"]
    for level in _next_levels(scope):
        for code, limit in (*subjects, *others):
            name = f"{limit.analyte if limit else ''} {names[code].label}".strip()
            try:
                yield (
                    level,
                    name,
                    limit,
                    predict(scope.data, scope.record.pk, level, code, limit, released=scope.data.blinded),
                )
            except NotCalculated as reason:
                if limit or code in ("CMAX", "AUCIFO"):
                    yield level, name, limit, str(reason)


def _shown(scope: Scope, found: Prediction, limit: ExposureLimit | None) -> tuple[str, float]:
    """A value stays in its limit's unit."""
    return (limit_text(limit).partition(" ")[2], 1) if limit else on_page(scope.data.study.pk, found.unit)


def _prediction_cells(scope: Scope, found: Prediction | str, limit: ExposureLimit | None) -> tuple[Cell, ...]:
    """The value, its interval, how it stands to the limit, and the model."""
    if isinstance(found, str):
        return not_calculated(found), Cell(""), Cell(limit_text(limit) if limit else ""), Cell("")
    (unit, factor), each, slope = _shown(scope, found, limit), found.interval, found.model.slope
    value, low, high = (significant(factor * end, 3) for end in (each.value, each.low, each.high))
    against = Cell("")
    if limit:
        verdict = against_limit(found, limit)
        against = Cell(f"{verdict.capitalize()} of {limit_text(limit)}", tone=_TONES[verdict])
    model = f"Power model, slope {fixed(slope.value, 2)}" if slope else "Proportional, as assumed"
    return Cell(f"{value} {unit}", factor * each.value), Cell(f"{low} to {high}"), against, Cell(model)


@output("pk-next-dose", "Predicted exposure at the next dose", _PK, 20, applies=_predicts)
def next_dose(scope: Scope) -> Table:
    level_of_interval = percent(scope.data.study.pk.prediction_level)
    rows = [
        Row((Cell(level.label), Cell(name), *_prediction_cells(scope, found, limit)))
        for level, name, limit, found in _predictions(scope)
    ]
    source = "the released summaries" if scope.data.blinded else "each participant's values"
    footnotes = (
        f"Geometric mean after one dose, from {source} after the first dose. The interval is for one participant: "
        "in a cohort, someone may well lie above it. Accumulation, and any change in kinetics above the doses "
        "given so far, are not predicted.",
        "Cmax is the highest concentration. AUC, the area under the curve, is the exposure over its span of time.",
    )
    titles = columns(
        "Dose level", "Parameter", "Predicted", f"{level_of_interval} prediction interval", "Limit", "Model"
    )
    if not scope.data.study.pk.limits:
        titles, rows = (*titles[:4], titles[5]), [Row((*row.cells[:4], row.cells[5])) for row in rows]
    return Table(titles, tuple(rows), "There is no higher dose level.", footnotes)


@output("pk-next-dose-plot", "Exposure by dose, with the prediction", _PK, 25, applies=_predicts)
def next_dose_plot(scope: Scope) -> Chart:
    panels, has_limits = [], bool(scope.data.study.pk.limits)
    for level, name, limit, found in _predictions(scope):
        if isinstance(found, str) or not (limit if has_limits else name in ("Cmax", "AUC(0–∞)")):
            continue
        (unit, factor), each = _shown(scope, found, limit), found.interval
        doses, values = zip(*((group.dose, factor * exp(group.mean)) for group in found.groups), strict=True)
        along = np.linspace(min(*doses, level.dose), max(*doses, level.dose), 20).tolist()
        middle, low, high = ((factor * end,) for end in (each.value, each.low, each.high))
        marks = (
            Line(
                tuple(along),
                tuple(factor * found.model.at(dose) for dose in along),
                dashed=True,
                tone=Tone.MUTED,
                label="Model",
            ),
            Points(doses, values, label="Cohort's geometric mean" if scope.data.blinded else "Participant"),
            ErrorBars((level.dose,), middle, low, high, series=1, label="Predicted, with its interval"),
        )
        top = 1.1 * max(*values, factor * each.high, limit.above if limit else 0)
        lines = (Reference(limit.above, text="Limit", tone=Tone.ALERT),) if limit else ()
        axes = Axis(f"Dose ({level.unit})", limits=(0, 1.1 * along[-1])), Axis(unit, limits=(0, top))
        panels.append(Panel(*axes, marks, lines, f"{name}, up to {level.id}"))
    summary = "Exposure against dose so far, and its prediction for the next dose level."
    return Chart(tuple(panels), summary, "There is nothing to predict from yet.", 2)
