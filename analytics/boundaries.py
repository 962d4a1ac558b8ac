"""Comparisons that floating point cannot move across a boundary: 3.6 is exactly 3 × 1.2.

Each takes numbers, arrays or columns, and is false where either side is missing.
"""

from typing import Any

# Far above the noise of a few multiplications, far below any laboratory's precision.
_TOLERANCE = 1e-9


def above(value: Any, limit: Any) -> Any:
    return value > limit + _margin(limit)


def at_least(value: Any, limit: Any) -> Any:
    return value >= limit - _margin(limit)


def below(value: Any, limit: Any) -> Any:
    return value < limit - _margin(limit)


def at_most(value: Any, limit: Any) -> Any:
    return value <= limit + _margin(limit)


def _margin(limit: Any) -> Any:
    # The second term serves a limit of zero, such as "no change from baseline".
    return _TOLERANCE * abs(limit) + _TOLERANCE / 1000
