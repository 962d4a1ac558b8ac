from functools import cache

import pytest

from analytics.derive.ecg import ecg_readings, ecg_results
from analytics.safety.qtcf import qtcf_counts
from tests.support.measurements import AFTER, BEFORE, results_data


def qtcf(rows, **settings):
    return ecg_results(results_data(eg=rows, settings={"ecg": settings})).query("PARAMCD == 'QTCF'")


READINGS = [
    pytest.param({"QT": 360, "RR": 729}, {}, 400, id="the cube root of 0.729 is 0.9"),
    pytest.param({"QTAG": 0.36, "RRAG": 0.729}, {}, 400, id="in seconds"),
    pytest.param({"QT": 400, "EGHRMN": 60}, {}, 400, id="from heart rate"),
    pytest.param({"QT": 360, "RR": 729, "HR": 60}, {}, 400, id="RR before heart rate"),
    pytest.param({"QT": 360, "RR": 0, "HR": 60}, {}, 360, id="zero is not measured"),
    pytest.param({"QT": 360, "RR": 729, "HR": 60}, {"rr_from": "heart_rate"}, 360, id="heart rate first"),
    pytest.param({"QT": 360, "RR": 729, "QTCF": 410}, {}, 410, id="as collected"),
    pytest.param({"QT": 360, "RR": 729, "QTCF": ""}, {}, 400, id="collected blank"),
    pytest.param({"QT": 360, "RR": 500}, {"qtcf_exponent": 0.33}, 452.525, id="360 x 2^0.33"),
]


@cache
def each_reading(**settings):
    rows = [
        {"TEST": test, "VALUE": str(value), "DTC": f"2026-02-{day:02}"}
        for day, case in enumerate(READINGS, 1)
        for test, value in case.values[0].items()
    ]
    return list(qtcf(rows, **settings).itertuples())


@pytest.mark.parametrize(("reading", "settings", "expected"), READINGS)
def test_qtcf_of_one_reading(reading, settings, expected):
    found = each_reading(**settings)[[case.values[0] for case in READINGS].index(reading)]
    assert (pytest.approx(expected, abs=1e-3), int(expected > 450)) == (found.AVAL, found.ATOXGR)


def test_qtcb_uses_the_square_root():
    results = ecg_results(results_data(eg="TEST|VALUE\nQT|360\nRR|640"))
    assert list(results.AVAL[results.PARAMCD == "QTCB"]) == pytest.approx([450])


def test_qt_alone_gives_a_qtcf_that_is_not_assessed():
    data = results_data(eg="TEST|VALUE\nQT|520")
    assert set(qtcf_counts(data, ["A"]).values()) == {None}
    assert "neither RR nor heart rate" in qtcf("TEST|VALUE\nQT|520").NOTE.iloc[0]


def test_each_replicate_is_corrected_before_they_are_averaged():
    found = qtcf("TEST|VALUE\nQT|360\nQT|400\nQT|400\nRR|729\nRR|1000\nRR|512")
    assert list(found.AVAL) == pytest.approx([(400 + 400 + 500) / 3])
    assert len(found.KEYS.iloc[0]) == 3


@pytest.mark.parametrize(
    ("points", "settings", "expected"),
    [
        pytest.param(["", "", "", ""], {}, [400, 420, 500], id="minutes apart, but not across the dose"),
        pytest.param(["Pre-dose", "EOI", "EOI", "EOI"], {}, [400, 420, 500], id="a recheck hours later"),
        pytest.param(
            ["Pre-dose", "EOI replicate 1", "EOI replicate 2", "4 h"], {}, [400, 420, 500], id="numbered"
        ),
        pytest.param(["", "1 min", "3 min", "4 h"], {}, [400, 410, 430, 500], id="different planned points"),
        pytest.param(
            ["", "1 min", "3 min", "4 h"], {"average_over": "visit"}, [400, 1340 / 3], id="by visit"
        ),
    ],
)
def test_which_readings_are_replicates(points, settings, expected):
    readings = zip(("07:58", "08:01", "08:03", "12:00"), (400, 410, 430, 500), points, strict=True)
    rows = [
        {"TEST": "QTCF", "VALUE": str(value), "DTC": f"2026-01-10T{time}", "TPT": point}
        for time, value, point in readings
    ]
    assert list(qtcf(rows, **settings).AVAL) == pytest.approx(expected)


