import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pydantic import ValidationError

from analytics.rules.statements import differences, statements
from analytics.study.definition import Study
from data.demo.studies import DEMOS

STUDIES = {study_id: demo.study for study_id, demo in DEMOS.items()}


def leaves(value, path=()):
    if isinstance(value, dict | list):
        for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(entry, (*path, key))
    elif isinstance(value, int | float):
        yield path


@given(st.sampled_from(list(STUDIES)), st.data())
def test_no_change_of_a_number_or_a_switch_goes_untold(study_id, data):
    old = STUDIES[study_id]
    raw = old.model_dump(mode="json", by_alias=True, exclude_unset=True)
    *path, key = data.draw(st.sampled_from(list(leaves(raw))))
    table = raw
    for step in path:
        table = table[step]
    table[key] = not table[key] if isinstance(table[key], bool) else table[key] + 1
    try:
        new = Study.model_validate(raw)
    except ValidationError:
        assume(False)
    assert differences(old, new)


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_no_statement_hides_another(study):
    subjects = [(one.section, one.subject) for one in statements(study)]
    assert len(set(subjects)) == len(subjects)
    assert differences(study, study) == []


def test_a_setting_without_words_of_its_own_is_told_by_its_description():
    old = STUDIES["SIM-SC"]
    new = old.model_copy(update={"liver": old.liver.model_copy(update={"hys_law_days": 14})})
    ((subject, before, after),) = [(one.subject, one.before, one.after) for one in differences(old, new)]
    assert (subject, before[:12], after[:12]) == ("Liver: hys law days", "30. How long", "14. How long")


def test_cohorts_in_another_order_differ():
    old = STUDIES["SIM-FORM"]
    assert [
        one.subject for one in differences(old, old.model_copy(update={"cohorts": old.cohorts[::-1]}))
    ] == ["Order of the cohorts"]
