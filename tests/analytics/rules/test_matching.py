"""Each row of a table is one participant's records, with the truth expected of them."""

import pytest

from analytics.rules.coverage import lacking
from analytics.rules.matching import Match, matches, meeting
from analytics.study.rules import When
from tests.analytics.gate.scenarios import event, lab, on, pulse, qtcf, trial

NEUTROPENIA = {"source": "lb", "tests": ["NEUT"], "min_grade": 4, "lasts_days": {"at_least": 14}}
BLEEDING = {"source": "ae", "terms": ["*haemorrhage"]}
LOW_PLATELETS = {"source": "lb", "tests": ["PLAT"], "min_grade": 3}
HIGH_ALT = {"source": "lb", "tests": ["ALT"], "times_uln": {"at_least": 3}}


def ae(*positional, **columns):
    return lambda who: ("ae", event(who, *positional, **columns))


def lb(*positional, **columns):
    return lambda who: ("lb", lab(who, *positional, **columns))


def eg(value, day):
    return lambda who: ("eg", qtcf(who, value, day))


def vs(value):
    return lambda who: ("vs", pulse(who, 1, value))


def neutrophils(*days, recovered=None):
    return [lb("NEUT", 0.3, day) for day in days] + ([lb("NEUT", 1.2, recovered)] if recovered else [])


