"""Exposure limits in the gate, and what a release may tell."""

from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.gate.basis import basis_of
from analytics.gate.record import Choice, CommitteeRecord, Decision, Proposal
from analytics.gate.results import RuleState
from analytics.gate.review import review_cohort
from analytics.gate.rule_reviews import rule_reviews
from analytics.pk import disclosures
from analytics.pk.limits import judge
from analytics.pk.prediction import full_dose_values
from analytics.pk.record import NO_RULINGS, PkExclusion, PkRecord, Release, Rulings
from analytics.pk.release import summaries_of, why_withheld
from reports.catalogue import catalogue
from reports.scope import Group, Scope
from tests.support.builders import make_data, make_study
from tests.support.pk import DOSED_AT, at, dose, samples

CMAX = {"name": "Cap", "parameter": "CMAX", "above": 0.1, "unit": "ug/mL"}
AUC = {"name": "Cap", "parameter": "AUCIFO", "above": 400, "unit": "h*ng/mL"}
SHAPE = {0: 0, 1: 0.5, 2: 1, 4: 0.5, 6: 0.25, 8: 0.125}


def curve(peak):
    return {hour: peak * share for hour, share in SHAPE.items()}


def cohort(
    *people,
    limit=CMAX,
    blinded=False,
    size=None,
    placebo=1,
    starts=None,
    hours=2000,
    unit="ng/mL",
    left=(),
    **pk,
):
    """Each is a peak, a whole profile, or None for placebo. The data are as the unblinded statistician has them."""
    cohorts = [{"id": "1", "dose_level": "DL1", "size": size or len(people), "placebo": placebo * blinded}]
    study = make_study(blinded=blinded, cohorts=cohorts, pk={"limits": [limit], **pk})
    pc, ex, names = [], [], [f"P{index}" for index in range(len(people))]
    for who, own, start in zip(names, people, starts or [0] * len(people), strict=True):
        ex.append(dose(who, 0 if own is None else 10, hour=start))
        points = {} if own is None else own if isinstance(own, dict) else curve(own)
        taken = zip(points, samples(who, points, unit), strict=True)
        pc += [row | {"PCDTC": at(start + hour)} for hour, row in taken if start + hour <= hours]
    vs = [{"USUBJID": who, "VSTESTCD": "PULSE", "VSSTRESN": 70, "VSDTC": at(hours - 1)} for who in names]
    dm = [{"USUBJID": who, "COHORT": "1"} for who in names]
    ds = [{"USUBJID": who, "DSDECOD": "WITHDRAWAL BY SUBJECT", "DSSTDTC": at(1)} for who in left]
    data = make_data(
        study, at(hours), dm=dm, ex=ex, pc=pc, vs=vs, ae="USUBJID | AETERM", ds=ds or "USUBJID | DSDECOD"
    )
    return replace(data, blinded=False)


def blind(data):
    tables = {name: table for name, table in data.domains.items() if name != "pc"}
    return replace(
        data, blinded=True, domains=tables | {"ex": tables["ex"].drop(columns=["EXTRT", "EXDOSE"])}
    )


def released(data, basis="now"):
    summaries = () if why_withheld(data, PkRecord(), "1") else summaries_of(data, NO_RULINGS, "1")
    release = Release(basis, 1, "DRUG", judge(data, NO_RULINGS), summaries, "Statistician", DOSED_AT)
    return PkRecord(releases=(release,), basis="now")


def review(data, pk=None):
    return review_cohort(data, CommitteeRecord(pk=pk or PkRecord()), "1")


