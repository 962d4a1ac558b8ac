"""Putting a question to a meeting, and voting on it. A vote advises those who sign, and binds nobody."""

from analytics.refusal import Refusal
from review.access import Permission
from review.actor import Actor
from review.committee.meeting_record import QUESTION, VOTE, Meeting, Person, Position, Question, Vote
from review.committee.meetings import sitting
from review.site import Site


def put_question(site: Site, actor: Actor, study_id: str, meeting_id: int, cohort_id: str, text: str) -> int:
    with sitting(site, actor, study_id, meeting_id) as (writer, _, meeting):
        item = next((item for item in meeting.items if item.cohort == cohort_id), None)
        if item is None:
            raise Refusal("That cohort is not on the agenda.")
        if not text.strip():
            raise Refusal("Say what the committee is to vote on.")
        question = Question(meeting.id, item, text.strip(), meeting.cut, _voters(meeting))
        return writer.append(QUESTION, question, study_id, f"Put to the vote: {question.text}").number


def vote(
    site: Site,
    actor: Actor,
    study_id: str,
    meeting_id: int,
    question: int,
    position: Position,
    reason: str = "",
    spoken_by: str | None = None,
) -> None:
    """One's own vote or, as the chair, one `spoken_by` another. A later vote replaces an earlier one."""
    username = spoken_by or actor.username
    permission = Permission.VOTE if username == actor.username else Permission.RUN_MEETINGS
    with sitting(site, actor, study_id, meeting_id, permission) as (writer, _, meeting):
        ballot = next((each for each in meeting.ballots if each.question.number == question), None)
        if ballot is None or not ballot.open:
            raise Refusal("This question is not open. Reload the page.")
        voter = next((person for person in _voters(meeting) if person.username == username), None)
        if voter is None:
            raise Refusal("Only a voting member who is recorded as present can vote.")
        earlier = ballot.votes.get(username)
        if earlier and earlier.by.username == username != actor.username:
            raise Refusal(f"{voter.name} has voted in person. Nobody else can change that vote.")
        if position is Position.AGAINST and not reason.strip():
            raise Refusal("Give the reason for a vote against. It goes into the minutes.")
        who = "Voted" if username == actor.username else f"Took down that {voter.name} voted"
        summary = f"{who} “{position.lower()}” on: {ballot.question.act.text}"
        writer.append(VOTE, Vote(meeting.id, question, voter, position, reason.strip()), study_id, summary)


def _voters(meeting: Meeting) -> tuple[Person, ...]:
    if not (meeting.attendance and meeting.attendance.quorate):
        raise Refusal("The meeting has no quorum. Record who is present first.")
    return meeting.attendance.voters
