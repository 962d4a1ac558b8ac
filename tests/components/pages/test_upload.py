import io
import json
import re
import shutil
from datetime import timedelta
from pathlib import Path

import pytest

from review.access import Role
from review.actor import OPERATOR
from review.backups import back_up
from review.people.roles import grant_role
from review.reading import open_study
from review.site import home_folder, open_site
from review.studies import create_study
from review.transfers.uploads import drop_abandoned, waiting_upload
from review.verification import verify
from tests.support.client import Client, nodes
from tests.support.small_study import CANDIDATE, MILD, PASSWORD, STUDY, STUDY_FILE, write_files

CUTS, UPLOAD = f"/studies/{STUDY}/cuts", f"/studies/{STUDY}/upload"
FILES, COLUMNS, RULES, CHECKS = (f"{UPLOAD}/{step}" for step in ("files", "columns", "rules", "checks"))


@pytest.fixture
def manager(study, client_of):
    return client_of("data-manager")


def transfer(folder, **changes):
    return {path.name: path.read_bytes() for path in write_files(folder / "next", **changes)[0].iterdir()}


def send(client, files, href=CUTS, **entries):
    parts = [(io.BytesIO(content), name) for name, content in files.items()]
    return client.submit(href, "Upload", files=parts, **entries)


def checked(client, files):
    assert send(client, files)["go_to"] == COLUMNS
    assert client.submit(COLUMNS, "Confirm the columns")["go_to"] == CHECKS
    return client.text(CHECKS)


def on_disk(words):
    return any(words in path.read_bytes() for path in home_folder().glob("cohortgate.db*"))


def test_each_step_may_reach_another_worker(each_database, study, manager, tmp_path):
    other = Client(open_site(), "data-manager", PASSWORD)
    write_files(tmp_path / "next", events=(MILD, CANDIDATE))
    packed = shutil.make_archive(tmp_path / "week 2", "zip", tmp_path / "next" / "sdtm")
    send(manager, {"week 2.zip": Path(packed).read_bytes()})
    assert "week 2.zip" in other.text(CUTS)
    other.submit(COLUMNS, "Confirm the columns")
    assert "Adverse events (AE) 1 2 +1" in manager.text(CHECKS)
    assert other.submit(CHECKS, "Import as data cut 2")["go_to"] == f"/studies/{STUDY}/cohorts/1"
    assert study.reading().cut.imported_by == "Data manager"
    assert "Upload the files again" in manager.text(CHECKS)
    assert verify(study.site).faults == ()


def test_a_loss_needs_confirming_and_the_cut_says_so(study, manager, tmp_path):
    assert "Vanished from adverse events (AE): S-1." in checked(manager, transfer(tmp_path, events=()))
    assert "holds less" in manager.submit(CHECKS, "Import as data cut 2")["refusal"]
    assert (
        manager.submit(CHECKS, "Import as data cut 2", shrinkage="yes")["message"] == "Imported data cut 2."
    )
    assert all(words in manager.text(f"{CUTS}/2") for words in ("1 fewer", "confirming that it holds less"))


def test_only_what_was_checked_is_imported(study, manager, tmp_path):
    checked(manager, transfer(tmp_path, events=()))
    (seal,) = re.findall(r'"name": "seal", "value": "([^"]+)"', json.dumps(manager.page(CHECKS)))
    study.transfer(events=(MILD, CANDIDATE))
    answer = manager.submit(CHECKS, "Import as data cut 3", seal=seal, shrinkage="yes")
    assert "changed since these checks" in answer["refusal"]
    assert study.reading().cut.number == 2


def test_the_same_data_make_no_new_cut(manager, tmp_path):
    checked(manager, transfer(tmp_path))
    assert "no new cut was made" in manager.submit(CHECKS, "Import as data cut 2")["message"]


