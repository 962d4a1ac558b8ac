"""Errors stop an import, odd content does not, and the cut-off decides what a cut holds."""

from datetime import datetime

import pytest

from analytics.gate.notices import notices
from analytics.gate.record import CommitteeRecord
from analytics.study_data import StudyData
from tests.support.builders import make_study, text_table
from tests.support.transfers import changed, clean_tables, read, refusal


def with_qualifier(**values):
    row = {
        "USUBJID": "002",
        "RDOMAIN": "AE",
        "IDVAR": "AESEQ",
        "IDVARVAL": "1",
        "QNAM": "AEDLT",
        "QVAL": "Y",
    } | values
    return clean_tables(suppae="|".join(row) + "\n" + "|".join(row.values()))


FINDINGS = [
    ("not-in-dm|ae", changed("ae", 2, USUBJID="099"), "099 (ae.csv, row 4)"),
    ("no-dosing-record|dm", changed("dm", 4, USUBJID="005", RFXSTDTC="2026-04-14"), "005"),
    ("repeated|ae", changed("ae", 3), "ae.csv, row 4"),
    ("look-alike|ae", changed("ae", 3, AESEQ="2"), "rows 4 and 5"),
    ("same-number|ae", changed("ae", 3, AETOXGR="3"), "rows 4 and 5"),
    ("conflicting-participant|dm", changed("dm", 4, AGE="46"), "column AGE"),
    ("two-results|lb", changed("lb", 8, LBSEQ="5", LBORRES="4.1"), "rows 9 and 10"),
    ("ends-before-start|ae", changed("ae", 1, AEENDTC="2026-03-13"), "002 (ae.csv, row 3"),
    ("after-death|lb", changed("dm", 2, DTHDTC="2026-03-17"), "4 records of 003"),
    ("misdated|ae", changed("ae", 1, AESTDTC="2062-03-14"), "002 (ae.csv, row 3"),
    ("misdated|lb", changed("lb", 1, LBDTC="2062-03-14"), "002 (lb.csv, row 3"),
    ("in-future|lb", changed("lb", 0, LBDTC="2062-03-04"), "002 (lb.csv, row 2"),
    ("in-future|ae", changed("ae", 0, AEENDTC="2062-03-06"), "column AEENDTC"),
    ("long-before|ae", changed("ae", 1, AESTDTC="2025-03-14"), "002 (ae.csv, row 3"),
    ("undated-dose|ex", changed("ex", 3, EXSTDTC=""), "004"),
    ("unread-date|ae", changed("ae", 1, AEENDTC="soon"), "column AEENDTC"),
    ("unread-number|dm", changed("dm", 0, AGE="thirty"), "column AGE"),
    ("implausible|vs", changed("vs", 1, VSORRES="98.6"), "Temperature"),
    ("implausible|lb", changed("lb", 6, LBORRES="48000"), "Platelets"),
    ("result-in-words|lb", changed("lb", 1, LBORRES="20 µkat/L"), "row 3"),
    ("result-in-words|lb", changed("lb", 1, LBTESTCD="CK", LBORRES="9000 (haemolysed)"), "row 3"),
    ("unknown-unit|lb", changed("lb", 6, LBORRESU="lakh"), 'Platelets in "lakh"'),
    ("unknown-test|lb", changed("lb", 6, LBTESTCD="THROMB"), "THROMB"),
    ("own-code|lb", changed("lb", 6, LBTESTCD="LB07", LBTEST="Platelet count"), "LB07"),
    ("unknown-test|lb", changed("lb", 5, LBTESTCD="EOSPC", LBTEST="Eosinophils", LBORRESU="%"), "EOSPC"),
    ("result-without-date|lb", changed("lb", 1, LBDTC=""), "row 3"),
    ("unclear-answer|ae", changed("ae", 0, AETOXGR="Grade 2 then Grade 4"), "column AETOXGR"),
    ("unclear-answer|ae", changed("ae", 0, AETOXGR="2 worsening to IV"), "column AETOXGR"),
    ("unclear-answer|ae", changed("ae", 0, AETOXGR="Grade 1 - Severe"), "column AETOXGR"),
    ("standardised-differs|lb", changed("lb", 1, LBSTRESN="25", LBSTRESU="U/L"), "row 3"),
    ("mistaken-identity|ae", changed("ae", 1, SUBJID="003"), "002 (ae.csv, row 3"),
    ("no-range|lb", changed("lb", 1, LBORNRLO="", LBORNRHI=""), "Alanine aminotransferase"),
    ("no-range|lb", changed("lb", 1, LBORNRHI="M 40, F 32"), "row 3"),
    ("reversed-range|lb", changed("lb", 1, LBORNRLO="40", LBORNRHI="0"), "row 3"),
    ("not-marked-serious|ae", changed("ae", 2, AEOUT="Fatal"), "003"),
    ("not-marked-serious|ae", changed("ae", 0, AESHOSP="Yes"), "001"),
    ("no-term|ae", changed("ae", 2, AETERM=""), "003 (ae.csv, row 4"),
    ("unclear-answer|ae", changed("ae", 0, AEDLT="maybe"), "column AEDLT"),
    ("rr-against-heart-rate|eg", changed("eg", 2, EGORRES="67"), "row 3"),
    ("other-dose|ex", changed("ex", 1, EXDOSE="100"), "planned at 10 mg, and these records say 100 mg"),
    ("other-dose|ex", changed("ex", 1, EXDOSE="10", EXDOSU="mcg"), "these records say 0.01 mg"),
    ("orphan-qualifier|dm", with_qualifier(IDVARVAL="7"), "AEDLT"),
    ("conflicting-qualifier|ae", with_qualifier(QNAM="AESER", QVAL="N"), "column AESER"),
]


