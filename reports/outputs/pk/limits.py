"""Each cohort against the exposure limits."""

from collections.abc import Iterator, Sequence

from analytics.gate.cohorts import level_of
from analytics.gate.exposure import limit_reviews, limit_sentence, limit_unit
from analytics.pk.follow_up import dosed_in
from analytics.pk.limits import highest, judge, judgements, lacking
from analytics.pk.record import Judgement
from analytics.pk.units import with_commas
from analytics.study.pk import ExposureLimit
from analytics.wording import listed, number, percent
from reports.catalogue import Section, output
from reports.results import Cell, Row, Table, Tone, columns
from reports.scope import Scope
from reports.summaries import heading_row


def _standing(judged: Judgement | None, limit: ExposureLimit) -> Cell:
    if judged and limit.name in judged.met:
        return Cell("Exceeded", tone=Tone.ALERT)
    if judged and limit.name in judged.within:
        return Cell("Not exceeded", tone=Tone.CLEAR)
    return Cell("Not assessed", tone=Tone.UNKNOWN)


@output(
    "pk-limits",
    "Exposure limits",
    Section.PHARMACOLOGY,
    10,
    applies=lambda scope: bool(scope.data.study.pk.limits),
)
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
    own_titles = ("Highest so far", *(("In this cut", "As released") if study.blinded else ("Status",)))
    titles = ("Status",) if data.blinded else own_titles
    notes = dict.fromkeys(_gaps(scope, [cohort.id for cohort in cohorts]))
    how = "A limit is judged on the highest participant after any dose, not on the mean."
    unknown = "A participant whom the statistician has excluded from PK is not waited for."
    footnotes = (f"{how} {unknown}", *notes)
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
    amount = f"{with_commas(number(top.value))} {limit_unit(limit)}"
    text = f"{amount} in {top.participant}, {percent(top.value / limit.above)} of the limit"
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
