"""The answers that a committee comes for: is a limit exceeded, what will the next dose give, and does QT rise?"""

from collections.abc import Iterator

from analytics.effects.qt_effects import Conclusion, conclusions, has_concentration_qt
from analytics.gate.exposure import Outlook, against_limit, cautions, limit_text
from analytics.pk.follow_up import dosed_in
from analytics.pk.limits import judge, judgements
from analytics.pk.next_dose import forecasts
from analytics.pk.prediction import Prediction
from analytics.statistics.estimates import NotCalculated
from analytics.wording import listed, number
from reports.catalogue import Section, output
from reports.outputs.pk.next_dose import TONES, figures, predicts
from reports.results import NotAssessed, Paragraph, Prose, Tone
from reports.scope import Scope

_GRAVEST_FIRST = (Tone.ALERT, Tone.WATCH, Tone.UNKNOWN, Tone.CLEAR, Tone.PLAIN)


@output(
    "pk-brief",
    "Exposure in brief",
    Section.PHARMACOLOGY,
    5,
    applies=lambda scope: bool(scope.data.study.pk.limits) or predicts(scope),
)
def brief(scope: Scope) -> Prose | NotAssessed:
    paragraphs = (*_limits(scope), *_next_doses(scope), *_qt(scope))
    return Prose(paragraphs) if paragraphs else NotAssessed("Nobody has been dosed.")


def _paragraph(lead: str, sentences: dict[str, Tone]) -> Iterator[Paragraph]:
    ordered = sorted(sentences, key=lambda sentence: _GRAVEST_FIRST.index(sentences[sentence]))
    if ordered:
        yield Paragraph(" ".join(ordered), lead, sentences[ordered[0]])


def _limits(scope: Scope) -> Iterator[Paragraph]:
    data, record, limits = scope.data, scope.record.pk, scope.data.study.pk.limits
    judged = judgements(data, record).values() if data.blinded else judge(data, record.rulings)
    begun = [cohort for cohort in data.study.cohorts if limits and dosed_in(data, cohort.id)]
    met = {each.cohort for each in judged if each.met}
    within = {each.cohort for each in judged if len(each.within) == len(limits)}
    standings = (
        ("Exceeded", met, Tone.ALERT),
        ("Not assessed", {cohort.id for cohort in begun} - met - within, Tone.UNKNOWN),
        ("Not exceeded", within, Tone.CLEAR),
    )
    yield from _paragraph(
        "Exposure limits.",
        {
            f"{words} in {labels}.": tone
            for words, ids, tone in standings
            if (labels := listed(cohort.label for cohort in begun if cohort.id in ids))
        },
    )


def _next_doses(scope: Scope) -> Iterator[Paragraph]:
    every = forecasts(scope.data, scope.record.pk, scope.cohort) if predicts(scope) else ()
    for level in dict.fromkeys(each.level for each in every):
        sentences = {}
        for each in (each for each in every if each.level == level):
            if not isinstance(each.found, Prediction):
                sentences[f"{each.name} cannot be predicted yet."] = Tone.UNKNOWN
                continue
            text = f"{each.name} is predicted at {figures(scope, each.found, each.limit)[0]}"
            tone = Tone.PLAIN
            if each.limit:
                verdict = against_limit(each.found, each.limit)
                text += f",{' and' * (verdict is Outlook.MAY_EXCEED)} {verdict} of {limit_text(each.limit)}"
                tone = TONES[verdict]
            for sentence in (f"{text}.", *cautions(each.found, each.limit)):
                sentences.setdefault(sentence, tone)
        yield from _paragraph(f"Next dose, {level.label}.", sentences)


def _qt(scope: Scope) -> Iterator[Paragraph]:
    data = scope.data
    try:
        found = conclusions(data, scope.rulings) if has_concentration_qt(data) and data.has("eg") else {}
    except NotCalculated:
        return
    known = {key: each for key, each in found.items() if isinstance(each, Conclusion)}
    open_ = {dose for (_, dose), each in known.items() if not each.excluded}
    doubted = {key[1] for key in found if key not in known or known[key].doubt} - open_
    rise = f"A rise of {number(data.study.concentration_qt.limit_ms)} ms"
    standings = (
        ("is not excluded", open_, Tone.WATCH),
        ("cannot be judged", doubted, Tone.UNKNOWN),
        ("is excluded", {dose for _, dose in found} - open_ - doubted, Tone.CLEAR),
    )
    yield from _paragraph(
        "QTcF against placebo.",
        {
            f"{rise} {words} at {labels}.": tone
            for words, ids, tone in standings
            if (labels := listed(level.label for level in data.study.dose_levels if level.id in ids))
        },
    )