@pytest.mark.parametrize(("key", "tables", "words"), FINDINGS, ids=[case[0] for case in FINDINGS])
def test_odd_content_is_a_finding(tmp_path, key, tables, words):
    transfer = read(tmp_path, tables)
    [finding] = transfer.findings
    assert finding.key == f"data|{key}"
    assert words in finding.reason
    assert set(finding.records) <= set(transfer.open[key[-2:]].KEY)


def test_a_dlt_flag_that_matches_no_event_stays_with_its_participant(tmp_path):
    dm = read(tmp_path, with_qualifier(IDVARVAL="7")).open["dm"]
    assert list(dm.USUBJID[dm.AEDLT == "Y"]) == ["002"]


@pytest.mark.parametrize(
    "tables",
    [
        pytest.param(changed("ae", 1, DLT="Yes"), id="a column under another name"),
        pytest.param(with_qualifier(QNAM="AEDLTFL"), id="a qualifier under another name"),
    ],
)
def test_a_dlt_flag_is_known_by_its_usual_names(tmp_path, tables):
    assert list(read(tmp_path, tables, blinded=True).open["ae"].AEDLT) == ["", "Y", ""]


def test_a_qualifier_with_only_a_number_goes_to_that_record_alone(tmp_path):
    tables = changed("ae", 3, with_qualifier(IDVAR=""), USUBJID="002", AESEQ="2")
    assert list(read(tmp_path, tables).open["ae"].AEDLT) == ["", "Y", "", ""]


def test_a_number_from_another_site_is_a_finding(tmp_path):
    tables = clean_tables(ae="SUBJID | SITEID | AETERM | AESTDTC\n001 | 01 | Rash |\n002 | 02 | Rash |")
    tables["dm"]["SITEID"] = "1"
    [finding] = read(tmp_path, tables).findings
    assert (finding.key, finding.participants) == ("data|mistaken-identity|ae", ("002",))


@pytest.mark.parametrize("name", ["addl ae", "DM review"])
def test_events_count_whatever_their_file_is_called(tmp_path, name):
    tables = clean_tables() | {name: text_table("USUBJID | SEX | AETERM | AESTDTC\n004 | F | Sepsis |")}
    assert "Sepsis" in list(read(tmp_path, tables).open["ae"].AETERM)


def test_the_committee_is_told_of_an_unused_file_that_is_named_like_safety_data(tmp_path):
    tables = clean_tables() | {"ae_site2": text_table("Patient | Event\n004 | Sepsis")}
    assert [found.key for found in read(tmp_path, tables).findings] == ["data|unused-file|ae"]


