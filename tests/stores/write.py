"""Writes a small store of this release's format, for later releases to open: `python -m tests.stores.write`.

Run it before the first release of a format. A store of a released format is never written again.
"""

import json
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

from analytics.gate.review import review_cohort
from data.store.database import Database
from data.store.schema import FORMAT
from reports.builder import build_waiting
from reports.summary_text import summary_lines
from review import adjudication, revisions, signing, snapshots, unblinding
from review.access import Role
from review.backups import back_up
from review.committee import attestation, authorisations, comments, marks, meetings, votes
from review.committee.meeting_record import Position
from review.people import sessions
from review.site import Site
from tests.support.small_study import (
    CANDIDATE,
    ESCALATE,
    JOINT,
    MILD,
    PASSWORD,
    SERIOUS,
    STUDY,
    STUDY_FILE,
    small_study,
    study_file,
)

STORES = Path(__file__).parent
KEY = b"the key of the stores that the tests keep"
SIGNED = {"password": PASSWORD, "nothing_newer": True}


def prepare(study):
    """A verdict, an acknowledgement and an exclusion that is withdrawn, on the second cut."""
    study.transfer(events=(MILD, CANDIDATE, SERIOUS))
    reading, as_monitor = study.reading(), (study.site, study.actors[Role.MONITOR], STUDY, "1")
    review = review_cohort(reading.data, reading.record, "1")
    (case,) = review.dlt.cases
    adjudication.adjudicate(
        *as_monitor, case.key, case.content_fingerprint, confirmed=False, reason="Vasovagal."
    )
    for finding in review.to_acknowledge:
        adjudication.acknowledge(*as_monitor, finding.key, "Unrelated.")
    for excluded in (True, False):
        adjudication.exclude(*as_monitor, "S-1", excluded=excluded, reason="A query on the dose.")


def meet(study):
    """An attested cut, a comment, and a meeting with a vote and minutes."""
    site, actors = study.site, study.actors
    as_monitor, as_member = (site, actors[Role.MONITOR], STUDY), (site, actors[Role.MEMBER], STUDY)
    attestation.attest(site, actors[Role.DATA_MANAGER], STUDY, 2, "Checked.", PASSWORD)
    marks.mark_reviewed(*as_member, marks.Extent("1"), study.reading().evidence)
    thread = comments.comment(*as_member, comments.Subject("1"), "Was S-2 fasting?")
    comments.reply(*as_monitor, thread, "Yes.")
    meeting = meetings.open_meeting(*as_monitor, "First review", ["1"])
    meetings.record_attendance(*as_monitor, meeting, ("investigator", "monitor", "member"))
    question = votes.put_question(*as_monitor, meeting, "1", "Escalate?")
    votes.vote(*as_member, meeting, question, Position.FOR, "", None)
    meetings.save_minutes(*as_monitor, meeting, "The syncope was discussed.", 0)
    meetings.close_meeting(*as_monitor, meeting)


def decide(study):
    """One motion that is declined, and one that takes effect."""
    as_monitor = (study.site, study.actors[Role.MONITOR], STUDY)
    signing.decline(*as_monitor, study.sign().id, "Give the reason.")
    motion = study.sign(replace(ESCALATE, reason="No DLT in three."))
    return signing.cosign(*as_monitor, motion.id, **SIGNED)


def go_on(study):
    """The pharmacy's receipt, an unblinding, an amendment, and news that changes the review but not the decision."""
    site, actors = study.site, study.actors
    authorisations.acknowledge_dosing(site, actors[Role.UNBLINDED], STUDY, 1, PASSWORD)
    as_investigator = (site, actors[Role.INVESTIGATOR], STUDY)
    asked = unblinding.ask_for_one(*as_investigator, "S-3", ["investigator"], "Surgery.", PASSWORD)
    unblinding.agree(site, actors[Role.MONITOR], STUDY, asked, PASSWORD)
    amended = study_file(STUDY_FILE.replace("window_days = 7", "window_days = 6") + JOINT)
    revisions.revise_study(site, actors[Role.DATA_MANAGER], STUDY, amended)
    for role in (Role.INVESTIGATOR, Role.MONITOR):
        waiting = revisions.open_revision(site, actors[role], STUDY).entry.number
        revisions.respond(site, actors[role], STUDY, waiting, True, "As amended.", PASSWORD)
    adjudication.report_safety(site, actors[Role.MONITOR], STUDY, "1", "S-1 telephoned about a rash.")
    sessions.sign_out(site, actors[Role.MEMBER], sessions.sign_in(site, "member", PASSWORD))


def main():
    with TemporaryDirectory() as name:
        folder = Path(name)
        study = small_study(folder, JOINT, Site(Database(folder / "store"), KEY))
        site, monitor = study.site, study.actors[Role.MONITOR]
        prepare(study)
        meet(study)
        signed = decide(study)
        build_waiting(site)
        (snapshot,) = snapshots.snapshots_of(site, monitor, STUDY)
        pdf = snapshots.download(site, monitor, STUDY, snapshot.id)[1]
        go_on(study)
        result = back_up(site, folder / "backup")
        (STORES / f"format-{FORMAT}.db").write_bytes((folder / "backup").read_bytes())
    shown = {
        "head": result.head,
        "decision": signed.id,
        "snapshot": {"id": snapshot.id, "sha256": sha256(pdf).hexdigest()},
        "results": summary_lines(json.loads(signed.motion.results)),
    }
    text = json.dumps(shown, indent=2, ensure_ascii=False)
    (STORES / f"format-{FORMAT}.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
