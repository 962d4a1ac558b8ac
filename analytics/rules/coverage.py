"""What a condition needs and the data lack. Without it, finding nothing is "not assessed"."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from analytics.derive.measured import last_measured
from analytics.grading.analytes import analytes
from analytics.rules.records import RESULTS
from analytics.study.rules import When
from analytics.study_data import StudyData, derived
from analytics.wording import listed

SOURCE_NAMES = {"ae": "adverse event", "lb": "laboratory", "vs": "vital-sign", "eg": "ECG"}


def _needs(when: When) -> Iterator[tuple[str, str]]:
    """Each domain and test that the condition reads; the test is empty for any. Exceptions need nothing."""
    if when.source:
        domain = when.source if when.source in RESULTS else "ae"
        yield from ((domain, test.upper()) for test in when.tests or ("",))
    for part in (*when.all, *when.any, *([when.concurrent] if when.concurrent else [])):
        yield from _needs(part)


def lacking(data: StudyData, when: When, participants: Sequence[str]) -> str:
    """What the cut lacks for the condition, altogether or for some of these participants; empty if nothing."""
    absent, untested = [], defaultdict(list)
    for domain, test in dict.fromkeys(_needs(when)):
        if not data.has(domain):
            absent.append(f"{SOURCE_NAMES[domain]} data")
        elif test and not _test_name(data, domain, test):
            restricted = data.blinded and test in map(str.upper, data.study.blind.restricted_tests)
            absent.append(f"{test} results" + " that a blinded review may read" * restricted)
        elif domain in RESULTS:
            missing = tuple(who for who in participants if who not in last_measured(data, domain, test))
            untested[missing].append(result_name(data, domain, test))
    whole = [f"This cut has no {listed(dict.fromkeys(absent), 'or')}."] if absent else []
    partial = (
        f"No {listed(tests, 'or')} result after the first dose for {listed(who, most=6)}."
        for who, tests in untested.items()
        if who
    )
    return " ".join([*whole, *partial])


def without_liver_tests(data: StudyData, participants: Sequence[str]) -> list[str]:
    """Those in whom Hy's law is not assessed: after the first dose they lack bilirubin, or both ALT and AST."""
    alt, ast, bilirubin = (last_measured(data, "lb", test) for test in ("ALT", "AST", "BILI"))
    return [who for who in participants if not (who in bilirubin and (who in alt or who in ast))]


def result_name(data: StudyData, domain: str, test: str = "") -> str:
    """`Platelets`, or for any test of a domain `laboratory`."""
    return (_test_name(data, domain, test) or test) if test else SOURCE_NAMES[domain]


def _test_name(data: StudyData, domain: str, test: str) -> str | None:
    """By the code in the data, or the standard code that it stands for. None if the cut lacks the test."""
    names, usual = _test_names(data, domain), analytes(domain).get(test.upper())
    return names.get(test.upper()) or names.get(usual.code if usual else "")


@derived
def _test_names(data: StudyData, domain: str) -> dict[str, str]:
    results = RESULTS[domain](data)
    return {
        code: name for by in ("TEST", "PARAMCD") for code, name in results.groupby(by).PARAM.min().items()
    }
