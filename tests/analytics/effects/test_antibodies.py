import pytest

from analytics.effects.antibodies import (
    BOOSTED,
    INDUCED,
    LOW_TITRE,
    NOT_BOOSTED,
    UNCLASSIFIED,
    antibody_status,
)
from tests.support.builders import make_data, make_study

DATES = ("2026-01-04", "2026-01-19", "2026-02-02")


def status(rows, **settings):
    data = make_data(
        make_study(antibodies=settings),
        dm=[{"USUBJID": "A", "COHORT": "1"}],
        ex=[{"USUBJID": "A", "EXSTDTC": "2026-01-05T08:00"}],
        **{
            "is": [
                dict(
                    zip(
                        ("USUBJID", "ISDTC", "ISTESTCD", "ISORRES", "ISTSTOPO"), ("A", *row, ""), strict=False
                    )
                )
                for row in rows
            ]
        },
    )
    return antibody_status(data).iloc[0]


def samples(history):
    """The baseline, then later samples: - negative, + positive, ? inconclusive, . none, or a titre."""
    words = {"-": "NEGATIVE", "?": "INCONCLUSIVE"}
    for date, result in zip(DATES, history.split(), strict=False):
        if result != ".":
            yield date, "ADA", words.get(result, "POSITIVE")
        if result[-1].isdigit():
            yield date, "ADATITER", result


@pytest.mark.parametrize(
    ("history", "settings", "expected", "kind"),
    [
        ("- - -", {}, "Negative", ""),
        ("40 - -", {}, "Negative", ""),
        ("- - ?", {}, "Inconclusive", ""),
        ("-", {}, "No sample", ""),
        ("- + -", {}, "Positive", INDUCED),
        ("20 40 80", {}, "Positive", BOOSTED),
        ("1:20 1:80", {}, "Positive", BOOSTED),
        ("20 40 79", {}, "Positive", NOT_BOOSTED),
        ("20 40 >10240", {}, "Positive", BOOSTED),
        ("320 1:1,280", {}, "Positive", BOOSTED),
        ("640 >1280", {}, "Positive", UNCLASSIFIED),
        (">20 80", {}, "Positive", UNCLASSIFIED),
        ("20 40 +", {}, "Positive", UNCLASSIFIED),
        ("+ 640", {}, "Positive", UNCLASSIFIED),
        (". 640", {}, "Positive", UNCLASSIFIED),
        ("- 20 20", {"induced_titre": 40}, "Positive", LOW_TITRE),
        ("- 20 40", {"induced_titre": 40}, "Positive", INDUCED),
        ("- +", {"induced_titre": 40}, "Positive", UNCLASSIFIED),
    ],
)
def test_status_and_kind(history, settings, expected, kind):
    found = status(samples(history), **settings)
    assert (expected, kind) == (found.STATUS, found.KIND)


@pytest.mark.parametrize(
    ("tiers", "expected"),
    [
        ({"SCREEN": "POSITIVE", "CONFIRM": "NEGATIVE"}, "Negative"),
        ({"SCREEN": "POSITIVE"}, "Inconclusive"),
        ({"SCREEN": "POSITIVE", "CONFIRM": "POSITIVE", "QUANTIFY": "160"}, "Positive"),
    ],
)
def test_a_positive_screen_needs_its_confirmation(tiers, expected):
    found = status([(DATES[1], "ADA_BAB", result, tier) for tier, result in tiers.items()])
    assert expected == found.STATUS
    assert (found.PEAK == 160) == (expected == "Positive")


@pytest.mark.parametrize(
    ("result", "expected"), [("POSITIVE", "Positive"), ("NEGATIVE", "Negative"), (None, "Inconclusive")]
)
def test_a_positive_sample_that_was_not_tested_is_not_known_to_be_free_of_neutralising_antibodies(
    result, expected
):
    rows = [*samples("- 40 -"), *([(DATES[1], "NAB", result)] if result else [])]
    assert expected == status(rows).NAB


def test_a_binding_result_may_be_a_titre():
    found = status([(DATES[0], "ADA_BAB", "1:20"), (DATES[1], "ADA_BAB", "1:80")])
    assert (found.KIND, found.PEAK) == (BOOSTED, 80)