# The cut-off is 36 to 40 days after each dose.
TABLES = {
    "grade": (
        {"source": "ae", "min_grade": 3, "max_grade": 4},
        [
            ("NO", [ae(2)]),
            ("YES", [ae(3)]),
            ("YES", [ae(4)]),
            ("NO", [ae(5)]),
            ("GAP", [ae(None)]),
            ("YES", [ae(1, AESLIFE="Y")]),
            ("NO", [ae(3, -5, -2)]),
        ],
    ),
    "relation and seriousness": (
        {"source": "ae", "related": True, "serious": True},
        [
            ("NO", [ae()]),
            ("YES", [ae(AESER="Y", AEREL="")]),
            ("YES", [ae(AESHOSP="Y")]),
            ("NO", [ae(AESER="Y", AEREL="NOT RELATED")]),
        ],
    ),
    "terms": (
        {"source": "ae", "terms": ["RASH", "pain (*)"]},
        [("YES", [ae()]), ("NO", [ae(term="Rash papular")]), ("YES", [ae(term="Pain (knee)")])],
    ),
    "organ class, outcome and action": (
        {
            "source": "ae",
            "organ_classes": ["Cardiac*"],
            "outcomes": ["not recovered*"],
            "actions": ["*withdrawn"],
        },
        [
            (
                "YES",
                [ae(AESOC="Cardiac disorders", AEOUT="NOT RECOVERED/NOT RESOLVED", AEACN="DRUG WITHDRAWN")],
            ),
            ("NO", [ae(AESOC="Cardiac disorders", AEOUT="RECOVERED/RESOLVED", AEACN="DRUG WITHDRAWN")]),
            ("NO", [ae(AESOC="Eye disorders")]),
            ("GAP", [ae(AEOUT="NOT RECOVERED/NOT RESOLVED", AEACN="DRUG WITHDRAWN")]),
        ],
    ),
    "multiple of ULN": (
        HIGH_ALT,
        [
            ("NO", [lb("ALT", 119.9)]),
            ("YES", [lb("ALT", 3.6, LBSTNRLO=0, LBSTNRHI=1.2)]),
            ("YES", [lb("ALT", 121)]),
            ("NO", [lb("ALT", 400, -1)]),
            ("GAP", [lb("ALT", LBSTNRHI=None)]),
            ("GAP", [lb("ALT", LBSTRESN=None)]),
            ("GAP", [lb("ALT", LBSTNRLO=0, LBSTNRHI=0)]),
            ("NO", [lb("ALT", LBSTRESN=None, LBSTAT="NOT DONE")]),
            ("YES", [lb("ALT", LBSTRESN=None, LBSTRESC=">500")]),
            ("GAP", [lb("ALT", LBSTRESN=None, LBSTRESC=">50")]),
            ("NO", [lb("ALT", LBSTRESN=None, LBSTRESC="<7")]),
        ],
    ),
    "value in a unit": (
        {"source": "lb", "tests": ["PLAT"], "value": {"below": 50}, "unit": "10^9/L"},
        [
            ("YES", [lb("PLAT", 49)]),
            ("NO", [lb("PLAT", 50)]),
            ("YES", [lb("PLAT", 49000, LBSTRESU="/mm3")]),
            ("YES", [lb("PLAT", 49, LBTESTCD="PLT")]),
            ("GAP", [lb("PLAT", 200, LBSTRESU="")]),
        ],
    ),
    "multiple of baseline": (
        {"source": "lb", "tests": ["BILI"], "times_baseline": {"above": 1.5}},
        [
            ("NO", [lb("BILI", 10, -1), lb("BILI", 15)]),
            ("YES", [lb("BILI", 10, -1), lb("BILI", 16)]),
            ("GAP", [lb("BILI", 0, -1), lb("BILI", 16)]),
        ],
    ),
    "any laboratory result": (
        {"source": "lb", "min_grade": 3, "direction": "high"},
        [
            ("NO", [lb("ALT", 200)]),
            ("YES", [lb("ALT", 201)]),
            ("NO", [lb("PLAT", 10)]),
            ("NO", [lb("ALT", LBTESTCD="X")]),
        ],
    ),
    "vital sign": (
        {"source": "vs", "tests": ["PULSE"], "value": {"above": 100, "at_most": 130}},
        [("NO", [vs(100)]), ("YES", [vs(130)]), ("NO", [vs(131)])],
    ),
    "QTcF": (
        {
            "any": [
                {"source": "eg", "tests": ["QTCF"], "value": {"above": 500}},
                {"source": "eg", "tests": ["QTCF"], "change": {"above": 60}},
            ]
        },
        [
            ("NO", [eg(440, -1), eg(500, 1)]),
            ("YES", [eg(450, -1), eg(501, 1)]),
            ("YES", [eg(400, -1), eg(461, 1)]),
            ("GAP", [eg(420, 1)]),
        ],
    ),
    "days of an event": (
        {"source": "ae", "min_grade": 4, "lasts_days": {"at_least": 14}},
        [
            ("NO", [ae(4, 1, 13)]),
            ("YES", [ae(4, 1, 14)]),
            ("YES", [ae(4, 1, 7), ae(4, 8, 14)]),
            ("OPEN", [ae(4, "2026-01-15", "2026-01-21T14:00"), ae(4, "2026-01-22", "2026-01-28")]),
            ("NO", [ae(4, "2026-01-15", "2026-01-21T14:00"), ae(4, "2026-01-23", "2026-01-29")]),
            ("NO", [ae(4, 1, 6), ae(3, 7, 9), ae(4, 10, 20)]),
            ("OPEN", [ae(4, 1, 6), ae(None, 7, 9), ae(4, 10, 20)]),
            ("YES", [ae(4, 1, None)]),
            ("OPEN", [ae(4, 35, None)]),
            ("OPEN", [ae(4, 1, None, AEOUT="RECOVERED/RESOLVED")]),
        ],
    ),
    "hours of an event": (
        {"source": "ae", "min_grade": 3, "max_grade": 3, "lasts_hours": {"above": 72}},
        [
            ("NO", [ae(3, 1.0, 4.0)]),
            ("YES", [ae(3, 1.0, 4.01)]),
            ("NO", [ae(3, 1.0, 3.0), ae(2, 3.0, 9.0)]),
            ("YES", [ae(3, 1.0, 2.0), ae(4, 2.0, 5.0)]),
            ("NO", [ae(3, 1, 3)]),
            ("OPEN", [ae(3, 1, 4)]),
            ("YES", [ae(3, 1, 6)]),
            ("NO", [ae(3, 1.0, 1.0)]),
            (
                "YES",
                [
                    ae(3, "2026-01-20T08:00", "2026-01-22T08:00"),
                    ae(3, "2026-01-22T08:01", "2026-01-24T08:00"),
                ],
            ),
            (
                "NO",
                [
                    ae(3, "2026-01-20T08:00", "2026-01-22T08:00"),
                    ae(3, "2026-01-22T08:02", "2026-01-24T08:00"),
                ],
            ),
        ],
    ),
    "days of a result": (
        NEUTROPENIA,
        [
            ("YES", neutrophils(1, 7, 14, recovered=15)),
            ("NO", neutrophils(1, 7, 13, recovered=14)),
            ("OPEN", neutrophils(1, 7, recovered=15)),
            ("OPEN", neutrophils(1, 7)),
            ("NO", neutrophils(1, recovered=8) + neutrophils(9, 14, recovered=16)),
        ],
    ),
    "concurrent": (
        LOW_PLATELETS | {"concurrent": BLEEDING},
        [
            ("YES", [lb("PLAT", 40, 4), ae(1, 2, 4, "Gum haemorrhage")]),
            ("NO", [lb("PLAT", 40, 5), ae(1, 2, 4, "Gum haemorrhage")]),
            ("YES", [lb("PLAT", 40, 1), lb("PLAT", 90, 3), ae(1, 2, 4, "Gum haemorrhage")]),
            ("NO", [lb("PLAT", 40, 1), lb("PLAT", 90, 2), ae(1, 2, 4, "Gum haemorrhage")]),
            ("NO", [lb("PLAT", 40, 3), ae()]),
        ],
    ),
    "within days": (
        LOW_PLATELETS | {"concurrent": BLEEDING, "within_days": 2},
        [
            ("YES", [lb("PLAT", 40, 6), ae(1, 2, 4, "Gum haemorrhage")]),
            ("NO", [lb("PLAT", 40, 7), ae(1, 2, 4, "Gum haemorrhage")]),
        ],
    ),
    "all": (
        {"all": [HIGH_ALT, {"source": "ae", "terms": ["Rash"]}]},
        [
            ("YES", [lb("ALT", 200, 20), ae()]),
            ("NO", [lb("ALT", 200)]),
            ("GAP", [lb("ALT", LBSTNRHI=None), ae()]),
        ],
    ),
    "except": (
        {"source": "ae", "except": [{"source": "ae", "terms": ["Nausea"], "lasts_days": {"at_most": 3}}]},
        [
            ("NO", [ae(3, 1, 3, "Nausea")]),
            ("YES", [ae(3, 1, 4, "Nausea")]),
            ("OPEN", [ae(3, 35, None, "Nausea")]),
            ("YES", [ae(3, 1, 3)]),
        ],
    ),
    "all, with an exception": (
        {"all": [HIGH_ALT, {"source": "ae"}], "except": [{"source": "ae", "terms": ["Nausea"]}]},
        [("NO", [lb("ALT", 200), ae(term="Nausea")]), ("YES", [lb("ALT", 200), ae(term="Nausea"), ae()])],
    ),
    "question": (
        {"source": "ae", "min_grade": 3, "question": "Was it real?"},
        [("OPEN", [ae()]), ("NO", [ae(2)])],
    ),
}
ROWS = [(name, position) for name, (_, rows) in TABLES.items() for position in range(len(rows))]
PARTICIPANTS = {row: f"1{n:02}" for n, row in enumerate(ROWS, 1)}


