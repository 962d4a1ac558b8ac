import pytest
from pydantic import ValidationError

from analytics.designs.isotonic import candidate_rates
from analytics.designs.trial import Action
from tests.support.designs import TABLE_5, TCR001, counts, design, history, reference, reference_rows


def test_boundaries_agree_with_the_boin_package():
    cases = reference("boin-boundaries.json")["cases"]
    assert len(cases) == 43
    for case in cases:
        given = {name: case[name] for name in ("target", "p_saf", "p_tox", "cutoff_eli")}
        boin = design("boin", **given, extra_safe_offset=case["offset"])
        assert (boin.lambda_e, boin.lambda_d) == pytest.approx((case["lambda_e"], case["lambda_d"]), abs=1e-9)
        for name, row in boin.table.rows(30).items():
            assert row == case[name], (case["id"], name)
        stops = [int(boin.extra_safe_stop[n]) if boin.extra_safe_stop[n] <= n else None for n in case["n"]]
        assert stops == case["extrasafe_stop_if_ge"], case["id"]


def test_refuses_the_arguments_that_the_boin_package_refuses():
    names = {"target": "target", "p.saf": "p_saf", "p.tox": "p_tox", "offset": "extra_safe_offset"}
    for check in reference("boin-boundaries.json")["argument_checks"]:
        parameters = {names[name]: value for name, value in check["args"].items()}
        if check["error"]:
            with pytest.raises(ValidationError):
                design("boin", **parameters)
        else:
            assert design("boin", **parameters).target == parameters["target"]


def test_mtd_and_estimates_agree_with_the_boin_package():
    cases = reference("boin-select-mtd.json")["cases"]
    assert len(cases) == 310
    for case in cases:
        given = {name: case[name] for name in ("target", "p_tox", "cutoff_eli", "bound_mtd")}
        boin = design("boin", **given, extra_safe=case["extrasafe"], extra_safe_offset=case["offset"])
        trial = counts(case["npts"], case["ntox"])
        tally = boin.tally(trial)
        assert boin.mtd(trial) == case["mtd"], case["id"]
        assert [int(dose > tally.ceiling[0]) for dose in trial.doses] == case["eliminated"], case["id"]
        fit = [None if rate != rate else rate for rate in candidate_rates(tally)[0]]
        assert fit == pytest.approx(case["selection_estimate"], abs=1e-6), case["id"]
        estimates = boin.estimates(tally)
        for key, name in (
            ("estimate", "rate"),
            ("ci_low", "low"),
            ("ci_high", "high"),
            ("p_overdose", "overdose"),
        ):
            found = [estimate and getattr(estimate, name) for estimate in estimates]
            assert found == pytest.approx(case[key], abs=1e-6), (case["id"], key)


@pytest.mark.parametrize(
    ("source", "parameters", "columns"),
    [("protocol", {"table": TABLE_5}, 9), ("default", {}, 12), ("psaf021", {"p_saf": 0.21}, 12)],
)
def test_every_cell_of_table_5(source, parameters, columns):
    expected = reference_rows("boin-tcr001-table5.csv")[:columns]
    for name, row in design("boin", **parameters).table.rows(columns).items():
        cells = [column[f"{source}_{name.split('_')[0]}"] for column in expected]
        assert row == [int(cell) if cell else None for cell in cells]


def test_table_5_departs_from_the_default_parameters_in_two_cells():
    assert set(design("boin", table=TABLE_5).departures()) == {(4, 1), (8, 2)}
    assert design("boin", table=TABLE_5, p_saf=0.21).departures() == {}


def test_the_parameters_take_over_beyond_the_printed_table():
    assert design("boin", table=TABLE_5).table.rows(12)["escalate_if_le"][9:] == [2, 2, 2]
    assert design("boin", table=TABLE_5, p_saf=0.21).table.rows(12)["escalate_if_le"][9:] == [2, 2, 3]