@pytest.mark.parametrize(
    ("last", "limit", "action", "met"),
    [
        pytest.param(25, CMAX, "escalate", False, id="far below"),
        pytest.param(100, CMAX, "escalate", False, id="at the limit"),
        pytest.param(101, CMAX, "stop", True, id="one above, with a mean far below"),
        pytest.param(101, CMAX | {"action": "pause"}, "pause", True, id="a pause"),
        pytest.param(curve(20) | {2: ">100"}, CMAX, "stop", True, id="above the assay's range"),
        pytest.param(
            curve(20) | {10: "<1", 12: "<1", 14: 300}, CMAX, "stop", True, id="after the profile's end"
        ),
        pytest.param({}, CMAX, "wait", None, id="no samples"),
        pytest.param({1: 5, 2: 9}, CMAX, "wait", None, id="still rising"),
        pytest.param(curve(20) | {2: ""}, CMAX, "wait", None, id="the peak has no result"),
        pytest.param(dict.fromkeys(SHAPE, "<1"), CMAX, "escalate", False, id="nothing measurable"),
        pytest.param(104, AUC, "stop", True, id="an area above"),
        pytest.param({1: 90, 4: 91, 8: 92}, AUC, "stop", True, id="above it before any extrapolation"),
        pytest.param({1: 20, 2: 19, 3: 18.5, 4: 18}, AUC, "wait", None, id="a flagged area settles nothing"),
        pytest.param({1: 2, 2: 3, 4: "<1"}, AUC, "escalate", False, id="no area, but at most 3 for 4 h"),
        pytest.param({1: 2, 2: 30, 24: "<1"}, AUC, "wait", None, id="no area, and up to 30 for 24 h"),
    ],
)
def test_a_limit_is_judged_on_the_highest_participant(last, limit, action, met):
    found = review(cohort(20, 22, last, limit=limit))
    (rule,) = found.stopping_rules
    assert (found.recommendation.action, rule.met, rule.participants) == (action, met, ("P2",) * bool(met))


def test_a_unit_that_does_not_convert_clears_nobody():
    found = review(cohort(20, 22, 25, unit="nmol/L")).recommendation
    assert found.action == "wait"
    assert "does not convert" in found.reasons[0]


def test_pk_that_is_not_required_holds_nothing_and_is_named_as_not_assessed():
    found = review(cohort(20, 22, {}, required=False)).recommendation
    assert found.action == "escalate"
    assert 'The rule "Cap" is not assessed. For P2, there are no samples.' in found.reasons


def test_a_next_dose_predicted_above_the_limit_is_an_open_item():
    found = review(cohort(60, 64, 70))
    assert found.recommendation.action == "wait"
    assert [item.title for item in found.open_items] == ["Predicted exposure"]
    assert any(
        "may exceed the limit" in reason for reason in review(cohort(40, 45, 49)).recommendation.reasons
    )


@pytest.mark.parametrize(
    ("peak", "basis", "action"),
    [
        (25, None, "wait"),
        (101, None, "wait"),
        (25, "now", "escalate"),
        (25, "then", "wait"),
        (101, "now", "stop"),
        (101, "then", "stop"),
    ],
)
def test_every_reader_of_a_blinded_study_goes_by_the_release(peak, basis, action):
    data = cohort(20, None, 22, peak, blinded=True)
    record = released(data, basis) if basis else None
    theirs, ours = review(blind(data), record), review(data, record)
    assert theirs.recommendation.action == action
    assert (theirs.recommendation, theirs.stopping_rules) == (ours.recommendation, ours.stopping_rules)
    assert "P3" not in repr((record, theirs.recommendation, theirs.stopping_rules))


def test_a_cut_without_concentrations_waits():
    data = cohort(20, 22, 25)
    found = review(replace(data, domains={name: data.domains[name] for name in ("dm", "ex", "vs", "ae")}))
    assert (found.recommendation.action, found.stopping_rules[0].met) == ("wait", None)
    assert found.open_items[0].text == "This cut has no drug concentrations."


