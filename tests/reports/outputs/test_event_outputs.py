import pytest

from reports.catalogue import catalogue
from reports.charts import Chart, Spans
from reports.results import NotAssessed, Table, Tone
from tests.reports.results import result, scope_of, texts
from tests.support.builders import make_data, make_study

MODULES = tuple(
    f"reports.outputs.{name}" for name in ("events", "exposure", "findings", "other", "participants", "story")
)
DOSED = {
    "dm": "USUBJID|COHORT|SEX|AGE\nA|1|F|30\nB|1|M|70\nC|1|F|50\nD|2|M|41\nE|||",
    "ex": [
        {
            "USUBJID": who,
            "EXTRT": "X-1",
            "EXDOSE": 10,
            "EXDOSU": "mg",
            "EXDOSFRQ": "ONCE",
            "EXSTDTC": "2026-03-10T08:00",
        }
        for who in "ABCD"
    ],
}
AE = """
    USUBJID | AETERM   | AEBODSYS | AETOXGR | AEREL    | AESER | AEDLT | AESTDTC          | AEENDTC
    A       | HEADACHE | NERVOUS  | 1       | NONE     | N     |       | 2026-03-10T14:00 | 2026-03-11T08:00
    A       | HEADACHE | NERVOUS  | 3       | POSSIBLE | N     | Y     | 2026-03-11T08:00 | 2026-03-12
    A       | HEADACHE | NERVOUS  |         | NONE     | N     |       | 2026-03-20       | 2026-03-20
    B       | HEADACHE | NERVOUS  |         |          | N     |       | 2026-03          |
    B       | NAUSEA   | GUT      | 2       | UNLIKELY | Y     |       | 2026-03-11       | 2026-03-12
    C       | NAUSEA   | GUT      | 1       | NONE     | N     |       | 2026-03-01       | 2026-03-02
    D       | CRS      |          | 2       | RELATED  | N     |       | 2026-03-11       |
"""
OTHERS = {
    "lb": """
        USUBJID | LBTESTCD | LBSTRESC| LBSTRESN | LBSTRESU | LBSTNRLO | LBSTNRHI | LBDTC
        A       | ALT      | 20      | 20       | U/L      | 7        | 40       | 2026-03-09T08:00
        A       | ALT      | 212     | 212      | U/L      | 7        | 40       | 2026-03-11T20:00
        A       | ALT      | <7      |          | U/L      | 7        | 40       | 2026-03-12
        A       | VOLUME   | 300     | 300      | mL       |          |          | 2026-03-12
    """,
    "cm": "USUBJID|CMTRT|CMCAT|CMSTDTC\nA|DOCETAXEL|CHEMOTHERAPY|2025\nA|ASPIRIN|PREMEDICATION|",
    "mh": "USUBJID|MHTERM|MHCAT|MHSTDTC\nA|CARCINOMA|PRIMARY DIAGNOSIS|2025-03",
    "ds": "USUBJID|DSDECOD|DSSTDTC\nB|ADVERSE EVENT|2026-03-20\nC|DEATH|",
    "dv": "USUBJID|DVTERM|DVCAT\nA|Late sample|MAJOR",
    "ce": "USUBJID|CETERM|CECAT\nA|FEVER|CRS",
    "pe": "USUBJID|PETEST|PEORRES|PEDTC\nA|Skin|Rash|2026-03-12",
    "fa": "USUBJID|FACAT|FAOBJ|FATESTCD|FAORRES|FADTC\nA|INJECTION SITE|ERYTHEMA|SEV|MILD|2026-03-11",
    "qs": [
        {"USUBJID": "A", "QSCAT": scale, "QSTESTCD": f"{scale}02", "QSORRES": "1", "QSDTC": "2026-03-12"}
        for scale in ("ECOG", "HADS", "C-SSRS", "LVEF")
    ],
    "zz": "USUBJID|ZZWHAT|ZZSEQ\nA|<b>anything</b>|1",
}


@pytest.fixture(scope="module")
def full():
    study = make_study(
        visit_windows=[{"visit": "Day 2", "day": 2}], participants={"baseline_tests": {"lb": ["ALT"]}}
    )
    return make_data(study, **DOSED, **OTHERS, ae=AE)


@pytest.fixture(scope="module")
def bare():
    return make_data(
        make_study(blinded=True), dm="USUBJID|COHORT\nA|1", ex="USUBJID|EXSTDTC\nA|", ae="USUBJID|AETERM"
    )


def cohort_scope(data, members="ABC", cohort="1"):
    return scope_of(data, members, cohort, "Cohort")


