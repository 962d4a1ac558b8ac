"""What a snapshot says of the committee's own work: who vouched for the data, reviewed, commented and voted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from analytics.derive.participants import dosed
from analytics.study.definition import Study
from analytics.wording import counted, day_and_time, listed
from reports.committee.frame import signed_by
from reports.committee.minutes import ballot_block
from reports.paper.document import Block, Chapter
from reports.results import Cell, Column, Row, Table
from review.committee import marks
from review.committee.attestation import Attestation, attestation_of
from review.committee.comments import Thread, threads_of
from review.committee.marks import Reviewed
from review.committee.meeting_record import Ballot
from review.committee.meetings import ballots_on
from review.reading import Reading, horizon
from review.site import Site
from review.unblinding import Unblinding, single_unblindings


@dataclass(frozen=True)
class Proceedings:
    attestation: Attestation | None
    reviewed: Sequence[Reviewed]
    threads: Sequence[Thread]
    ballots: Sequence[Ballot]
    unblindings: Sequence[Unblinding]

    @property
    def unblinded(self) -> tuple[tuple[str, str], ...]:
        """That single participants' blind was broken, in any cohort: never why, nor what was seen."""
        lines = "\n".join(map(_unblinding_text, self.unblindings))
        return (("Single unblindings", lines),) if lines else ()

    @property
    def facts(self) -> tuple[tuple[str, str], ...]:
        given, done = self.attestation, sum(bool(entry.holding) for entry in self.reviewed)
        note = f"\nNote: {given.note}" if given and given.note else ""
        return (
            ("Data checks", f"Attested by {signed_by(given.by)}{note}" if given else "Not attested"),
            ("Marked as reviewed", f"{done} of {counted(len(self.reviewed), 'participant')}"),
        )

    def chapter(self, study: Study) -> Chapter:
        """Without blocks if the committee has left no trace."""
        marked = any(entry.holding or entry.lapsed for entry in self.reviewed)
        blocks = (
            *(ballot_block(study, ballot) for ballot in self.ballots),
            *([Block("Comments", comments_table(self.threads))] if self.threads else ()),
            *([Block("Who is reviewed", _reviewed_table(self.reviewed))] if marked else ()),
        )
        return Chapter("The committee’s review", blocks)


def proceedings_of(site: Site, reading: Reading, cohort: str | None, up_to: int) -> Proceedings:
    """As they stood at the entry `up_to`, or when the reading's evidence was last current if that is earlier."""
    up_to = min(up_to, horizon(site, reading) or up_to)
    people = dosed(reading.data)
    who = list(people.USUBJID[cohort == people.COHORT] if cohort else people.USUBJID)
    return Proceedings(
        attestation_of(site, reading, up_to=up_to),
        marks.reviewed(site, reading, marks.marks_of(site, reading, up_to), who),
        [thread for thread in threads_of(site, reading, up_to) if thread.concerns(cohort)],
        ballots_on(site, reading, cohort, up_to),
        single_unblindings(site, reading, up_to),
    )


def _unblinding_text(unblinding: Unblinding) -> str:
    asked = unblinding.asked.act
    how = "in an emergency" if asked.emergency else "by agreement"
    return f"{asked.subject}, {how}, on {day_and_time((unblinding.answer or unblinding.asked).at)}"


def comments_table(threads: Sequence[Thread]) -> Table:
    columns = tuple(map(Column, ("Written by", "Date and time", "Data cut", "Text")))
    return Table(
        columns, tuple(row for thread in threads for row in _thread_rows(thread)), "Nobody commented."
    )


def _thread_rows(thread: Thread) -> Iterator[Row]:
    first = thread.first.act
    yield Row((Cell(f"On {first.about}: {'open' if thread.is_open else 'resolved'}"),), heading=True)
    remarks = [(first.by, first.cut, first.text)]
    remarks += [
        (reply.by, reply.cut, f"{'Resolved. ' * reply.resolves}{reply.text}".strip())
        for reply in (entry.act for entry in thread.replies)
    ]
    for by, cut, text in remarks:
        yield Row(tuple(map(Cell, (by.name, day_and_time(by.at), str(cut), text))), indent=1)


def _reviewed_table(reviewed: Sequence[Reviewed]) -> Table:
    alike: dict[str, list[str]] = {}
    for entry in reviewed:
        nobody = "Nobody since the data changed" if entry.lapsed else "Nobody"
        names = listed(sorted(mark.by.name for mark in entry.holding)) or nobody
        alike.setdefault(names, []).append(entry.participant)
    rows = tuple(Row((Cell(names), Cell(", ".join(people)))) for names, people in alike.items())
    note = "A mark lapses when a record of that participant is added, changed or removed."
    return Table((Column("Reviewed by"), Column("Participants")), rows, "Nobody has been dosed.", (note,))
