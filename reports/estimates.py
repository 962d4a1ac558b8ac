"""How estimates are written, and what stands in for one that the data do not support."""

from collections.abc import Iterable
from functools import wraps

from analytics.statistics.estimates import Interval, NotCalculated
from analytics.wording import fixed
from reports.catalogue import Compute, Result
from reports.results import Cell, Paragraph, Prose, Tone
from reports.scope import Scope

_LEAST_P = 0.0001


def or_not_calculated(compute: Compute) -> Compute:
    @wraps(compute)
    def guarded(scope: Scope) -> Result:
        try:
            return compute(scope)
        except NotCalculated as reason:
            return Prose((Paragraph(str(reason), lead="Not calculated.", tone=Tone.UNKNOWN),))

    return guarded


def not_calculated_cell(reason: NotCalculated | str) -> Cell:
    return Cell(f"Not calculated. {reason}", tone=Tone.UNKNOWN)


def interval_cell(found: Interval, decimals: int) -> Cell:
    """`4.2 (1.0 to 7.4)`"""
    value, low, high = (fixed(end, decimals) for end in (found.value, found.low, found.high))
    return Cell(f"{value} ({low} to {high})", found.value)


def p_cell(p: float) -> Cell:
    return Cell(f"<{_LEAST_P}" if p < _LEAST_P else fixed(p, 4), p)


def n_cell(participants: Iterable[str], records: Iterable[str] = ()) -> Cell:
    who = tuple(sorted(set(participants)))
    return Cell(str(len(who)), len(who), who, tuple(records))
