import io
import json
import subprocess
import sys

import pandas as pd
import pytest

from cli.main import main
from review.access import Role, membership_of
from review.actor import OPERATOR
from review.audit import study_trail
from review.people.sessions import sign_in
from review.site import open_site
from review.studies import study_ids
from tests.support.project import ROOT
from tests.support.small_study import CANDIDATE, MILD, PASSWORD, STUDY, write_files


@pytest.fixture
def run(capsys):
    def run(*words, status=0):
        assert main([str(word) for word in words]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


@pytest.fixture
def load(run, tmp_path):
    def load(*options, without=None, status=0, **files):
        data, study = write_files(tmp_path / "transfer", **files)
        if without:
            (data / f"{without}.csv").unlink()
        return run("import", data, "--study", study, *options, status=status)

    return load


def review(run):
    return json.loads(run("review", STUDY, "--cohort", "1", "--json"))


def derived(run, name):
    return pd.read_csv(io.StringIO(run("derive", STUDY, name)), dtype=str, keep_default_na=False)


def test_the_review_has_the_fields_that_programs_rely_on(load, run):
    assert "Stored data cut 1" in load(events=(MILD, CANDIDATE))
    found = review(run)
    assert (found["format"], found["study"], found["blinded"]) == (1, STUDY, True)
    assert found["cut"]["cutoff"] == "2026-03-10T23:59:59"
    assert found["cohort"] == {"id": "1", "dose_level": "DL1", "dosed": 3}
    assert found["adverse_events"] == {"any_teae": 2, "related": 2, "grade_3_or_more": 1, "serious": 0}
    assert found["qtcf"] == dict.fromkeys(
        ("over_450", "over_480", "over_500", "rise_over_30", "rise_over_60")
    )
    assert (found["hys_law"], found["sentinel"], found["stopping_rules"]) == ([], None, [])
    assert found["dlt"] == {"evaluable": 3, "with_dlt": 0, "pending": 0, "candidates": 1}
    assert found["recommendation"]["action"] == "wait"


def test_an_absent_domain_is_null_and_an_empty_one_is_zero(load, run):
    load(without="ae")
    found = review(run)
    assert (found["adverse_events"]["any_teae"], found["dlt"]["with_dlt"]) == (None, None)
    assert found["recommendation"]["action"] == "wait"
    assert "Treatment-emergent events: not assessed" in run("review", STUDY, "--cohort", "1")
    assert "no AE data" in run("derive", STUDY, "adae", status=2)

    load(events=())
    found = review(run)
    assert (found["adverse_events"]["any_teae"], found["recommendation"]["dose_level"]) == (0, "DL2")


def test_a_cut_off_before_the_window_ends_leaves_everyone_pending(load, run):
    load("--cutoff", "2026-03-05")
    assert review(run)["dlt"] == {"evaluable": 0, "with_dlt": 0, "pending": 3, "candidates": 0}


def test_data_sets_use_adam_forms_and_hold_no_formula(load, run):
    load(events=(MILD.replace("Headache,", "=1+1,", 1),))
    assert derived(run, "adsl")[["SAFFL", "TRTSDT"]].values.tolist() == [["Y", "2026-03-02"]] * 3
    assert derived(run, "ADAE")[["AETERM", "TRTEMFL", "ATOXGR"]].values.tolist() == [["'=1+1", "Y", "1"]]
    assert derived(run, "adlb")[["AVAL", "ABLFL", "CHG", "ATOXGRH"]].values.tolist()[:2] == [
        ["20", "Y", "", "0"],
        ["25", "", "5", "0"],
    ]


def test_the_command_line_enters_the_audit_trail(load, run):
    load()
    review(run)
    last = study_trail(open_site(), OPERATOR, STUDY)[-1]
    assert (last.name, last.summary) == ("Command line", "Read the review of Cohort 1 on data cut 1")


def test_bad_input_stores_nothing(load, run, tmp_path):
    assert "EX" in load(without="ex", status=2)
    assert "cannot be read" in run("import", tmp_path, "--study", tmp_path / "absent.toml", status=2)
    assert study_ids(open_site()) == []


def test_a_smaller_transfer_names_the_option_that_confirms_it(load):
    load()
    assert "--accept-shrinkage" in load(events=(), status=2)
    assert "data cut 2" in load("--accept-shrinkage", events=())


def test_an_unknown_study_or_cohort_names_the_known_ones(load, run):
    load()
    assert STUDY in run("review", "OTHER", "--cohort", "1", status=2)
    assert "1 and 2" in run("review", STUDY, "--cohort", "9", status=2)


def test_an_account_is_made_and_given_a_role(load, run, monkeypatch, capsys):
    load()
    monkeypatch.setattr("sys.stdin", io.StringIO(PASSWORD + "\n"))
    run("user", "add", "pi", "--name", "Principal investigator")
    assert main(["user", "grant", "pi", STUDY, "investigator"]) == 0
    assert f"{STUDY}: investigator" in capsys.readouterr().err
    assert sign_in(open_site(), "PI", PASSWORD).username == "pi"
    assert membership_of(open_site(), STUDY, "pi").roles == {Role.INVESTIGATOR}


def test_help_loads_no_heavy_library():
    code = "import sys, cli.main\ntry: cli.main.main(['--help'])\nfinally: print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert "cli.main" in done.stdout.split()
    assert not {"numpy", "pandas", "pydantic", "sqlalchemy"} & set(done.stdout.split())