def test_an_onset_padded_with_midnight_has_no_time(tmp_path):
    ae = read(tmp_path, changed("ae", 0, AESTDTC="2026-03-05 00:00:00")).open["ae"]
    assert list(ae.AESTDTC[:2]) == ["2026-03-05", "2026-03-14T13:45"]


def test_an_ambiguous_dose_does_not_single_out_who_had_it(tmp_path):
    tables = changed("ex", 1, EXDOSE="1,500")
    assert "ex.csv, rows 2 to 5: the numbers in EXDOSE" in refusal(tmp_path, tables, blinded=True)


def test_a_row_that_denies_an_event_but_describes_one_counts(tmp_path):
    tables = changed("ae", 2, AETERM="None", AEYN="N", AESTDTC="", AEOUT="")
    assert list(read(tmp_path, tables).open["ae"].AETOXGR) == ["1", "3", "2"]


def test_a_number_that_two_participants_could_have_goes_to_neither(tmp_path):
    tables = changed("ae", 0, changed("dm", 4, USUBJID="01"), USUBJID="1")
    assert [found.key for found in read(tmp_path, tables).findings] == ["data|not-in-dm|ae"]


def test_an_event_dated_in_the_future_holds_the_cohort(tmp_path):
    transfer = read(tmp_path, changed("ae", 1, AESTDTC="2062-03-14"))
    data = StudyData(make_study(), transfer.cutoff, transfer.open, False, transfer.findings)
    held = [notice.finding.title for notice in notices(data, CommitteeRecord(), "1") if notice.holds]
    assert held == ["Safety records dated in the future: adverse events (AE)"]


def test_all_errors_are_told_at_once_with_file_row_and_remedy(tmp_path):
    tables = changed("ae", 1, AESTDTC="2026-02-30")
    changed("lb", 2, tables, USUBJID="")
    changed("vs", 0, tables, STUDYID="OTHER-9")
    changed("dm", 3, tables, COHORT="7")
    changed("ex", 4, tables, USUBJID="005")
    tables["eg"] = tables["eg"].drop(columns="EGDTC")
    heading, *lines = refusal(tmp_path, tables).splitlines()
    assert heading == "The transfer cannot be imported. It has 6 problems:"
    starts = (
        '- ae.csv, row 3: AESTDTC holds no valid date ("2026-02-30"). Write',
        '- dm.csv, row 5: 004 was dosed in a cohort that the study file does not list ("7").',
        "- eg.csv has no column EGDTC. Rename",
        "- ex.csv, row 6: 005 was dosed, but DM has no such USUBJID.",
        "- lb.csv, row 4: no participant is named.",
        '- vs.csv, row 2: STUDYID is "OTHER-9", but this study is TEST-1.',
    )
    assert [line[: len(start)] for line, start in zip(lines, starts, strict=True)] == list(starts)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (clean_tables(ex=""), "No file holds dosing (EX)"),
        (clean_tables(ae="Patient | Event\n001 | Rash"), "ae.csv has no column USUBJID"),
        (changed("ae", 1, changed("ae", 0, AEENDTC="26-03-06"), AEENDTC="26-04-20"), "whether day or year"),
        (changed("dm", 0, COHORT=""), "001 was dosed without a cohort"),
        (changed("dm", 4, COHORT="1"), "004 was put in more than one cohort"),
        (
            with_qualifier(RDOMAIN="DM", IDVAR="", IDVARVAL="", QNAM="COHORT", QVAL="2"),
            "more than one cohort",
        ),
        (clean_tables(dm="SUBJID | SITEID | COHORT\n001 | 1 | 1\n001 | 2 | 1"), "of several sites have this"),
        (changed("lb", 1, changed("lb", 0, DOMAIN="LB"), DOMAIN="AE"), "Put each in a file of its own"),
        (with_qualifier(USUBJID="020"), "suppae.csv, row 2: this DLT flag matches no event"),
    ],
)
def test_what_cannot_be_read_is_an_error(tmp_path, tables, words):
    assert words in refusal(tmp_path, tables)


