"""Expected values are worked on paper, mostly from a curve that halves every 2 hours."""

from math import isfinite, log

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytics.pk.concentrations import concentrations
from analytics.pk.parameters import parameters
from analytics.pk.record import PkExclusion, Rulings, SlopeChoice
from analytics.pk.summaries import by_time_point
from tests.support.builders import make_data, make_study
from tests.support.pk import DOSED_AT, at, dose, pk_data, samples

K = log(2) / 2
HALVING = {0: "<1", 1: 32, 2: 64, 4: 32, 6: 16, 8: 8}
RISE = 16 + 48


def analysed(points, rules=None, doses=None, **domains):
    pc = points if isinstance(points, list) else samples("A", points)
    return parameters(pk_data(pc, doses or [dose("A")], rules, **domains)).set_index(["DOSENO", "PARAMCD"])


def values(points, *codes, **others):
    return analysed(points, **others).loc[1].AVAL[list(codes)].tolist()


def test_the_parameters_of_an_oral_dose_with_their_units():
    weight = [{"USUBJID": "A", "VSTESTCD": "WEIGHT", "VSSTRESN": 80, "VSSTRESU": "kg", "VSDTC": at(-24)}]
    areas = {"partial_areas": [{"end": 3}, {"start": 4, "end": 10}]}
    table = analysed(HALVING, areas, [dose("A", 0.5, "mg/kg")], vs=weight).loc[1]
    whole = RISE + 64 / K
    clearance = 40e6 / whole / 1000
    expected = {
        "CMAX": (64, "ng/mL"),
        "THALFUP": (1, "h"),
        "LAMZHL": (2, "h"),
        "AUCLST": (RISE + 56 / K, "h·ng/mL"),
        "AUC0_3": (RISE + (64 - 64 / 2**0.5) / K, "h·ng/mL"),
        "AUC4_10": (28 / K, "h·ng/mL"),
        "AUCIFO": (whole, "h·ng/mL"),
        "CLFO": (clearance, "L/h"),
        "VZFO": (clearance / K, "L"),
        "CLFOW": (clearance / 80, "L/h/kg"),
        "CMAXD": (64 / 40, "ng/mL per mg"),
        "CMAXDW": (128, "ng/mL per (mg/kg)"),
    }
    for code, (value, unit) in expected.items():
        assert (table.AVAL[code], table.AVALU[code]) == (pytest.approx(value), unit), code
    assert not {"CLO", "C0", "CEOI", "AUCTAU"} & set(table.index)


GAPPED = {0: "<2", 1: "BLQ", 2: 8, 3: "<2", 4: 8, 5: 4, 6: "<2", 7: "<2", 8: 6}


@pytest.mark.parametrize(
    ("rules", "used"),
    [
        pytest.param({}, [0, 0, 8, None, 8, 4, None, None, None], id="two in a row end the profile"),
        pytest.param({"ends_after_blq": 0}, [0, 0, 8, None, 8, 4, None, None, 6], id="never ends"),
        pytest.param({"blq": "zero"}, [0, 0, 8, 0, 8, 4, 0, 0, 6], id="zero"),
        pytest.param({"blq": "half_lloq", "lloq": 3}, [0, 1.5, 8, 1, 8, 4, 1, 1, 6], id="half the limit"),
    ],
)
def test_values_below_quantification(rules, used):
    table = concentrations(pk_data(samples("A", GAPPED), [dose("A")], rules))
    assert [value if isfinite(value) else None for value in table.CONC] == used
    assert (table.NOTE[table.CONC.isna() | table.BLQ] != "").all()