def test_a_signed_decision_lifts_a_pause_for_exposure():
    data = cohort(20, None, 22, 101, blinded=True, limit=CMAX | {"action": "pause"})
    record, data = CommitteeRecord(pk=released(data)), blind(data)
    proposal = Proposal("1", Choice.STAY, "DL1", reason="No symptoms.", lifts=("Cap|DL1",))
    decision = Decision(1, proposal, data.cutoff, basis_of(data, record, "1"), ())
    (rule,) = rule_reviews(data, replace(record, decisions=(decision,)), "1")
    assert (rule.state, rule.participants) == (RuleState.LIFTED, ())


def test_a_summary_has_no_individual_value_and_nothing_that_involves_weight():
    (found,) = summaries_of(cohort(10, None, 20, 80, blinded=True), NO_RULINGS, "1")
    by_code = {each.code: each.value for each in found.statistics}
    assert by_code == {"CMAX": 25.2, "TMAX": 2, "AUCIFO": 97.9, "LAMZHL": 2}
    assert (found.dosed, dict(found.means)[2]) == (4, 36.7)


def test_three_profiles_are_not_enough_where_having_them_shows_who_is_on_the_drug():
    data = cohort(20, None, 22, 25, blinded=True, size=12, placebo=3)
    assert "A summary needs 6" in why_withheld(data, PkRecord(), "1")
    assert [(each.complete, each.within) for each in judge(data, NO_RULINGS)] == [(False, ())]


def test_a_sentinel_pair_is_never_summarised_but_can_exceed_a_limit():
    (release,) = released(cohort(None, 101, blinded=True, size=4)).releases
    assert (release.summaries, release.judgements[0].met) == ((), ("Cap",))


def test_a_summary_is_not_repeated_with_a_few_participants_more():
    first = (20, None, 22, 25)
    record = released(cohort(*first, blinded=True))
    assert "comparing the two" in why_withheld(cohort(*first, None, blinded=True), record, "1")
    # One value more or two: the new mean and CV tell which, and so whether the first four held the placebo.
    assert "comparing the two" in why_withheld(cohort(*first, 21, 23, blinded=True), record, "1")
    assert why_withheld(cohort(*first, 21, 23, 24, 26, blinded=True), record, "1") == ""
    assert why_withheld(cohort(*first, blinded=True), record, "1") == ""


@settings(max_examples=4, deadline=None, derandomize=True)
@given(st.permutations([20, 26, 31, 45, None]), st.sampled_from([48.5, 53, 200]))
def test_a_release_is_the_same_whoever_had_placebo(people, hours):
    # One was dosed two days after the others, so whether their samples are missing must not show either.
    timing = {"blinded": True, "starts": [0, 0, 1, 2, 48], "hours": hours}
    assert released(cohort(*people, **timing)) == released(cohort(20, 26, 31, 45, None, **timing))


def excluding(who):
    return Rulings((PkExclusion(who, who, "", True, "Leaked.", "Statistician", DOSED_AT),))


def test_the_statistician_is_told_once_that_a_limit_met_by_the_only_participant_shows_their_treatment():
    data = cohort(101, blinded=True, size=4)
    assert "Only P0 is dosed" in disclosures.of_limits(data, PkRecord())[0]
    assert disclosures.of_limits(data, released(data)) == []
    assert disclosures.of_limits(cohort(None, 101, blinded=True, size=4), PkRecord()) == []


def test_and_by_the_only_one_dosed_since_the_last_release():
    record = released(cohort(None, 20, blinded=True, size=6))
    data = cohort(None, 20, 101, blinded=True, size=6, starts=[0, 0, 48])
    assert "Only P2 is dosed in Cohort 1 since" in disclosures.of_limits(data, record)[0]
    assert disclosures.of_limits(cohort(None, 20, 101, 22, blinded=True, size=6), record) == []


def test_and_that_a_cohort_waits_only_for_someone_who_left():
    data = cohort(20, None, 22, {}, blinded=True, left=["P3"])
    assert "only for P3, who left" in disclosures.of_limits(data, PkRecord())[0]
    assert disclosures.of_limits(data, PkRecord(excluding("P3"))) == []
    assert disclosures.of_limits(cohort(20, None, {}, {}, blinded=True, left=["P3"]), PkRecord()) == []


