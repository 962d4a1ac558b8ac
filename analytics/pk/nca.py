"""Non-compartmental analysis of one profile."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import isnan, nan, sqrt

import numpy as np

from analytics.boundaries import above, below
from analytics.pk.curve import Curve, Floats, Slope, back_extrapolated, best_slope, fit_slope
from analytics.pk.profiles import Profile
from analytics.study.pk import PkSettings
from analytics.wording import counted, fixed, number

_INFUSION_END_WITHIN = 0.25  # hours
_TAIL = 3  # points
_ASSAY_ERROR = 0.2  # the share by which a validated assay may be off at its lower limit


@dataclass(frozen=True)
class Value:
    """A number with what makes it doubtful, or NaN with why it is not calculated.

    `flags` are the study's. Whatever those are, it is `projected` if most of its area is extrapolated.
    """

    number: float = nan
    why_not: str = ""
    flags: tuple[str, ...] = ()
    projected: bool = False


def combined(formula: Callable[..., float], *parts: Value) -> Value:
    """What is calculated from other values has their flags, and is missing where one of them is."""
    if lacking := next((part for part in parts if part.why_not), None):
        return lacking
    flags = dict.fromkeys(flag for part in parts for flag in part.flags)
    found = float(formula(*(part.number for part in parts)))
    return Value(found, flags=tuple(flags), projected=any(part.projected for part in parts))


def _rises(times: Floats, values: Floats) -> bool:
    return not fit_slope(times, values).declines or above(values[-1], (1 + _ASSAY_ERROR) * values[-2])


class Analysis:
    """The parameters that need no dose. The profile must have no `fault`."""

    def __init__(self, profile: Profile, settings: PkSettings) -> None:
        self.profile, self.settings = profile, settings
        used = ~np.isnan(profile.values)
        self.times, self.values = profile.times[used], profile.values[used]
        self.peak = int(np.where(profile.measured[used], self.values, 0).argmax())
        self.last = int(np.flatnonzero(self.values > 0)[-1])
        self.tmax, self.tlast = float(self.times[self.peak]), float(self.times[self.last])
        self.has_peak = bool(((profile.times > self.tmax) & (used | profile.below)).any())
        self.curve = self._curve()
        self.slope, self.no_slope = self._slope()
        self.no_area = self._no_area()

    def observed(self) -> dict[str, Value]:
        rising = self.settings.cmax_needs_peak and not self.has_peak
        peak = Value(why_not="the concentration is still rising at the last sample") if rising else Value(0)
        times, values, cmax = self.curve.times, self.curve.values, float(self.values[self.peak])
        first = int((values > 0).argmax())
        half = int((values >= cmax / 2).argmax())
        crossing = slice(max(half - 1, 0), half + 1)
        return {
            "CMAX": combined(lambda _: cmax, peak),
            "TMAX": combined(lambda _: self.tmax, peak),
            "THALFUP": combined(lambda _: np.interp(cmax / 2, values[crossing], times[crossing]), peak),
            "C0": Value(float(values[0])),
            "CEOI": self._end_of_infusion(),
            "TLAG": Value(float(times[max(first - 1, 0)])),
            "CLST": Value(float(self.values[self.last])),
            "TLST": Value(self.tlast),
        }

    def area(self, end: float, moment: bool = False) -> Value:
        """From time 0, without extrapolation."""
        return Value(why_not=self.no_area) if self.no_area else Value(self.curve.areas(0, end)[moment])

    def terminal(self) -> dict[str, Value]:
        slope = self.slope
        codes = ("LAMZ", "LAMZHL", "LAMZNPT", "LAMZLL", "LAMZUL", "LAMZSPN", "R2", "CORRXY")
        if slope is None:
            return dict.fromkeys((*codes, "R2ADJ"), Value(why_not=self.no_slope))
        limits, flags = self.settings.flags, []
        if limits.adjusted_r2 and below(slope.adjusted_r2, limits.adjusted_r2):
            flags.append(f"adjusted R² is {fixed(slope.adjusted_r2, 3)}, below {limits.adjusted_r2:g}")
        if below(slope.span, limits.half_lives):
            flags.append(
                f"the slope spans {fixed(slope.span, 2)} half-lives, fewer than {limits.half_lives:g}"
            )
        about = (len(slope.times), slope.times[0], slope.times[-1], slope.span, slope.r2, -sqrt(slope.r2))
        doubted = (Value(each, flags=tuple(flags)) for each in (slope.rate, slope.half_life))
        adjusted = (
            Value(why_not="the slope has two points")
            if isnan(slope.adjusted_r2)
            else Value(slope.adjusted_r2)
        )
        return dict(zip(codes, (*doubted, *map(Value, about)), strict=True)) | {"R2ADJ": adjusted}

    def extrapolated(self, whole: Value, within: float) -> Value:
        """An area of which so much lies within the samples, flagged if too much does not."""
        share = 100 * (1 - within / whole.number) if whole.number else 0
        most = self.settings.flags.extrapolated_percent
        flag = f"{fixed(share, 1)}% of the area is extrapolated, over {most:g}%"
        flags = (*whole.flags, flag) if above(share, most) else whole.flags
        return replace(whole, flags=flags, projected=share > 50)

    def partial_area(self, start: float, end: float) -> Value:
        """Interpolated at both ends, and along the terminal line beyond the last sample."""
        if self.no_area:
            return Value(why_not=self.no_area)
        curve, profile, slope = self.curve, self.profile, self.slope
        final = float(curve.times[-1])
        reach = curve.times[curve.times >= min(end, final)][0]
        lacking = profile.missing & (profile.times > self.tmax) & (profile.times < reach)
        gaps = np.setdiff1d(profile.times[lacking], curve.times)
        if self.settings.missing_samples == "from_slope" and gaps.size:
            if slope is None:
                return Value(why_not=f"a sample after the peak is missing, and {self.no_slope}")
            curve = curve.with_points(gaps, slope)
        within = curve.areas(start, min(end, final))[0] if start < final else 0
        if not above(end, final) or curve.values[-1] == 0:
            return Value(within)
        if slope is None:
            return Value(why_not=f"the samples end at {number(final)} h, and {self.no_slope}")
        since = max(start, final)
        first, last = slope.at(start) if start > final else float(curve.values[-1]), slope.at(end)
        tail = Curve(np.array([since, end]), np.array([first, last]), "log_after_tmax", 0).areas(since, end)[
            0
        ]
        # So far out that the line underflows, the rest is the area to infinity.
        return self.extrapolated(Value(within + (tail if last else first / slope.rate)), within)

    def _curve(self) -> Curve:
        times, values, profile = self.times, self.values, self.profile
        if times[0] > 0:
            if profile.dose.ROUTE == "bolus":
                start = back_extrapolated(times, values)
            elif profile.dose.DOSENO == 1:
                start = 0
            else:
                start = values.min() if isnan(profile.carried) else profile.carried
            times, values = np.r_[0, times], np.r_[start, values]
        # After a bolus the curve falls from C0, although that does not count as Cmax.
        return Curve(times, values, self.settings.trapezoids, float(times[values.argmax()]))

    def _slope(self) -> tuple[Slope | None, str]:
        profile, settings = self.profile, self.settings
        after = profile.times >= self.tmax if profile.dose.ROUTE == "bolus" else profile.times > self.tmax
        eligible = after & ~(profile.times < profile.dose.DURATION)
        if settings.slope == "all_after_tmax":
            eligible &= profile.times > self.tmax
        points = (profile.values > 0) & (
            np.isin(profile.keys, profile.choice.samples) if profile.choice else eligible
        )
        times, values = profile.times[points], profile.values[points]
        if profile.choice and len(times) < len(profile.choice.samples):
            return None, "a point chosen for the terminal slope is no longer usable"
        if len(times) < settings.slope_points:
            return (
                None,
                f"the terminal slope has {counted(len(times), 'point')} and needs {settings.slope_points}",
            )
        tail = np.flatnonzero(profile.measured[points])[-_TAIL:]
        if not profile.choice and len(tail) > 1 and _rises(times[tail], values[tail]):
            return None, "the last concentrations do not fall"
        automatic = settings.slope == "best_fit" and not profile.choice
        slope = best_slope(times, values, settings.slope_points) if automatic else fit_slope(times, values)
        return (slope, "") if slope and slope.declines else (None, "the terminal concentrations do not fall")

    def _no_area(self) -> str:
        profile, needed = self.profile, self.settings.area_points
        if (count := int(profile.measured.sum())) < needed:
            return f"an area needs {needed} measurable concentrations, and the profile has {count}"
        if not self.settings.area_needs_decline:
            return ""
        taken = ~profile.missing
        runs = np.cumsum(~profile.measured[taken])[profile.measured[taken]]
        late = runs[profile.times[profile.measured] > self.tmax]
        if (np.bincount(runs)[late] >= needed).any():
            return ""
        return f"an area needs {needed} measurable concentrations in a row, one of them after Cmax"

    def _end_of_infusion(self) -> Value:
        profile, hours = self.profile, self.profile.dose.DURATION
        off = np.abs(profile.times - hours)
        near = (off <= _INFUSION_END_WITHIN) | np.isclose(profile.nominal, hours)
        found = np.flatnonzero(near & profile.measured & (profile.times > 0))
        if not found.size:
            return Value(why_not="no measurable sample was taken at the end of the infusion")
        return Value(float(profile.values[found[off[found].argmin()]]))