def test_an_ambiguous_date_stops_the_import_until_the_setting_is_given(tmp_path):
    assert "set date_format under [mapping]" in refusal(tmp_path, changed("ae", 0, AEENDTC="03/04/2026"))
    assert read(tmp_path, mapping={"date_format": "day-month-year"}).open["ae"].AEENDTC[0] == "2026-04-03"


@pytest.mark.parametrize(
    ("columns", "onset"),
    [
        pytest.param({"AESTDTC": "14/03/2026 00:00:00"}, "2026-03-14", id="padded by a database"),
        pytest.param(
            {"AESTDTC": "2026-03-14T00:00", "AESTTIM": "14:00"}, "2026-03-14T14:00", id="beside a time"
        ),
        pytest.param({"AESTDTC": "2026-03-14T00:00"}, "2026-03-14T00:00", id="meant"),
        pytest.param({"AESTDTC": "", "AESTDAT": "14MAR2026"}, "2026-03-14", id="only as collected"),
    ],
)
def test_an_onset_is_at_midnight_only_where_that_is_meant(tmp_path, columns, onset):
    tables = clean_tables()
    tables["ae"] = tables["ae"].assign(**columns)
    assert set(read(tmp_path, tables).open["ae"].AESTDTC) == {onset}


def test_dates_that_excel_may_have_swapped_are_a_finding(tmp_path):
    tables = clean_tables()
    onsets = [datetime(2026, 5, 3), "14/03/2026", datetime(2026, 3, 3)]
    tables.pop("ae").assign(AESTDTC=onsets, AEENDTC="").to_excel(tmp_path / "ae.xlsx", index=False)
    [finding] = read(tmp_path, tables).findings
    assert (finding.key, finding.participants) == ("data|swapped-date|ae", ("001",))


def test_an_ambiguous_number_stops_the_import_until_the_setting_is_given(tmp_path):
    assert "eg.csv, row 3: the numbers in EGORRES" in refusal(tmp_path, changed("eg", 1, EGORRES="1,000"))
    assert read(tmp_path, mapping={"decimal": "."}).open["eg"].EGORRES[1] == "1000"


@pytest.mark.parametrize(
    ("low", "high", "limits"),
    [
        ("10-40", "", ["10", "40"]),
        ("", "10-40", ["10", "40"]),
        ("", "<40", ["", "40"]),
        (">10", "<40", ["10", "40"]),
    ],
)
def test_a_range_may_stand_in_either_column(tmp_path, low, high, limits):
    lb = read(tmp_path, changed("lb", 1, LBORNRLO=low, LBORNRHI=high)).open["lb"]
    assert [lb.LBORNRLO[1], lb.LBORNRHI[1]] == limits


def test_pythons_none_is_no_date(tmp_path):
    transfer = read(tmp_path, changed("ex", 0, EXENDTC="None"))
    assert (transfer.open["ex"].EXENDTC[0], transfer.findings) == ("", ())


def test_a_bound_among_standardised_numbers_is_kept_as_text(tmp_path):
    lb = read(tmp_path, changed("lb", 3, LBSTRESN="< 3,4")).open["lb"]
    assert (lb.LBSTRESC[3], lb.LBSTRESN.count()) == ("<3.4", 0)


def test_the_study_file_may_list_the_cohorts(tmp_path):
    tables = clean_tables()
    del tables["dm"]["COHORT"]
    assert "there is no column COHORT" in refusal(tmp_path, tables)
    transfer = read(
        tmp_path,
        cohort_members={"1": ["001", "002"], "3": ["003", "004"]},
        dose_levels=[{"id": f"DL{n}", "dose": 1, "unit": "g"} for n in (1, 2, 3)],
    )
    assert list(transfer.open["dm"].COHORT) == ["1", "1", "3", "3"]


def test_files_that_are_not_used_are_named(tmp_path):
    (tmp_path / "notes.txt").write_text("Dear all,\nhere it is, at last, as promised.\n")
    (tmp_path / "protocol.pdf").write_bytes(b"%PDF-1.7")
    transfer = read(
        tmp_path, clean_tables() | {"adae": clean_tables()["ae"], "sites": text_table("A | B\n1 | 2")}
    )
    unused = [sentence.split()[0] for sentence in transfer.files if "was not used" in sentence]
    assert sorted(unused) == ["adae.csv", "notes.txt", "protocol.pdf", "sites.csv"]


