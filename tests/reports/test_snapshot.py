import re
from datetime import UTC, datetime

import pytest

from analytics.gate.record import Choice, Proposal
from analytics.gate.review import review_cohort
from reports.builder import build_waiting
from review import journal, snapshots
from review.access import Role
from review.actor import OPERATOR
from review.signing import cosign, decline
from review.snapshots import Format, Order
from review.transfers.importing import import_cut
from review.unblinding import ask_for_one, unblind_in_emergency
from tests.reports.paper.samples import pdf_pages, pdf_text, text_of
from tests.support.small_study import CANDIDATE, JOINT, MILD, PASSWORD, STUDY, small_study, study_file

SUMMARY_ALONE = Order("1", sections=())


def exported(study, order=SUMMARY_ALONE, role=Role.MONITOR):
    return built(study, snapshots.request_snapshot(study.site, study.actors[role], STUDY, order), role)


def built(study, snapshot_id, role=Role.MONITOR):
    build_waiting(study.site, snapshot_id)
    return snapshots.download(study.site, study.actors[role], STUDY, snapshot_id)[1]


def record_of_last_decision(study):
    return built(study, snapshots.snapshots_of(study.site, study.actors[Role.MONITOR], STUDY)[0].id)


def at(study, hour, minute):
    study.site.clock = lambda: datetime(2026, 3, 11, hour, minute, tzinfo=UTC)


def test_the_cover_says_what_was_exported_by_whom_and_when(shared_study):
    study = shared_study
    at(study, 9, 30)
    snapshot_id = snapshots.request_snapshot(study.site, study.actors[Role.MONITOR], STUDY, SUMMARY_ALONE)
    entry, seal = journal.head(study.site)
    cover = " ".join(pdf_pages(built(study, snapshot_id))[0].split())
    for fact in (
        "SMALL-1 Safety review of Cohort 1",
        "Cohort 1 at DL1 (10 mg), 3 participants dosed",
        "Blinded: active treatment and placebo are pooled",
        "Cut-off 10 Mar 2026 23:59",
        study.reading().cut.fingerprint,
        "Exported by Medical monitor Exported on 11 Mar 2026 09:30 UTC",
        f"Entry {entry} {seal}",
    ):
        assert fact in cover


def test_a_decisions_snapshot_prints_each_signature_and_stays_on_the_cut_that_was_signed(tmp_path):
    study = small_study(tmp_path, JOINT)
    at(study, 9, 30)
    signed = study.sign()
    at(study, 14, 5)
    cosign(study.site, study.actors[Role.MONITOR], STUDY, signed.id, password=PASSWORD, nothing_newer=True)
    study.transfer(events=(MILD, CANDIDATE))
    text = pdf_text(record_of_last_decision(study))
    reviewed = "Meaning: I have reviewed the cohort's safety data and"
    assert f"Principal investigator (principal investigator), 11 Mar 2026 09:30 UTC {reviewed} make" in text
    assert f"Medical monitor (medical monitor), 11 Mar 2026 14:05 UTC {reviewed} agree to" in text
    assert "Recommendation Escalate to DL2 (20 mg)" in text
    assert "Headache" in text and "Syncope" not in text


def test_advice_on_a_later_cut_is_not_taken_for_what_was_signed(tmp_path):
    study = small_study(tmp_path)
    study.sign()
    assert "worked out on" not in pdf_text(exported(study))
    study.transfer(events=(MILD, CANDIDATE))
    assert "worked out on data cut 2; the decision below was signed on cut 1." in pdf_text(exported(study))


def test_a_reason_against_going_on_is_marked_as_a_caution(tmp_path):
    rule = """
[[stopping_rules]]
name = "Two headaches"
scope = "cohort"
participants = 2
action = "pause"
when = { source = "ae", terms = ["Headache"] }
"""
    study = small_study(tmp_path, rule)
    assert re.search("Caution: [^.]*Two headaches", pdf_text(exported(study)))
    study.sign()
    assert re.search("Caution: [^.]*Two headaches", pdf_text(record_of_last_decision(study)))


def test_a_decision_that_lacks_a_signature_is_not_shown_as_in_effect(tmp_path):
    study = small_study(tmp_path, JOINT)
    signed = study.sign()
    assert "Not yet in effect: awaits the medical monitor" in pdf_text(exported(study))
    decline(study.site, study.actors[Role.MONITOR], STUDY, signed.id, "Repeat the ECGs first.")
    text = pdf_text(exported(study))
    assert "Not co-signed" in text and "Repeat the ECGs first." in text and "In effect" not in text


