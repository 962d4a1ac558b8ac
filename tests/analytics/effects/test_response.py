from dataclasses import replace
from datetime import date, timedelta
from math import inf, nan

import pytest

from analytics.effects.response import outcomes
from analytics.effects.time_to_event import Course, progression_free
from analytics.effects.tumour_burden import best_changes, lesion_changes, marker_changes
from tests.support.builders import make_data, make_study

GAP = 2 * 63 + 7


@pytest.mark.parametrize(
    ("course", "day", "event"),
    [
        pytest.param(Course((), death=30), 30, True, id="death before the first assessment"),
        pytest.param(Course((), False, death=30), 30, True, id="the same without a baseline"),
        pytest.param(Course(((63, "PD"),), False), 0, False, id="no baseline"),
        pytest.param(Course(((63, "SD"), (126, "PD"))), 126, True, id="progression"),
        pytest.param(Course(((63, "SD"), (196, "PD"))), 196, True, id="progression after one missed scan"),
        pytest.param(Course(((63, "SD"), (197, "PD"))), 63, False, id="progression after two missed scans"),
        pytest.param(Course(((63, "SD"),), death=300), 63, False, id="death after two missed scans"),
        pytest.param(Course((), death=300), 0, False, id="late death without any scan"),
        pytest.param(Course(((63, "PR"),), death=100), 100, True, id="death between scans"),
        pytest.param(Course(((63, "PR"),), death=100, new_therapy=80), 63, False, id="death after a switch"),
        pytest.param(Course(((63, "PR"), (126, "PR"))), 126, False, id="no progression"),
        pytest.param(Course(()), 0, False, id="no scan yet"),
    ],
)
def test_the_censoring_rules(course, day, event):
    found = progression_free(course, GAP)
    assert (found.day, found.event) == (day, event)


def test_without_a_scan_interval_nobody_is_censored_for_missed_scans():
    assert progression_free(Course(((63, "SD"), (400, "PD"))), inf).event


def on(day):
    return day if isinstance(day, str) else str(date(2026, 1, 1) + timedelta(day))


def patient(scans, died="", **domains):
    lesions = [{"USUBJID": "A", "TRTESTCD": "SUMDIAM", "TRSTRESN": 50, "TRSTRESU": "mm", "TRDTC": on(-9)}]
    return make_data(
        make_study(response={"scan_every_days": 63, "marker": "psa"}),
        cutoff="2026-12-31T23:59:59",
        dm=[{"USUBJID": "A", "COHORT": "1", "DTHDTC": on(died)}],
        ex=[{"USUBJID": "A", "EXSTDTC": on(0), "EXENDTC": on(0)}],
        rs=[
            {
                "USUBJID": "A",
                "RSTESTCD": "OVRLRESP",
                "RSORRES": result,
                "RSDTC": on(day),
                "RSEVAL": "".join(by),
            }
            for day, result, *by in scans
        ],
        **{"tr": lesions} | domains,
    )


def therapy(day):
    return {
        "cm": [{"USUBJID": "A", "CMTRT": "DOCETAXEL", "CMCAT": "Anti-cancer therapy", "CMSTDTC": on(day)}]
    }


