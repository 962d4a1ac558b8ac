"""Records that must not pass for an all clear, and gaps that must not cause a wait."""

from datetime import UTC, datetime

import pytest

from analytics.gate.record import Choice
from analytics.gate.review import review_cohort
from analytics.refusal import Refusal
from tests.analytics.gate.scenarios import (
    BOIN,
    NOTHING,
    answer,
    dlt,
    dlt_rule,
    event,
    lab,
    left,
    on,
    open_items,
    people,
    pulse,
    sign,
    stopping,
    trial,
    under,
)

RULE, UNREAD = 'Stopping rule "Severe"', "Records that a DLT rule cannot read"
SERIOUS = stopping(when={"source": "ae", "serious": True})
SEVERE_RESULT = dlt_rule({"source": "lb", "min_grade": 3})
LIVER = {"required_assessments": [{"name": "Liver", "source": "lb", "tests": ["ALT"], "from_day": 7}]}
ALTS = [lab(who, "ALT") for who in people(3)]
NO_RANGE = {"LBSTNRLO": None, "LBSTNRHI": None}
WITH_104 = [{"USUBJID": who, "COHORT": "1"} for who in people(4)]


def dose(who, amount=10, day=0.0, treatment="DRUG"):
    return {"USUBJID": who, "EXSTDTC": on(who, day), "EXTRT": treatment, "EXDOSE": amount, "EXDOSU": "mg"}


def creatinine(value, day):
    return lab("101", "ALT", value, day, LBTESTCD="CREAT", LBSTRESU="umol/L", **NO_RANGE)


@pytest.mark.parametrize(
    ("given", "study", "titles"),
    [
        pytest.param({"ae": [event("101", 2, AESER="")]}, SERIOUS, [RULE], id="a rule needs seriousness"),
        pytest.param({"ae": [event("101", 2, AESER="")]}, {}, [], id="no rule does"),
        pytest.param(
            {"ae": [event("101", 2, AESER="UNKNOWN")]},
            {},
            ["Possibly serious event (Rash) in 101, Cohort 1"],
            id="seriousness not yet known",
        ),
        pytest.param(
            {"ae": [event("101", 2, AEDLT="PENDING"), event("102", 2, AEDLT="N/A")]},
            {},
            ["DLT candidate in 101"],
            id="a DLT flag that is neither yes nor no",
        ),
        pytest.param(
            {"dm": WITH_104, "ae": [dlt("104", grade=2)]},
            {},
            ["104 has no dosing record"],
            id="a DLT, no dose",
        ),
        pytest.param(
            {"dm": [row | {"RFXSTDTC": "2026-01-05"} for row in WITH_104]},
            {},
            ["104 has no dosing record"],
            id="a first dose in DM alone",
        ),
        pytest.param(
            {"dm": WITH_104, "ae": [event("104", AESER="Y", AEREL="NOT RELATED"), event("106", 2)]},
            {},
            [],
            id="a screen failure's event, and a stray moderate one",
        ),
        pytest.param({"ae": [event("105")]}, {}, ["105 is not in the demographics"], id="a stray severe one"),
        pytest.param(
            {"lb": [*ALTS[:2], lab("103", "ALT", LBSTRESN=None, LBSTRESC="HAEMOLYSED")]},
            LIVER,
            ["Liver"],
            id="a spoilt sample is no assessment",
        ),
        pytest.param(
            {"lb": [*ALTS, lab("103", "ALT", LBSTRESN=None, LBSTRESC="HAEMOLYSED")]},
            LIVER,
            [],
            id="but its repeat is",
        ),
        pytest.param(
            {"lb": [*ALTS, lab("103", "ALT", 900, **NO_RANGE)]},
            LIVER,
            ["Liver"],
            id="required, without a range",
        ),
        pytest.param(
            {"lb": [*ALTS, lab("103", "ALT", 20, 6, **NO_RANGE)]}, LIVER, [], id="before it is required"
        ),
        pytest.param(
            {"lb": [*ALTS, creatinine(400, -1), creatinine(700, 7)]},
            SEVERE_RESULT,
            [UNREAD],
            id="grade 2 by its baseline, and perhaps 4 by its missing range",
        ),
        pytest.param(
            {
                "lb": [
                    *ALTS,
                    lab("101", "PLAT", **NO_RANGE),
                    lab("102", "PLAT", LBSTRESN=None, LBSTRESC=">100"),
                ]
            },
            SEVERE_RESULT,
            [],
            id="grade 1 at worst, whatever the range or the bound",
        ),
        pytest.param(
            {"lb": [*ALTS, lab("102", "PLAT", LBSTRESN=None, LBSTRESC="<100")]},
            SEVERE_RESULT,
            [UNREAD],
            id="a bound that leaves grade 4 open",
        ),
        pytest.param(
            {"lb": ALTS[:2], "ae": [dlt("103")]}, SEVERE_RESULT, [], id="no result can add to a DLT"
        ),
        pytest.param(
            {"lb": [*ALTS, lab("101", "PLAT", day=-3), lab("101", "PLAT", 49, 0)]},
            SEVERE_RESULT,
            [UNREAD],
            id="newly grade 3 on the day of the dose, without a time",
        ),
        pytest.param(
            {"lb": [*ALTS, lab("101", "PLAT", 45, -3), lab("101", "PLAT", 49, 0)]},
            SEVERE_RESULT,
            [],
            id="as it was at screening",
        ),
        pytest.param(
            {"lb": [*ALTS, lab("101", "PLAT", 10, "2026-01", VISIT="Post-baseline", LBSPEC="EDTA")]},
            SEVERE_RESULT,
            ["DLT candidate in 101"],
            id="post-baseline is no baseline, and EDTA is blood",
        ),
        pytest.param(
            {"doses": {"103": "2026-01"}},
            {},
            ["Evaluable participants"],
            id="dosed by 31 January at the latest",
        ),
        pytest.param(
            {"ex": [dose("101"), dose("102"), dose("103", 0)]},
            {},
            ["Evaluable participants"],
            id="a dose of 0",
        ),
        pytest.param(
            {"ex": [*map(dose, people(2)), dose("103", 0), dose("103", day=7.0)]},
            {},
            ["Evaluable participants"],
            id="the window starts with the first real dose",
        ),
    ],
)
def test_what_holds_the_cohort(given, study, titles):
    assert open_items(trial(study=study, **given)) == titles