def test_and_that_a_second_summary_gives_the_excluded_value():
    data = cohort(20, None, 22, 25, 80, blinded=True)
    record = released(data)
    assert disclosures.of_summary(data, record, "1") == []
    assert (
        "your ruling on P4" in disclosures.of_summary(data, replace(record, rulings=excluding("P4")), "1")[0]
    )
    assert disclosures.of_summary(data, PkRecord(excluding("P4")), "1") == []


def test_and_that_it_gives_a_corrected_value_but_not_that_it_reaches_further():
    record = released(cohort(20, None, 22, 25, blinded=True, hours=7))
    assert disclosures.of_summary(cohort(20, None, 22, 25, blinded=True), record, "1") == []
    (told,) = disclosures.of_summary(cohort(20, None, 22, 31, blinded=True), record, "1")
    assert "changes figures that were released" in told


def test_and_that_a_mean_is_absent_for_want_of_one_sample():
    (told,) = disclosures.of_summary(cohort(20, None, 22, curve(25) | {6: ""}, blinded=True), PkRecord(), "1")
    assert "no mean at 6 h, for want of a result of P3" in told
    data = cohort(20, None, 21, 22, curve(25) | {6: ""}, blinded=True)
    assert disclosures.of_summary(data, PkRecord(), "1") == []


def test_an_area_that_is_mostly_extrapolated_enters_no_model_even_without_flags():
    data = cohort(20, 22, {1: 20, 2: 19, 3: 18.5, 4: 18}, flags={"exclude": False})
    arm = data.study.arms[0]
    assert list(full_dose_values(data, NO_RULINGS, arm, "DRUG", "AUCIFO").USUBJID) == ["P0", "P1"]
    assert len(full_dose_values(data, NO_RULINGS, arm, "DRUG", "CMAX")) == 3


def test_nor_does_it_clear_a_limit_or_enter_a_release():
    flags = {"extrapolated_percent": 100, "half_lives": 0, "adjusted_r2": 0}
    barely_falling = {1: 5, 2: 4.8, 3: 4.6, 4: 4.4}
    data = cohort(20, None, 22, barely_falling, limit=AUC, blinded=True, flags=flags)
    (release,) = released(data).releases
    assert (release.judgements[0].met, release.judgements[0].within) == ((), ())
    assert "AUCIFO" not in [each.code for each in release.summaries[0].statistics]


def rows_of(output_id, data, rulings):
    who = tuple(data.domains["dm"].USUBJID)
    scope = Scope(data, CommitteeRecord(pk=PkRecord(rulings)), "1", who, (Group("Cohort 1", who),))
    return {row.cells[0].text: row.cells[1:] for row in catalogue()[output_id].result(scope).rows}


def test_the_analysis_set_says_why_each_participant_is_out():
    rows = rows_of("pk-analysis-set", cohort(20, None, 22, {}, 80, blinded=True), excluding("P4"))
    assert {label: cells[0].participants for label, cells in rows.items()} == {
        "In the PK analysis set": ("P0", "P2"),
        "Excluded: on placebo": ("P1",),
        "Excluded: no measurable concentration": ("P3",),
        "Excluded: by the statistician": ("P4",),
    }


@pytest.mark.parametrize(
    ("peaks", "rulings", "expected"),
    [
        pytest.param((10, 20, 40, 320), excluding("P3"), [4, 40, 3, 20], id="an exclusion"),
        pytest.param(
            (16, 20, 25, 16, 25, 1280), NO_RULINGS, [6, 40, 5, 20], id="an outlier that is only proposed"
        ),
    ],
)
def test_results_stand_with_and_without_a_doubtful_value(peaks, rulings, expected):
    cmax = rows_of("pk-with-and-without", cohort(*peaks), rulings)["Cmax (ng/mL)"]
    assert [cell.value for cell in cmax] == pytest.approx(expected)