@pytest.mark.parametrize(
    ("text", "action", "dose"),
    [
        pytest.param("1NNN", Action.ESCALATE, 2, id="no DLT in three"),
        pytest.param("1NNN 2NTN", Action.STAY, 2, id="one in three"),
        pytest.param("1NNN 2TTN", Action.DEESCALATE, 1, id="two in three"),
        pytest.param("1TTN", Action.STAY, 1, id="nothing below the lowest level"),
        pytest.param("1TTT", Action.STOP, None, id="the lowest level eliminated"),
        pytest.param("1NNN 2NNN 3NNN 4NNN", Action.STAY, 4, id="nothing above the highest level"),
        pytest.param("1NNN 2TTT 1NNN", Action.STAY, 1, id="never returns to an eliminated level"),
        pytest.param("1NNN 2TTT 2NNNNNNNNN", Action.DEESCALATE, 1, id="later results lift no elimination"),
        pytest.param("1NNN 2TTN 2NNNNNNNNN", Action.ESCALATE, 3, id="adjudicating a DLT away does"),
        pytest.param("1NNN 2NNN 3NNN 2TTTTT+", Action.DEESCALATE, 1, id="backfill counts at its level"),
    ],
)
def test_next_dose(text, action, dose):
    advice = design("boin").advise(history(text))
    assert (advice.action, advice.dose) == (action, dose)


@pytest.mark.parametrize(
    ("text", "action", "dose", "size"),
    [
        pytest.param("", Action.STAY, 2, 1, id="one participant at DL2"),
        pytest.param("2N", Action.ESCALATE, 3, 1, id="one per level"),
        pytest.param("2G", Action.ESCALATE, 3, 1, id="a first grade 2 toxicity"),
        pytest.param("2G 3G", Action.STAY, 3, 2, id="the second ends titration"),
        pytest.param("2T", Action.STAY, 2, 2, id="so does a DLT"),
        pytest.param("2N 3N 4N", Action.STAY, 4, 2, id="and the highest level"),
        pytest.param("2T 2TN", Action.DEESCALATE, 1, 3, id="to the level below the start"),
        pytest.param("2N 3T 3TN 2NNT", Action.ESCALATE, 3, 3, id="the printed table governs at one in four"),
        pytest.param("2T 2NN 2NNT 2NNT", Action.COMPLETE, 2, None, id="nine and the table says stay"),
        pytest.param("2T 2NN 2NNT 2NNN", Action.ESCALATE, 3, 3, id="nine and it says escalate"),
        pytest.param("2N 3N 4N 4NN 4NNN 4NNN", Action.STAY, 4, 1, id="the last cohort is cut to twelve"),
        pytest.param("2N 3N 4N 4NN 4NNN 4NNN 4N", Action.COMPLETE, 4, None, id="twelve in all"),
    ],
)
def test_the_design_of_tcr001(text, action, dose, size):
    advice = design("boin", **TCR001).advise(history(text, start=2))
    assert (advice.action, advice.dose, advice.size) == (action, dose, size)


def test_the_extra_safe_rule_stops_at_two_in_three():
    advice = design("boin", extra_safe=True).advise(history("1TTN"))
    assert advice.action is Action.STOP
    assert "extra-safe" in " ".join(advice.reasons)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"escalate_if_le": [0, 0]}, "same length"),
        ({"escalate_if_le": [0, 0, 2, 2, 2, 2, 2, 2, 2]}, "both escalates and de-escalates"),
        ({"eliminate_if_ge": ["NA", "NA", 1, 3, 4, 4, 5, 5, 5]}, "eliminates before"),
        ({"eliminate_if_ge": ["NA", "NA", 4, 4, 4, 4, 5, 5, 5]}, "too many DLTs"),
        ({"escalate_if_le": [0, 0, 0, 1, 0, 1, 1, 2, 2]}, "may fall"),
    ],
)
def test_a_table_with_contradictory_cells_is_refused(change, message):
    with pytest.raises(ValidationError, match=message):
        design("boin", table=TABLE_5 | change)
