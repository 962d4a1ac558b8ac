"""Plays the simulated committees' talk: their comments, their reviews and their meetings."""

from dataclasses import dataclass

from data.demo.history import Discussion, Review, Sitting
from reports.committee.minutes import draft_minutes
from review.access import Role
from review.actor import Actor
from review.committee import comments, meetings, votes
from review.committee.marks import Extent, mark_reviewed
from review.committee.meeting_record import Meeting, Position
from review.reading import Reading, open_study
from review.site import Site

STAFF = {role: Actor(role.value, role.label) for role in Role}
_CHAIR = STAFF[Role.MONITOR]
_VOTERS = (Role.INVESTIGATOR, Role.MONITOR, Role.MEMBER)


@dataclass(frozen=True)
class Talk:
    site: Site
    study_id: str

    def review(self, step: Review) -> None:
        evidence = self._reading().evidence
        for role in step.by:
            mark_reviewed(self.site, STAFF[Role(role)], self.study_id, Extent(step.cohort), evidence)

    def discuss(self, step: Discussion) -> None:
        (role, text), *replies = step.remarks
        subject = comments.Subject(step.cohort, f"{self.study_id}-{step.who}" if step.who else None)
        thread = comments.comment(self.site, STAFF[Role(role)], self.study_id, subject, text)
        for at, (role, text) in enumerate(replies, 1):
            resolves = step.resolved and at == len(replies)
            comments.reply(self.site, STAFF[Role(role)], self.study_id, thread, text, resolves)

    def meet(self, step: Sitting) -> None:
        site, study_id = self.site, self.study_id
        meeting = meetings.open_meeting(site, _CHAIR, study_id, step.title, [step.cohort])
        present = [role.value for role in (*_VOTERS, Role.DATA_MANAGER)]
        meetings.record_attendance(site, _CHAIR, study_id, meeting, present)
        if not step.question:
            return
        question = votes.put_question(site, _CHAIR, study_id, meeting, step.cohort, step.question)
        for role in _VOTERS:
            reason = step.dissent if role is Role.MEMBER else ""
            position = Position.AGAINST if reason else Position.FOR
            votes.vote(site, STAFF[role], study_id, meeting, question, position, reason)
        reading = self._reading()
        draft = draft_minutes(reading, self._under_way(), comments.threads_of(site, reading))
        meetings.save_minutes(site, _CHAIR, study_id, meeting, f"{draft}\n\n{step.said}", version=0)
        meetings.close_meeting(site, _CHAIR, study_id, meeting)

    def _under_way(self) -> Meeting:
        return meetings.meetings_of(self.site, _CHAIR, self.study_id)[-1]

    def _reading(self) -> Reading:
        return open_study(self.site, _CHAIR, self.study_id)