@pytest.mark.parametrize(
    ("name", "members", "cohort"),
    [("full", "ABC", "1"), ("full", "E", None), ("full", "", "3"), ("bare", "A", "1")],
)
def test_every_variant_of_every_output_is_well_formed(request, name, members, cohort):
    data = request.getfixturevalue(name)
    scope = cohort_scope(data, members, cohort)
    keys = {key for table in data.domains.values() for key in table.KEY}
    for output in catalogue().values():
        if not output.compute.__module__.startswith(MODULES) or (
            output.applies and not output.applies(scope)
        ):
            continue
        for choice in (output.choices and output.choices(scope)) or [None]:
            made = result(output.id, scope, choice)
            if isinstance(made, Table):
                assert made.rows or made.empty, output.id
                assert all(row.heading or len(row.cells) == len(made.columns) for row in made.rows), output.id
                for cell in (cell for row in made.rows for cell in row.cells):
                    assert set(cell.records) <= keys, output.id
                    assert not {"nan", "nat", "<na>"} & set(cell.text.lower().split()), output.id
            elif isinstance(made, Chart):
                assert made.panels or made.empty, output.id


def test_the_overview(full):
    rows = texts(result("events-overview", cohort_scope(full)))
    assert rows[:7] == [
        ["Any event", "2/3 (66.7%)", "4"],
        ["Related", "2/3 (66.7%)", "2"],
        ["Grade 3 or more", "1/3 (33.3%)", "1"],
        ["Related", "1/3 (33.3%)", "1"],
        ["Serious", "1/3 (33.3%)", "1"],
        ["Related", "0/3", "0"],
        ["Leading to discontinuation", "Not assessed", "–"],
    ]
    assert ["Dose-limiting", "1/3 (33.3%)", "1"] in rows
    assert rows[-1] == ["Not graded", "2/3 (66.7%)", "2"]


def test_a_count_opens_its_participants_and_records(full):
    headache = result("events-by-class", cohort_scope(full)).rows[2].cells
    assert (headache[0].text, headache[1].participants, len(headache[1].records)) == (
        "Headache",
        ("A", "B"),
        4,
    )


def test_a_missing_grade_never_outranks_a_known_one(full):
    table = result("events-by-grade", cohort_scope(full))
    assert [column.title for column in table.columns[1:]] == ["Grade 1", "Grade 2", "Grade 3", "Not graded"]
    assert texts(table)[0] == ["Any of these events", "0", "1 (33.3%)", "1 (33.3%)", "0"]
    assert texts(table)[2] == ["Headache", "0", "0", "1 (33.3%)", "1 (33.3%)"]


def test_a_missing_relation_outranks_unlikely(full):
    table = result("events-by-relation", cohort_scope(full))
    any_event = dict(zip((column.title for column in table.columns), texts(table)[0], strict=True))
    assert (any_event["Unlikely"], any_event["Not assessed"]) == ("0", "1 (33.3%)")


def test_a_term_is_common_only_above_the_limit():
    data = make_data(make_study(adverse_events={"common_percent": 25}), **DOSED, ae=AE)
    assert [row[0] for row in texts(result("events-by-term", cohort_scope(data, "ABCD"), "common"))] == [
        "Headache"
    ]


def test_the_listing_shows_a_partial_date_as_collected_and_without_a_day(full):
    (row,) = (
        row for row in texts(result("events-listing", cohort_scope(full))) if row[:2] == ["B", "Headache"]
    )
    assert row[5:8] == ["Mar 2026", "–", "Ongoing"]


def test_no_events_is_not_the_same_as_no_event_data(bare):
    assert result("events-by-class", cohort_scope(bare, "A")).empty == "No treatment-emergent event occurred."
    assert isinstance(result("events-by-class", cohort_scope(make_data(**DOSED))), NotAssessed)


def test_disposition(full):
    assert texts(result("disposition", cohort_scope(full)))[:7] == [
        ["Dosed", "3/3 (100.0%)"],
        ["On study", "1/3 (33.3%)"],
        ["Completed the study", "0/3"],
        ["Left the study early", "2/3 (66.7%)"],
        ["Adverse event", "1/3 (33.3%)"],
        ["Death", "1/3 (33.3%)"],
        ["Died", "1/3 (33.3%)"],
    ]


def test_a_domain_of_no_known_class_is_listed_as_delivered(full):
    assert texts(result("other-listing", cohort_scope(full), "zz")) == [["A", "<b>anything</b>", "1"]]


