"""What the committee may decide after a cohort."""

from dataclasses import dataclass

from analytics.gate.record import Choice, Decision
from analytics.gate.results import Check


@dataclass(frozen=True)
class Option:
    """One choice on the form. `refusal` says why it cannot be chosen, and is empty if it can.

    Any but the `recommended` one needs a reason. One that `goes_on` with dosing must lift every pause, and
    one that `needs_answers` must answer every open item. An intermediate dose lies strictly `between` two doses.
    """

    choice: Choice
    label: str
    dose_level: str | None = None
    recommended: bool = False
    refusal: str = ""
    goes_on: bool = False
    needs_answers: bool = False
    between: tuple[float, float] | None = None


@dataclass(frozen=True)
class Options:
    """`Proposal.answers` refers to the keys of `open_items`, and `Proposal.lifts` to those of `pauses`.

    A decision that `supersedes` another needs a reason.
    """

    escalation: tuple[Option, ...]
    sentinel: tuple[Option, ...]
    open_items: tuple[Check, ...]
    pauses: tuple[Check, ...]
    supersedes: Decision | None
