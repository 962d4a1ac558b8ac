"""From single ECGs, doses and samples to what the unblinded statistician reads."""

import json
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

from reports.catalogue import Section, outputs_in
from reports.charts import Chart
from reports.results import Prose, Table, Tone
from tests.reports.results import result, scope_of
from tests.support.builders import make_data, make_study
from tests.support.reference import reference_path

FOLDER = reference_path("concentration-qt")
DOSED = pd.Timestamp("2026-01-05T08:00")


@cache
def domains(name):
    drug, half = name.split("_")
    source = pd.read_csv(FOLDER / "ecg_replicates.csv")
    on_drug = source.participant % 2 == (half == "odd")
    source = source[source.treatment == on_drug.map({True: drug, False: "placebo"})]
    source = source.assign(
        USUBJID=source.participant.astype(str),
        DTC=(DOSED + pd.to_timedelta(source.time_h, "h")).dt.strftime("%Y-%m-%dT%H:%M"),
        TPT=source.time_h.map("{:g} h".format),
    )
    people = source.drop_duplicates("USUBJID")
    eg = source.melt(["USUBJID", "DTC", "TPT", "replicate"], ["qt_ms", "rr_ms"]).dropna()
    pc = source[source.treatment == drug].dropna(subset="conc").drop_duplicates(["USUBJID", "DTC"])
    return {
        "dm": people[["USUBJID"]].assign(COHORT="1"),
        "ex": people[["USUBJID"]].assign(
            EXTRT=people.treatment, EXDOSE=10, EXDOSU="mg", EXROUTE="ORAL", EXSTDTC="2026-01-05T08:00"
        ),
        "eg": eg[["USUBJID"]].assign(
            EGTESTCD=eg.variable.str[:2].str.upper(),
            EGSTRESN=eg.value,
            EGDTC=eg.DTC,
            EGTPT=eg.TPT,
            EGREPNUM=eg.replicate,
            VISIT="Day 1",
        ),
        "pc": pc[["USUBJID"]].assign(
            PCTESTCD="DRUG",
            PCSTRESN=pc.conc,
            PCSTRESU=pc.conc_unit,
            PCDTC=pc.DTC,
            PCTPT=pc.TPT,
            VISIT="Day 1",
        ),
    }


def case_scope(name, **changes):
    tables = {
        domain: changes.get(domain, lambda same: same)(table) for domain, table in domains(name).items()
    }
    return scope_of(make_data(make_study(), **tables), tables["dm"].USUBJID)


@pytest.mark.parametrize(
    ("name", "white_paper", "verdict"),
    [
        ("dofetilide_odd", "79.3 (69.3 to 89.2)", "10 ms is not excluded"),
        ("verapamil_even", "2.0 (-4.2 to 8.1)", "Below 10 ms"),
        ("ranolazine_even", "8.3 (2.9 to 13.7)", "10 ms is not excluded"),
    ],
)
def test_the_reference_cases_from_single_ecgs(name, white_paper, verdict):
    expected = json.loads((FOLDER / "expected.json").read_text())[name]
    table = result("qt-effect", case_scope(name))
    _, simple, _, full, further = (row.cells for row in table.rows)
    # The next level doubles the dose, and no ECG was taken at it.
    assert further[2].value == pytest.approx(2 * full[2].value)
    assert further[4].tone is not Tone.CLEAR
    assert simple[3].value == pytest.approx(expected["simple"]["ddqtcf"], rel=1e-4)
    assert full[3].text == white_paper
    assert simple[4].text.startswith(verdict) and full[4].text.startswith(verdict)
    assert table.footnotes[1].startswith(f"{expected['n_rows']} ECGs")


def test_samples_without_a_clock_time_are_paired_by_their_planned_time():
    undated = case_scope("verapamil_even", pc=lambda pc: pc.assign(PCDTC=pc.PCDTC.str[:10]))
    assert result("qt-effect", undated).footnotes[1].startswith("330 ECGs")


def test_an_effect_that_lags_is_reported_and_withholds_the_all_clear():
    def late_rise(eg):
        late = (
            (eg.USUBJID.astype(int) % 2 == 0) & eg.EGTPT.isin(["6 h", "7 h", "8 h"]) & (eg.EGTESTCD == "QT")
        )
        return eg.assign(EGSTRESN=eg.EGSTRESN + 20 * late)

    scope = case_scope("verapamil_even", eg=late_rise)
    assert result("qt-checks", scope).rows[0].cells[2].text.startswith("Delayed")
    assert Tone.CLEAR not in {row.cells[-1].tone for row in result("qt-effect", scope).rows}


def test_the_heart_rate_check_is_placebo_corrected():
    def rates(eg):
        after, active = eg.EGTPT != "-0.5 h", eg.USUBJID.astype(int) % 2 == 0
        return eg.assign(
            EGSTRESN=eg.EGSTRESN.mask(eg.EGTESTCD == "RR", 60_000 / (60 + 5 * after + 12 * (after & active)))
        )

    cell = result("qt-checks", case_scope("verapamil_even", eg=rates)).rows[0].cells[1]
    assert (cell.text, cell.tone) == ("12.0 beats/min, above the limit", Tone.WATCH)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"pc": lambda pc: pc.assign(PCSTRESN=None, PCSTRESC="<0.5")}, "below quantification"),
        ({"pc": lambda pc: pc.assign(PCSTRESU=pc.PCSTRESU.mask(pc.PCTPT == "2 h", "nmol/L"))}, "mixed units"),
        ({"pc": lambda pc: pd.concat([pc, pc.head(1)], ignore_index=True)}, "the same time"),
        ({"pc": lambda pc: pc[pc.USUBJID.isin(["1002", "1004"])]}, "Fewer than 3 participants on active"),
        ({"eg": lambda eg: eg[eg.EGTPT != "-0.5 h"]}, "Fewer than 3"),
    ],
)
def test_degenerate_data_give_the_reason_and_no_number(changes, reason):
    scope = case_scope("verapamil_even", **changes)
    results = [output.result(scope) for output in outputs_in(Section.QT, scope)]
    assert len(results) == 6
    for found in results:
        assert isinstance(found, Prose)
        assert found.paragraphs[0].lead == "Not calculated." and reason in found.paragraphs[0].text


def test_a_dose_whose_concentrations_have_not_arrived_is_listed_as_not_calculated():
    late = ["1002", "1004"]
    scope = case_scope(
        "verapamil_even",
        dm=lambda dm: dm.assign(COHORT=dm.COHORT.mask(dm.USUBJID.isin(late), "2")),
        pc=lambda pc: pc[~pc.USUBJID.isin(late)],
    )
    table = result("qt-effect", scope)
    dose, *_, verdict = table.rows[2].cells
    assert (dose.text, verdict.text) == (
        "DL2 (20 mg)",
        "Not calculated. No ECG has a measurable concentration.",
    )
    assert table.footnotes[-1].endswith("30 ECGs.")
    assert all(isinstance(output.result(scope), Table | Chart) for output in outputs_in(Section.QT, scope))


def test_a_blinded_reader_is_offered_nothing():
    scope = case_scope("verapamil_even")
    assert outputs_in(Section.QT, replace(scope, data=replace(scope.data, blinded=True))) == []
