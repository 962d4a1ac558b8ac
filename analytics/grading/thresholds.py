"""One grade's entry in a scale, written as protocols print it: `> 3 x ULN`, `< LLN`, `101 to 115`."""

import re
from dataclasses import dataclass
from enum import StrEnum
from functools import cache


class Direction(StrEnum):
    LOW = "low"
    HIGH = "high"


class Basis(StrEnum):
    ABSOLUTE = ""
    LLN = "lln"
    ULN = "uln"
    BASELINE = "baseline"


@dataclass(frozen=True)
class Threshold:
    """The grade starts at `factor` × basis + `offset`. A printed band also says where it `ends`."""

    basis: Basis
    factor: float
    offset: float
    inclusive: bool
    ends: float | None = None

    @property
    def starts(self) -> float:
        """The figure that is printed, to compare with those of other grades of the same `kind`."""
        return self.offset if self.basis is Basis.ABSOLUTE or self.offset else self.factor

    @property
    def kind(self) -> tuple[Basis, bool]:
        return self.basis, self.basis is Basis.ABSOLUTE or bool(self.offset)


_NUMBER = r"(\d+(?:\.\d+)?)"
_BASIS = r"(lln|uln|baseline)"
_BAND = re.compile(rf"{_NUMBER}(?:to|-|–){_NUMBER}(?:[x×]{_BASIS})?")
_LIMIT = re.compile(rf"([<>])(=?)(?:{_NUMBER}|(?:{_NUMBER}[x×])?{_BASIS}|{_BASIS}([+-]){_NUMBER})")


@cache
def parse_threshold(text: str, direction: Direction) -> Threshold:
    """Raises ValueError, in words for whoever wrote the scale."""
    compact = "".join(text.lower().replace("≥", ">=").replace("≤", "<=").split())
    if band := _BAND.fullmatch(compact):
        return _band(text, direction, float(band[1]), float(band[2]), band[3])
    limit = _LIMIT.fullmatch(compact)
    if limit is None:
        raise ValueError(
            f'"{text}" is not a threshold. Write it like "> 130", "101 to 115", ">= 3 x ULN", "< LLN" '
            'or "> baseline + 30".'
        )
    sign, equals, absolute, factor, basis, shifted, plus_or_minus, offset = limit.groups()
    if (sign == ">") != (direction is Direction.HIGH):
        raise ValueError(f'"{text}" points the wrong way for {direction} values.')
    if absolute:
        return Threshold(Basis.ABSOLUTE, 0, float(absolute), bool(equals))
    if basis:
        return Threshold(Basis(basis), float(factor or 1), 0, bool(equals))
    return Threshold(Basis(shifted), 1, float(plus_or_minus + offset), bool(equals))


def _band(text: str, direction: Direction, low: float, high: float, basis: str | None) -> Threshold:
    if low > high:
        raise ValueError(f'The bounds of "{text}" are reversed: write the lower one first.')
    starts, ends = (low, high) if direction is Direction.HIGH else (high, low)
    if basis:
        return Threshold(Basis(basis), starts, 0, True, ends)
    return Threshold(Basis.ABSOLUTE, 0, starts, True, ends)
