from functools import cache

import pytest

from analytics.derive.calculated_labs import calculated_labs
from analytics.derive.labs import lab_results
from analytics.derive.measurement_text import describe_results
from tests.support.measurements import AFTER, BEFORE, grades, results_data


def labs(rows, **settings):
    return lab_results(results_data(lb=rows, settings={"labs": settings}))


def one(test, value, unit="", lln="", uln="", **settings):
    return labs([{"TEST": test, "VALUE": value, "UNIT": unit, "LLN": lln, "ULN": uln}], **settings)


@cache
def each_alone(results, **settings):
    """Each result as the only one of a participant."""
    names = [f"{number:02}" for number in range(len(results))]
    columns = ("USUBJID", "TEST", "VALUE", "UNIT", "LLN", "ULN")
    rows = [
        dict(zip(columns, (name, *result), strict=True)) for name, result in zip(names, results, strict=True)
    ]
    data = results_data(dict.fromkeys(names, "1"), lb=rows, settings={"labs": settings})
    return dict(zip(results, lab_results(data).itertuples(), strict=True))


GRADING = [
    pytest.param(("ALT", "3.6", "ukat/L", "", "1.2"), 1, "", id="3.6 is exactly 3 x 1.2"),
    pytest.param(("PLT", "49000", "cells/uL", "150000", ""), 3, "", id="another code and unit"),
    pytest.param(("PLAT", "49", "G/L", "150", ""), 3, "", id="giga per litre"),
    pytest.param(("MG", "0.7", "mEq/L", "1.3", "2.1"), 3, "", id="0.35 mmol/L"),
    pytest.param(("HGB", "12.5", "mmol/L", "8", "11"), 2, "", id="24 g/L over the limit"),
    pytest.param(("PLAT", "20", "10^9/L", "", ""), 4, "", id="a grade that needs no range"),
    pytest.param(("PLAT", "200", "10^9/L", "", ""), None, "range is missing", id="no range"),
    pytest.param(("K", "4", "mmol/L", "3.5", ""), None, "range is missing", id="one side unknown is not 0"),
    pytest.param(("ALT", "30", "U/L", "0", "0"), None, "range is missing", id="a limit of zero"),
    pytest.param(("PLAT", "20", "", "150", ""), None, "unit is missing", id="no unit"),
    pytest.param(("LYM", "20", "%", "40", ""), None, "unit is not known", id="percent is no count"),
    pytest.param(("K", "HEMOLYZED", "mmol/L", "3.5", "5"), None, "not a number", id="a word"),
    pytest.param(("K", "", "", "", ""), None, "no result", id="not done"),
    pytest.param(("ALT", "<7", "U/L", "", "40"), 0, "", id="a bound under the limit"),
    pytest.param(("PLAT", "<25", "10^9/L", "150", ""), 4, "", id="a bound at the last threshold"),
    pytest.param(("PLAT", "<=25", "10^9/L", "150", ""), 3, "may be higher", id="a bound that includes it"),
    pytest.param(("ALT", ">500", "U/L", "", "40"), 3, "may be higher", id="at least 12.5 x ULN"),
    pytest.param(("ALT", "<50", "U/L", "", "40"), None, "does not settle", id="a bound across the limit"),
    pytest.param(("K", "3.2", "mmol/L", "3.5", "5"), 2, "assumes symptoms", id="the higher grade"),
]


@pytest.mark.parametrize(("result", "grade", "note"), GRADING)
def test_grade_and_its_reason(result, grade, note):
    found = each_alone(tuple(case.values[0] for case in GRADING))[result]
    told = found.NOTE.replace("There is no baseline.", "").strip()
    assert grades([found.ATOXGR]) == [grade]
    assert note in told and bool(note) == bool(told)


def test_a_bound_keeps_its_text_and_an_open_grade_is_not_reported_as_exact():
    found = one("ALT", ">500", "U/L", "", "40")
    assert (grades(found.AVAL), found.AVALC[0], grades(found.ATOXGRH)) == ([None], ">500", [None])
    assert (
        describe_results(found)[0]
        == "Alanine aminotransferase (ALT) >500 U/L, over 12.5 × ULN, at least grade 3, day 8"
    )


def test_a_study_can_count_a_bound_as_its_number():
    data = results_data(
        lb=f"TEST|VALUE|DTC\nCRP|<9.2|{BEFORE}\nCRP|12|{AFTER}",
        settings={"measurements": {"bounded_results": "use_bound"}},
    )
    assert lab_results(data).CHG[1] == pytest.approx(2.8)


def test_the_standardised_result_goes_with_its_own_range_and_borrows_only_by_conversion():
    found = labs("""
        TEST | VALUE | UNIT  | LLN | ULN | STRESN | STRESU | STNRLO | STNRHI
        ALB  | 3.2   | g/dL  | 3.3 | 4.9 | 32     | g/L    | 31     | 49
        BILI | 2.5   | mg/dL | 0.2 | 1.2 | 42.75  | umol/L |        |
        GLUC | 50    | mg/dL | 70  | 99  |        | mmol/L | 3.9    | 5.5
        TSH  | 2     | odd   | 1   | 3   | 20     | mU/L   |        |
    """)
    assert list(found.AVAL) == [32, 42.75, 50, 20]
    assert list(found.ANRHI.fillna(0)) == pytest.approx([49, 20.52, 99, 0])
    assert grades(found.ATOXGR) == [0, 2, 2, None]


