import pytest

from analytics.refusal import Refusal
from review.access import NotAllowed, Role
from review.committee import meetings, votes
from review.committee.meeting_record import Position
from review.signing import EvidenceChanged
from tests.support.client import Client
from tests.support.small_study import JOINT, MILD, PASSWORD, SERIOUS, STUDY, small_study

EVERYONE = ("investigator", "monitor", "member")


class Room:
    def __init__(self, study):
        self.study = study
        self.chair = (study.site, study.actors[Role.MONITOR], STUDY)
        self.id = meetings.open_meeting(*self.chair, "First review", ["1"])

    @property
    def meeting(self):
        return meetings.find_meeting(*self.chair, self.id)

    def ask(self, present=EVERYONE):
        meetings.record_attendance(*self.chair, self.id, present)
        self.question = votes.put_question(*self.chair, self.id, "1", "Escalate?")

    def vote(self, role, position, reason="", spoken_by=None):
        actor = self.study.actors[role]
        votes.vote(self.study.site, actor, STUDY, self.id, self.question, position, reason, spoken_by)


@pytest.fixture
def room(tmp_path):
    return Room(small_study(tmp_path, JOINT))


@pytest.mark.parametrize(
    ("settings", "present", "quorate"),
    [
        pytest.param("", ("investigator", "monitor"), True, id="two of three"),
        pytest.param("", ("member", "monitor", "data-manager"), False, id="a signer is missing"),
        pytest.param("quorum = 3", ("investigator", "monitor", "unblinded"), False, id="only voters count"),
    ],
)
def test_quorum(tmp_path, settings, present, quorate):
    room = Room(small_study(tmp_path, JOINT + settings))
    meetings.record_attendance(*room.chair, room.id, present)
    assert room.meeting.attendance.quorate is quorate
    if not quorate:
        with pytest.raises(Refusal, match="no quorum"):
            votes.put_question(*room.chair, room.id, "1", "Escalate?")


def test_a_dissent_needs_a_reason_and_only_its_voter_can_change_it(room):
    room.ask()
    with pytest.raises(Refusal, match="reason"):
        room.vote(Role.MEMBER, Position.AGAINST)
    room.vote(Role.MEMBER, Position.AGAINST, "Too soon.")
    with pytest.raises(Refusal, match="in person"):
        room.vote(Role.MONITOR, Position.FOR, spoken_by="member")
    with pytest.raises(NotAllowed):
        room.vote(Role.MEMBER, Position.FOR, spoken_by="investigator")
    room.vote(Role.MONITOR, Position.FOR)
    assert room.meeting.ballots[0].carried is None
    room.vote(Role.MONITOR, Position.FOR, spoken_by="investigator")
    assert room.meeting.ballots[0].carried is True
    room.vote(Role.INVESTIGATOR, Position.ABSTAIN)
    assert room.meeting.ballots[0].carried is False


def test_someone_absent_cannot_vote(room):
    room.ask(("investigator", "monitor"))
    with pytest.raises(Refusal, match="recorded as present"):
        room.vote(Role.MEMBER, Position.FOR)


def test_an_import_moves_neither_the_meeting_nor_a_signature(room):
    study, seen = room.study, room.study.reading().evidence
    room.ask()
    study.transfer(events=(MILD, SERIOUS))
    assert meetings.pinned_evidence(study.site, room.meeting) == seen
    room.vote(Role.MEMBER, Position.FOR)
    with pytest.raises(EvidenceChanged):
        study.sign(evidence=seen)

    meetings.move_to_latest(*room.chair, room.id)
    assert (room.meeting.cut, meetings.pinned_evidence(study.site, room.meeting)) == (2, None)
    with pytest.raises(Refusal, match="not open"):
        room.vote(Role.MONITOR, Position.FOR)


def test_neither_a_second_question_nor_a_later_import_hides_a_dissent_from_the_signer(room, no_faults):
    room.ask()
    room.vote(Role.MEMBER, Position.AGAINST, "Too soon.")
    room.ask()
    room.study.transfer(events=(MILD, SERIOUS))
    investigator = Client(room.study.site, "investigator", PASSWORD)
    form = f"/studies/{STUDY}/cohorts/1/escalation"
    assert "Too soon. It was taken on data cut 1, not on cut 2." in investigator.text(form)

    meetings.move_to_latest(*room.chair, room.id)
    room.ask()
    assert "Too soon." not in investigator.text(form)


def test_minutes_are_only_ever_added_to(room):
    with pytest.raises(Refusal, match="Save the minutes"):
        meetings.close_meeting(*room.chair, room.id)
    meetings.save_minutes(*room.chair, room.id, "First.", version=0)
    with pytest.raises(Refusal, match="meanwhile"):
        meetings.save_minutes(*room.chair, room.id, "From a stale page.", version=0)
    meetings.close_meeting(*room.chair, room.id)
    meetings.save_minutes(*room.chair, room.id, "Corrected.", version=1)
    assert [entry.act.text for entry in room.meeting.minutes] == ["First.", "Corrected."]
    with pytest.raises(Refusal, match="closed"):
        room.ask()
