import pytest

from analytics.derive.exposure import exposure, numbered_doses, stepped_doses
from tests.support.builders import make_data, make_study

DM = "USUBJID|COHORT\nA|1"


def stepped(ex):
    study = make_study(
        dose_levels=[{"id": "DL1", "dose": 300, "unit": "ng/kg", "steps": [50, 150]}],
        cohorts=[{"id": "1", "dose_level": "DL1", "size": 3}],
        exposure={"cycle_days": 21, "every_days": 7},
    )
    return make_data(study, dm=DM, ex=ex)


def test_step_doses_with_one_missed_and_one_reduced():
    data = stepped("""
        USUBJID | EXTRT | EXCAT         | EXDOSE | EXDOSU | EXOCCUR | EXADJ | EXSTDTC
        A       | DEX   | PREMEDICATION | 10     | mg     |         |       | 2026-03-01
        A       | X-1   |               | 50     | ng/kg  |         |       | 2026-03-02
        A       | X-1   |               | 150    | ng/kg  |         |       | 2026-03-09
        A       | X-1   |               | 300    | ng/kg  |         |       | 2026-03-16
        A       | X-1   |               |        |        | N       | CRS   | 2026-03-23
        A       | X-1   |               | 200    | ng/kg  |         | CRS   | 2026-03-30
    """)
    assert numbered_doses(data).CHANGE.tolist() == ["", "", "", "", "Not given", "Reduced"]
    background, drug = exposure(data).itertuples()
    assert (background.BACKGROUND, background.TOTAL, drug.TREATMENT) == (True, 10, "X-1")
    assert (drug.DOSES, drug.CYCLES, drug.DAYS, drug.TOTAL, drug.PLANNED) == (4, 2, 29, 700, 1100)
    assert pytest.approx((700 / 5, 100 * 700 / 1100)) == (drug.INTENSITY, drug.RELATIVE)


def test_without_a_planned_interval_weekly_doses_of_4_are_still_4_a_week():
    ex = [{"USUBJID": "A", "EXDOSE": 4, "EXDOSU": "mg", "EXSTDTC": f"2026-03-{day:02}"} for day in (2, 9, 16)]
    assert exposure(make_data(dm=DM, ex=ex)).INTENSITY[0] == pytest.approx(4)


def test_a_delay_lowers_the_relative_intensity():
    ex = (
        "USUBJID|EXDOSE|EXDOSU|EXSTDTC\nA|50|ng/kg|2026-03-02\nA|150|ng/kg|2026-03-09\nA|300|ng/kg|2026-03-23"
    )
    assert exposure(stepped(ex)).RELATIVE[0] == pytest.approx(100 * 500 / 800)


@pytest.mark.parametrize(
    ("frequency", "start", "end", "doses"),
    [
        ("BID", "2026-03-01", "2026-03-10", 20),
        ("QW", "2026-03-01", "2026-03-15", 3),
        ("QD", "2026-06-21", "", 10),
        ("", "2026-03-01", "", 1),
        ("", "2026-03-01T23:00", "2026-03-02T01:00", 1),
        ("PRN", "2026-03-01", "2026-03-10", float("nan")),
    ],
)
def test_the_doses_in_one_record(frequency, start, end, doses):
    ex = f"USUBJID|EXDOSE|EXDOSU|EXDOSFRQ|EXSTDTC|EXENDTC\nA|10|mg|{frequency}|{start}|{end}"
    (received,) = exposure(make_data(dm=DM, ex=ex)).itertuples()
    assert pytest.approx((doses, 10 * doses), nan_ok=True) == (received.DOSES, received.TOTAL)


def test_without_amounts_nothing_is_totalled():
    table = exposure(make_data(dm=DM, ex="USUBJID|EXSTDTC\nA|2026-03-01"))
    assert table.TREATMENT.tolist() == ["Study treatment"]
    assert table[["TOTAL", "PLANNED", "RELATIVE"]].isna().all(axis=None)


def test_the_target_dose_follows_the_priming_doses_and_is_given_in_full():
    study = make_study(
        dose_levels=[{"id": "DL1", "dose": 10, "unit": "mg", "steps": [1, 3]}],
        cohorts=[{"id": "1", "dose_level": "DL1", "size": 3}],
    )
    ex = """
        USUBJID | EXDOSE | EXDOSU | EXSTDTC    | EXENDTC
        A       | 1      | mg     | 2026-03-02 | 2026-03-02
        A       | 3      | mg     | 2026-03-05 | 2026-03-05
        A       | 5      | mg     | 2026-03-09 | 2026-03-09
        A       | 10     | mg     | 2026-03-16 | 2026-03-16
    """
    given = stepped_doses(make_data(study, dm="USUBJID|COHORT\nA|1", ex=ex))
    assert given.STEP.tolist() == [1, 2, 0, 0]
    assert given.DAYS[given.TARGET].tolist() == [14]
