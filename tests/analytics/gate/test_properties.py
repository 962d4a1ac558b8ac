"""What must hold for any study. Each generated cut is reviewed under several designs, after every cohort."""

import os

from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from analytics.gate.decisions import options
from analytics.gate.ladder import LevelState, ladder
from analytics.gate.review import review_cohort
from tests.analytics.gate.scenarios import (
    BOIN,
    NOTHING,
    SEVERE,
    acknowledge,
    dlt,
    event,
    judge,
    lab,
    people,
    stopping,
    trial,
    under,
)

DESIGNS = ({}, {"method": "3+3"}, BOIN, BOIN | {"titration": True}, {"method": "tite-boin", "target": 0.3})
HIGH_ALT = {"source": "lb", "tests": ["ALT"], "times_uln": {"at_least": 3}}
CONDITIONS = (SEVERE, HIGH_ALT, {"source": "lb", "min_grade": 3}, SEVERE | {"lasts_days": {"above": 3}})
# Deriving a cut takes about a second, too long to shrink a failure. GATE_EXAMPLES=100 searches harder.
few = settings(max_examples=int(os.environ.get("GATE_EXAMPLES", 4)), phases=[Phase.generate])


@st.composite
def studies(draw):
    """The arguments of `trial`, and the rules to review it under."""
    sizes = tuple(draw(st.lists(st.sampled_from((3, 3, 4, 6)), min_size=1, max_size=3)))
    anyone = st.sampled_from(people(*sizes))
    days = st.sampled_from(((2, 3), (28, None), (40, 50)))
    events = [
        event(who, grade, *span, term, AEDLT=flag)
        for who, grade, span, term, flag in draw(
            st.lists(
                st.tuples(
                    anyone,
                    st.integers(2, 4),
                    days,
                    st.sampled_from(("Rash", "Colitis")),
                    st.sampled_from("NNY"),
                ),
                min_size=1,
                max_size=4,
            )
        )
    ]
    raised = draw(st.dictionaries(anyone, st.sampled_from(((120, 10), (300, 10), (300, 60))), max_size=2))
    pending = draw(st.sets(anyone, max_size=1))
    labs = [
        lab(who, test, value, 7 if who in pending else 28)
        for who in people(*sizes)
        for test, value in zip(("ALT", "BILI"), raised.get(who, (20, 10)), strict=True)
    ]
    scope, action = (
        draw(st.sampled_from(("cohort", "dose_level", "study"))),
        draw(st.sampled_from(("pause", "stop"))),
    )
    rules = stopping(scope, action, draw(st.sampled_from((2, 1, 3))), draw(st.sampled_from(CONDITIONS)))
    rules["dlt"] = {"rules": [{"name": "DLT", "when": draw(st.sampled_from(CONDITIONS))}]}
    rules["required_assessments"] = [{"name": "Liver tests", "source": "lb", "tests": ["ALT", "BILI"]}]
    return {"sizes": sizes, "vs": None, "ae": events, "lb": labs}, rules


def reviews(cut, rules, *, settled=False):
    """With `settled`, every candidate is confirmed and every finding acknowledged, so that less waits."""
    data = trial(**cut)
    for design in DESIGNS:
        data, record = under(data, design=design, **rules), NOTHING
        for cohort in data.study.cohorts if settled else ():
            review = review_cohort(data, NOTHING, cohort.id)
            record = acknowledge(record, review.to_acknowledge)
            for case in review.dlt.cases:
                record = judge(record, case, confirmed=True)
        for cohort in data.study.cohorts:
            yield data, record, review_cohort(data, record, cohort.id)


@few
@given(studies(), st.booleans())
def test_the_advice_is_an_allowed_dose_or_none(study, settled):
    for data, record, review in reviews(*study, settled=settled):
        advised = review.recommendation
        assert (advised.dose_level is None) == (advised.action in ("wait", "pause", "stop"))
        closed = (LevelState.BARRED, LevelState.ELIMINATED)
        assert advised.dose_level not in [
            rung.level.id for rung in ladder(data, record).rungs if rung.state in closed
        ]
        offered = options(data, record, review.cohort.id).escalation
        assert any(option.recommended for option in offered) == (advised.action != "wait")


@few
@given(studies(), st.data())
def test_a_further_dlt_or_a_graver_event_never_raises_the_dose(study, more):
    cut, rules = study
    first, *others = cut["ae"]
    who = more.draw(st.sampled_from(people(*cut["sizes"])))
    worse = more.draw(st.sampled_from(([first, dlt(who, term="Seizure")], [first | {"AETOXGR": "4"}])))
    pairs = zip(
        reviews(cut, rules, settled=True),
        reviews(cut | {"ae": worse + others}, rules, settled=True),
        strict=True,
    )
    for (*_, before), (*_, after) in pairs:
        was, now = before.recommendation, after.recommendation
        if was.action != "wait" and now.dose_level:
            assert was.dose_level and now.dose_level <= was.dose_level


@few
@given(studies(), st.data())
def test_blanking_never_turns_another_answer_into_escalate(study, more):
    cut, rules = study
    domain, column = more.draw(st.sampled_from((("ae", "AETOXGR"), ("lb", "LBSTNRHI"), ("lb", "LBSTRESN"))))
    telling = [n for n, row in enumerate(cut[domain]) if row.get("LBSTRESN", 99) > 20]
    position = more.draw(st.sampled_from(telling or [0]))
    rows = [row | {column: None} if n == position else row for n, row in enumerate(cut[domain])]
    for (*_, before), (*_, after) in zip(
        reviews(cut, rules), reviews(cut | {domain: rows}, rules), strict=True
    ):
        assert after.recommendation.action != "escalate" or before.recommendation.action == "escalate"


@few
@given(studies(), st.data())
def test_row_order_changes_nothing(study, more):
    cut, rules = study
    shuffled = cut | {domain: more.draw(st.permutations(cut[domain]))[::-1] for domain in ("ae", "lb")}
    for (*_, before), (*_, after) in zip(reviews(cut, rules), reviews(shuffled, rules), strict=True):
        assert after.recommendation == before.recommendation
        assert [case.content_fingerprint for case in after.dlt.cases] == [
            c.content_fingerprint for c in before.dlt.cases
        ]
        assert [notice.finding.key for notice in after.notices] == [n.finding.key for n in before.notices]
