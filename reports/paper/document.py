"""What a file holds, whatever its format. A document without chapters has no cover page and no contents."""

from dataclasses import dataclass
from datetime import datetime

from reports.catalogue import Result
from reports.results import Tone

UNBLINDED_MARK = "UNBLINDED: not for blinded members of the study team"
SIMULATED_MARK = "Simulated data: no real participants"


@dataclass(frozen=True)
class Facts:
    """Pairs of a label and its value."""

    pairs: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Callout:
    """A statement that stands out, with the points that support it."""

    text: str
    points: tuple[str, ...] = ()
    tone: Tone = Tone.ACCENT


Content = Result | Facts | Callout


@dataclass(frozen=True)
class Block:
    """A `note` is the document's own remark, printed beneath the content."""

    title: str
    content: Content
    note: str = ""


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: tuple[Block, ...]


@dataclass(frozen=True, kw_only=True)
class Document:
    """`running_head` and `running_foot` let a loose page be traced. `created` dates the file, not the clock."""

    study: str
    study_title: str
    title: str
    running_head: str
    running_foot: str
    created: datetime
    facts: Facts
    opening: tuple[Block, ...]
    chapters: tuple[Chapter, ...] = ()
    remarks: tuple[str, ...] = ()
    unblinded: bool
    simulated: bool

    @property
    def full_title(self) -> str:
        return f"{self.study}: {self.title}"