def test_the_signers_reason_and_answers_stand_beside_what_was_open(tmp_path):
    study = small_study(tmp_path, '\n[[required_assessments]]\nname = "ECG"\nsource = "eg"\n')
    reading = study.reading()
    (item,) = review_cohort(reading.data, reading.record, "1").open_items
    study.sign(
        Proposal("1", Choice.ESCALATE, "DL2", reason="All well.", answers=((item.key, "Seen on paper."),))
    )
    text = pdf_text(exported(study))
    assert "Reason given All well." in text
    assert f"{item.text} Answer: Seen on paper." in text


def test_only_the_chosen_sections_follow_and_the_cover_names_the_rest(shared_study):
    text = pdf_text(exported(shared_study, Order("1", sections=("liver",))))
    assert re.search(r"Sections left out: .*Labs.* Exported by", text)
    assert "1 Liver" in text and not re.search(r"\d Labs", text)


def test_a_cumulative_snapshot_has_every_decision(tmp_path):
    study = small_study(tmp_path)
    study.sign()
    text = pdf_text(exported(study, Order(None, sections=())))
    assert "Safety review of all cohorts" in text
    assert "1.1 Decision on Cohort 1" in text and "In effect (decision 1)" in text


def test_a_cumulative_snapshot_leads_with_sentinels_that_wait_behind_a_later_cohort(tmp_path):
    study = small_study(tmp_path, '\n[sentinel]\nsize = 2\nhours = 48\nrequires = ["lb"]\n')
    dm = study.folder / "sdtm" / "dm.csv"
    dm.write_text(dm.read_text().replace("S-3,1", "S-3,2"))
    import_cut(study.site, OPERATOR, [dm.parent], study_file((study.folder / "study.toml").read_text()))
    summary = pdf_text(exported(study, Order(None, sections=())))
    assert "Sentinel release of Cohort 1" in summary and "Sentinel release of Cohort 2" in summary


@pytest.mark.parametrize("role", [Role.MONITOR, Role.UNBLINDED])
def test_only_the_unblinded_roles_snapshot_is_marked(shared_study, role):
    pages = pdf_pages(exported(shared_study, role=role))
    assert {"UNBLINDED" in page for page in pages} == {role is Role.UNBLINDED}


def test_the_allocation_changes_nothing_in_a_blinded_pdf_but_fingerprints(tmp_path, monkeypatch):
    texts = []
    for participant in ("S-1", "S-3"):
        monkeypatch.setenv("COHORTGATE_HOME", str(tmp_path / participant / "home"))
        study = small_study(tmp_path / participant, on_placebo=participant)
        text = pdf_text(exported(study, Order("1", sections=("exposure",))))
        texts.append(re.sub(r"[0-9a-f]{12,}|\d+ \w+ \d+ [\d:]+ UTC", "", text))
    assert texts[0] == texts[1]
    assert "Exposure to study treatment" in texts[0] and "Simumab" not in texts[0]


def test_an_event_term_and_a_reason_stay_text_in_every_format(tmp_path):
    term, reason = "=1+1 <b>#read(x)</b> {{7*7}}", "@SUM(A1) *bold* $x$ </w:t>"
    study = small_study(tmp_path, events=(MILD.replace("Headache", term),))
    study.sign(Proposal("1", Choice.STAY, "DL1", reason=reason))
    for format in Format:
        text = text_of(exported(study, Order("1", format, sections=())), format)
        assert term in text and reason in text, format


def test_a_sentinel_release_never_stands_as_the_decision_on_the_next_dose(tmp_path):
    study = small_study(tmp_path, '\n[sentinel]\nsize = 2\nhours = 48\nrequires = ["lb"]\n')
    study.sign(Proposal("1", Choice.RELEASE, reason="Signed late."))
    own = pdf_text(record_of_last_decision(study))
    assert "Summary Sentinel release The sentinels have completed their observation" in own
    assert re.search("Before the release .* Readiness for the review of the whole cohort .* Contents", own)
    summary, rest = pdf_text(exported(study)).split(" Contents ")
    assert "Escalate to DL2" in summary and "No decision on this has been signed" in summary
    assert "Signed by" not in summary and "1.1 Sentinel decision on Cohort 1" in rest


def test_the_cover_says_who_was_unblinded_but_neither_why_nor_to_what(tmp_path):
    study = small_study(tmp_path)
    investigator = study.actors[Role.INVESTIGATOR]
    at(study, 9, 30)
    unblind_in_emergency(study.site, investigator, STUDY, "S-1", "Anaphylaxis.", PASSWORD)
    ask_for_one(study.site, investigator, STUDY, "S-2", ["member"], "Not yet agreed.", PASSWORD)
    text = pdf_text(exported(study))
    done = "S-1 to Principal investigator, in an emergency, on 11 Mar 2026 09:30 UTC"
    assert f"Single unblindings {done} Data cut" in text
    assert "Anaphylaxis" not in text and "Simumab" not in text
