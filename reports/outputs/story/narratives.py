"""The narrative of one participant, and those that a review must include."""

from analytics.derive.participants import participants
from analytics.narrative.passage import Passage
from analytics.narrative.story import narrative, reasons_for_narratives
from analytics.wording import listed
from reports.catalogue import Section, output
from reports.outputs.participants.disposition import dosed_or_not
from reports.results import Paragraph, Prose, Tone
from reports.scope import Scope

_BY_TEMPLATE = "Written from the records by template. It makes no judgement of its own."


@output("participant-narrative", "Narrative", Section.PARTICIPANT, 20)
def own_narrative(scope: Scope) -> Prose:
    passages = (
        _paragraph(passage, who)
        for who in scope.participants[:1]
        for passage in narrative(scope.data, scope.record, who)
    )
    return Prose(tuple(passages), (_BY_TEMPLATE,))


@output(
    "narratives", "Narratives of deaths, serious events, DLTs and discontinuations", Section.NARRATIVES, 10
)
def narratives(scope: Scope) -> Prose:
    everyone = set(dosed_or_not(scope, participants(scope.data)).USUBJID)
    paragraphs = []
    for who, reasons in reasons_for_narratives(scope.data, scope.record, everyone).items():
        paragraphs.append(Paragraph("", f"{who}: {listed(reasons)}", Tone.ACCENT, (who,)))
        paragraphs += [_paragraph(passage, who) for passage in narrative(scope.data, scope.record, who)]
    if not scope.data.has("ae"):
        text = "Not assessed: this cut has no event data, so serious events and flagged DLTs cannot be told."
        paragraphs.insert(0, Paragraph(text, tone=Tone.UNKNOWN))
    if not paragraphs:
        return Prose(
            (Paragraph("No death, serious event, DLT or discontinuation for an event is recorded."),)
        )
    return Prose(tuple(paragraphs), (_BY_TEMPLATE,))


def _paragraph(passage: Passage, who: str) -> Paragraph:
    tone = Tone.ALERT if passage.grave else Tone.PLAIN
    return Paragraph(
        passage.text, f"{passage.lead}.", tone, (who,) if passage.records else (), passage.records
    )