def repeated(*peaks, blinded=False, limit=CMAX, later=curve):
    """Each has a first and a second peak, a day apart, or None for placebo."""
    data = cohort(*(each and each[0] for each in peaks), blinded=blinded, limit=limit)
    tables = {name: table.drop(columns="KEY").to_dict("records") for name, table in data.domains.items()}
    for index, each in enumerate(peaks):
        tables["ex"].append(dose(f"P{index}", 10 * bool(each), hour=24))
        points = later(each[1]).items() if each else ()
        tables["pc"] += samples(f"P{index}", [(24 + hour, value) for hour, value in points if hour])
    tables |= {"ae": "USUBJID | AETERM", "ds": "USUBJID | DSDECOD"}
    return replace(make_data(data.study, at(2000), **tables), blinded=False)


@pytest.mark.parametrize("blinded", [False, True])
def test_the_prediction_includes_the_accumulation_seen_so_far(blinded):
    # Twice the dose would give 2 × 20 after one dose, and 3 × 40 = 120 later: above the limit of 100.
    data = repeated((16, 48), (20, 60), (25, 75), *[None] * blinded, blinded=blinded)
    found = review(blind(data), released(data)) if blinded else review(data)
    assert (found.recommendation.action, found.stopping_rules[0].met) == ("wait", False)
    assert "Predicted Cmax at DL2: 0.120 " in found.open_items[0].text


def test_a_later_profile_that_cannot_be_analysed_is_not_cleared_by_the_first():
    data = repeated((16, 17), (20, 21), (25, 26), limit=AUC, later=lambda peak: curve(peak) | {2: ">900"})
    found = review(data)
    assert (found.recommendation.action, found.stopping_rules[0].met) == ("wait", None)


@pytest.mark.parametrize(("code", "action"), [("DRUG", "stop"), ("PARENT", "wait")])
def test_a_limit_is_never_cleared_on_a_metabolite_by_the_order_of_the_codes(code, action):
    data = cohort(20, 22, 101)
    parent = data.domains["pc"].assign(PCTESTCD=code, PCTEST="")
    metabolite = parent.assign(
        PCTESTCD="ACID", PCSTRESC=parent.PCSTRESC.replace("101", "60"), KEY=parent.KEY + "m"
    )
    data = replace(data, domains={**data.domains, "pc": pd.concat([parent, metabolite], ignore_index=True)})
    assert review(data).recommendation.action == action


def test_an_escalation_says_so_if_no_exposure_is_predicted():
    data = cohort(20, None, 22, 25, blinded=True)
    record = released(data)
    record = replace(record, releases=(replace(record.releases[0], summaries=()),))
    found = review(blind(data), record).recommendation
    assert found.action == "escalate"
    assert "Cmax at DL2 is not predicted. No released summary has this parameter." in found.reasons


@pytest.mark.parametrize(
    ("peaks", "limits", "next_dose"),
    [
        ((16, 20, 25), "Not exceeded in Cohort 1.", "0.0400 µg/mL, below the limit"),
        ((32, 40, 50), "Not exceeded in Cohort 1.", "0.0800 µg/mL, and may exceed the limit"),
        ((20, 20, 160), "Exceeded in Cohort 1.", "0.0800 µg/mL"),
        ((20, 22, {}), "Not assessed in Cohort 1.", "Cmax cannot be predicted yet"),
    ],
)
def test_the_brief_answers_for_the_limits_and_the_next_dose(peaks, limits, next_dose):
    scope = Scope(cohort(*peaks), CommitteeRecord(), "1", (), ())
    first, second = catalogue()["pk-brief"].result(scope).paragraphs
    assert first.text == limits
    assert next_dose in second.text