@pytest.mark.parametrize(
    ("scans", "more", "best", "days", "progressed"),
    [
        pytest.param(
            [(60, "SD"), (120, "Partial Response"), (180, "PD")],
            {},
            "PR",
            [181, 61, 121, 181],
            True,
            id="responds, then progresses",
        ),
        pytest.param(
            [(60, "PD"), (120, "CR")], {}, "PD", [61, nan, nan, 121], True, id="a response after progression"
        ),
        pytest.param(
            [(60, "SD"), (120, "PR")],
            therapy(90),
            "SD",
            [61, nan, 1, 121],
            False,
            id="a response after a new therapy",
        ),
        pytest.param(
            [(60, "PR")],
            therapy(-90) | {"died": 100},
            "PR",
            [101, 41, 41, 101],
            True,
            id="a prior therapy is not new",
        ),
        pytest.param(
            [(60, "SD"), (120, "NE")],
            {},
            "SD",
            [61, nan, 1, 121],
            False,
            id="censored at the last evaluable scan",
        ),
        pytest.param(
            [(60, "SD"), (60, "CR", "INDEPENDENT ASSESSOR")],
            {},
            "SD",
            [61, nan, 1, 61],
            False,
            id="another reader",
        ),
        pytest.param(
            [(60, "SD"), (60, "PD")], {}, "SD", [nan, nan, nan, 61], False, id="one day, two answers"
        ),
        pytest.param([("2026-03", "PD")], {}, "PD", [nan, nan, nan, 60], False, id="a partial date"),
        pytest.param([(60, "SD")], {"died": "2026-05"}, "SD", [nan] * 4, False, id="a partial date of death"),
        pytest.param([(-5, "SD")], {}, "", [1, nan, nan, 1], False, id="nothing after dosing"),
    ],
)
def test_outcomes(scans, more, best, days, progressed):
    (found,) = outcomes(patient(scans, **more)).itertuples()
    assert (best, progressed) == (found.BOR, found.PROGRESSED)
    assert pytest.approx(days, nan_ok=True) == [found.PFS, found.DOR, found.DODC, found.OS]
    assert found.WHY.startswith("Not calculated") == (days[0] is nan)


def test_survival_is_censored_at_the_last_contact_and_not_when_found_lost():
    data = patient(
        [(60, "SD")],
        ss=[{"USUBJID": "A", "SSTESTCD": "SURVSTAT", "SSORRES": "ALIVE", "SSDTC": on(150)}],
        ds=[{"USUBJID": "A", "DSDECOD": "LOST TO FOLLOW-UP", "DSSTDTC": on(300)}],
    )
    assert outcomes(data).OS.tolist() == [151]


def test_the_best_change_in_the_marker_and_in_lesions_before_progression():
    data = patient(
        [(60, "SD"), (120, "PD")],
        lb=[
            {"USUBJID": "A", "LBTESTCD": "PSA", "LBSTRESN": value, "LBSTRESU": "ug/L", "LBDTC": on(day)}
            for day, value in ((-9, 70), (-1, 80), (21, 100), (42, 20))
        ],
        tr=[
            {"USUBJID": "A", "TRTESTCD": "SUMDIAM", "TRSTRESN": value, "TRSTRESU": unit, "TRDTC": on(day)}
            for day, value, unit in ((-9, 50, "mm"), (60, 4.5, "cm"), (120, 70, "mm"), (180, 10, "mm"))
        ],
    )
    assert marker_changes(data).PCHG.tolist() == [25, -75]
    assert best_changes(marker_changes(data)).PCHG.tolist() == [-75]
    assert lesion_changes(data).PCHG.tolist() == [-10, 40]


@pytest.mark.parametrize(
    ("response", "new_lesion", "day"),
    [("PD", "NEW", 60), ("PD", "TARGET", 63), ("SD", "NEW", 63)],
)
def test_a_response_is_dated_by_its_scans(response, new_lesion, day):
    visit = {"USUBJID": "A", "VISIT": "Week 9"}
    data = patient(
        [],
        tr=[
            visit | {"TRTESTCD": "LDIAM", "TRSTRESN": 30, "TRDTC": on(scanned)}
            for scanned in (-9, 62, 63, 150)
        ],
        tu=[visit | {"TUTESTCD": "TUMIDENT", "TUORRES": new_lesion, "TUDTC": on(60)}],
    )
    read_later = [visit | {"RSTESTCD": "OVRLRESP", "RSORRES": response, "RSDTC": on(70)}]
    data = replace(data, domains={**data.domains, "rs": make_data(data.study, rs=read_later).domains["rs"]})
    assert outcomes(data).PFS.tolist() == [day + 1]
