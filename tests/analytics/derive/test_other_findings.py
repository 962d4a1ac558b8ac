import pytest

from analytics.derive.describe import describe
from analytics.derive.observations import observations
from analytics.derive.site_reactions import pain_scores, reaction_areas, reaction_severities
from analytics.derive.urine import urine_flow
from analytics.safety.scales import (
    depression_scores,
    ecog_shifts,
    examination_shifts,
    lvef_changes,
    suicidality,
)
from tests.support.builders import make_data

DOSED = {
    "dm": "USUBJID|COHORT\nA|1\nB|1",
    "ex": "USUBJID|EXSTDTC\nA|2026-03-10T08:00\nB|2026-03-10T08:00",
}


def test_a_domain_that_nobody_has_heard_of_gets_a_baseline():
    xq = """
        USUBJID | XQTESTCD | XQORRES | XQTPT         | XQDTC
        A       | GRIP     | 30      |               | 2026-03-01
        A       | GRIP     | 31      | PRE-DOSE      | 2026-03-10
        A       | GRIP     | 25      | 2 H POST-DOSE | 2026-03-10
        A       | GRIP     |         |               | 2026-03-11
        B       | GRIP     | 28      |               | 2026-03-10T08:00
        B       | GRIP     | WEAK    |               | 2026-03-10T08:01
    """
    results = observations(make_data(**DOSED, xq=xq), "xq")
    assert results.AVALC[results.ABLFL].tolist() == ["31", "28"]
    assert results.AVALC[results.POSTFL].tolist() == ["25", "Weak"]


def test_injection_sites():
    rows = """
        USUBJID | FACAT          | FAOBJ      | FATESTCD | FAORRES | FAORRESU | FADTC
        A       | INJECTION SITE | ERYTHEMA   | OCCUR    | Y       |          | 2026-03-11
        A       | INJECTION SITE | ERYTHEMA   | SEV      | 1.5     |          | 2026-03-11
        A       | INJECTION SITE | ERYTHEMA   | LDIAM    | 4       | cm       | 2026-03-11
        A       | INJECTION SITE | ERYTHEMA   | SDIAM    | 20      | mm       | 2026-03-11
        A       | INJECTION SITE | TENDERNESS | SEV      | MILD    |          | 2026-03-11
        A       | INJECTION SITE | PAIN       | VAS      | 30      | mm       | 2026-03-11
        A       | INJECTION SITE | PAIN       | VASLEN   | 96      | mm       | 2026-03-11
        B       | INJECTION SITE | ERYTHEMA   | OCCUR    | N       |          | 2026-03-11
        B       | INJECTION SITE | TENDERNESS | SEV      | NONE    |          | 2026-03-11
        B       | INJECTION SITE | TENDERNESS | SEV      | MILD    |          | 2026-03-12
    """
    data = make_data(**DOSED, fa=rows)
    assert reaction_severities(data).AVALC.tolist() == ["Moderate", "Mild", "None", "None", "Mild"]
    assert reaction_areas(data).AVAL.tolist() == pytest.approx([628.3185, 0])
    assert pain_scores(data).AVAL.tolist() == [31.25, 0]
    assert pain_scores(data).AVALC.tolist() == ["Moderate", "No pain"]


def test_urine_flow():
    lb = """
        USUBJID | LBTESTCD | LBORRES | LBORRESU | LBDTC            | LBENDTC
        A       | VOLUME   | 0.3     | L        | 2026-03-10T08:00 | 2026-03-10T11:45
        B       | VOLUME   | 300     | mL       | 2026-03-10T08:00 | 2026-03-10
    """
    flow = urine_flow(make_data(**DOSED, lb=lb))
    assert flow.AVAL.tolist() == pytest.approx([80, float("nan")], nan_ok=True)
    assert flow.POSTFL.all()


def test_examination_shifts_to_the_worst_or_the_last():
    pe = """
        USUBJID | PETEST | PEORRES  | PECLSIG | PEDTC
        A       | Skin   | NORMAL   |         | 2026-03-01
        A       | Skin   | Rash     | Y       | 2026-03-12
        A       | Skin   | Dry skin | N       | 2026-03-20
        B       | Skin   | Scar     |         | 2026-03-01
        B       | Skin   | NOT DONE |         | 2026-03-12
    """
    data = make_data(**DOSED, pe=pe)
    assert examination_shifts(data)[["BASE", "AFTER"]].fillna(-1).to_numpy().tolist() == [[0, 3], [2, -1]]
    assert examination_shifts(data, last=True).AFTER[0] == 1


def test_performance_status_and_ejection_fraction():
    rs = """
        USUBJID | RSTESTCD | RSORRES        | RSDTC
        A       | ECOG101  | 0              | 2026-03-01
        A       | ECOG101  | 2 - Ambulatory | 2026-03-12
        A       | ECOG101  | 1              | 2026-03-20
    """
    cv = """
        USUBJID | CVTESTCD | CVSTRESN | CVDTC
        A       | LVEF     | 59       | 2026-03-01
        A       | LVEF     | 49       | 2026-03-12
        B       | LVEF     | 65       | 2026-03-01
        B       | LVEF     | 50       | 2026-03-12
    """
    data = make_data(**DOSED, rs=rs, cv=cv)
    assert ecog_shifts(data)[["BASE", "AFTER"]].to_numpy().tolist() == [[0, 2]]
    assert lvef_changes(data)[["CHG", "FELL"]].to_numpy().tolist() == [[-10, True], [-15, False]]


def test_questionnaires():
    def answer(who, category, code, result):
        return {"USUBJID": who, "QSCAT": category, "QSTESTCD": code, "QSORRES": result, "QSDTC": "2026-03-12"}

    qs = [answer("A", "HADS", f"HADS{item:02}", "3" if item % 2 else "1") for item in range(1, 15)]
    qs += [
        answer("B", "HADS", "HADS02", "3"),
        answer("A", "C-SSRS", "CSS01", "N"),
        answer("B", "C-SSRS", "CSS01", "Y"),
    ]
    data = make_data(**DOSED, qs=qs)
    assert depression_scores(data)[["AVAL", "COMPLETE"]].to_numpy().tolist() == [[7, True], [3, False]]
    assert suicidality(data).USUBJID.tolist() == ["B"]


def test_any_record_is_described_in_the_order_asked():
    data = make_data(
        **DOSED,
        ae="USUBJID|AETERM|AESEV|AEREL|AESER|AESTDTC\nA|RASH|MILD|POSSIBLE|Y|2026-03",
        cm="USUBJID|CMTRT|CMDOSE|CMDOSU|CMINDC|CMSTDTC\nA|CETIRIZINE|10|mg|RASH|2026-03-12",
        lb="USUBJID|LBTESTCD|LBSTRESN|LBSTRESU|LBSTNRHI|LBDTC\nA|ALT|212|U/L|40|2026-03-17",
        xq="USUBJID|XQTEST|XQORRES|XQORRESU|XQDTC\nA|Grip|25|kg|2026-03-11",
    )
    keys = [data.domains[domain].KEY[0] for domain in ("xq", "ae", "lb", "cm", "ex")]
    assert describe(data, [*keys, "ae|gone|1"]) == [
        "Grip: 25 kg, 11 Mar 2026 (day 2)",
        "Rash, grade 1, possibly related, serious, from Mar 2026, ongoing",
        "Alanine aminotransferase (ALT) 212 U/L, 5.3 × ULN, grade 3, day 8",
        "Cetirizine, 10 mg, for rash, from 12 Mar 2026 (day 3)",
        "Study treatment, 10 Mar 2026 08:00 (day 1)",
        "This record is not in this data cut",
    ]
