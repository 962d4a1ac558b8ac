import pytest

from reports.catalogue import Section, catalogue, outputs_in
from reports.results import NotAssessed, Tone
from reports.scope import Scope
from reports.selection import result_of
from tests.analytics.gate.scenarios import BOIN, NOTHING, dlt, dlt_rule, event, on, people, stopping, trial
from tests.support.designs import TABLE_5, WITH_RATES


def scope(data, cohort):
    return Scope(data, NOTHING, cohort, (), ())


def shown(output_id, data, cohort, choice=None):
    return result_of(catalogue()[output_id], scope(data, cohort), choice)


def texts(table):
    return {row.cells[0].text: [cell.text for cell in row.cells[1:]] for row in table.rows}


def test_the_decision_table_marks_the_current_cell_and_the_protocols_departures():
    table = shown(
        "decision-table", trial((3, 3), ae=[dlt("201")], study={"design": BOIN | {"table": TABLE_5}}), "2"
    )
    rows = texts(table)
    assert rows["Escalate"][:9] == ["0", "0", "0", "0–1†", "0–1", "0–1", "0–1", "0–2†", "0–2"]
    assert rows["Stay"][2] == "1 (now)"
    assert rows["Eliminate"][:5] == ["–", "–", "3", "3–4", "4–5"]
    assert sum(cell.tone is Tone.ACCENT for row in table.rows for cell in row.cells) == 1
    assert sum(note.startswith("†") for note in table.footnotes) == 2


def test_no_cell_is_marked_during_titration():
    table = shown(
        "decision-table", trial((1,), ae=[dlt("101")], study={"design": BOIN | {"titration": True}}), "1"
    )
    assert "(now)" not in str(texts(table))
    assert "titration" in table.footnotes[0]


def test_toxicity_by_dose_opens_its_participants_and_says_what_is_eliminated():
    data = trial((3, 3), ae=[dlt("201"), dlt("202"), dlt("203")], study={"design": BOIN})
    table = shown("toxicity-table", data, "2")
    rows = texts(table)
    assert rows["DL2 (20 mg)"][:4] == ["3/3 (100%)", "29% to 100%", "0", "98%"]  # ∛0.025, and 3.05 / 3.1
    assert rows["DL3 (40 mg)"][3:] == ["Not assessed", "–", "–", "Eliminated"]
    assert table.rows[1].cells[1].participants == ("201", "202", "203")
    assert shown("toxicity-chart", data, "2").panels[0].references[0].at == 30


def test_the_rate_seen_has_its_exact_interval():
    data = trial((3, 3), ae=[dlt("201"), dlt("202"), dlt("203")], study={"design": BOIN})
    seen = shown("toxicity-chart", data, "2").panels[0].marks[1]
    limit = 100 * 0.025 ** (1 / 3)  # The rate at which three of three has a chance of 2.5%
    assert (*seen.low, *seen.high) == pytest.approx((0, limit, 100 - limit, 100))


def test_an_open_candidate_is_never_shown_as_free_of_a_dlt():
    data = trial(ae=[event("101")], study={"design": BOIN} | dlt_rule())
    rows = texts(shown("decision-table", data, "1"))
    assert (rows["Escalate"][2], rows["Stay"][2]) == ("0 (now)", "1 (if confirmed)")
    who = {mark.label: mark.participants for mark in shown("dose-path", data, "1").panels[0].marks}
    assert (who["Awaits a verdict"], who["No DLT"]) == (("101",), ("102", "103"))
    assert "1 participant with a candidate" in shown("toxicity-chart", data, "1").footnotes[-1]


def test_the_plans_early_stop_names_the_mtd():
    design = BOIN | {"table": TABLE_5, "early_stop_at": 9, "early_stop_when": "stay"}
    data = trial((3, 9), ae=[dlt("201"), dlt("202"), dlt("203")], study={"design": design})
    headline = shown("recommendation", data, "2").paragraphs[0].lead
    assert headline == "Escalation is complete, with DL2 (20 mg) as the MTD."


def test_the_path_has_everyone_by_their_standing():
    chart = shown("dose-path", trial((3, 2), pending=("202",), ae=[dlt("201")], study={"design": BOIN}), "2")
    who = {mark.label: mark.participants for mark in chart.panels[0].marks if mark.label}
    assert who == {"No DLT": ("101", "102", "103"), "DLT": ("201",), "Pending": ("202",)}


