from tests.support.builders import make_data

EVENTS = """
USUBJID | AESEQ | AETERM   | AESTDTC
P1      | {}    | Headache | 2026-01-02
P1      | {}    | Headache | 2026-01-02
"""


def test_keys_are_unique_and_survive_renumbering():
    first, second = (make_data(ae=EVENTS.format(*numbers)).table("ae").KEY for numbers in ((1, 2), (8, 9)))
    assert first.is_unique
    assert first.tolist() == second.tolist()


def test_absent_columns_are_missing_and_absent_domains_have_no_rows():
    data = make_data(ae=EVENTS.format(1, 2))
    events = data.table("ae", "AEREL", "AESTDY")
    assert events.AEREL.tolist() == ["", ""]
    assert events.AESTDY.isna().all()
    assert data.table("lb", "LBSTRESN").empty
    assert not data.has("lb")
