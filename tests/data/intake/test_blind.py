import pandas as pd
import pytest

from analytics.refusal import Refusal
from data.intake.blind import check_revision
from tests.support.builders import make_study, text_table
from tests.support.transfers import changed, clean_tables, read, refusal

BLINDED = {"blinded": True, "blind": {"restricted_tests": ["TNF"]}}


def leaky_tables(on_placebo):
    """A transfer in which the allocation shows in every way short of the clinical data themselves."""
    tables = clean_tables()
    active = [one for one in tables["dm"].USUBJID if one != on_placebo]

    def by_arm(table, if_active, if_placebo):
        return table.USUBJID.map(lambda one: if_active if one in active else if_placebo)

    dm, ex, ae, lb = (tables[name] for name in ("dm", "ex", "ae", "lb"))
    dm["ARM"], dm["GROUP"] = by_arm(dm, "Cohort 1: Zorvab-12 10 mg", "Placebo"), by_arm(dm, "A", "B")
    ex["EXTRT"], ex["EXDOSE"] = by_arm(ex, "ZORVAB-12", "PLACEBO"), by_arm(ex, "100", "0")
    for name in ("EXLOT", "EXVAMT", "EXDOSFRM", "EXCAT", "EXSPID"):
        ex[name] = by_arm(ex, "ONE", "OTHER")
    second_vials = ex[ex.USUBJID.isin(active)].assign(EXSEQ="2")
    ae["AETERM"] += by_arm(ae, " after zorvab 10 mg", " after matching placebo")
    ae["AEENDTC"] = "2026-03-01"
    assays = pd.concat(
        [
            lb[:1].assign(USUBJID=one, LBTESTCD=code, LBTEST=name, LBDTC="2026-05-01")
            for one in active
            for code, name in (
                ("TNF", ""),
                ("Z12", "Anti-Zorvab-12 antibody"),
                ("PKCONC", ""),
                ("M1", "Metabolite"),
            )
        ]
    )
    lb = pd.concat([assays, lb]).fillna("")
    lb["LBSEQ"] = lb.groupby("USUBJID").cumcount() + 1
    pc = pd.DataFrame({"USUBJID": active, "PCTESTCD": "Z12", "PCORRES": "4.2", "PCDTC": "2026-05-20"})
    cm = ex[["USUBJID"]].assign(CMTRT=ex.EXTRT, CMDOSE=ex.EXDOSE)
    tables |= {"cm": cm, "xd": second_vials[["USUBJID"]].assign(XDTRT="Z12", XDSTDTC="2026-03-05")}
    tables |= {"ex": pd.concat([second_vials, ex]), "lb": lb}
    tables |= {f"pc_{one}": pc[one == pc.USUBJID] for one in active}
    return {
        name: table.iloc[by_arm(table, 0, 1).to_numpy().argsort(kind="stable")]
        for name, table in tables.items()
    }


@pytest.fixture(scope="module")
def transfer(tmp_path_factory):
    return read(tmp_path_factory.mktemp("blinded"), leaky_tables("001"), **BLINDED)


@pytest.mark.parametrize("on_placebo", ["002", "003"])
def test_nothing_open_depends_on_the_allocation(tmp_path, transfer, on_placebo):
    other = read(tmp_path, leaky_tables(on_placebo), previous=transfer.open, **BLINDED)
    assert (other.cutoff, other.files, other.findings) == (transfer.cutoff, transfer.files, transfer.findings)
    assert transfer.findings and not other.shrinkage
    assert other.open.keys() == transfer.open.keys()
    for domain, table in transfer.open.items():
        pd.testing.assert_frame_equal(other.open[domain], table)
    assert other.restricted_findings != transfer.restricted_findings


def test_the_restricted_side_has_everything_under_the_same_keys(transfer):
    assert set(transfer.restricted) == {"ae", "cm", "dm", "ex", "lb", "pc", "xd"}
    assert [len(transfer.restricted["ex"]), len(transfer.open["ex"])] == [7, 4]
    assert transfer.open["ae"].AETERM[2] == "Nausea after [treatment]"
    assert transfer.restricted["ae"].AETERM[2] == "Nausea after zorvab 10 mg"
    for domain in ("ae", "dm", "ex", "lb"):
        whole = transfer.restricted[domain].set_index("KEY")
        assert list(whole.USUBJID[transfer.open[domain].KEY]) == list(transfer.open[domain].USUBJID)


def test_findings_that_depend_on_the_allocation_are_restricted(transfer):
    assert {"restricted-data|names-treatment|ae", "restricted-data|other-dose|ex"} <= {
        finding.key for finding in transfer.restricted_findings
    }
    assert [finding.key for finding in transfer.findings] == ["data|ends-before-start|ae"]
    assert transfer.findings[0].reason.startswith(
        "2 records of 001 and 002 (ae.csv, AESEQ 1 of 001 and 1 of 002;"
    )


