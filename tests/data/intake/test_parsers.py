from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analytics.grading.analytes import unit_name
from data.intake.codes import standard_code
from data.intake.dates import possible_formats, read_date, read_time
from data.intake.numbers import marks_shown, plain_number, read_number

MINUTES = st.datetimes(datetime(1990, 1, 1), datetime(2049, 12, 31)).map(
    lambda m: m.replace(second=0, microsecond=0)
)
FORMS = [
    ("%Y-%m-%dT%H:%M:%S", None),
    ("%Y/%m/%d %H:%M", None),
    ("%Y%m%dT%H%M", None),
    ("%d%b%Y:%H:%M:%S", None),
    ("%d-%b-%y %H:%M", None),
    ("%B %d, %Y %I:%M %p", None),
    ("%d.%m.%Y %H:%M", "day-month-year"),
    ("%m/%d/%y %I:%M%p", "month-day-year"),
]


@given(MINUTES, st.sampled_from(FORMS), st.sampled_from([str.upper, str.lower]))
def test_a_written_moment_reads_back(moment, form, case):
    assert read_date(case(moment.strftime(form[0])), form[1]) == moment.isoformat(timespec="minutes")


@given(MINUTES.filter(lambda moment: moment.minute))
def test_date_numbers_read_back(moment):
    for epoch, unit, form in ((datetime(1899, 12, 30), 86400, "excel"), (datetime(1960, 1, 1), 1, "sas")):
        text = f"{(moment - epoch).total_seconds() / unit:.15g}"
        assert possible_formats([text], of_visits=True) == (form,)
        assert read_date(text, form) == moment.isoformat(timespec="minutes")


@given(st.lists(MINUTES, min_size=1, max_size=4))
def test_the_order_of_day_and_month_is_never_guessed(moments):
    texts = [moment.strftime("%d/%m/%Y") for moment in moments]
    possible = possible_formats(texts, of_visits=True)
    is_settled = any(m.day > 12 for m in moments) or all(m.day == m.month for m in moments)
    assert possible == (("day-month-year",) if is_settled else ("day-month-year", "month-day-year"))


@given(
    st.text("0123456789-/.:,+ TZUNMARpm٣²", max_size=22),
    st.sampled_from([None, "excel", "sas", "day-month-year"]),
)
def test_any_text_is_a_date_that_reads_as_itself_or_none(text, form):
    iso = read_date(text, form)
    assert not iso or read_date(iso) == iso


@pytest.mark.parametrize(
    ("text", "iso"),
    [
        ("UN-MAR-2026", "2026-03"),
        ("UNUNK2026", "2026"),
        ("2026---05", "2026"),
        ("2026-03-05T10:00/2026-03-05T11:30", "2026-03-05"),
        ("2026-03-05/2026-03-08", "2026-03"),
        ("2026-03-05/2026-03-32", None),
        ("2026-03-UN", "2026-03"),
        ("03/2026", "2026-03"),
        ("UN UNK UNKN", ""),
        ("05OCT2026", "2026-10-05"),
        ("1st Sept 2026", "2026-09-01"),
        ("2026-03-05T08", "2026-03-05T08"),
        ("2026-03-05T-:30", "2026-03-05"),
        ("2026-03-05T24:00", "2026-03-06T00:00"),
        ("2026-03-05 08:00:07.250", "2026-03-05T08:00:07"),
        ("2026-02-30", None),
        ("2026-13", None),
        ("0226-03-05", None),
        ("2026-03-05T25:00", None),
        ("03/04/2026", None),
    ],
)
def test_dates(text, iso):
    assert read_date(text) == iso


def test_an_offset_is_moved_to_the_sites_clock():
    assert read_date("2026-07-01T23:30Z", zone=ZoneInfo("Europe/Berlin")) == "2026-07-02T01:30"
    assert read_date("2026-01-01T08:00-0500", zone=ZoneInfo("UTC")) == "2026-01-01T13:00"


def test_a_birth_as_a_date_number_is_open_to_doubt():
    assert possible_formats(["24100"], of_visits=False) == ("excel", "sas")


@pytest.mark.parametrize("text", ["8:30", "08:30:00", "0830", "8.30", "8h30", "8:30 AM", "0.354166666666667"])
def test_times(text):
    assert read_date(f"2026-03-05T{read_time(text)}") == "2026-03-05T08:30"


@given(
    st.decimals(-(10**8), 10**8, places=3), st.sampled_from(".,"), st.sampled_from(["", " ", "'", "other"])
)
def test_a_written_number_reads_back(number, mark, separator):
    separator = separator.replace("other", ",."[".,".index(mark)])
    text = f"{number:,f}".replace(",", "_").replace(".", mark).replace("_", separator)
    assert marks_shown([text]) <= {mark}
    assert read_number(plain_number(text, mark)) == float(number)


@given(st.text("0123456789.,<>=-+eE '٣", max_size=9), st.sampled_from(".,"))
def test_a_plain_number_reads_as_itself(text, mark):
    plain = plain_number(text, mark)
    assert plain is None or plain_number(plain, ".") == plain


@pytest.mark.parametrize(
    ("text", "plain"), [("< 0,5", "<0.5"), ("≥1.000", ">=1000"), (",5", "0.5"), ("1+", None)]
)
def test_bounds_are_kept(text, plain):
    assert plain_number(text, ",") == plain


UNITS = {
    "10^9/L": "10*9/l",
    "µmol/L": "μmol/l",
    "U/L": "iu/l",
    "mg/dL": "mg/100ml",
    "°C": "degc",
    "ms": "msec",
}


@given(st.sampled_from(sorted(UNITS)), st.randoms())
def test_a_units_case_and_spacing_do_not_matter(name, random):
    spelling = "".join(random.choice((c, c.upper())) + random.choice(("", " ")) for c in UNITS[name])
    assert unit_name(spelling) == name


@given(st.text(max_size=8))
def test_an_unknown_unit_is_kept_and_a_known_one_is_stable(text):
    assert unit_name(unit_name(text)) == unit_name(text)


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("Haemoglobin", "HGB"),
        ("Absolute neutrophil count", "NEUT"),
        ("AST/SGOT", "AST"),
        ("Serum creatinine", "CREAT"),
        ("Lymphocytes (%)", "LYMPHOCYTES_(%)"),
        ("Lymphocytes/Leukocytes", "LYMPHOCYTES/LEUKOCYTES"),
        ("Glucose (urine)", "GLUCOSE_(URINE)"),
    ],
)
def test_names_of_tests(name, code):
    assert standard_code("lb", name) == code
