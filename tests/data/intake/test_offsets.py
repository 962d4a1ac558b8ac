import pytest

from tests.support.transfers import changed, read, refusal


def dosed_at_half_past_seven_utc(onset, who="002"):
    tables = changed("ex", 1, EXSTDTC="2026-04-05T08:30+01:00", EXENDTC="")
    return changed("ae", 1, tables, USUBJID=who, AESTDTC=onset)


def test_two_offsets_in_a_participants_day_need_the_sites_time_zone(tmp_path):
    tables = dosed_at_half_past_seven_utc("2026-04-05T08:00Z")
    message = refusal(tmp_path, tables)
    assert all(words in message for words in ("ae.csv, row 3", "ex.csv, row 3", "set the site's timezone"))
    assert "2026-04-05T09:00" in set(read(tmp_path, timezone="Europe/London").open["ae"].AESTDTC)


@pytest.mark.parametrize(
    ("onset", "who"),
    [
        pytest.param("2026-04-05T08:00+01:00", "002", id="the same offset"),
        pytest.param("2026-03-05T08:00Z", "002", id="in winter"),
        pytest.param("2026-04-05T08:00-05:00", "003", id="at another site"),
    ],
)
def test_other_offsets_are_the_sites_clock(tmp_path, onset, who):
    events = read(tmp_path, dosed_at_half_past_seven_utc(onset, who)).open["ae"]
    assert onset[: len("2026-04-05T08:00")] in set(events.AESTDTC)