def test_a_custom_domain_is_restricted_unless_the_study_opens_it(tmp_path):
    xp = text_table("USUBJID | XPTESTCD | XPORRES | XPDTC | XPNOTE\n002 | PUPIL | 4 | 2026-03-06 | text")
    assert "xp" not in read(tmp_path, clean_tables() | {"xp": xp}, blinded=True).open
    shown = read(tmp_path, blinded=True, blind={"open_columns": ["XP"]}).open["xp"]
    assert list(shown) == ["USUBJID", "XPTESTCD", "XPORRES", "XPDTC", "XPSEQ", "KEY"]


@pytest.mark.parametrize(
    ("column", "if_active", "if_placebo", "shown"),
    [
        ("DSTERM", "Randomised to arm A", "Randomised to arm B", "Randomised"),
        ("DSTERM", "Completed on active", "Completed on placebo", "Completed on [treatment]"),
        ("EPOCH", "ZORVAB-12 TREATMENT", "PLACEBO", "[treatment]"),
        ("VISIT", "Day 1 (10 mg)", "Day 1 (placebo)", "Day 1 ([treatment])"),
        ("EXADJ", "Reduced to 5 mg", "Reduced to 0 mg", "Reduced to [treatment]"),
        ("CMDOSE", "10", "0", None),
    ],
)
def test_a_label_reads_the_same_in_both_arms(tmp_path, column, if_active, if_placebo, shown):
    tables = clean_tables()
    people = tables["dm"][["USUBJID"]]
    tables |= {"ds": people.assign(DSTERM="COMPLETED"), "cm": people.assign(CMTRT="Study drug")}
    domain = {"EX": "ex", "CM": "cm"}.get(column[:2], "ds")
    tables[domain][column] = [if_placebo, *[if_active] * 3]
    transfer = read(tmp_path, tables, blinded=True)
    assert set(transfer.open[domain][column].dropna()) == {shown} - {None}
    assert transfer.restricted[domain][column].nunique() == 2


def test_the_unblinded_role_is_told_which_tests_were_taken_for_assays(tmp_path):
    tables = changed("lb", 1, LBTESTCD="MYO", LBTEST="Myoglobin serum concentration")
    transfer = read(tmp_path, tables, blinded=True)
    assert transfer.findings == ()
    assert "Tests: Myoglobin serum concentration. Blinded" in transfer.restricted_findings[0].reason
    told = read(tmp_path, tables, blinded=True, blind={"restricted_tests": ["MYO"]}).restricted_findings
    assert "restricted-data|taken-for-assay|lb" not in [finding.key for finding in told]


def test_a_treatment_called_test_leaves_clinical_terms_alone(tmp_path):
    tables = changed("ae", 0, changed("ex", 1, EXTRT="Test"), AETERM="Liver function test increased")
    assert read(tmp_path, tables, blinded=True).open["ae"].AETERM[0] == "Liver function test increased"


def test_an_open_label_study_withholds_nothing(tmp_path):
    transfer = read(tmp_path, leaky_tables("001"))
    assert (transfer.restricted, transfer.restricted_findings, len(transfer.open["pc"])) == ({}, (), 3)


@pytest.mark.parametrize("place", [("ex", "EXSTDTC"), ("dm", "COHORT")])
def test_no_error_repeats_a_restricted_value(tmp_path, place):
    message = refusal(tmp_path, changed(place[0], 1, **{place[1]: "Zorvab-12"}), blinded=True)
    assert f"{place[0]}.csv, row 3" in message
    assert "zorvab" not in message.lower()


@pytest.mark.parametrize(
    ("placebo", "first_dose", "refused"),
    [
        pytest.param(["001"], "2026-03-05", True, id="DM says that they were dosed"),
        pytest.param(["001", "002"], "", True, id="all but those on placebo are dosed"),
        pytest.param(["001"], "", False, id="one is yet to be dosed"),
    ],
)
def test_dosing_records_cannot_leave_out_placebo(tmp_path, placebo, first_dose, refused):
    tables = clean_tables()
    tables["dm"].loc[tables["dm"].USUBJID.isin(placebo), "ARM"] = "Cohort 1: Placebo"
    tables["dm"]["RFXSTDTC"] = first_dose
    tables["ex"] = tables["ex"][~tables["ex"].USUBJID.isin(placebo)]
    if refused:
        message = refusal(tmp_path, tables, **BLINDED)
        assert "leave out placebo" in message and "001" not in message
    else:
        assert len(read(tmp_path, tables, **BLINDED).open["ex"]) == 3


