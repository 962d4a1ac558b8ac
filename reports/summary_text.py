"""A cohort's JSON summary in sentences: for the terminal, and for showing a decision as it was signed."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from analytics.wording import day_and_time, listed
from reports.results import Paragraph, Prose

_NOT_ASSESSED = "not assessed"
_COUNTS = (
    (
        "adverse_events",
        "Treatment-emergent events",
        {"any_teae": "any", "related": "related", "grade_3_or_more": "grade 3 or more", "serious": "serious"},
    ),
    (
        "qtcf",
        "QTcF",
        {
            "over_450": "over 450 ms",
            "over_480": "over 480 ms",
            "over_500": "over 500 ms",
            "rise_over_30": "rise over 30 ms",
            "rise_over_60": "rise over 60 ms",
        },
    ),
    (
        "dlt",
        "DLT window",
        {
            "evaluable": "evaluable",
            "with_dlt": "with a DLT",
            "pending": "pending",
            "candidates": "with a candidate",
        },
    ),
)


def summary_prose(summary: Mapping[str, Any]) -> Prose:
    """Reads every format of `review.summary` that a signature may hold."""
    return Prose(tuple(Paragraph(text, lead) for lead, text in _lines(summary)))


def _lines(summary: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    cut, cohort, recommendation = summary["cut"], summary["cohort"], summary["recommendation"]
    yield "Data cut", f"{cut['number']}, cut-off {day_and_time(datetime.fromisoformat(cut['cutoff']))}."
    yield "Cohort", f"{cohort['id']}, at {cohort['dose_level']}, with {cohort['dosed']} dosed."
    yield "Recommendation", " ".join((recommendation["headline"], *recommendation["reasons"]))
    if summary["sentinel"]:
        yield "Sentinels", summary["sentinel"]["headline"]
    for key, lead, labels in _COUNTS:
        yield lead, _counts(summary[key], labels, cohort["dosed"])
    cases = summary["hys_law"]
    yield "Potential Hy's law", f"{_NOT_ASSESSED if cases is None else listed(cases) or 'no case'}."
    for rule in summary["stopping_rules"]:
        yield "Stopping rule", f"{rule['name']}: {rule['state'].lower()}{_who(rule)}."
    for check in summary["readiness"]:
        yield "Ready" if check["done"] else "Not ready", f"{check['title']}. {check['text']}"
    for key, lead in (("to_acknowledge", "To acknowledge"), ("findings", "Finding")):
        for finding in summary.get(key, ()):
            yield lead, f"{finding['title']}{_who(finding)}. {finding['reason']}"


def _counts(counts: Mapping[str, int | None], labels: Mapping[str, str], dosed: int) -> str:
    if all(counts[key] is None for key in labels):
        return f"{_NOT_ASSESSED}."
    written = {key: _NOT_ASSESSED if counts[key] is None else f"{counts[key]}/{dosed}" for key in labels}
    return "; ".join(f"{label} {written[key]}" for key, label in labels.items()) + "."


def _who(item: Mapping[str, Any]) -> str:
    return f" ({listed(item['participants'], most=5)})" if item["participants"] else ""
