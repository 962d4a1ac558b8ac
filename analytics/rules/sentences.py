"""Rules as sentences, so that the committee can check what the study file says against the protocol."""

import re

from analytics.grading.analytes import analytes
from analytics.study.definition import Study
from analytics.study.gate import StoppingRule
from analytics.study.rules import Bounds, When
from analytics.wording import counted, listed, number

_ANY_RESULT = {"lb": "any laboratory result", "vs": "any vital sign", "eg": "any ECG result"}
_PLACES = {"cohort": "of a cohort", "dose_level": "at a dose level", "study": "in the study"}
_STOPS = {
    "participant": "Stop dosing a participant who has",
    "cohort": "Bar the dose level and those above if",
    "dose_level": "Bar the dose level and those above if",
    "study": "Stop the study if",
}


def sentence(study: Study, when: When) -> str:
    """`A related event of grade 3 or more.`"""
    text = _phrase(study, when)
    return re.sub("[^(]", lambda first: first[0].upper(), f"{text}.", count=1)


def stopping_sentence(study: Study, rule: StoppingRule) -> str:
    """`Pause if 2 participants of a cohort have a related event of grade 3 or more.`"""
    condition = _phrase(study, rule.when)
    if rule.scope == "participant":
        return (
            f"{_STOPS[rule.scope] if rule.action == 'stop' else 'Review a participant who has'} {condition}."
        )
    who = f"{counted(rule.participants, 'participant')} {_PLACES[rule.scope]}"
    verb = "has" if rule.participants == 1 else "have"
    same = ", with the same term or test" if rule.same_term else ""
    return f"{_STOPS[rule.scope] if rule.action == 'stop' else 'Pause if'} {who} {verb} {condition}{same}."


def _phrase(study: Study, when: When) -> str:
    if when.any or when.all:
        joint = "; or " if when.any else "; and "
        text = joint.join(_nested(study, part) for part in when.any + when.all)
        text = f"({text})" if when.concurrent or when.except_ else text
    else:
        text = " ".join(filter(None, (_subject(study, when), _grades(when), *_limits(when), _duration(when))))
    if when.concurrent:
        timing = (
            f"within {counted(when.within_days, 'day')} of" if when.within_days else "at the same time as"
        )
        text += f", {timing} {_nested(study, when.concurrent)}"
    if when.except_:
        text += f", except {'; or '.join(_nested(study, part) for part in when.except_)}"
    return f'{text}, if the answer to "{when.question}" is yes' if when.question else text


def _nested(study: Study, when: When) -> str:
    is_compound = when.any or when.all or when.concurrent or when.except_ or when.question
    return f"({_phrase(study, when)})" if is_compound else _phrase(study, when)


def _subject(study: Study, when: When) -> str:
    if when.source in _ANY_RESULT:
        known = analytes(when.source)
        names = (known[test.upper()].name if test.upper() in known else test for test in when.tests)
        way = f" ({when.direction})" if when.direction else ""
        return (listed(names, "or") or _ANY_RESULT[when.source]) + way
    kinds = (
        (when.related, "related", "unrelated"),
        (when.serious, "serious", "non-serious"),
        (when.fatal, "fatal", "non-fatal"),
    )
    noun = {"ae": "event", "death": "death", "dlt": "DLT"}[str(when.source)]
    words = " ".join([*(yes if wanted else no for wanted, yes, no in kinds if wanted is not None), noun])
    terms = [
        *map(_pattern, when.terms),
        *([f'a term on the list "{when.term_list}"'] if when.term_list else []),
    ]
    details = (
        ("", terms),
        ("organ class ", map(_pattern, when.organ_classes)),
        ("outcome ", map(_pattern, when.outcomes)),
        ("action taken ", map(_pattern, when.actions)),
    )
    named = "; ".join(lead + choices for lead, values in details if (choices := listed(values, "or")))
    return f"{'an' if words[0] in 'eu' else 'a'} {words}" + (f" ({named})" if named else "")


def _pattern(text: str) -> str:
    return text.replace("*", "…")


def _grades(when: When) -> str:
    low, high = when.min_grade, when.max_grade
    if low and low == (high or 5):
        return f"of grade {low}"
    if low:
        return f"of grade {low} to {high}" if high else f"of grade {low} or more"
    return f"of grade {high} or less" if high else ""


def _limits(when: When) -> list[str]:
    # Every ECG interval is in milliseconds, whatever unit it came in.
    in_ms = when.source == "eg" and "HR" not in map(str.upper, when.tests)
    unit = f" {when.unit}" if when.unit else " ms" if in_ms else ""
    limits = (
        (when.value, "{}", unit),
        (when.times_uln, "{}", " × ULN"),
        (when.times_baseline, "{}", " × baseline"),
        (when.change, "with a change from baseline {}", unit),
    )
    return [listed(form.format(_bounds(bounds, unit)) for bounds, form, unit in limits if bounds)]


def _duration(when: When) -> str:
    spans = ((when.lasts_days, " days"), (when.lasts_hours, " hours"))
    return listed(f"lasting {_bounds(bounds, unit)}" for bounds, unit in spans if bounds)


def _bounds(bounds: Bounds, unit: str) -> str:
    limits = ((">", bounds.above), ("≥", bounds.at_least), ("<", bounds.below), ("≤", bounds.at_most))
    return listed(f"{sign} {number(limit, 6)}{unit}" for sign, limit in limits if limit is not None)