def test_a_high_baseline_is_graded_against_the_range_and_later_results_against_it():
    found = labs(f"""
        TEST | VALUE | UNIT | ULN | DTC
        ALT  | 130   | U/L  | 40  | {BEFORE}
        ALT  | 190   | U/L  | 40  | 2026-01-11
        ALT  | 195   | U/L  | 40  | 2026-01-12
    """)
    assert grades(found.ATOXGRH) == [2, 0, 1]
    assert list(found.NEWH) == [False, False, True]
    assert describe_results(found)[2].endswith("195 U/L, 4.9 × ULN, 1.5 × baseline, grade 1, day 3")


def test_a_baseline_in_another_unit_is_converted_or_not_used():
    found = labs(f"""
        TEST  | VALUE | UNIT   | ULN | DTC
        CREAT | 0.5   | mg/dL  | 1.2 | {BEFORE}
        CREAT | 88.4  | umol/L | 106 | 2026-01-11
        CREAT | 88.4  | odd    | 106 | 2026-01-12
    """)
    assert (found.BASE[1], found.CHG[1], found.PCHG[1]) == pytest.approx((44.2, 44.2, 100))
    assert grades(found.ATOXGRH) == [0, 2, 0]
    assert "does not convert" in found.NOTE[2]


def test_urine_and_percentages_are_kept_apart_from_blood_counts():
    found = labs("""
        TEST | VALUE | UNIT   | LLN | ULN | SPEC  | CAT
        GLUC | 5     | mmol/L | 3.9 | 5.5 | SERUM |
        GLUC | 0     | mmol/L | 0   | 0.8 | URINE |
        WBC  | 1     | /uL    | 0   | 5   |       | URINALYSIS
        PH   | 6     |        | 5   | 8   |       |
        NEUT | 3     | 10^9/L | 2   | 7   |       |
        NEUT | 55    | %      | 40  | 70  |       |
    """)
    assert list(found.PARAMCD) == ["GLUC", "GLUC_URINE", "WBC", "PH", "NEUT", "NEUTLE"]
    assert list(found.GRADABLE) == [True, False, False, False, True, False]
    assert list(found.PANEL[1:3]) == ["Urinalysis"] * 2
    assert ["for blood" in note for note in found.NOTE] == [False, True, True, True, False, False]


def test_textbook_ranges_only_on_request_by_sex_and_labelled():
    assert grades(one("HGB", "11.9", "g/dL").ATOXGR) == [None]
    found = one("HGB", "11.9", "g/dL", textbook_ranges=True)
    assert (found.ANRLO[0], found.ANRHI[0], found.ATOXGR[0]) == (12, 16, 1)
    assert "textbook" in found.NOTE[0]
    assert not one("HGB", "11.9", "g/dL", "11", "15", textbook_ranges=True).TEXTBOOK[0]


CALCIUM = """
    TEST | VALUE | UNIT   | LLN | ULN  | DTC
    CA   | 2.0   | mmol/L | 2.2 | 2.6  | 2026-01-11
    ALB  | 25    | g/L    | 35  | 50   | 2026-01-11
    CA   | 10    | mg/dL  | 8.5 | 10.5 | 2026-01-12
    ALB  | 2     | g/dL   | 3.5 | 5    | 2026-01-12
    CA   | 2.3   | mmol/L | 2.2 | 2.6  | 2026-01-13
"""


def test_calcium_is_graded_after_correction_only_on_request():
    assert grades(labs(CALCIUM).query("TEST == 'CA'").ATOXGR) == [1, 0, 0]
    found = labs(CALCIUM, correct_calcium=True).query("TEST == 'CA'")
    # 2.0 + 0.02 × 15, and 10 + 0.4 mmol/L in mg/dL.
    assert list(found.CORRECTED[:2]) == pytest.approx([2.3, 11.603], abs=1e-3)
    assert grades(found.ATOXGR) == [0, 2, None]
    assert "without albumin" in found.NOTE.iloc[2]


def test_egfr_of_a_woman_of_fifty():
    data = results_data(lb=f"TEST|VALUE|UNIT|DTC\nCREAT|0.7|mg/dL|{BEFORE}\nCREAT|123.76|umol/L|{AFTER}")
    # 142 × 0.9938^50 × 1.012 = 105.3, and at twice the creatinine 2^-1.2 of that.
    found = calculated_labs(data)
    assert list(found.AVAL) == pytest.approx([105.3, 45.83], abs=0.05)
    assert found.CHG[1] == pytest.approx(-59.47, abs=0.05)