def test_a_death_holds_however_it_is_reported():
    dm = [{"USUBJID": who, "COHORT": "1", "DTHFL": "Y" if who == "101" else ""} for who in people(9)]
    ds = [
        left("102", 40, "SUBJECT DIED"),
        left("103", 40, "ADVERSE EVENT", "Death from sepsis"),
        left("108", 40, "OTHER", "Death in the family"),
        left("109", 40, "ADVERSE EVENT, NON-FATAL"),
    ]
    ae = [
        event("104", None, AESEV="FATAL"),
        event("105", "Death"),
        event("106", None, AESEV="5"),
        event("107", 4, term="Sudden death"),
    ]
    assert open_items(trial((9,), dm=dm, ds=ds, ae=ae)) == [f"Death in {who}, Cohort 1" for who in people(7)]


def test_a_dlt_flag_without_its_event_counts():
    dm = [{"USUBJID": who, "COHORT": "1", "AEDLT": "Y" if who == "102" else ""} for who in people(3)]
    assert answer(trial(dm=dm)) == "stay DL1"


def test_a_rule_finds_its_term_in_either_spelling():
    rule = stopping(when={"source": "ae", "terms": ["* hemorrhage", "Diarrhea"]})
    terms = {"101": "Diarrhoea", "102": "Gastric  haemorrhage", "103": "Microhaemorrhage"}
    data = trial(ae=[event(who, term=term) for who, term in terms.items()], study=rule)
    assert review_cohort(data, NOTHING, "1").stopping_rules[0].participants == ("101", "102")


def test_placebo_does_not_dilute_the_dlt_rate_of_an_open_label_study():
    # At a target of 0.3, BOIN escalates with 1 DLT in 5 and stays with 1 in 3.
    ex = [*map(dose, people(3)), dose("104", 0, treatment="Placebo"), dose("105", None, treatment="Placebo")]
    cohorts = [{"id": "1", "dose_level": "DL1", "size": 5}]
    assert (
        answer(trial((5,), ex=ex, ae=[dlt("101")], study={"design": BOIN, "cohorts": cohorts})) == "stay DL1"
    )


def test_an_unsettled_rule_in_another_arm_holds_only_if_it_could_pause():
    levels = [{"id": f"DL{n}", "dose": n, "unit": "mg", "arm": arm} for n, arm in enumerate("ABA", 1)]
    data = trial((3, 3), ae=[event("201", None)], study={"dose_levels": levels})
    answers = [
        answer(under(data, dose_levels=levels, **stopping(*rule)))
        for rule in (("cohort", "stop"), ("cohort", "pause"), ("study", "stop"))
    ]
    assert answers == ["escalate DL3", "wait", "wait"]


def test_neither_a_backfill_nor_a_lower_cohort_opens_a_new_level():
    data = trial((3, 3), pending=["203"])
    with pytest.raises(Refusal, match="escalation cohort at DL2"):
        sign(data, NOTHING, "1", Choice.ESCALATE, "DL3", reason="Cohort 1 is clean")
    cohorts = [{"id": n, "dose_level": "DL1", "size": 2, "backfill": n == "2"} for n in "12"]
    data = under(data, cohorts=cohorts)
    assert (answer(data), answer(data, cohort="2")) == ("escalate DL2", "stay DL1")
    with pytest.raises(Refusal, match="escalation cohort at DL1"):
        sign(data, NOTHING, "2", Choice.ESCALATE, "DL2", reason="The backfill is clean")


def test_a_participants_dose_may_rise_only_to_one_already_cleared():
    # On day 80, 26 March, 101 goes up to DL2 and 102 to DL3. 103's dose is merely rounded.
    raised = [dose("101", 20, 80.0), dose("102", 40, 80.0), dose("103", 11, 80.0)]
    ex = [*map(dose, people(3)), *(dose(who, 20) for who in people(0, 3)), *raised]
    data = trial((3, 3), ex=ex, vs=[pulse(who, 28) for who in people(3, 3)])

    def lapses(choice, level, day):
        record = sign(
            data, NOTHING, "2", choice, level, reason="Agreed", at=datetime(2026, 3, day, 8, tzinfo=UTC)
        )
        findings = review_cohort(data, record, "1").to_acknowledge
        return [finding.participants[0] for finding in findings if finding.key.startswith("conduct|raised")]

    assert lapses(Choice.ESCALATE, "DL3", 26) == lapses(Choice.COMPLETE, "DL2", 26) == ["102"]
    assert lapses(Choice.ESCALATE, "DL3", 27) == lapses(Choice.STAY, "DL2", 26) == ["101", "102"]
    assert not review_cohort(under(data, blinded=True), NOTHING, "1").to_acknowledge