def test_categories_are_strict_and_only_after_the_dose():
    data = results_data(
        dict.fromkeys("ABCD", "1"),
        eg=f"""
            USUBJID | TEST | VALUE | DTC
            A       | QTCF | 420   | {BEFORE}
            A       | QTCF | 450   | {AFTER}
            B       | QTCF | 420   | {BEFORE}
            B       | QTCF | 480.1 | {AFTER}
            C       | QTCF | 510   | {BEFORE}
            C       | QTCF | 440   | {AFTER}
            D       | QTCF | 501   | {AFTER}
        """,
    )
    assert qtcf_counts(data, list("ABCD")) == {
        "over_450": 2,
        "over_480": 2,
        "over_500": 1,
        "rise_over_30": 1,
        "rise_over_60": 1,
    }
    assert list(qtcf_counts(data, ["D"]).values()) == [1, 1, 1, None, None]
    assert list(ecg_results(data).query("POSTFL").ATOXGR) == [0, 3, 0, 3]


def test_rr_that_is_over_a_tenth_from_heart_rate_disagrees():
    readings = ecg_readings(results_data(eg="TEST|VALUE\nRR|1100\nHR|60\nRR|1101\nHR|60\nRR|899\nHR|60"))
    assert list(readings.AVAL[readings.RR_DISAGREES]) == [1101, 899]


INTERPRETED = [
    (["NORMAL"], "Normal"),
    (["Abnormal, NCS", "NORMAL"], "Abnormal, not clinically significant"),
    (["ABNORMAL, NOT CLINICALLY SIGNIFICANT"], "Abnormal, not clinically significant"),
    (["Normal", "Abnormal CS", "ABNORMAL"], "Abnormal, clinically significant"),
    (["UNEVALUABLE"], "UNEVALUABLE"),
]


def test_the_worst_interpretation_stands_for_the_time_point():
    rows = [
        {"TEST": "INTP", "VALUE": answer, "DTC": f"2026-02-0{day}"}
        for day, (answers, _) in enumerate(INTERPRETED, 1)
        for answer in answers
    ]
    assert list(ecg_results(results_data(eg=rows)).AVALC) == [reading for _, reading in INTERPRETED]


@pytest.mark.parametrize(
    ("point", "times", "expected"),
    [
        pytest.param("", ("08:00", "08:08", "08:16", "08:24"), [410, 510], id="serial ECGs make no chain"),
        pytest.param("2 H", ("08:00", "08:08", "08:16", "08:24"), [460], id="a planned point"),
        pytest.param(
            "2 H", ("08:00", "08:02", "20:00", "20:02"), [410, 510], id="the same point of two doses"
        ),
    ],
)
def test_a_set_of_replicates_is_timed_from_its_first(point, times, expected):
    rows = [
        {"TEST": "QTCF", "VALUE": value, "DTC": f"{AFTER}T{time}", "TPT": point}
        for time, value in zip(times, ("400", "420", "500", "520"), strict=True)
    ]
    assert list(qtcf(rows).AVAL) == expected


@pytest.mark.parametrize(
    ("column", "values"),
    [
        ("TPT", ("2 h", "2 h repeat")),
        ("TPTNUM", ("1", "2")),
        ("ELTM", ("PT1H", "PT8H")),
        ("VISITNUM", ("4.1", "4.2")),
        ("DTC", ("2026-02", "2026-03")),
    ],
)
def test_without_times_a_long_qtcf_is_not_averaged_with_another_occasion(column, values):
    assert list(qtcf(f"TEST|VALUE|{column}\nQTCF|520|{values[0]}\nQTCF|420|{values[1]}").AVAL) == [520, 420]