@pytest.mark.parametrize(
    ("points", "rules", "code", "reason"),
    [
        ({0: 0, 1: 9, 2: 8, 4: 4}, {}, "LAMZ", "has 2 points and needs 3"),
        ({0: 0, 1: 10, 2: 8, 4: 5, 8: 2, 12: 2.5}, {}, "LAMZ", "do not fall"),
        ({0: 0, 1: 9, 2: 8}, {}, "AUCLST", "needs 3 measurable"),
        ({0: "<1", 1: "<1", 2: "BLQ"}, {}, "CMAX", "below quantification"),
        ({0: "<1", 1: "<1", 2: "<1"}, {"blq": "half_lloq"}, "AUCLST", "below quantification"),
        ({1: 90, 2: 50, 4: 20, 6: 4, 8: 5, 10: 6}, {}, "AUCIFO", "do not fall"),
        ({1: 9, 2: 5, 4: 5, 6: 5}, {}, "LAMZHL", "do not fall"),
        (samples("A", [*HALVING.items(), (4, 30)]), {}, "CMAX", "same time (4 h)"),
        (samples("A", HALVING) + samples("A", {10: 0.004}, "ug/mL"), {}, "AUCLST", "mixed units"),
        (samples("A", HALVING, "copies/ug"), {}, "CLFO", "give no volume"),
        (HALVING | {2: ">50"}, {}, "CMAX", "above the limit"),
        ({0: 0, 1: "", 2: ""}, {}, "CMAX", "no result"),
        ({1: 1, 2: 2, 4: 3}, {"cmax_needs_peak": True}, "TMAX", "still rising"),
        ({1: 1, 2: 2, 4: 3}, {"area_needs_decline": True}, "AUCLST", "one of them after Cmax"),
        ({1: 1, 2: 2, 4: 3}, {"partial_areas": [{"end": 24}]}, "AUC0_24", "samples end at 4 h"),
        (HALVING, {}, "CLFOW", "no weight"),
    ],
)
def test_what_cannot_be_calculated_says_why(points, rules, code, reason):
    row = analysed(points, rules).loc[1, code]
    assert not isfinite(row.AVAL)
    assert not row.ANLFL
    assert row.NOTE.startswith("Not calculated: ")
    assert reason in row.NOTE


def test_a_missing_sample_after_the_peak_can_come_from_the_slope():
    points, rules = HALVING | {6: "", 10: 4}, {"trapezoids": "linear", "partial_areas": [{"end": 8}]}
    assert values(points, "AUC0_8", rules=rules) == [RISE + 96 + 80]
    imputed = values(points, "AUC0_8", rules=rules | {"missing_samples": "from_slope"})
    assert imputed == pytest.approx([RISE + 96 + 48 + 24])


def test_actual_times_are_used_unless_absent_or_the_study_says_nominal():
    pc = samples("A", HALVING)
    pc[2] |= {"PCDTC": at(2.5)}
    assert values(pc, "TMAX") == [2.5]
    assert values(pc, "TMAX", rules={"times": "nominal"}) == [2]
    pc[2] |= {"PCDTC": at(2)[:10], "PCELTM": "", "PCTPT": "Day 1, 1 h 45 min post-dose"}
    assert values(pc, "TMAX") == [1.75]


def test_the_change_to_summer_time_loses_no_hour():
    hour = (DOSED_AT.replace(month=3, day=28) - DOSED_AT).total_seconds() / 3600
    study, dm = make_study(timezone="Europe/London"), [{"USUBJID": "A", "COHORT": "1"}]
    data = make_data(study, dm=dm, ex=[dose("A", hour=hour)], pc=samples("A", {hour + 24: 5}))
    assert concentrations(data).TIME.tolist() == [23]


def test_the_last_sample_before_the_dose_stands_at_time_0():
    points = {-2: 9, -0.5: 4, **{hour: value for hour, value in HALVING.items() if hour}}
    assert values(points, "AUCLST") == pytest.approx([2 + RISE + 56 / K])
    assert values(points, "AUCLST", rules={"predose": "zero"}) == pytest.approx([RISE + 56 / K])


def test_a_bolus_starts_from_c0_whatever_was_there_before():
    bolus = [dose("A", route="INTRAVENOUS")]
    assert values({-1: "<1", 2: 32, 4: 16, 6: 8}, "C0", "AUCIFO", doses=bolus) == pytest.approx([64, 64 / K])


def test_an_interrupted_infusion_is_one_dose():
    parts = [dose("A", 4, route="IV", duration=0.5), dose("A", 6, route="IV", hour=1, duration=1)]
    assert values(HALVING, "CEOI", "CMAXD", doses=parts) == [64, 6.4]