@pytest.fixture(scope="module")
def data():
    domains = {}
    for (name, position), who in PARTICIPANTS.items():
        for make in TABLES[name][1][position][1]:
            domain, record = make(who)
            domains.setdefault(domain, []).append(record)
    return trial((len(ROWS),), cutoff=on("101", 40) + "T23:59:59", **domains)


@pytest.mark.parametrize(("name", "position"), ROWS)
def test_conditions_below_on_and_above_their_boundaries(data, name, position):
    when, rows = TABLES[name]
    own = [m.truth for m in matches(data, When(**when)) if m.participant == PARTICIPANTS[name, position]]
    assert (max(own).name if own else "NO") == rows[position][0]


def test_a_match_names_its_concurrent_record_and_its_doubt(data):
    (match,) = (
        m
        for m in matches(data, When(**TABLES["concurrent"][0]))
        if m.participant == PARTICIPANTS["concurrent", 0]
    )
    assert [key.split("|")[2] for key in match.companions] == ["Gum haemorrhage"]
    table = meeting(data, When(**HIGH_ALT)).set_index("USUBJID")
    assert table.DOUBT[PARTICIPANTS["multiple of ULN", 4]] == "Its range is missing."
    assert [table.SETTLED[PARTICIPANTS["multiple of ULN", row]] for row in (1, 4)] == [True, False]


def test_the_grades_of_a_dlt_include_both_limits(data):
    day = data.cutoff.date()
    dlts = tuple(Match(str(grade), "101", "", "Rash", grade, day, day) for grade in (2, 3, 4, 5, None))
    found = matches(data, When(source="dlt", min_grade=3, max_grade=4), dlts)
    assert {match.grade: match.truth.name for match in found} == {3: "YES", 4: "YES", None: "GAP"}


def test_what_a_condition_lacks(data):
    tested, untested = PARTICIPANTS["multiple of ULN", 0], PARTICIPANTS["multiple of ULN", 3]
    assert lacking(data, When(**HIGH_ALT), [tested]) == ""
    assert lacking(data, When(**HIGH_ALT), [tested, untested]).endswith(
        f"after the first dose for {untested}."
    )
    assert (
        lacking(data, When(source="lb", tests=["CREAT"], min_grade=1), []) == "This cut has no CREAT results."
    )


def test_a_rule_may_name_a_test_by_another_usual_code():
    data, when = trial((1,), lb=[lab("101", "PLAT", 20)]), When(source="lb", tests=["PLT"], min_grade=4)
    assert (len(matches(data, when)), lacking(data, when, ["101"])) == (1, "")