def test_pathways_start_with_the_pending_and_those_still_to_dose():
    data = trial((3, 2), pending=("202",), ae=[dlt("201")], study={"design": BOIN})
    assert shown("pathways", data, "2").summary == (
        "0 DLTs in 2 at DL2 → Stay at DL2. 1 DLT in 2 at DL2 → De-escalate to DL1. "
        "2 DLTs in 2 at DL2; eliminated → De-escalate to DL1."
    )
    assert "pathways" not in [entry.id for entry in outputs_in(Section.ESCALATION, scope(data, "1"))]


@pytest.mark.parametrize("planned", [{}, {"placebo": 1}])
def test_pathways_expect_nobody_in_the_place_of_an_open_label_placebo(planned):
    ex = [
        {"USUBJID": who, "EXSTDTC": on(who, 0), "EXTRT": "Placebo" if who == "104" else "Drug"}
        for who in people(4)
    ]
    study = {"design": BOIN, "cohorts": [{"id": "1", "dose_level": "DL1", "size": 4, **planned}]}
    assert shown("pathways", trial((4,), ex=ex, study=study), "1").summary.startswith("0 DLTs in 3 at DL2")


def test_pathways_dose_nobody_more_at_an_eliminated_level():
    cohorts = [{"id": str(n), "dose_level": f"DL{min(n, 2)}", "size": 3} for n in (1, 2, 3)]
    data = trial((3, 3), ae=[dlt("201"), dlt("202"), dlt("203")], study={"design": BOIN, "cohorts": cohorts})
    assert "DL2" not in shown("pathways", data, "3").summary


def test_a_candidate_shows_the_advice_under_each_verdict():
    data = trial(ae=[event("101")], study={"design": BOIN} | dlt_rule())
    confirmed, rejected = texts(shown("verdict-effects", data, "1"))["101"][2:]
    assert confirmed.startswith("Stay at DL1")
    assert rejected.startswith("Escalate to DL2")


def test_a_verdict_cannot_undo_a_stopping_rule():
    data = trial(ae=[event("101")], study={"design": BOIN} | dlt_rule() | stopping(action="stop"))
    assert all(text.startswith("Stop") for text in texts(shown("verdict-effects", data, "1"))["101"][2:])


def test_the_second_opinion_says_where_it_differs_and_what_the_study_forbids():
    data = trial((3, 3), ae=[dlt("201"), dlt("202")], study={"design": {"method": "3+3", "target": 0.55}})
    rows = texts(shown("second-opinion", data, "2"))
    assert rows["3+3"][:2] == ["De-escalate to DL1", "The study's design"]
    assert rows["Keyboard"][:2] == ["De-escalate to DL1", "Agrees"]
    assert rows["CRM"][:2] == ["Stay at DL2", "Differs; the study does not allow it"]


def test_no_second_opinion_escalates_from_an_unfinished_cohort():
    data = trial(pending=("102", "103"), study={"design": BOIN})
    assert {cells[0] for cells in texts(shown("second-opinion", data, "1")).values()} == {"Wait"}


def test_a_second_opinion_goes_lower_early_only_if_the_pending_cannot_change_that():
    def boin_says(*events):
        data = trial((3, 3), pending=("203",), ae=list(events), study={"design": {"method": "3+3"}})
        return texts(shown("second-opinion", data, "2"))["BOIN"][0]

    assert boin_says(dlt("201")) == "Wait"
    assert boin_says(dlt("201"), dlt("202")) == "De-escalate to DL1"


def test_a_committee_study_gets_no_statistical_advice():
    assert [entry.id for entry in outputs_in(Section.ESCALATION, scope(trial(), "1"))] == ["dose-path"]


def test_without_event_data_nothing_is_assessed():
    data = trial(ae=None, study={"design": BOIN})
    for entry in outputs_in(Section.ESCALATION, scope(data, "1")):
        assert isinstance(result_of(entry, scope(data, "1")), NotAssessed)


@pytest.mark.parametrize("method", WITH_RATES)
def test_every_design_fills_the_section(method):
    data = trial((3, 3), pending=("203",), ae=[dlt("201")], study={"design": BOIN | {"method": method}})
    for cohort in ("2", "3", None):
        results = [
            result_of(entry, scope(data, cohort))
            for entry in outputs_in(Section.ESCALATION, scope(data, cohort))
        ]
        assert len(results) >= 3
        assert all(getattr(result, "rows", None) or result.panels for result in results)
