"""One decision's records, made by people whose names and words look like markup, formulas and templates."""

import io
from hashlib import sha256
from zipfile import ZipFile

import docx
import openpyxl
import pytest
from pypdf import PdfReader

from analytics.gate.record import Choice, Proposal
from reports.builder import build_waiting
from review import snapshots
from review.access import Role
from review.actor import OPERATOR
from review.audit import study_trail
from review.committee import comments, meetings, votes
from review.committee.attestation import attest
from review.committee.authorisations import acknowledge_dosing
from review.committee.marks import Extent, mark_reviewed
from review.committee.meeting_record import Position
from review.people.accounts import create_account
from review.people.roles import grant_role
from review.signing import cosign
from review.site import site_in
from tests.reports.paper.samples import pdf_text
from tests.support.client import Client, nodes
from tests.support.small_study import JOINT, MILD, PASSWORD, STUDY, small_study

NAME = "=2+3<i>{{7*7}}#x"
REMARK = '=SUM(A1)<b>b</b>{%if%}#read("a")$x$*y*'
TERM = "@term<u>{{9*9}}"
SECRET = "S-3 had placebo"
HOME = f"/studies/{STUDY}"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    study = small_study(folder, JOINT, site_in(folder / "home"), events=(MILD.replace("Headache", TERM),))
    site, staff = study.site, study.actors
    chair = create_account(site, OPERATOR, "chair", NAME, PASSWORD)
    grant_role(site, OPERATOR, STUDY, "chair", Role.MONITOR)
    attest(site, staff[Role.DATA_MANAGER], STUDY, 1, "One query is open.", PASSWORD)
    mark_reviewed(site, chair, STUDY, Extent("1", "S-1"), study.reading().evidence)
    comments.comment(site, chair, STUDY, comments.Subject("1"), REMARK)
    comments.comment(site, staff[Role.UNBLINDED], STUDY, comments.Subject("1"), SECRET)
    meeting = (site, chair, STUDY, meetings.open_meeting(site, chair, STUDY, REMARK, ["1"]))
    meetings.record_attendance(*meeting, ("chair", "investigator", "member"))
    question = votes.put_question(*meeting, "1", "Escalate?")
    votes.vote(*meeting, question, Position.AGAINST, "Too soon.", spoken_by="member")
    meetings.save_minutes(*meeting, "A first draft.", version=0)
    meetings.save_minutes(*meeting, f"All agreed. {REMARK}", version=1)
    signed = study.sign(Proposal("1", Choice.ESCALATE, "DL2", reason="The cohort is clean. " * 200))
    cosign(site, chair, STUDY, signed.id, password=PASSWORD, nothing_newer=True)
    acknowledge_dosing(site, staff[Role.UNBLINDED], STUDY, 1, PASSWORD)
    build_waiting(site)
    return study


def fetch(study, username, name="inspection_pack"):
    query = {"page": HOME, "number": 1}
    return Client(study.site, username, PASSWORD).http.get(f"/downloads/{name}", query_string=query)


@pytest.fixture(scope="module")
def pack(study):
    with ZipFile(io.BytesIO(fetch(study, "investigator").data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def says(text, *phrases):
    """Paper breaks long words."""
    text = "".join(text.replace("\u200b", "").split())
    return [phrase for phrase in phrases if "".join(phrase.split()) not in text] == []


def test_the_manifest_covers_every_file_and_the_audit_trail_has_its_hash(study, pack):
    manifest = pack["manifest.sha256"]
    listed = dict(reversed(line.split("  ")) for line in manifest.decode().splitlines())
    assert listed == {
        name: sha256(content).hexdigest() for name, content in pack.items() if content != manifest
    }
    assert set(listed) == {
        *(
            "contents.pdf",
            "snapshot.pdf",
            "results.json",
            "signatures.csv",
            "attestation.pdf",
            "minutes-1.pdf",
        ),
        *("minutes-1-version-1.txt", "authorisation.pdf", "study.toml", "audit-trail.csv"),
    }
    trail = study_trail(study.site, study.actors[Role.MEMBER], STUDY)
    assert any(sha256(manifest).hexdigest() in line.summary for line in trail)


def test_the_minutes_keep_a_dissent_that_their_text_leaves_out(pack):
    assert says(
        pdf_text(pack["minutes-1.pdf"]), "All agreed.", "Too soon.", "Quorum", "decision 1", REMARK, NAME
    )


def test_the_packs_first_page_has_the_advice_the_reason_and_the_dissent(pack):
    assert says(
        pdf_text(pack["contents.pdf"]),
        "Escalate to DL2",
        "The cohort is clean.",
        "Against: Committee member",
        "Too soon.",
    )


def test_the_authorisation_is_one_page_however_long_the_reason(pack):
    assert len(PdfReader(io.BytesIO(pack["authorisation.pdf"])).pages) == 1
    assert says(pdf_text(pack["authorisation.pdf"]), "may be dosed at DL2 (20 mg)", "pharmacist), ", NAME)


def test_the_snapshot_says_who_attested_and_how_much_was_reviewed(pack):
    assert says(
        pdf_text(pack["snapshot.pdf"]), "Attested by Data manager", "1 of 3 participants", "Too soon."
    )


def test_a_blinded_pack_has_nothing_of_the_unblinded_role(study, pack):
    texts = (
        pdf_text(content) if name.endswith(".pdf") else content.decode() for name, content in pack.items()
    )
    assert not any(says(text, SECRET) or "Simumab" in text for text in texts)
    assert "UNBLINDED" in fetch(study, "unblinded").headers["Content-Disposition"]


@pytest.mark.parametrize("name", ["inspection_pack", "dosing_authorisation"])
def test_a_member_cannot_export_the_records(study, name):
    assert b"does not let you export" in fetch(study, "member", name).data


def test_words_stay_text_on_the_page(study, no_faults):
    member = Client(study.site, "member", PASSWORD)
    meeting = member.links(f"{HOME}/meetings")[REMARK]
    for page in (f"{HOME}/comments", meeting):
        assert says(member.text(page), REMARK, NAME)
        assert not nodes(member.page(page), "Markdown")


def test_words_stay_text_in_all_three_formats(study, pack):
    def export(format):
        monitor = study.actors[Role.MONITOR]
        number = snapshots.request_snapshot(
            study.site, monitor, STUDY, snapshots.Order("1", format, ("events",))
        )
        build_waiting(study.site, number)
        return io.BytesIO(snapshots.download(study.site, monitor, STUDY, number)[1])

    cells = [
        cell
        for sheet in openpyxl.load_workbook(export(snapshots.Format.EXCEL))
        for row in sheet
        for cell in row
    ]
    word = docx.Document(export(snapshots.Format.WORD))
    assert [cell.value for cell in cells if cell.data_type == "f"] == []
    assert says(" ".join(str(cell.value) for cell in cells), REMARK, NAME, TERM)
    assert says(" ".join(word.element.xpath("//w:t/text()")), REMARK, NAME, TERM)
    assert says(pdf_text(pack["snapshot.pdf"]), REMARK, NAME, TERM)
    assert f",'{NAME}," in pack["signatures.csv"].decode()