@pytest.mark.parametrize(
    "doses",
    [
        pytest.param([dose("A", hour=hour) for hour in (0, 12, 24, 36)], id="a record per dose"),
        pytest.param([dose("A", duration=36) | {"EXDOSFRQ": "BID"}], id="one record"),
    ],
)
def test_repeated_doses_give_the_interval_and_accumulation(doses):
    first, trough, last = {0: 0, 2: 8, 4: 6, 8: 4, 11.9: 2}, {35.9: 4}, {38: 16, 40: 12, 44: 8, 48: 4}
    table = analysed(first | trough | last, {"trapezoids": "linear", "times": "nominal"}, doses)
    assert table.index.unique("DOSENO").tolist() == [1, 4]
    area = 20 + 28 + 40 + 24
    later = table.loc[4].AVAL
    assert later[["AUCTAU", "CAVG", "CTROUGH", "ARCMAX"]].tolist() == pytest.approx([area, area / 12, 4, 2])
    assert pytest.approx(10e6 / area / 1000) == later.CLFTAU
    assert pytest.approx(area / (8 + 14 + 20 + 3.9 * 3 + 0.1 * 2), rel=1e-3) == later.ARAUC
    assert "AUCIFO" not in later


def test_placebo_vector_copies_and_urine_have_no_parameters():
    others = [
        row | change for change in ({"PCTESTCD": "VCN"}, {"PCSPEC": "URINE"}) for row in samples("A", HALVING)
    ]
    pc = samples("A", HALVING) + samples("P", HALVING) + others
    table = parameters(pk_data(pc, [dose("A"), dose("P", 0)]))
    assert set(table.PROFILE) == {"A|DRUG|1"}
    assert table.set_index("PARAMCD").AVAL.CMAX == 64


def test_an_exclusion_keeps_the_value_and_lapses_when_it_is_corrected():
    data = pk_data(samples("A", HALVING | {6: 600}), [dose("A")])
    key = concentrations(data).KEY[4]
    rulings = Rulings((PkExclusion(key, "", "600", True, "Drawn from the line.", "Statistician", DOSED_AT),))
    sample = concentrations(data, rulings).loc[4]
    assert (sample.AVAL, sample.EXCLUDED, sample.NOTE) == (600, True, "Excluded: Drawn from the line.")
    assert parameters(data, rulings).set_index("PARAMCD").AVAL.CMAX == 64
    assert not concentrations(pk_data(samples("A", HALVING), [dose("A")]), rulings).EXCLUDED.any()


def test_chosen_points_give_the_slope():
    data = pk_data(samples("A", HALVING | {10: 9, 12: 10}), [dose("A")])
    choice = SlopeChoice("A|DRUG|1", tuple(concentrations(data).KEY[3:6]), "Noise.", "Statistician", DOSED_AT)
    assert pytest.approx(2) == parameters(data, Rulings(slopes=(choice,))).set_index("PARAMCD").AVAL.LAMZHL


@settings(max_examples=8, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.integers(-1, 30), st.sampled_from(["<1", "", 0, 1, 1, 2.5, 40, 900])),
        min_size=1,
        max_size=9,
    ),
    st.sampled_from(["bolus", "infusion", "extravascular"]),
    st.sampled_from(["zero_then_left_out", "zero", "half_lloq"]),
)
def test_any_profile_gives_a_number_or_a_reason(points, route, blq):
    rules = {"route": route, "blq": blq, "partial_areas": [{"start": 2, "end": 24}], "interval_hours": 12}
    table = analysed(samples("A", points), rules)
    assert (table.AVAL.map(isfinite) != table.NOTE.str.startswith("Not calculated")).all()


@pytest.mark.parametrize(
    "timing",
    [
        {"PCELTM": "48"},
        {"PCELTM": "48 h"},
        {"PCTPT": "Hour 48"},
        {"VISIT": "Day 3"},
        {"PCDTC": at(48), "PCRFTDTC": at(0)},
    ],
)
def test_ways_to_say_when_a_sample_was_taken(timing):
    sample = samples("A", {48: 5})[0] | {"PCDTC": "", "PCELTM": ""} | timing
    undated = dose("A") | {"EXSTDTC": at(0)[:10], "EXENDTC": ""}
    assert concentrations(pk_data([sample], [undated]))[["TIME", "HOURS"]].to_numpy().tolist() == [[48, 48]]


def test_an_infusion_may_have_a_duration_in_place_of_an_end():
    infusion = dose("A", route="INTRAVENOUS") | {"EXENDTC": "", "EXDUR": "PT2H"}
    assert values(HALVING, "CEOI", "AUCLST", doses=[infusion]) == pytest.approx([64, RISE + 56 / K])