def test_an_upload_is_in_no_backup_and_leaves_nothing_when_discarded_or_abandoned(study, manager, tmp_path):
    files = {"notes.txt": b"a restricted remark " * 500}
    send(manager, files)
    back_up(study.site, tmp_path / "backup")
    assert on_disk(b"restricted remark")
    assert b"restricted remark" not in (tmp_path / "backup").read_bytes()
    manager.submit(CUTS, "Discard the upload")
    assert not on_disk(b"restricted remark")

    send(manager, files)
    drop_abandoned(study.site)
    assert on_disk(b"restricted remark")
    tomorrow = study.site.clock() + timedelta(hours=24, seconds=1)
    study.site.clock = lambda: tomorrow
    assert waiting_upload(study.site, study.actors[Role.DATA_MANAGER], STUDY) is None
    drop_abandoned(study.site)
    assert not on_disk(b"restricted remark")


def test_no_page_of_an_upload_tells_the_allocation(manager, tmp_path):
    def pages(on_placebo):
        files = transfer(tmp_path, on_placebo=on_placebo, events=(MILD, MILD.replace("03-04", "03-02")))
        # A randomisation list without a header has its first participant's arm where the column's name should be.
        files["list.csv"] = "".join(
            f"{who},{'Placebo' if who == on_placebo else 'Simumab'}\n" for who in ("S-1", "S-2", "S-3")
        ).encode()
        checked(manager, files)
        sheets = [f"{UPLOAD}/sheet?name={name}" for name in ("ex.csv", "list.csv", "list.csv&holds=dm")]
        seen = [manager.text(href).partition("Only you")[0] for href in (FILES, COLUMNS, *sheets, CHECKS)]
        manager.submit(CUTS, "Discard the upload")
        return seen

    first, second = pages("S-1"), pages("S-3")
    assert first == second
    assert "no header row" in first[1]
    assert not re.search("placebo|simumab", " ".join(first), re.IGNORECASE)


def test_a_blinded_study_cannot_open_a_further_column(manager, tmp_path):
    send(manager, transfer(tmp_path))
    answer = manager.submit(f"{UPLOAD}/sheet?name=dm.csv", "Save", target="RACE", source="ARM")
    assert "shows the allocation" in answer["refusal"]


def test_ambiguous_dates_are_settled_in_the_form_and_stay_so(study, manager, tmp_path):
    files = transfer(tmp_path, events=("S-1,Headache,Headache,03/04/2026,,1,POSSIBLE,N",))
    files["ae_2026-04-10.csv"] = files.pop("ae.csv")
    assert "Row 2: the dates in AESTDTC are ambiguous" in checked(manager, files)
    manager.submit(f"{UPLOAD}/sheet?name=ae_2026-04-10.csv", "Save", date_format="month-day-year")
    manager.submit(CHECKS, "Import as data cut 2")
    assert study.reading().data.domains["ae"].AESTDTC.tolist() == ["2026-03-04"]
    files["ae_2026-04-17.csv"] = files.pop("ae_2026-04-10.csv")
    assert "The transfer can be imported" in checked(manager, files)


def test_a_sheet_that_is_left_out_is_named_with_the_cut(study, manager, tmp_path):
    files = transfer(tmp_path, events=(MILD, CANDIDATE))
    checked(manager, files | {"old ae.csv": files["ae.csv"]})
    manager.submit(f"{UPLOAD}/sheet?name=old ae.csv", "Do not use this sheet")
    manager.submit(CHECKS, "Import as data cut 2")
    assert dict(study.reading().cut.rows)["ae"] == 2
    assert "old ae.csv was not used: the study file says to leave it out." in manager.text(f"{CUTS}/2")
    send(manager, files | {"old ae.csv": files["ae.csv"]})
    manager.submit(f"{UPLOAD}/sheet?name=old ae.csv", "Use this sheet again")
    assert "Adverse events (AE) 2 4 +2" in manager.text(CHECKS)


def test_a_new_cohort_waits_for_the_signers_and_the_upload_with_it(study, manager, client_of, tmp_path):
    study.sign()
    files = transfer(tmp_path)
    files["dm.csv"] += b"S-4,3,Simumab,F,30\n"
    files["ex.csv"] += b"S-4,Simumab,20,mg,2026-03-12T08:00,2026-03-12T08:00\n"
    assert "does not list" in checked(manager, files)
    manager.submit(
        RULES, "Save and check the data", **manager.entries(RULES) | {"cohort-2": "3", "at-2": "DL2"}
    )
    manager.submit(CHECKS, "Propose the change now", reason="An added cohort")
    client_of("investigator").submit(f"/studies/{STUDY}/settings", "Approve the change", password=PASSWORD)
    manager.submit(COLUMNS, "Confirm the columns")
    assert manager.submit(CHECKS, "Import as data cut 2")["message"] == "Imported data cut 2."


