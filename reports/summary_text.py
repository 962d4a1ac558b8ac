"""A cohort's JSON summary in sentences: for the terminal, and for showing a decision as it was signed."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from analytics.wording import day_and_time, listed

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


def summary_lines(summary: Mapping[str, Any]) -> dict[str, list[str]]:
    """Lines under each subject. Reads every format of `review.summary` that a signature may hold."""
    cut, cohort, recommendation = summary["cut"], summary["cohort"], summary["recommendation"]
    sentinel = summary["sentinel"]
    lines = {
        "Data cut": [f"{cut['number']}, cut-off {day_and_time(datetime.fromisoformat(cut['cutoff']))}"],
        "Cohort": [f"{cohort['id']}, at {cohort['dose_level']}, with {cohort['dosed']} dosed"],
        "Recommendation": [recommendation["headline"], *recommendation["reasons"]],
        "Sentinels": [sentinel["headline"], *sentinel.get("cautions", ())] if sentinel else [],
        **{subject: [_counts(summary[key], labels, cohort["dosed"])] for key, subject, labels in _COUNTS},
        "Potential Hy's law": [_hys_law(summary)],
        "Stopping rules": [
            f"{rule['state']}: {rule['name']}{_who(rule)}" for rule in summary["stopping_rules"]
        ],
        "Readiness": [
            f"{'Done' if check['done'] else 'Open'}: {check['title']}. {check['text']}"
            for check in summary["readiness"]
        ],
        "To acknowledge": [_finding(finding) for finding in summary["to_acknowledge"]],
        "Findings": [_finding(finding) for finding in summary["findings"]],
    }
    return {subject: texts for subject, texts in lines.items() if texts}


def _hys_law(summary: Mapping[str, Any]) -> str:
    cases, untested = summary["hys_law"], summary.get("hys_law_not_assessed", ())
    if cases is None or len(untested) == summary["cohort"]["dosed"]:
        return _NOT_ASSESSED
    return (listed(cases) or "no case") + f"; {_NOT_ASSESSED} in {listed(untested, most=5)}" * bool(untested)


def _finding(finding: Mapping[str, Any]) -> str:
    return f"{finding['title']}{_who(finding)}. {finding['reason']}"


def _counts(counts: Mapping[str, int | None], labels: Mapping[str, str], dosed: int) -> str:
    if all(counts[key] is None for key in labels):
        return _NOT_ASSESSED
    written = {key: _NOT_ASSESSED if counts[key] is None else f"{counts[key]}/{dosed}" for key in labels}
    return "; ".join(f"{label} {written[key]}" for key, label in labels.items())


def _who(item: Mapping[str, Any]) -> str:
    return f" ({listed(item['participants'], most=5)})" if item["participants"] else ""
