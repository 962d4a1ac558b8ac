"""What the committee's short documents share: a frame, and how a signature is printed."""

from collections.abc import Sequence
from datetime import datetime

from analytics.gate.record import Stamp
from analytics.study.definition import Study
from analytics.wording import day_and_time
from reports.paper.document import Block, Document, Facts


def signed_by(by: Stamp) -> str:
    return f"{by.name} ({by.role.lower()}), {day_and_time(by.at)}"


def short_document(
    study: Study,
    title: str,
    created: datetime,
    facts: Sequence[tuple[str, str]],
    blocks: Sequence[Block],
    remarks: Sequence[str] = (),
    unblinded: bool = False,
) -> Document:
    """One without cover or contents."""
    return Document(
        study=study.id,
        study_title=study.title,
        title=title,
        running_head=f"{study.id} · {title}",
        running_foot=f"As of {day_and_time(created)}",
        created=created,
        facts=Facts(tuple(facts)),
        opening=tuple(blocks),
        remarks=tuple(remarks),
        unblinded=unblinded,
        simulated=study.simulated,
    )
