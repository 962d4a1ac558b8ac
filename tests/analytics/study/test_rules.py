import pytest

from analytics.refusal import Refusal
from data.study_file import read_study

STUDY = """
format = 1
id = "TEST-1"
blinded = false
cohort_column = "COHORT"
dose_levels = [{ id = "DL1", dose = 1, unit = "mg" }]
cohorts = [{ id = "1", dose_level = "DL1", size = 3 }]
[[dlt.rules]]
name = "First"
when = { source = "ae" }
[[dlt.rules]]
name = "Second"
"""


@pytest.mark.parametrize(
    ("when", "cause"),
    [
        ('source = "xx"', "source"),
        ('source = "ae", min_grad = 3', "min_grade"),
        ('source = "ae", exept = []', '"except"'),
        (
            'source = "ae", concurrent = { source = "ae", term_list = "bleeding" }',
            'unknown term list "bleeding"',
        ),
        ('source = "lb", min_grade = 3, related = true', 'related cannot be used with the source "lb"'),
        ('source = "lb", tests = ["ALT"]', "needs a grade or a limit"),
        ('source = "lb", value = { above = 3 }', "needs the tests"),
        ('source = "lb", times_uln = { above = 5, below = 3 }', "No value lies within"),
        ('source = "ae", min_grade = 4, max_grade = 3', "nothing could meet"),
        ('source = "ae", any = [{ source = "ae" }]', "exactly one of"),
        ('source = "ae", except = [{ source = "lb", min_grade = 1 }]', "same source"),
        ('source = "ae", within_days = 2', "needs a concurrent condition"),
        ('source = "dlt"', "only a stopping rule"),
    ],
)
def test_a_rule_that_cannot_be_read_is_refused_with_its_place(when, cause):
    with pytest.raises(Refusal, match=r"dlt\.rules\D+2") as refusal:
        read_study(f"{STUDY}when = {{ {when} }}".encode(), "study.toml")
    assert cause in str(refusal.value)
