import pytest

from analytics.rules.sentences import sentence, stopping_sentence
from analytics.study.rules import When
from tests.analytics.gate.scenarios import SEVERE, stopping
from tests.support.builders import make_study


@pytest.mark.parametrize(
    ("when", "text"),
    [
        (SEVERE, "A related event of grade 3 or more."),
        (
            {
                "source": "ae",
                "terms": ["Nausea", "Vomit*"],
                "min_grade": 3,
                "max_grade": 3,
                "lasts_hours": {"above": 72},
            },
            "An event (Nausea or Vomit…) of grade 3 lasting > 72 hours.",
        ),
        (
            {"source": "eg", "tests": ["QTCF"], "change": {"above": 60}},
            "QTcF with a change from baseline > 60 ms.",
        ),
        (
            {
                "source": "lb",
                "min_grade": 4,
                "concurrent": {"source": "ae", "serious": True},
                "within_days": 2,
            },
            "Any laboratory result of grade 4 or more, within 2 days of a serious event.",
        ),
        (
            {
                "source": "death",
                "except": [{"source": "death", "related": False}],
                "question": "Was it sudden?",
            },
            'A death, except an unrelated death, if the answer to "Was it sudden?" is yes.',
        ),
    ],
)
def test_a_condition_as_a_sentence(when, text):
    assert sentence(make_study(), When(**when)) == text


@pytest.mark.parametrize(
    ("rule", "start"),
    [
        (stopping("cohort", "pause", 2), "Pause if 2 participants of a cohort have a related event"),
        (
            stopping("dose_level", "stop"),
            "Bar the dose level and those above if 1 participant at a dose level has",
        ),
        (stopping("study", "stop", 3), "Stop the study if 3 participants in the study have"),
        (stopping("participant", "stop"), "Stop dosing a participant who has"),
    ],
)
def test_a_stopping_rule_says_what_follows(rule, start):
    study = make_study(**rule)
    assert stopping_sentence(study, study.stopping_rules[0]).startswith(start)
