from analytics.derive.injection_sites import injection_site_results
from analytics.derive.vitals import vital_signs
from tests.support.measurements import grades, results_data

TABLE_7 = [
    ("TEMP", "C", {37.9: 0, 38: 1, 38.45: 1, 38.5: 2, 38.95: 2, 39: 3, 40: 3, 40.1: 4}),
    ("TEMP", "F", {100.3: 0, 100.4: 1, 101.15: 1, 101.2: 2, 102.1: 3, 104: 3, 104.1: 4}),
    ("TEMP", "", {39: None}),
    (
        "PULSE",
        "bpm",
        {
            30: 3,
            44: 3,
            45: 2,
            49: 2,
            49.5: 1,
            54: 1,
            55: 0,
            100: 0,
            101: 1,
            116: 2,
            130: 2,
            131: 3,
            250: 3,
        },
    ),
    (
        "SYSBP",
        "mmHg",
        {79: 3, 80: 2, 84: 2, 85: 1, 89: 1, 90: 0, 140: 0, 141: 1, 150: 1, 151: 2, 155: 2, 156: 3},
    ),
    ("DIABP", "", {90: 0, 91: 1, 95: 1, 96: 2, 100: 2, 101: 3}),
    ("RESP", "breaths/min", {16: 0, 17: 1, 20: 1, 21: 2, 25: 2, 26: 3}),
]


def test_table_7_of_the_xtmab_plan():
    cases = [
        (test, unit, value, grade) for test, unit, expected in TABLE_7 for value, grade in expected.items()
    ]
    rows = [{"TEST": test, "UNIT": unit, "VALUE": str(value)} for test, unit, value, _ in cases]
    found = grades(vital_signs(results_data(vs=rows)).ATOXGR)
    assert [(*case[:3], grade) for case, grade in zip(cases, found, strict=True)] == cases


def test_a_temperature_is_graded_as_collected_and_reported_as_standardised():
    found = vital_signs(results_data(vs="TEST|VALUE|UNIT|STRESN|STRESU\nTEMP|102.1|F|38.94|C"))
    assert (found.AVAL[0], found.AVALU[0], found.ATOXGR[0]) == (38.94, "°C", 3)


def own_scale(test, unit, thresholds, direction="high"):
    term = {"name": "Own term", "tests": [test], "direction": direction}
    return {"name": "Own", "terms": [term | {"criteria": [{"unit": unit, "grades": thresholds}]}]}


def test_a_studys_own_scale_can_grade_any_test():
    scale = own_scale("OXYSAT", "%", ["< 95", "< 92"], "low") | {"extends": "vital-signs"}
    data = results_data(vs="TEST|VALUE|UNIT\nSPO2|91|%\nPULSE|120|", settings={"vitals": {"scale": scale}})
    assert list(vital_signs(data).ATOXDSC) == ["Own term", "Tachycardia"]


SITES = """
    TEST  | OBJ                     | VALUE | UNIT | DTC
    LDIAM | Injection site erythema | 24    | mm   | 2026-01-10
    LDIAM | ERYTHEMA                | 5     | cm   | 2026-01-11
    SDIAM | ERYTHEMA                | 11    | cm   | 2026-01-11
    LDIAM | SWELLING                | 50    | mm   | 2026-01-12
    LDIAM | SWELLING                | 101   | mm   | 2026-01-13
    LDIAM | SWELLING                | NONE  |      | 2026-01-14
"""


def test_injection_sites_by_their_longest_diameter():
    found = injection_site_results(results_data(fa=SITES))
    assert grades(found.ATOXGR) == [0, 2, 1, 3, 0]
    assert found.POSTFL.all()


def test_injection_sites_on_a_studys_own_scale():
    settings = {"injection_sites": {"scale": own_scale("REDNESS", "mm", ["> 0", "> 25", "> 49"])}}
    assert grades(injection_site_results(results_data(fa=SITES, settings=settings)).ATOXGR) == [
        1,
        3,
        None,
        None,
        None,
    ]
