"""Units of amount, dose and concentration. What is not known converts to NaN, never by a guess."""

import re
import unicodedata
from math import nan

_PREFIXES = {"": 1, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_AMOUNTS = {
    prefix + base: (base, size) for base in ("g", "mol", "iu", "u") for prefix, size in _PREFIXES.items()
} | {"mcg": ("g", 1e-6)}
_LITRES = {"l": 1, "dl": 0.1, "ml": 1e-3, "ul": 1e-6}
_MOLAR = {f"{prefix}m": ("mol", size) for prefix, size in _PREFIXES.items() if prefix}
_HOURS = re.compile(r"^(?:h|hr)[*·. ]|[*·. ](?:h|hr)(?=/|$)", re.IGNORECASE)


def written(unit: str) -> str:
    """`ug/ml` as `µg/mL`, so that two spellings are one unit."""
    if concentration_size(unit) is None or "/" not in unit:
        return re.sub(r"^(?:u|mc)g\b", "µg", unit)
    amount, volume = _plain(unit).split("/")
    amount = re.sub(r"i?u$", lambda found: found[0].upper(), amount.replace("mcg", "ug"))
    return f"{amount.replace('u', 'µ')}/{volume.replace('u', 'µ').replace('l', 'L')}"


def with_commas(figure: str) -> str:
    """`2730000` as `2,730,000`. Exposures run to more digits than can be counted at a glance."""
    return re.sub(r"(?<![.\d])\d{5,}", lambda digits: f"{int(digits[0]):,}", figure)


def concentration_size(unit: str) -> tuple[str, float] | None:
    """What is measured (g, mol, IU), and how much of it per litre."""
    amount, _, volume = _plain(unit).partition("/")
    if amount in _AMOUNTS and volume in _LITRES:
        base, size = _AMOUNTS[amount]
        return base, size / _LITRES[volume]
    return None if volume else _MOLAR.get(amount)


def without_hours(unit: str) -> str:
    """The concentration in an area's unit: `ng/mL` of `h*ng/mL` or `ng·h/mL`. Empty if it has no hours."""
    return _HOURS.sub("", unit) if _HOURS.search(unit) else ""


def exposure_factor(unit: str, target: str) -> float:
    """What turns a concentration, or an area, into the target unit."""
    own, other = (concentration_size(without_hours(each) or each) for each in (unit, target))
    alike = bool(without_hours(unit)) == bool(without_hours(target))
    return own[1] / other[1] if own and other and own[0] == other[0] and alike else nan


def dose_factor(unit: str, target: str, weight: float) -> float:
    """What turns a dose into the target unit, for a participant of this weight in kg."""
    (amount, _, per), (wanted, _, wanted_per) = (_plain(each).partition("/") for each in (unit, target))
    if (amount, per) == (wanted, wanted_per):
        return 1
    if amount not in _AMOUNTS or wanted not in _AMOUNTS or _AMOUNTS[amount][0] != _AMOUNTS[wanted][0]:
        return nan
    bodies = {"": 1, "kg": weight}
    body = 1 if per == wanted_per else bodies.get(per, nan) / bodies.get(wanted_per, nan)
    return _AMOUNTS[amount][1] / _AMOUNTS[wanted][1] * body


def litres(dose_unit: str, concentration_unit: str, weight: float) -> float:
    """The litres in one unit of dose divided by one unit of concentration."""
    size = concentration_size(concentration_unit)
    return dose_factor(dose_unit, size[0], weight) / size[1] if size else nan


def _plain(unit: str) -> str:
    return "".join(
        unicodedata.normalize("NFKC", unit).lower().replace("\N{GREEK SMALL LETTER MU}", "u").split()
    )