DIFFERENCES = [
    (("PLAT", "20", "10^9/L", "150", "400"), 4, 3, 4),
    (("NEUT", "1.6", "10^9/L", "1.8", "8"), 1, 0, 1),
    (("GLUC", "10", "mmol/L", "3.9", "5.8"), 0, 2, 0),
    (("K", "3.2", "mmol/L", "3.5", "5"), 1, 1, 2),
    (("SODIUM", "127", "mmol/L", "136", "145"), 2, 2, 3),
    (("URATE", "480", "umol/L", "150", "470"), 1, 1, 3),
    (("LIPASE", "501", "U/L", "0", "100"), 3, 3, 4),
    (("GGT", "200", "U/L", "0", "50"), 2, 2, None),
]


@pytest.mark.parametrize(("result", "v5", "v6", "hpn424"), DIFFERENCES)
def test_where_the_shipped_scales_differ_without_symptoms(result, v5, v6, hpn424):
    results = tuple(case[0] for case in DIFFERENCES)
    found = [
        each_alone(results, scale=scale, assume=("fasting",))[result]
        for scale in ("ctcae-5", "ctcae-6", "ctcae-5-hpn424")
    ]
    assert grades(row.ATOXGR for row in found) == [v5, v6, hpn424]


def test_the_hpn424_variant_measures_hemoglobin_from_a_high_baseline():
    rows = f"TEST|VALUE|UNIT|LLN|ULN|DTC\nHGB|17.5|g/dL|12|16|{BEFORE}\nHGB|18.5|g/dL|12|16|{AFTER}"
    assert grades(labs(rows).ATOXGRH) == [1, 2]
    assert grades(labs(rows, scale="ctcae-5-hpn424").ATOXGRH) == [1, 1]


def test_a_sample_known_not_to_be_fasting_is_not_graded_as_fasting():
    found = labs("TEST|VALUE|UNIT|LLN|ULN|FAST\nGLUC|10|mmol/L|3.9|5.8|N", scale="ctcae-6")
    assert grades(found.ATOXGR) == [0]


def test_a_studys_own_codes_and_scale():
    term = {"name": "Low hemoglobin", "tests": ["HB"], "direction": "low"}
    criteria = [
        {"unit": "g/dL", "when": "female", "grades": ["11.0 to 12.0", "9.5 to 10.9"]},
        {"unit": "g/dL", "when": "male", "grades": ["12.5 to 13.5", "10.5 to 12.4"]},
    ]
    scale = {"name": "Volunteers", "terms": [term | {"criteria": criteria}]}
    assert grades(one("HAEM", "115", "g/L", scale=scale, codes={"haem": "HGB"}).ATOXGR) == [1]


@pytest.mark.parametrize(("value", "words"), [("212", "5.3 × ULN, grade 3"), ("119", "2.98 × ULN, grade 1")])
def test_a_result_in_words_never_rounds_onto_a_threshold(value, words):
    assert (
        describe_results(one("ALT", value, "U/L", "", "40"))[0]
        == f"Alanine aminotransferase (ALT) {value} U/L, {words}, day 8"
    )


def test_calcium_takes_the_albumin_of_its_sample_else_of_its_day():
    rows = """
        TEST | VALUE | UNIT   | DTC
        CA   | 2.0   | mmol/L | 2026-01-11T08:00
        ALB  | 25    | g/L    | 2026-01-11T08:00
        CA   | 2.0   | mmol/L | 2026-01-11T16:00
        ALB  | 30    | g/L    | 2026-01-11T16:05
    """
    assert list(labs(rows).CORRECTED.dropna()) == pytest.approx([2.3, 2.2])


def test_only_a_specimen_known_to_be_another_goes_ungraded():
    specimens = {"SST": 4, "Sang": 4, "UNKNOWN": 4, "U": None, "CSF": None, "PLEURAL FLUID": None}
    rows = [{"TEST": "GLUC", "VALUE": "1", "UNIT": "mmol/L", "SPEC": name} for name in specimens]
    assert grades(labs(rows).ATOXGR) == list(specimens.values())


def test_a_bound_that_was_standardised_to_its_number_stays_a_bound():
    found = labs("TEST|VALUE|UNIT|LLN|STRESN|STRESU\nPLAT|<25|10^9/L|150|25|10^9/L")
    assert (found.AVALC[0], found.ATOXGR[0]) == ("<25", 4)


def test_half_a_range_does_not_overrule_the_laboratorys_flag():
    found = labs("TEST|VALUE|LLN|ULN|NRIND\nCK|900|5||HIGH\nCK|90|5||\nCK|90|5|200|HIGH")
    assert list(found.ANRIND) == ["HIGH", "NORMAL", "NORMAL"]


def test_a_grade_says_so_where_the_missing_range_could_raise_it():
    found = labs(f"TEST|VALUE|UNIT|DTC\nCREAT|400|umol/L|{BEFORE}\nCREAT|700|umol/L|{AFTER}")
    assert found.ATOXGR[1] == 2 and "may be higher" in found.NOTE[1]
