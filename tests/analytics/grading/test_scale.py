import pytest
from pydantic import ValidationError

from analytics.grading.analytes import analytes, unit_name
from analytics.grading.scale import Scale, shipped_scale, shipped_scales
from tests.support.builders import make_study

KNOWN = {code: analyte for domain in ("fa", "eg", "vs", "lb") for code, analyte in analytes(domain).items()}


def scale(grades, direction="high", **more):
    term = {
        "name": "Tachycardia",
        "tests": ["PULSE"],
        "direction": direction,
        "criteria": [{"grades": grades}],
    }
    return {"name": "Own", "terms": [term], **more}


@pytest.mark.parametrize("name", shipped_scales())
def test_a_shipped_scale_is_valid_and_in_units_that_its_tests_are_known_in(name):
    for (test, _), term in shipped_scale(name).by_test.items():
        units = {unit_name(criteria.unit) for criteria in term.criteria} - {"", "ms"}
        assert not units or units <= set(KNOWN[test].units), term.name


@pytest.mark.parametrize(
    ("grades", "direction", "fault"),
    [
        (["101 to 115", "115 to 130"], "high", "overlap"),
        (["101 to 120", "116 to 130"], "high", "overlap"),
        (["> 100", "> 100"], "high", "overlap"),
        (["50 to 54", "45 to 50"], "low", "overlap"),
        (["101 to 135", "-", "> 130"], "high", "overlap"),
        (["115 to 101"], "high", "reversed: write the lower one first"),
        (["> 130", "> 115"], "high", "reversed: a higher grade"),
        (["> 3 x ULN", "> ULN"], "high", "reversed: a higher grade"),
        (["< 45", "< 50"], "low", "reversed: a higher grade"),
        (["< 50"], "high", "points the wrong way"),
        (["__import__('os')"], "high", "is not a threshold"),
        (["-"], "high", "no threshold"),
    ],
)
def test_a_faulty_scale_is_refused_with_its_term_and_the_cause(grades, direction, fault):
    with pytest.raises(ValidationError, match=f"Tachycardia: .*{fault}"):
        Scale.model_validate(scale(grades, direction))


@pytest.mark.parametrize(
    "grades", [["101 to 115", "> 115"], [">= 100", "> 100"], ["> ULN", "≥ 120", "> 2 × ULN"]]
)
def test_grades_that_only_touch_or_have_different_bases_are_accepted(grades):
    assert Scale.model_validate(scale(grades)).terms[0].criteria[0].grades == tuple(grades)


def test_an_extended_scale_is_replaced_and_omitted_term_by_term():
    own = Scale.model_validate(scale(["> 90"], extends="vital-signs", omit=["Fever"]))
    assert own.by_test["PULSE", "high"].criteria[0].grades == ("> 90",)
    assert own.by_test["PULSE", "low"].name == "Bradycardia"
    assert ("TEMP", "high") not in own.by_test


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"labs": {"scale": "ctcae-4"}}, 'no scale "ctcae-4".*ctcae-5'),
        ({"labs": {"scale": "../analytes"}}, "no scale"),
        ({"labs": {"codes": {"THROMB": "PLATS"}}}, "not the code of a known"),
        ({"vitals": {"scale": scale(["> 90"], omit=["Fever"])}}, "does not inherit"),
        ({"vitals": {"scale": {"name": "Empty"}}}, "no terms"),
        ({"vitals": {"scale": {"name": "Twice", "terms": scale(["> 90"])["terms"] * 2}}}, "Two terms"),
        ({"vitals": {"scale": "ctcae-5"}}, "not one for .vitals"),
        ({"vitals": {"baseline": [{}]}}, "needs a visit"),
        ({"ecg": {"heart_rate_range": [100, 50]}}, "reversed"),
    ],
)
def test_faulty_settings_are_refused(settings, fault):
    with pytest.raises(ValidationError, match=fault):
        make_study(**settings)


def test_a_study_equals_itself_after_its_scales_were_used_and_after_a_round_trip():
    study = make_study(labs={"scale": "ctcae-6"})
    assert study.labs.scale.name == "CTCAE v6.0"
    assert study.labs.scale.by_test
    assert (
        study
        == make_study(labs={"scale": "ctcae-6"})
        == type(study).model_validate(study.model_dump(by_alias=True))
    )