DAILY = [dose("A", hour=24 * day) for day in range(3)]


@pytest.mark.parametrize(
    ("doses", "timing"),
    [
        pytest.param(DAILY, lambda day, hour: {"PCDTC": at(24 * day + hour)}, id="at the next dose's minute"),
        pytest.param(
            DAILY,
            lambda day, hour: {"PCDTC": at(24 * day + hour)[:10], "PCTPT": f"{hour} h"},
            id="dates alone",
        ),
        pytest.param(
            DAILY, lambda day, hour: {"VISIT": f"Day {day + 1}", "PCTPT": f"{hour} h"}, id="visits alone"
        ),
        pytest.param(DAILY, lambda day, hour: {"PCELTM": f"PT{24 * day + hour}H"}, id="since the first dose"),
        pytest.param(
            [each | {"EXENDTC": "", "EXDOSFRQ": "QD"} for each in DAILY],
            lambda day, hour: {"PCDTC": at(24 * day + hour)},
            id="a record without an end for each dose",
        ),
    ],
)
def test_the_sample_at_24_hours_ends_its_interval(doses, timing):
    pc = [
        samples("A", {0: factor * value})[0] | {"PCDTC": "", "PCELTM": ""} | timing(day, hour)
        for day, factor in ((0, 1), (2, 2))
        for hour, value in {0: day, 2: 8, 12: 4, 24: 2}.items()
    ]
    table = analysed(pc, {"trapezoids": "linear"}, doses).AVAL
    assert [table[1, "AUCTAU"], table[3, "AUCTAU"]] == [8 + 60 + 36, 20 + 120 + 72]
    assert (table[3, "CTROUGH"], table[3, "ARCMAX"]) == (4, 2)


def test_a_morning_profile_without_clock_times_follows_the_morning_dose():
    pc = [row | {"PCDTC": at(0)[:10]} for row in samples("A", HALVING)]
    assert values(pc, "CMAX", "TMAX", doses=[dose("A"), dose("A", hour=12)]) == [64, 2]


def numbered(column):
    """The first day's samples have only a number, and the second day's a visit that tells its time."""
    return [
        row | {"PCDTC": "", "PCELTM": "", column: str(hour), "VISIT": f"Day {hour // 24 + 1}"}
        for hour, row in zip((*HALVING, 24), samples("A", HALVING | {24: 1}), strict=True)
    ]


@pytest.mark.parametrize("column", ["PCTPT", "PCTPTNUM"])
def test_a_bare_number_is_hours_only_where_the_study_says_so(column):
    assert values(numbered(column), "CMAX", "TMAX", rules={"hours_column": column}) == [64, 2]
    assert "hours_column" in analysed(numbered(column)).NOTE[1, "CMAX"]


def test_one_low_sample_without_a_time_is_only_left_out():
    untimed = samples("A", {9: 3})[0] | {"PCDTC": "", "PCELTM": ""}
    assert values([*samples("A", HALVING), untimed], "CMAX", "CLST") == [64, 8]


def test_the_study_s_default_limit_of_quantification_hides_no_reported_value():
    assert values(HALVING, "CMAX", "CLST", rules={"lloq": 200}) == [64, 8]


@pytest.mark.parametrize(("rule", "mean"), [("as_measured", 3), ("zero", 0)])
def test_the_mean_before_the_dose_follows_the_rule_for_time_0(rule, mean):
    data = pk_data(
        samples("A", {-1: 3, 2: 64}), [dose("A")], {"predose": rule, "summaries": {"least_values": 1}}
    )
    assert by_time_point(concentrations(data), data.study.pk.summaries)[0].plain.mean == mean


def test_no_accumulation_is_worked_out_across_units():
    later = samples("A", {24 + hour: value for hour, value in HALVING.items() if hour}, "ug/mL")
    table = analysed(samples("A", HALVING) + later, doses=DAILY[:2])
    assert table.NOTE[2, "ARCMAX"].startswith("Not calculated")


def test_a_sample_planned_after_a_dose_that_was_missed_is_not_an_early_one():
    after_missed = samples("A", {50: 1})[0] | {"PCELTM": "PT2H"}
    table = concentrations(pk_data([*samples("A", {2: 64}), after_missed], [dose("A"), dose("A", hour=72)]))
    assert table.NOMINAL.tolist() == [2, 50]