def test_a_new_study_with_placebo_is_drafted_without_telling_a_small_cohorts_dose(study, manager, tmp_path):
    create_study(study.site, OPERATOR, "NEW-1")
    grant_role(study.site, OPERATOR, "NEW-1", "data-manager", Role.DATA_MANAGER)
    cuts, columns, about, rules, checks = (
        href.replace(STUDY, "NEW-1") for href in (CUTS, COLUMNS, f"{UPLOAD}/study", RULES, CHECKS)
    )
    send(manager, transfer(tmp_path), cuts)
    manager.submit(columns, "Confirm the columns")
    answers = {"template": "healthy-volunteer", "timezone": "UTC"}
    assert "name a placebo" in manager.submit(about, "Draft the study", blinded="no", **answers)["refusal"]
    manager.submit(about, "Draft the study", blinded="yes", **answers)
    entries = manager.entries(rules)
    assert entries["dose-0"] == ""
    manager.submit(rules, "Save and check the data", **entries | {"dose-0": "10", "restricted": "ALT"})
    manager.submit(checks, "Import as data cut 1")
    reading = open_study(study.site, OPERATOR, "NEW-1")
    assert (reading.blinding, reading.study.dose_levels[0].amount) == ("Blinded", "10 mg")
    assert dict(reading.cut.rows)["lb"] == 0


def test_a_study_file_may_come_with_the_data(study, manager, tmp_path):
    assert (
        "this study is"
        in send(manager, transfer(tmp_path) | {"s.toml": STUDY_FILE.replace(STUDY, "X").encode()})["refusal"]
    )
    files = transfer(tmp_path) | {"study.toml": STUDY_FILE.replace("= 7", "= 8").encode("utf-16")}
    assert "for 8 days after it" in checked(manager, files)
    manager.submit(CHECKS, "Import as data cut 2")
    assert study.reading().study.dlt.window_days == 8


def test_limits_hold_before_anything_is_kept(study, manager):
    (chooser,) = [
        node["props"]["attrs"]
        for node in nodes(manager.page(CUTS), "Control")
        if "multiple" in node["props"]["attrs"]
    ]
    assert (chooser["data-most-files"], chooser["data-most-bytes"]) == ("500", "500000000")
    assert "more than 500 files" in send(manager, {f"{n}.csv": b"x" for n in range(501)})["refusal"]
    manager.http.application.config["MAX_CONTENT_LENGTH"] = 1000
    action = next(
        form for form in nodes(manager.page(CUTS), "Form") if "add_files" in form["props"]["action"]
    )
    answer = manager.post(action["props"]["action"], data={"files": (io.BytesIO(bytes(2000)), "lb.csv")})
    assert answer.status_code == 413
    assert waiting_upload(study.site, study.actors[Role.DATA_MANAGER], STUDY) is None


def test_a_damaged_file_is_named_and_can_be_replaced(manager, tmp_path):
    files = transfer(tmp_path)
    send(manager, files | {"lb.csv": b"%PDF-1.7"})
    assert "lb.csv is a PDF document" in manager.text(COLUMNS)
    send(manager, {"lb.csv": files["lb.csv"]}, COLUMNS, way="add")
    manager.submit(COLUMNS, "Confirm the columns")
    assert "The transfer can be imported" in manager.text(CHECKS)


def test_others_read_the_cuts_but_cannot_upload(study, manager, client_of, tmp_path):
    study.transfer(events=(MILD, "S-9,Rash,Rash,2026-03-03,,1,POSSIBLE,N"))
    send(manager, transfer(tmp_path))
    member = client_of("member")
    assert "Upload" not in member.text(CUTS)
    assert "does not let you import data" in member.text(COLUMNS)
    for href in (f"{CUTS}/2", f"/studies/{STUDY}/cohorts/1?full=findings"):
        assert "Participants missing from DM" in member.text(href)