@pytest.mark.parametrize(
    ("treatment", "time_point", "planned", "refused"),
    [
        pytest.param("ZORVAB-12", "2 h post-dose", 1, True, id="measured after a dose that EX lacks"),
        pytest.param("ZORVAB-12", "Pre-dose", 1, False, id="a reserve, or yet to be dosed"),
        pytest.param("Zorvab-12 or placebo", "2 h post-dose", 1, False, id="EX is blind itself"),
        pytest.param("ZORVAB-12", "2 h post-dose", 0, False, id="no placebo is planned"),
    ],
)
def test_placebo_is_missed_without_an_arm_too(tmp_path, treatment, time_point, planned, refused):
    tables = changed("vs", 4, USUBJID="001", VSTPT=time_point)
    tables |= {"dm": tables["dm"].drop(columns="ARM"), "ex": tables["ex"][1:].assign(EXTRT=treatment)}
    cohorts = [{"id": str(n), "dose_level": f"DL{n}", "size": 3, "placebo": planned} for n in (1, 2)]
    if refused:
        assert "leave out placebo" in refusal(tmp_path, tables, blinded=True, cohorts=cohorts)
    else:
        assert len(read(tmp_path, tables, blinded=True, cohorts=cohorts).open["ex"]) == 3


def test_a_copy_of_the_arm_cannot_be_the_cohort(tmp_path):
    tables = changed("ex", 1, changed("dm", 2, COHORT="2"), EXTRT="Placebo")
    assert "they would show the allocation" in refusal(tmp_path, tables, blinded=True)


def mapping(domain="dm", file="dm", **settings):
    return {"mapping": {"tables": [{"file": file, "domain": domain, **settings}]}}


@pytest.mark.parametrize(
    "settings",
    [
        mapping(columns={"RACE": "ARM"}),
        mapping(build={"USUBJID": "{USUBJID}-{ARM}"}),
        mapping(columns={"ARM": "GROUP", "COHORT": "GROUP"}),
        mapping("vs", "ex", tests=[{"column": "EXDOSE", "code": "WEIGHT"}]),
        mapping("lb", "pc_*", columns={"LBTESTCD": "PCTESTCD", "LBORRES": "PCORRES", "LBDTC": "PCDTC"}),
    ],
)
def test_a_mapping_cannot_lead_restricted_data_into_the_open(tmp_path, settings):
    message = refusal(tmp_path, leaky_tables("001"), blinded=True, **settings)
    assert "shows the allocation" in message or "a blinded study restricts" in message


def test_when_a_treatment_started_does_not_show_which_it_was(tmp_path):
    tables = clean_tables()
    tables["ex"] = tables["ex"].rename(columns={"EXSTDTC": "Treatment start date"})
    settings = mapping("ex", "ex", columns={"EXSTDTC": "Treatment start date"})
    assert read(tmp_path, tables, blinded=True, **settings).open["ex"].EXSTDTC[0] == "2026-03-05T08:00"


@pytest.mark.parametrize(
    "edit",
    [
        {"blinded": False},
        {"blind": {}},
        {"blind": {"restricted_tests": ["TNF"], "open_columns": ["GROUP"]}},
        {"cohort_column": "GROUP"},
        {"exposure": {"background": ["ONE"]}},
        mapping(columns={"RACE": "GROUP"}),
        *(mapping("ae", "ae", columns={name: "GROUP"}) for name in ("AEENDAT", "AESTTIM", "DLT")),
        mapping("lb", "lb", recode={"LBTESTCD": {"TNF": "CRP"}}),
    ],
)
def test_no_revision_frees_anything(edit):
    with pytest.raises(Refusal, match="blinded"):
        check_revision(make_study(**BLINDED), make_study(**BLINDED | edit))


def test_a_revision_may_restrict_more_but_cannot_blind_stored_cuts():
    stricter = {
        "blind": {"restricted_tests": ["TNF", "ACE"]},
        **mapping("ae", "ae", recode={"AESER": {"Ja": "Y"}}),
    }
    assert check_revision(make_study(**BLINDED), make_study(**BLINDED | stricter)) is None
    with pytest.raises(Refusal, match="cannot become blinded"):
        check_revision(make_study(), make_study(blinded=True))


def test_a_file_name_hides_a_participant_but_not_the_study_of_the_same_number(tmp_path):
    tables = clean_tables()
    tables["TEST-001 labs"], tables["vitals 001"] = tables.pop("lb"), tables.pop("vs")
    files = read(tmp_path, tables, id="TEST-001", blinded=True, mapping={"study_ids": ["TEST-1"]}).files
    assert "TEST-001 labs.csv was read as laboratory results (LB)." in files
    assert "vitals [participant].csv was read as vital signs (VS)." in files