@pytest.mark.parametrize(
    ("choice", "grade_1", "alt"),
    [
        pytest.param("days", (1 + 14 / 24, 2 + 8 / 24), (-1 + 8 / 24, 2 + 20 / 24, 3), id="days"),
        pytest.param("hours:1", (6, 24), (36,), id="hours"),
    ],
)
def test_the_time_axis(full, choice, grade_1, alt):
    chart = result("participant-timeline", cohort_scope(full, "A"), choice)
    panels = {panel.title: panel for panel in chart.panels}
    (first,) = (mark for mark in panels["Events"].marks if isinstance(mark, Spans) and mark.grade == 1)
    assert first.start + first.end == pytest.approx(grade_1)
    results = panels["Alanine aminotransferase (ALT), range 7–40 U/L"]
    assert results.marks[0].x == pytest.approx(alt)
    assert (results.references[0].at, results.references[0].to) == (7, 40)
    assert len({panel.x for panel in chart.panels}) == 1


def test_a_long_term_stands_whole_on_the_time_axis():
    term = "Immune effector cell-associated neurotoxicity syndrome"
    data = make_data(
        dm="USUBJID|COHORT\nA|1",
        ex="USUBJID|EXSTDTC\nA|2026-03-10",
        ae=f"USUBJID|AETERM|AESTDTC\nA|{term}|2026-03-11",
    )
    [lane] = result("participant-timeline", scope_of(data)).panels[1].y.categories
    assert lane.splitlines() == ["Immune effector cell-associated", "neurotoxicity syndrome"]


def test_incidence_by_dose_counts_a_later_backfill_cohort_at_its_level():
    cohorts = [{"id": name, "dose_level": f"DL{name[0]}", "size": 3} for name in ("1", "2", "1B", "3")]
    data = make_data(
        make_study(cohorts=cohorts),
        dm="USUBJID|COHORT\nA|1\nB|2\nC|1B\nD|3",
        ex=[{"USUBJID": who, "EXSTDTC": "2026-03-10"} for who in "ABCD"],
        ae="USUBJID|AETERM|AESTDTC\nC|Rash|2026-03-11",
    )
    bars = result("events-by-dose", scope_of(data, "B", "2")).panels[0].marks
    assert [(each.label, each.lengths) for each in bars] == [
        ("DL1 (10 mg), N = 2", (50,)),
        ("DL2 (20 mg), N = 1", (0,)),
    ]


def test_a_yes_to_suicidal_ideation_leads_its_listing():
    qs = """
        USUBJID | QSCAT  | QSTESTCD | QSTEST          | QSORRES | QSDTC
        A       | C-SSRS | CSS0201  | Wish to be Dead | No      | 2026-03-09
        A       | C-SSRS | CSS0201  | Wish to be Dead | Yes     | 2026-03-20
    """
    data = make_data(dm="USUBJID|COHORT\nA|1", ex="USUBJID|EXSTDTC\nA|2026-03-10", qs=qs)
    answers = [
        (row.cells[1].text, row.cells[3].text, row.cells[3].tone)
        for row in result("c-ssrs", scope_of(data)).rows
    ]
    assert answers == [("C-SSRS", "Yes", Tone.ALERT), ("C-SSRS", "No", Tone.PLAIN)]


def test_the_overview_has_crs_or_infusion_reaction_and_unexpected_events():
    ae = """
        USUBJID | AETERM                    | AESTDTC    | AEEXPECT
        A       | CYTOKINE RELEASE SYNDROME | 2026-03-11 | Y
        A       | INFUSION RELATED REACTION | 2026-03-11 | Y
        B       | INFUSION RELATED REACTION | 2026-03-11 | N
    """
    study = make_study(adverse_events={"footnote": "Coded with MedDRA 24.0."})
    table = result("events-overview", scope_of(make_data(study, **DOSED, ae=ae)))
    assert ["Cytokine release syndrome or infusion-related reaction", "2/4 (50.0%)", "3"] in texts(table)
    assert ["Unexpected", "1/4 (25.0%)", "1"] in texts(table)
    assert "Coded with MedDRA 24.0." in table.footnotes


def test_deviations_for_the_pandemic_are_listed_apart():
    dv = "USUBJID|DVTERM|DVSTDTC\nA|Visit missed for COVID-19|2026-03-12\nB|Sample late|2026-03-12"
    table = result("deviations-listing", scope_of(make_data(**DOSED, dv=dv)), "pandemic")
    assert [row[0] for row in texts(table)] == ["A"]


def test_those_who_left_after_lymphodepletion_are_counted_apart():
    ex = [*DOSED["ex"], {"USUBJID": "E", "EXTRT": "F", "EXCAT": "LYMPHODEPLETION", "EXSTDTC": "2026-03-05"}]
    data = make_data(dm=DOSED["dm"], ex=ex, ds="USUBJID|DSDECOD|DSSTDTC\nE|PROGRESSIVE DISEASE|2026-03-08")
    assert texts(result("screening", scope_of(data)))[-1] == [
        "Of these, after background treatment",
        "1/5 (20.0%)",
    ]
