import json
import shlex

import pytest

from cli.main import main
from data.demo.studies import DEMOS

BOIN = "--method boin --target 0.3"


@pytest.fixture
def ask(capsys):
    def printed(command):
        assert main(["design", *shlex.split(command)]) == 0
        text = capsys.readouterr().out
        return json.loads(text) if "--json" in command else text

    return printed


def test_table(ask):
    table = ask(f"table {BOIN} --p-saf 0.21 --max-n 9 --json")
    assert (table["lambda_e"], table["lambda_d"]) == pytest.approx((0.253, 0.359), abs=5e-4)
    assert table["escalate_if_le"] == [0, 0, 0, 1, 1, 1, 1, 2, 2]
    assert table["deescalate_if_ge"] == [1, 1, 2, 2, 2, 3, 3, 3, 4]
    assert table["eliminate_if_ge"] == [None, None, 3, 3, 4, 4, 5, 5, 5]


def test_a_printed_table_is_shown_with_its_departures(ask):
    assert "With 1 DLT in 4" in ask(f"table {BOIN} --table 0,0,0,1/1,1,2,2/NA,NA,3,3")


def test_next(ask):
    advice = ask(f'next {BOIN} --doses 4 --history "1NNN 2NTT" --json')
    assert (advice["action"], advice["dose"]) == ("deescalate", 1)
    assert advice["reasons"][0] == "2 of 3 evaluable participants at DL2 had a DLT."
    assert ask('next --method 3+3 --doses 4 --history "1NNN 2NTT"').startswith(
        "De-escalate to DL1, with 3 participants."
    )


def test_next_under_a_study_files_design(ask, tmp_path):
    (tmp_path / "study.toml").write_text(DEMOS["SIM-BOIN"].study_text, encoding="utf-8")
    advice = ask(f'next --study "{tmp_path / "study.toml"}" --history "1N 2T" --json')
    assert (advice["action"], advice["dose"], advice["size"]) == ("stay", 2, 2)


def test_mtd(ask):
    answer = ask(f"mtd {BOIN} --n 3,6,3,0 --dlt 0,1,2,0 --json")
    assert answer["mtd"] == 2
    assert answer["estimate"] == pytest.approx([0.05 / 3.1, 1.05 / 6.1, 2.05 / 3.1, None])
    assert ask(f"mtd {BOIN} --n 3,0 --dlt 3,0").startswith("No dose level qualifies")


def test_simulate(ask):
    # One cohort at one level: only three DLTs in three, at 0.5 cubed, leave no MTD.
    exact = ask(f"simulate {BOIN} --rates 0.5 --cohorts 1 --cohort-size 3 --exact --json")
    assert (exact["selection_pct"], exact["no_mtd_pct"], exact["patients"]) == ([87.5], 12.5, [3])
    text = ask("simulate --method tite-crm --target 0.3 --rates 0.1,0.3 --cohorts 3 --trials 50")
    assert "50 simulated trials, seed 1" in text
    assert "DLT windows" in text


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("table --method boin --target 0.9", "--target: The value must be less than or equal to 0.6."),
        ("table --method boin --target nan", "--target"),
        ("table --method boin --target high", '"high" is not a number'),
        ("table --method boin", "needs a target"),
        ("table --method bion --target 0.3", 'no design "bion"'),
        ("table --method crm --target 0.3", "no decision table"),
        ("table --target 0.3", "--method"),
        ("table --study missing.toml", "cannot be read"),
        (f"table {BOIN} --max-n 0", "--max-n"),
        (f"table {BOIN} --p-saf 0.29", "--p-saf"),
        (f"table {BOIN} --skeleton 0.1,0.2", "does not use skeleton"),
        (f"table {BOIN} --table 0,1/1,1/NA,NA", "both escalates and de-escalates"),
        (f"next {BOIN} --history 1NNN", "--doses"),
        (f"next {BOIN} --doses 0", "from 1 to 20"),
        (f"next {BOIN} --doses 2 --history 3NNN", "levels run from 1 to 2"),
        (f"next {BOIN} --doses 2 --history 1NXN", "is not a cohort"),
        (f"next {BOIN} --doses 2 --history 1NNP", "no participant pending"),
        ("next --method crm --target 0.3 --doses 2 --skeleton 0.3,0.2", "must rise"),
        ("next --method crm --target 0.3 --doses 3 --skeleton 0.2,0.3", "2 rates for 3 dose levels"),
        ("next --method blrm --target 0.3 --amounts 10,5", "rising doses"),
        (f"mtd {BOIN} --n 3,3 --dlt 0,4", "cannot be 4 DLTs in 3"),
        (f"mtd {BOIN} --n 3,3 --dlt 0", "one number for every dose level"),
        (f"simulate {BOIN} --cohorts 5 --exact", "--rates"),
        (f"simulate {BOIN} --rates 0.1,1.2 --cohorts 5 --exact", "--rates"),
        (f"simulate {BOIN} --rates 0.1,0.2 --exact", "need a maximum sample size"),
        (f"simulate {BOIN} --rates 0.1,0.2 --cohorts 40 --exact", "limit for an exact calculation is 100"),
        (f"simulate {BOIN} --rates 0.1,0.2 --cohorts 10 --trials 1000000000", "3,333,333 trials"),
        (f"simulate {BOIN} --rates 0.1,0.2 --cohorts 10 --trials 0", "from 1 to"),
        ("simulate --method crm --target 0.3 --rates 0.1,0.2 --cohorts 5 --exact", "no exact calculation"),
        ("simulate --method committee --rates 0.1,0.2 --cohorts 5 --trials 9", "nothing to simulate"),
    ],
)
def test_impossible_settings_exit_with_2(command, message, capsys):
    assert main(["design", *command.split()]) == 2
    printed = capsys.readouterr()
    assert not printed.out
    assert message in printed.err
