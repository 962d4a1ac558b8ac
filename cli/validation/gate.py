"""From a cohort's files to its recommendation. Three are dosed, and the DLT window is 7 days."""

from collections.abc import Iterator, Sequence
from functools import partial

from analytics.gate.record import CommitteeRecord
from analytics.gate.review import review_cohort
from cli.validation.example import Example
from cli.validation.study import AFTER, BEFORE, imported

COHORT = ("P1", "P2", "P3")
MILD = "P1,Headache,2024-03-05,1,RELATED,N,N"
CANDIDATE = "P2,Syncope,2024-03-06,3,RELATED,N,"
_DLT = "{},Syncope,2024-03-06,3,RELATED,N,Y"
_HYS_LAW = ("P1,2024-03-07,ALT,130,U/L,5,40", "P1,2024-03-09,BILI,45,umol/L,3,20")


def follow_up(seen: Sequence[str] = COHORT) -> list[str]:
    """Normal liver tests: everyone's baseline, and a visit after the DLT window for those `seen`."""
    visits = [*((who, BEFORE) for who in COHORT), *((who, AFTER) for who in seen)]
    results = ("ALT,20,U/L,5,40", "BILI,10,umol/L,3,20")
    return [f"{who},{day},{result}" for who, day in visits for result in results]


def gate() -> Iterator[Example]:
    cases = (
        ("A mild headache", "escalate DL2", "3+3: no DLT in 3", partial(_advice)),
        ("One DLT", "stay DL1", "3+3: 1 in 3 needs 3 more", partial(_advice, _DLT.format("P2"))),
        (
            "Two DLTs at the lowest level",
            "stop",
            "3+3: 2 DLTs eliminate the level",
            partial(_advice, _DLT.format("P2"), _DLT.format("P3")),
        ),
        (
            "One participant not seen since the dose",
            "wait",
            "Only 2 of 3 are evaluable",
            partial(_advice, seen=COHORT[:2]),
        ),
        (
            "A related grade 3 event that nobody flagged",
            "wait",
            "A verdict on it would change the answer",
            partial(_advice, CANDIDATE),
        ),
        (
            "A related event with no grade",
            "wait",
            "Unknown is never normal",
            partial(_advice, "P2,Rash,2024-03-06,,RELATED,N,"),
        ),
        (
            "ALT 3.25 × ULN, then bilirubin 2.25 × ULN",
            "wait",
            "A potential Hy's law case must be acknowledged",
            partial(_advice, labs=_HYS_LAW),
        ),
        (
            "A related serious event of grade 2",
            "pause",
            "The study's stopping rule outranks the design",
            partial(_advice, "P3,Cellulitis,2024-03-06,2,RELATED,Y,N"),
        ),
    )
    return (Example(*case) for case in cases)


def _advice(*events: str, seen: Sequence[str] = COHORT, labs: Sequence[str] = ()) -> str:
    data = imported(COHORT, ae=[MILD, *events], lb=[*follow_up(seen), *labs])
    advice = review_cohort(data, CommitteeRecord(), "1").recommendation
    return f"{advice.action} {advice.dose_level}" if advice.action in ("escalate", "stay") else advice.action