def test_a_domain_without_rows_is_delivered_and_empty(tmp_path):
    tables = clean_tables()
    transfer = read(
        tmp_path, tables | {name: tables[name][:0] for name in ("ae", "lb", "eg", "ex")}, blinded=True
    )
    assert (len(transfer.open["ae"]), len(transfer.open["lb"]), transfer.findings) == (0, 0, ())


def test_later_records_are_left_out_and_an_event_that_ends_later_is_ongoing(tmp_path):
    transfer = read(tmp_path, clean_tables(), cutoff="2026-03-14")
    assert transfer.cutoff == datetime(2026, 3, 14, 23, 59, 59)
    assert [len(transfer.open[domain]) for domain in ("dm", "ex", "ae", "lb", "eg")] == [4, 2, 3, 4, 0]
    assert list(transfer.open["ae"].AEENDTC) == ["2026-03-06", "", ""]
    assert transfer.open["ae"].AEOUT[1] == "NOT RECOVERED/NOT RESOLVED"


@pytest.mark.parametrize(
    "tables",
    [
        clean_tables(ds="USUBJID | DSTERM | DSDTC\n003 | Death | 2026-04-20"),
        changed("ae", 2, AESTDTC="2026-04-20", AEOUT="FATAL"),
    ],
)
def test_a_later_death_needs_no_date_of_death(tmp_path, tables):
    [finding] = read(tmp_path, tables, cutoff="2026-04-01").findings
    assert (finding.title.split(":")[0], finding.participants) == ("A death after the cut-off", ("003",))


def test_a_death_after_the_cut_off_is_not_passed_over(tmp_path):
    transfer = read(tmp_path, changed("dm", 1, DTHDTC="2026-04-20"), cutoff="2026-04-01")
    assert transfer.open["dm"].DTHDTC[1] == ""
    assert [(found.key, found.participants) for found in transfer.findings] == [
        ("data|later-death|dm", ("002",))
    ]


@pytest.mark.parametrize(
    ("last_record", "stated", "cutoff"),
    [
        pytest.param("2026-05-02T09:00", None, "2026-05-02T23:59:59", id="the end of the latest day"),
        pytest.param("2027-01-01", None, "2026-04-20T23:59:59", id="not a date in the future"),
        pytest.param("2026-06-01T09:00", None, "2026-06-01T09:00:00", id="today, the record's own time"),
        pytest.param("2026-05-02", "2026-06-01", "2026-06-01T12:00:00", id="today means until now"),
        pytest.param("2026-05-02", "2026-05-01T10:00+02:00", "2026-05-01T08:00:00", id="in the site's clock"),
    ],
)
def test_cut_off(tmp_path, last_record, stated, cutoff):
    assert read(tmp_path, changed("vs", 3, VSDTC=last_record), cutoff=stated).cutoff.isoformat() == cutoff


def test_a_cut_off_in_the_future_is_refused(tmp_path):
    assert "is in the future" in refusal(tmp_path, clean_tables(), cutoff="2026-06-02")


def test_what_vanished_or_shrank_is_told(tmp_path):
    before = read(tmp_path / "before", with_qualifier()).open
    tables = clean_tables(eg="")
    tables |= {"ae": tables["ae"][:2], "lb": tables["lb"][1:]}
    assert read(tmp_path / "after", tables, previous=before).shrinkage == (
        "Vanished from adverse events (AE): 003.",
        "Columns missing from adverse events (AE): AEDLT.",
        "The transfer has no ECGs (EG). The last data cut had 3 records.",
        "Fewer records in laboratory results (LB): 002 (4 to 3).",
    )
    assert read(tmp_path / "before", previous=before).shrinkage == ()


def test_a_declared_biomarker_is_not_an_unknown_test(tmp_path):
    tables = changed("lb", 1, changed("lb", 0, LBTESTCD="DECLARED"), LBTESTCD="UNHEARD")
    transfer = read(tmp_path, tables, biomarkers={"tests": {"DECLARED": "up"}})
    unknown = " ".join(str(found) for found in transfer.findings if "known by name" in found.title)
    assert "UNHEARD" in unknown
    assert "DECLARED" not in unknown
